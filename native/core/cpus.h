// How many CPUs this process may use. OpenMP, and Node 20, count cores and ignore container quotas.
#pragma once

#include <cstddef>
#include <string>

namespace splines {

// The smaller of the affinity mask and the cgroup quota, unless overridden.
size_t allowedCpus();
void overrideAllowedCpus(size_t cpus);

// The tightest CPU quota on this process's cgroup or any above it, rounded up; 0 if there is none.
// `root` is prefixed to /proc and /sys, and is empty outside tests.
size_t cgroupQuota(const std::string& root);

// Lets the event loop go first when it competes with this thread, or with those that it starts.
void lowerThreadPriority();

}  // namespace splines
