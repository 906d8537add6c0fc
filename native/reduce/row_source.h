// Where rows come from. A fit may read its source several times, always from the start.
#pragma once

#include <array>
#include <functional>
#include <vector>

#include "simd/kernels.h"

namespace splines {

using simd::Rows;

// Slices start at multiples of this, and so do blocks. A fit therefore adds the same numbers in the
// same order whether its rows come whole or in slices.
constexpr size_t kSliceRows = size_t{1} << 19;

struct Slice {
  Rows rows;
  const double* groups;  // Each row's group number, for fitGroups; otherwise null.
  size_t first;
};

struct RowShape {
  size_t count;
  size_t dimensions;
  bool weighted;
  bool grouped;
};

constexpr size_t kColumnCount = simd::kMaxDimensions + 3;

class RowSource {
 public:
  virtual ~RowSource() = default;
  virtual RowShape shape() const = 0;
  virtual void forEachSlice(const std::function<void(const Slice&)>& visit) = 0;
  // All the rows, if they stay in memory for the whole call.
  virtual const Slice* resident() const { return nullptr; }
  // Whether the rows stay in memory, but not as doubles. Any thread may then call widen().
  virtual bool isNarrow() const { return false; }
  // Writes `count` rows to `scratch`, which has room for `count` values of every column.
  virtual Rows widen(size_t /*first*/, size_t /*count*/, double* /*scratch*/) const { return {}; }
  // The index by which the caller knows a row.
  virtual size_t origin(size_t row) const { return row; }
};

class ResidentRows : public RowSource {
 public:
  explicit ResidentRows(const Slice& all) : all_(all) {}
  RowShape shape() const override {
    return {all_.rows.count, all_.rows.dimensions, all_.rows.weights != nullptr,
            all_.groups != nullptr};
  }
  void forEachSlice(const std::function<void(const Slice&)>& visit) override { visit(all_); }
  const Slice* resident() const override { return &all_; }

 private:
  Slice all_;
};

// A few rows, copied.
class RowBuffer {
 public:
  void reserve(size_t count) {
    x_[0].reserve(count);
    y_.reserve(count);
  }
  void push(const Rows& rows, size_t index) {
    dimensions_ = rows.dimensions;
    for (size_t axis = 0; axis < dimensions_; ++axis) x_[axis].push_back(rows.x[axis][index]);
    y_.push_back(rows.y[index]);
    if (rows.weights != nullptr) weights_.push_back(rows.weights[index]);
  }
  Rows rows() const {
    return {{x_[0].data(), x_[1].data(), x_[2].data()},
            y_.data(),
            weights_.empty() ? nullptr : weights_.data(),
            dimensions_,
            y_.size()};
  }

 private:
  std::array<std::vector<double>, simd::kMaxDimensions> x_;
  std::vector<double> y_;
  std::vector<double> weights_;
  size_t dimensions_ = 1;
};

inline double weightOf(const Rows& rows, size_t index) {
  return rows.weights != nullptr ? rows.weights[index] : 1;
}

}  // namespace splines
