// What a computation may use: threads, memory for results, and a signal to stop.
#pragma once

#include <atomic>
#include <functional>

#include "core/array.h"

namespace splines {

// The JavaScript side of a call. Only the thread that runs the operation may use it.
class Host {
 public:
  virtual ~Host() = default;
  // A new Float64Array that no user code can reach yet, so that a large result is never copied.
  virtual Array allocate(size_t size) = 0;
};

// A step is the work between two checkpoints. Counting steps lets an operation be stopped at the
// same place in every run, which no clock can do.
class StopSignal {
 public:
  explicit StopSignal(size_t mostSteps) : mostSteps_(mostSteps) {}

  void raise() { raised_ = true; }
  bool isRaised() const { return raised_; }
  bool allowsStep() { return steps_++ < mostSteps_ && !raised_; }
  // The steps asked for so far, allowed or not.
  size_t steps() const { return steps_; }

 private:
  size_t mostSteps_;
  std::atomic<size_t> steps_{0};
  std::atomic<bool> raised_{false};
};

class Context {
 public:
  Context(size_t threads, Host* host, StopSignal* stop)
      : threads_(threads), host_(host), stop_(stop) {}

  // For work that is itself one task of a parallelFor.
  Context serial() const { return {1, nullptr, stop_}; }
  size_t threads() const { return threads_; }

  // Runs task(0) ... task(count - 1) in any order. When tasks throw, the lowest index wins, so that
  // not even an error depends on the thread count.
  void parallelFor(size_t count, const std::function<void(size_t)>& task) const;
  // parallelFor over [first, last) spans of `span` items.
  void parallelSpans(size_t size, size_t span,
                     const std::function<void(size_t, size_t)>& task) const;

  // Memory that will be returned to JavaScript. The caller writes every entry.
  Array result(size_t size) const;
  // Throws if the caller has given up.
  void checkpoint() const;

 private:
  size_t threads_;
  Host* host_;
  StopSignal* stop_;
};

// Counts an operation as running while it lives. Running operations split the CPUs evenly,
// whichever worker or background thread they are on.
class CpuShare {
 public:
  CpuShare();
  ~CpuShare();
  CpuShare(const CpuShare&) = delete;
  CpuShare& operator=(const CpuShare&) = delete;
};

bool usesOpenMp();

inline size_t divideUp(size_t size, size_t step) { return (size + step - 1) / step; }

}  // namespace splines
