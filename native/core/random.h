// Seeded draws that are the same on every platform, which those of <random> are not.
#pragma once

#include <cmath>
#include <cstdint>
#include <cstring>

namespace splines {

inline uint64_t bitsOf(double value) {
  uint64_t bits = 0;
  std::memcpy(&bits, &value, sizeof bits);
  return bits;
}

// Each input bit flips each output bit half the time. The constants are SplitMix64's.
inline uint64_t scramble(uint64_t bits) {
  bits = (bits ^ (bits >> 30)) * 0xbf58476d1ce4e5b9ULL;
  bits = (bits ^ (bits >> 27)) * 0x94d049bb133111ebULL;
  return bits ^ (bits >> 31);
}

class Random {
 public:
  // Different streams of one seed are independent, so parallel tasks need not share a generator.
  explicit Random(double seed, uint64_t stream = 0)
      : state_(scramble(scramble(bitsOf(seed + 0.0)) + stream)) {}

  // Strictly between 0 and 1.
  double uniform() {
    state_ += 0x9e3779b97f4a7c15ULL;
    return (double(scramble(state_) >> 12) + 0.5) * 0x1p-52;
  }

  // The polar method, which yields two at a time.
  double normal() {
    hasSpare_ = !hasSpare_;
    if (!hasSpare_) return spare_;
    for (;;) {
      const double a = 2 * uniform() - 1;
      const double b = 2 * uniform() - 1;
      const double square = a * a + b * b;
      if (square >= 1) continue;
      const double factor = std::sqrt(-2 * std::log(square) / square);
      spare_ = b * factor;
      return a * factor;
    }
  }

 private:
  uint64_t state_;
  double spare_ = 0;
  bool hasSpare_ = false;
};

}  // namespace splines
