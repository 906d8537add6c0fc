// Numbers the distinct keys, of one to three doubles, in order of first appearance.
// Memory follows the keys that occur, however large the grid that they come from.
#pragma once

#include <cstdint>
#include <vector>

#include "core/random.h"

namespace splines {

class KeyIndex {
 public:
  explicit KeyIndex(size_t dimensions) : dimensions_(dimensions) { rebuild(12); }

  size_t size() const { return keys_.size() / dimensions_; }
  // Key by key.
  const std::vector<double>& keys() const { return keys_; }

  // Key i is columns[0][i * step], columns[1][i * step] and so on.
  void number(const double* const* columns, size_t step, size_t count, int32_t* numbers) {
    if (dimensions_ == 1) return numberIn<1>(columns, step, count, numbers);
    if (dimensions_ == 2) return numberIn<2>(columns, step, count, numbers);
    numberIn<3>(columns, step, count, numbers);
  }

 private:
  static uint64_t hashOf(const double* key, size_t dimensions) {
    uint64_t hash = 0;
    for (size_t axis = 0; axis < dimensions; ++axis) {
      hash += bitsOf(key[axis]);
      hash = (hash ^ (hash >> 32)) * 0x9e3779b97f4a7c15ULL;
    }
    return hash;
  }

  template <size_t Dimensions>
  void numberIn(const double* const* columns, size_t step, size_t count, int32_t* numbers) {
    for (size_t i = 0; i < count; ++i) {
      // Only a key that is new, or out of its first slot, leaves this loop.
      const int32_t* slots = slots_.data();
      const double* keys = keys_.data();
      const unsigned shift = 64 - bits_;
      double key[Dimensions];
      for (; i < count; ++i) {
        // Adding 0 turns -0 into 0.
        for (size_t axis = 0; axis < Dimensions; ++axis) key[axis] = columns[axis][i * step] + 0.0;
        const int32_t found = slots[hashOf(key, Dimensions) >> shift];
        if (found < 0 || std::memcmp(keys + size_t(found) * Dimensions, key, sizeof key) != 0)
          break;
        numbers[i] = found;
      }
      if (i < count) numbers[i] = findOrAdd(key);
    }
  }

  int32_t findOrAdd(const double* key) {
    const size_t slot = slotOf(key);
    if (slots_[slot] >= 0) return slots_[slot];
    const auto added = int32_t(size());
    slots_[slot] = added;
    keys_.insert(keys_.end(), key, key + dimensions_);
    // A table that fits the cache stays nearly empty, since every collision is a missed branch.
    if (size() * (bits_ < 16 ? 16 : 2) > slots_.size()) rebuild(bits_ + (bits_ < 16 ? 2 : 1));
    return added;
  }

  size_t slotOf(const double* key) const {
    size_t slot = hashOf(key, dimensions_) >> (64 - bits_);
    while (slots_[slot] >= 0 && std::memcmp(&keys_[size_t(slots_[slot]) * dimensions_], key,
                                            dimensions_ * sizeof(double)) != 0) {
      slot = (slot + 1) & (slots_.size() - 1);
    }
    return slot;
  }

  void rebuild(unsigned bits) {
    bits_ = bits;
    slots_.assign(size_t{1} << bits, -1);
    for (size_t k = 0; k < size(); ++k) slots_[slotOf(&keys_[k * dimensions_])] = int32_t(k);
  }

  size_t dimensions_;
  unsigned bits_ = 0;
  std::vector<int32_t> slots_;
  std::vector<double> keys_;
};

}  // namespace splines
