#include "core/context.h"

#include <algorithm>
#include <exception>
#include <mutex>
#include <thread>

#include "core/cpus.h"
#include "core/failure.h"
#include "core/team.h"

namespace splines {
namespace {

std::atomic<size_t> runningOperations{0};

// Runs `work` here and on up to `threads - 1` new threads, and returns how many ran it.
size_t runOnNewThreads(size_t threads, const std::function<void()>& work) {
  std::vector<std::thread> helpers;
  helpers.reserve(threads);
  try {
    while (helpers.size() + 1 < threads) helpers.emplace_back(work);
  } catch (const std::exception&) {
    // The threads that did start share the work.
  }
  work();
  for (std::thread& helper : helpers) helper.join();
  return helpers.size() + 1;
}

// `work` must not throw, and must be able to finish everything on one thread.
void runOnThreads(size_t wanted, [[maybe_unused]] size_t allowed,
                  const std::function<void()>& work) {
  if (Team* own = Team::ofThisThread()) return own->run(wanted, work);
#ifdef _OPENMP
  // OpenMP keeps a team for each calling thread, and ends the threads that a smaller team leaves
  // out.
  thread_local size_t team = 1;
  // It also ends the process if a thread cannot start, so first see how many can.
  team = wanted > team ? runOnNewThreads(wanted, [] {}) : std::min(team, allowed);
#pragma omp parallel num_threads(int(team))
  work();
#else
  runOnNewThreads(wanted, work);
#endif
}

}  // namespace

CpuShare::CpuShare() { ++runningOperations; }
CpuShare::~CpuShare() { --runningOperations; }

bool usesOpenMp() {
#ifdef _OPENMP
  return true;
#else
  return false;
#endif
}

void Context::parallelFor(size_t count, const std::function<void(size_t)>& task) const {
  const size_t share = allowedCpus() / std::max<size_t>(1, runningOperations);
  const size_t allowed = std::min(threads_, share);
  const size_t threads = std::min(allowed, count);
  if (threads <= 1) {
    for (size_t index = 0; index < count; ++index) {
      checkpoint();
      task(index);
    }
    return;
  }
  std::atomic<size_t> next{0};
  std::atomic<size_t> firstFailed{count};
  std::exception_ptr failure;
  std::mutex failureLock;
  runOnThreads(threads, allowed, [&] {
    for (size_t index = next++; index < firstFailed; index = next++) {
      try {
        checkpoint();
        task(index);
      } catch (...) {
        const std::lock_guard<std::mutex> guard(failureLock);
        if (index < firstFailed) {
          firstFailed = index;
          failure = std::current_exception();
        }
      }
    }
  });
  if (failure) std::rethrow_exception(failure);
}

void Context::parallelSpans(size_t size, size_t span,
                            const std::function<void(size_t, size_t)>& task) const {
  parallelFor(divideUp(size, span),
              [&](size_t index) { task(index * span, std::min(size, (index + 1) * span)); });
}

Array Context::result(size_t size) const {
  constexpr size_t kCheapToCopy = 1 << 15;
  return host_ != nullptr && size > kCheapToCopy ? host_->allocate(size) : Array(size);
}

void Context::checkpoint() const {
  if (stop_ != nullptr && !stop_->allowsStep()) throw Failure("ABORTED", "the fit was aborted");
}

}  // namespace splines
