// What Eigen does: the work that can be cut into calls short enough not to need interrupting.
#pragma once

#include <vector>

#include "core/context.h"
#include "core/matrix.h"

namespace splines {

// R^-1 B for upper-triangular R.
Matrix solveTriangular(const Matrix& upper, Matrix right, const Context& context);

// The rows of R, in A P = Q R, whose pivots are above a share of the largest.
struct PivotedRows {
  Matrix upper;
  std::vector<size_t> order;  // Column j of R comes from column order[j] of A.
};

// Beyond this side, a call would last tens of milliseconds.
constexpr size_t kMostForEigensPivoting = 256;
PivotedRows pivotedRowsByEigen(const Matrix& square, double leastPivot);

}  // namespace splines
