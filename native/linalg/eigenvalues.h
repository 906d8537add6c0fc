// The eigenvalues and eigenvectors of a symmetric matrix: reflect it to three diagonals, then
// rotate the outer two away by QR steps with Wilkinson's shift.
//
// Eigen's takes seconds at a thousand knots, during which a fit could not be aborted.
// bench/linalg.cpp measures the two.
#pragma once

#include <vector>

#include "core/context.h"
#include "core/matrix.h"

namespace splines {

// A = vectors diag(values) vectors', with the values ascending.
struct Eigenvalues {
  std::vector<double> values;
  Matrix vectors;
};

// Reads the lower triangle.
Eigenvalues eigenvalues(const Matrix& symmetric, const Context& context);

}  // namespace splines
