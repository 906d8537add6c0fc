#include "core/cpus.h"

#include <algorithm>
#include <atomic>
#include <cmath>
#include <cstdio>
#include <cstdlib>
#include <thread>

#ifdef __linux__
#include <sched.h>
#include <sys/resource.h>
#endif

namespace splines {
namespace {

std::atomic<size_t> knownCpus{0};

std::string readSmallFile(const std::string& path) {
  std::FILE* file = std::fopen(path.c_str(), "r");
  if (file == nullptr) return "";
  std::string content(8192, '\0');
  content.resize(std::fread(content.data(), 1, content.size(), file));
  std::fclose(file);
  return content;
}

// Version 2 writes "quota period" in one file; version 1 uses two. "max" and -1 mean no quota.
double quotaIn(const std::string& folder) {
  std::string setting = readSmallFile(folder + "/cpu.max");
  if (setting.empty()) {
    setting = readSmallFile(folder + "/cpu.cfs_quota_us") + " " +
              readSmallFile(folder + "/cpu.cfs_period_us");
  }
  char* rest = nullptr;
  const long long quota = std::strtoll(setting.c_str(), &rest, 10);
  const long long period = std::strtoll(rest, nullptr, 10);
  return quota > 0 && period > 0 ? double(quota) / double(period) : HUGE_VAL;
}

double quotaUpFrom(const std::string& mount, std::string group) {
  double quota = quotaIn(mount);
  while (group.size() > 1 && group[0] == '/') {
    quota = std::min(quota, quotaIn(mount + group));
    group.resize(group.rfind('/'));
  }
  return quota;
}

size_t detectCpus() {
  size_t cpus = std::thread::hardware_concurrency();
#ifdef __linux__
  cpu_set_t mask;
  if (sched_getaffinity(0, sizeof mask, &mask) == 0) cpus = size_t(CPU_COUNT(&mask));
  if (const size_t quota = cgroupQuota("")) cpus = std::min(cpus, quota);
#endif
  return std::max<size_t>(1, cpus);
}

}  // namespace

size_t cgroupQuota(const std::string& root) {
  const std::string mount = root + "/sys/fs/cgroup";
  const std::string lines = readSmallFile(root + "/proc/self/cgroup");
  double quota = HUGE_VAL;
  // Each line is "id:controllers:group".
  for (size_t start = 0, end = 0; start < lines.size(); start = end + 1) {
    end = std::min(lines.size(), lines.find('\n', start));
    const size_t first = lines.find(':', start);
    const size_t second = first < end ? lines.find(':', first + 1) : end;
    if (second >= end) continue;
    const std::string controllers = "," + lines.substr(first + 1, second - first - 1) + ",";
    const std::string group = lines.substr(second + 1, end - second - 1);
    if (controllers == ",,") quota = std::min(quota, quotaUpFrom(mount, group));
    if (controllers.find(",cpu,") != std::string::npos) {
      quota = std::min(quota, quotaUpFrom(mount + "/cpu", group));
    }
  }
  return quota < 1e9 ? size_t(std::ceil(quota)) : 0;
}

size_t allowedCpus() {
  if (knownCpus == 0) knownCpus = detectCpus();
  return knownCpus;
}

void lowerThreadPriority() {
#ifdef __linux__
  // Here alone, each thread has a niceness of its own.
  setpriority(PRIO_PROCESS, 0, getpriority(PRIO_PROCESS, 0) + 5);
#endif
}

void overrideAllowedCpus(size_t cpus) { knownCpus = cpus; }

}  // namespace splines
