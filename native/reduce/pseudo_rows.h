// Small least-squares problems that stand in for many rows.
//
// Rows [R z] and a `floor` stand in for weighted rows [X y] when, for every b,
//
//   sum w (y - X b)^2 = |z - R b|^2 + floor.
#pragma once

#include <cmath>
#include <vector>

namespace splines {

// Folds a row of `width` entries into an upper-triangular block of `size` rows by Givens
// rotations. What cannot be folded in is left in row[size ... width - 1].
inline void rotateInto(double* triangle, size_t size, size_t width, double* row) {
  for (size_t k = 0; k < size; ++k) {
    if (row[k] == 0) continue;
    double* target = triangle + k * width;
    double length = std::sqrt(target[k] * target[k] + row[k] * row[k]);
    if (!(length > 1e-150 && length < 1e150)) length = std::hypot(target[k], row[k]);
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

struct GramFactor {
  size_t rank = 0;
  std::vector<double> rows;      // rank rows of size + 1 entries.
  double floor = 0;              // Rounding can leave it just below 0.
  std::vector<double> solution;  // One b that reaches the floor.
};

// A rank-revealing Cholesky factor of the symmetric [X y]' W [X y], of side size + 1.
GramFactor factorGram(const double* gram, size_t size);

// Below this share of the sum of squares that it was subtracted from, a floor is summed again from
// residuals.
constexpr double kTrustedFloor = 1e-6;

}  // namespace splines
