// The threads of one background fit.
//
// OpenMP's idle threads spin for milliseconds. Beside an event loop there is one thread more than
// there are CPUs, so a spinner can keep a thread from the very rows for which the loop is waiting.
// These soon sleep, and a round never waits for one that has not woken.
#pragma once

#include <atomic>
#include <condition_variable>
#include <functional>
#include <mutex>
#include <thread>
#include <vector>

namespace splines {

// While one lives, the parallel loops of the thread that made it run on it.
class Team {
 public:
  Team();
  ~Team();
  Team(const Team&) = delete;
  Team& operator=(const Team&) = delete;

  static Team* ofThisThread();

  // Runs `work` here, and on up to `threads - 1` helpers. It must not throw, and must be able to
  // finish everything on one thread.
  void run(size_t threads, const std::function<void()>& work);

 private:
  void help();

  std::vector<std::thread> helpers_;
  std::mutex lock_;
  std::condition_variable offered_;
  std::condition_variable finished_;
  const std::function<void()>* work_ = nullptr;
  // These change under the lock, and are watched without it.
  std::atomic<size_t> vacancies_{0};
  std::atomic<size_t> working_{0};
  bool ending_ = false;
};

}  // namespace splines
