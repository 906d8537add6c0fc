// Zeroed scratch that starts on a cache line, so that no vector in it straddles two.
#pragma once

#include <algorithm>
#include <cstdint>

#include "core/array.h"

namespace splines {

class AlignedZeros {
 public:
  explicit AlignedZeros(size_t size) : memory_(size + 8) {
    std::fill(memory_.begin(), memory_.end(), 0.0);
  }
  double* data() const {
    return memory_.data() + (64 - reinterpret_cast<uintptr_t>(memory_.data()) % 64) % 64 / 8;
  }

 private:
  Array memory_;
};

}  // namespace splines
