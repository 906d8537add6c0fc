// Small least-squares problems that stand in for many rows.
//
// Rows [R z] and a `floor` stand in for weighted rows [X y] when, for every b,
//
//   sum w (y - X b)^2 = |z - R b|^2 + floor.
#pragma once

#include <cstddef>
#include <vector>

#include "core/context.h"

namespace splines {

struct GramFactor {
  size_t rank = 0;
  std::vector<double> rows;      // rank rows of size + 1 entries.
  double floor = 0;              // Rounding can leave it just below 0.
  std::vector<double> solution;  // One b that reaches the floor.
  std::vector<double> pivots;    // Each as a share of its column's sum of squares.
};

// A rank-revealing Cholesky factor of the symmetric [X y]' W [X y], of side size + 1. With a
// context, it can be interrupted.
GramFactor factorGram(const double* gram, size_t size, const Context* context = nullptr);

// Below this share of the sum of squares that it was subtracted from, a floor is summed again from
// residuals.
constexpr double kTrustedFloor = 1e-6;

}  // namespace splines
