// Givens rotations for problems of a few columns, which are too small to repay a kernel's call.
#pragma once

#include <cmath>
#include <cstddef>

namespace splines {

// Between these lengths, squares neither overflow nor lose digits, and the slow hypot is not
// needed.
constexpr double kLeastSquarable = 1e-150;
constexpr double kMostSquarable = 1e150;

// Folds a row of `width` entries into an upper-triangular block of `size` rows by Givens
// rotations. What cannot be folded in is left in row[size ... width - 1].
inline void rotateInto(double* triangle, size_t size, size_t width, double* row) {
  for (size_t k = 0; k < size; ++k) {
    if (row[k] == 0) continue;
    double* target = triangle + k * width;
    double length = std::sqrt(target[k] * target[k] + row[k] * row[k]);
    if (!(length > kLeastSquarable && length < kMostSquarable)) {
      length = std::hypot(target[k], row[k]);
    }
    const double cosine = target[k] / length;
    const double sine = row[k] / length;
    target[k] = length;
    for (size_t j = k + 1; j < width; ++j) {
      const double kept = target[j];
      target[j] = cosine * kept + sine * row[j];
      row[j] = cosine * row[j] - sine * kept;
    }
  }
}

}  // namespace splines
