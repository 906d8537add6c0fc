// Named numbers, words and arrays: what crosses the binding in either direction.
// binding.d.ts lists the fields of each operation.
#pragma once

#include <string>
#include <utility>
#include <variant>
#include <vector>

#include "core/array.h"

namespace splines {

class Record {
 public:
  using Value = std::variant<double, std::string, Array, std::vector<Record>>;
  using Field = std::pair<std::string, Value>;

  Record& set(std::string name, Value value);
  Record& set(std::string name, std::vector<double> values) {
    return set(std::move(name), Array(std::move(values)));
  }
  const std::vector<Field>& fields() const { return fields_; }

  // The readers throw when a field is absent or of another type.
  bool has(const char* name) const { return find(name) != nullptr; }
  double number(const char* name) const;
  double number(const char* name, double fallback) const {
    return has(name) ? number(name) : fallback;
  }
  bool flag(const char* name) const { return number(name, 0) != 0; }
  size_t count(const char* name, size_t least, size_t most) const;
  const std::string& word(const char* name) const;
  const Array& array(const char* name) const;
  const Array& array(const char* name, size_t size) const;
  const std::vector<Record>& records(const char* name) const;

 private:
  const Value* find(const char* name) const;
  template <class Type>
  const Type& read(const char* name, const char* description) const;

  std::vector<Field> fields_;
};

}  // namespace splines
