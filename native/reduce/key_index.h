// Numbers the distinct keys, of one to three doubles, in order of first appearance.
// Memory follows the keys that occur, however large the grid that they come from.
#pragma once

#include <algorithm>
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
  [[gnu::noinline]] void number(const double* const* columns, size_t step, size_t count,
                                int32_t* numbers) {
    if (dimensions_ == 1) return numberIn<1>(columns, step, count, numbers);
    if (dimensions_ == 2) return numberIn<2>(columns, step, count, numbers);
    numberIn<3>(columns, step, count, numbers);
  }

 private:
  static uint64_t hashOf(const uint64_t* key, size_t dimensions, uint64_t multiplier) {
    uint64_t hash = 0;
    for (size_t axis = 0; axis < dimensions; ++axis) {
      hash += key[axis];
      hash = (hash ^ (hash >> 32)) * multiplier;
    }
    return hash;
  }

  // Without this, memory idles while a chunk is numbered. A prefetch ignores a bad address.
  static void fetchLater(const double* key) {
    constexpr uintptr_t kBytesAhead = 8192;
    const uintptr_t address = reinterpret_cast<uintptr_t>(key) + kBytesAhead;
    __builtin_prefetch(reinterpret_cast<const void*>(address));  // NOLINT(*-no-int-to-ptr)
  }

  template <size_t Dimensions>
  void numberIn(const double* const* columns, size_t step, size_t count, int32_t* numbers) {
    const double* from[Dimensions];
    std::copy_n(columns, Dimensions, from);
    for (size_t i = 0; i < count; ++i) {
      // Only a key that is new, or out of its first slot, or -0 leaves this loop.
      const int32_t* slots = slots_.data();
      const double* keys = keys_.data();
      const unsigned shift = 64 - bits_;
      const uint64_t multiplier = multiplier_;
#pragma GCC unroll 4
      for (; i < count; ++i) {
        uint64_t key[Dimensions];
        for (size_t axis = 0; axis < Dimensions; ++axis) key[axis] = bitsOf(from[axis][i * step]);
        fetchLater(from[0] + i * step);
        const int32_t found = slots[hashOf(key, Dimensions, multiplier) >> shift];
        if (found < 0) break;
        uint64_t differing = 0;
        for (size_t axis = 0; axis < Dimensions; ++axis) {
          differing |= key[axis] ^ bitsOf(keys[size_t(found) * Dimensions + axis]);
        }
        if (differing != 0) break;
        numbers[i] = found;
      }
      if (i == count) return;
      double key[Dimensions];
      // Adding 0 turns -0 into 0.
      for (size_t axis = 0; axis < Dimensions; ++axis) key[axis] = from[axis][i * step] + 0.0;
      numbers[i] = findOrAdd(key);
    }
  }

  int32_t findOrAdd(const double* key) {
    const size_t slot = slotOf(key);
    if (slots_[slot] >= 0) return slots_[slot];
    const auto added = int32_t(size());
    const bool collided = slot != firstSlotOf(key);
    slots_[slot] = added;
    keys_.insert(keys_.end(), key, key + dimensions_);
    // Every collision is a missed branch on every row with that key. So a table that fits the cache
    // stays nearly empty, and one with few keys tries other multipliers until it has none.
    if (size() * (bits_ < 16 ? 16 : 2) > slots_.size()) {
      rebuild(bits_ + (bits_ < 16 ? 2 : 1));
    } else if (collided && size() <= 128) {
      for (bool perfect = false; !perfect && reseeds_ < 32; perfect = rebuild(bits_)) {
        multiplier_ = scramble(++reseeds_) | 1;
      }
    }
    return added;
  }

  size_t firstSlotOf(const double* key) const {
    uint64_t bits[3] = {};
    for (size_t axis = 0; axis < dimensions_; ++axis) bits[axis] = bitsOf(key[axis]);
    return hashOf(bits, dimensions_, multiplier_) >> (64 - bits_);
  }

  bool isAt(size_t slot, const double* key) const {
    const double* known = &keys_[size_t(slots_[slot]) * dimensions_];
    return std::equal(key, key + dimensions_, known,
                      [](double a, double b) { return bitsOf(a) == bitsOf(b); });
  }

  size_t slotOf(const double* key) const {
    size_t slot = firstSlotOf(key);
    while (slots_[slot] >= 0 && !isAt(slot, key)) slot = (slot + 1) & (slots_.size() - 1);
    return slot;
  }

  // Returns whether every key is in its first slot.
  bool rebuild(unsigned bits) {
    bits_ = bits;
    slots_.assign(size_t{1} << bits, -1);
    bool perfect = true;
    for (size_t k = 0; k < size(); ++k) {
      size_t slot = firstSlotOf(&keys_[k * dimensions_]);
      perfect = perfect && slots_[slot] < 0;
      while (slots_[slot] >= 0) slot = (slot + 1) & (slots_.size() - 1);
      slots_[slot] = int32_t(k);
    }
    return perfect;
  }

  size_t dimensions_;
  unsigned bits_ = 0;
  uint64_t multiplier_ = 0x9e3779b97f4a7c15ULL;
  uint64_t reseeds_ = 0;
  std::vector<int32_t> slots_;
  std::vector<double> keys_;
};

}  // namespace splines
