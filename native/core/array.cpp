#include "core/array.h"

#include <cstdint>
#include <utility>

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace splines {

Array::Array(size_t size) : size_(size) {
  std::shared_ptr<double> memory(new double[size], std::default_delete<double[]>());
  data_ = memory.get();
  owner_ = std::move(memory);
  adviseHugePages(data_, size * sizeof(double));
}

Array::Array(std::vector<double> values) : size_(values.size()) {
  auto held = std::make_shared<std::vector<double>>(std::move(values));
  data_ = held->data();
  owner_ = std::move(held);
}

void adviseHugePages([[maybe_unused]] void* memory, [[maybe_unused]] size_t bytes) {
#ifdef MADV_HUGEPAGE
  constexpr size_t kHugePage = size_t{2} << 20;
  if (bytes < 2 * kHugePage) return;
  const size_t skip = (kHugePage - reinterpret_cast<uintptr_t>(memory) % kHugePage) % kHugePage;
  madvise(static_cast<char*>(memory) + skip, (bytes - skip) / kHugePage * kHugePage, MADV_HUGEPAGE);
#endif
}

}  // namespace splines
