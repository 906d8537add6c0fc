// A run of doubles that is either owned here or lent by JavaScript.
#pragma once

#include <cstddef>
#include <memory>
#include <vector>

namespace splines {

class Array {
 public:
  static constexpr int kNotHosted = -1;

  Array() = default;
  // Uninitialised, and on huge pages when large.
  explicit Array(size_t size);
  explicit Array(std::vector<double> values);
  // Memory that someone else keeps alive. `hostSlot` names the JavaScript array, if it is a result.
  Array(double* data, size_t size, int hostSlot = kNotHosted)
      : data_(data), size_(size), hostSlot_(hostSlot) {}

  double* data() const { return data_; }
  size_t size() const { return size_; }
  bool empty() const { return size_ == 0; }
  double* begin() const { return data_; }
  double* end() const { return data_ + size_; }
  double& operator[](size_t index) const { return data_[index]; }
  int hostSlot() const { return hostSlot_; }
  std::vector<double> toVector() const { return {begin(), end()}; }

 private:
  std::shared_ptr<void> owner_;
  double* data_ = nullptr;
  size_t size_ = 0;
  int hostSlot_ = kNotHosted;
};

// Touching fresh memory through 4 kB pages costs more than most of our arithmetic.
void adviseHugePages(void* memory, size_t bytes);

// Makes room in an empty vector, on huge pages if it is large.
template <class Item>
std::vector<Item>& reserveHuge(std::vector<Item>& items, size_t size) {
  items.reserve(size);
  adviseHugePages(items.data(), size * sizeof(Item));
  return items;
}

template <class Item>
std::vector<Item> hugeZeros(size_t size) {
  std::vector<Item> items;
  reserveHuge(items, size).resize(size);
  return items;
}

}  // namespace splines
