// The one exception that native code throws on purpose. It reaches JavaScript as a coded error.
#pragma once

#include <stdexcept>
#include <string>
#include <utility>

namespace splines {

class Failure : public std::runtime_error {
 public:
  // `code` is what follows ERR_SPLINE_. After a slash it may name advice, which lib/remedies.ts
  // words.
  Failure(std::string code, const std::string& message)
      : std::runtime_error(message), code_(std::move(code)) {}
  const char* code() const { return code_.c_str(); }

 private:
  std::string code_;
};

// Describes whichever exception is being handled, so that none has to cross a thread or the C ABI.
Failure currentFailure();

// The shortest decimal that reads back as `value`, with JavaScript's names for the non-finite.
std::string text(double value);
inline std::string text(size_t value) { return std::to_string(value); }

// Guards memory against a malformed call to the binding. The public API never trips it.
inline void require(bool holds, const char* rule) {
  if (!holds) throw Failure("BINDING", std::string("the native binding needs ") + rule);
}

void requireAtMost(size_t size, size_t limit, const char* what);

// Names the first infinity among values[first] ... values[last - 1].
[[noreturn]] void refuseInfinite(const std::string& name, const double* values, size_t first,
                                 size_t last);

}  // namespace splines
