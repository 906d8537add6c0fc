// The singular value decomposition, by Golub and Kahan's method: reflect A to two diagonals, then
// rotate the upper one away by QR steps. U is never formed: it acts on one vector z instead.
//
// Eigen's cannot be interrupted, and must form all of U. Its divide and conquer is sound as it
// comes, but silently wrong on some thin-plate problems once it is tuned for small matrices. Its
// Jacobi SVD needs minutes at the most knots that we allow. bench/linalg.cpp shows all three.
#pragma once

#include <vector>

#include "core/context.h"
#include "core/matrix.h"

namespace splines {

// A = U diag(values) V' for square A, with the values descending.
struct SingularValues {
  std::vector<double> values;
  Matrix v;
  std::vector<double> rotated;  // U'z
};

// `z` may be null.
SingularValues singularValues(const Matrix& square, const double* z, const Context& context);

}  // namespace splines
