#include <atomic>
#include <string_view>

#include "simd/kernels.h"

namespace splines::simd {

extern const Kernels kBaseline;
#ifdef SPLINES_X86_KERNELS
extern const Kernels kAvx2;
extern const Kernels kAvx512;
#endif

namespace {

std::atomic<const Kernels*> chosen{nullptr};

const Kernels* bestUpTo([[maybe_unused]] std::string_view cap) {
#ifdef SPLINES_X86_KERNELS
  __builtin_cpu_init();
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  const bool avx512 = avx2 && __builtin_cpu_supports("avx512f") &&
                      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") &&
                      __builtin_cpu_supports("avx512bw");
  if (avx512 && cap == "avx512") return &kAvx512;
  if (avx2 && cap != "baseline") return &kAvx2;
#endif
  return &kBaseline;
}

}  // namespace

const Kernels& kernels() {
  if (chosen == nullptr) chosen = bestUpTo("avx512");
  return *chosen;
}

void capInstructionSet(const char* name) { chosen = bestUpTo(name); }

}  // namespace splines::simd
