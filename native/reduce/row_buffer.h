// Rows of x, y and weights that are held as doubles.
#pragma once

#include <array>
#include <vector>

#include "simd/kernels.h"

namespace splines {

using simd::Rows;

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
  void append(const Rows& rows) {
    if (rows.count == 0) return;
    const auto extend = [&](std::vector<double>& to, const double* from) {
      to.insert(to.end(), from, from + rows.count);
    };
    dimensions_ = rows.dimensions;
    for (size_t axis = 0; axis < dimensions_; ++axis) extend(x_[axis], rows.x[axis]);
    extend(y_, rows.y);
    if (rows.weights != nullptr) extend(weights_, rows.weights);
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
