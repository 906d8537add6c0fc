#include <atomic>

#include "simd/kernels.h"

namespace splines::simd {

extern const Kernels kBaseline;
#ifdef SPLINES_X86_KERNELS
extern const Kernels kAvx2;
extern const Kernels kAvx512;
#endif

namespace {

std::atomic<const Kernels*> chosen{nullptr};

const Kernels* bestUpTo([[maybe_unused]] InstructionSet cap) {
#ifdef SPLINES_X86_KERNELS
  __builtin_cpu_init();
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  const bool avx512 = avx2 && __builtin_cpu_supports("avx512f") &&
                      __builtin_cpu_supports("avx512dq") && __builtin_cpu_supports("avx512vl") &&
                      __builtin_cpu_supports("avx512bw");
  if (avx512 && cap == InstructionSet::kAvx512) return &kAvx512;
  if (avx2 && cap != InstructionSet::kBaseline) return &kAvx2;
#endif
  return &kBaseline;
}

}  // namespace

const Kernels& kernels() {
  if (chosen == nullptr) chosen = bestUpTo(InstructionSet::kAvx512);
  return *chosen;
}

void capInstructionSet(InstructionSet cap) { chosen = bestUpTo(cap); }

}  // namespace splines::simd
