// Householder QR, and what is made from it.
//
// Eigen's cannot be interrupted, uses one thread, and is compiled for the baseline instruction set
// alone. bench/linalg.cpp measures the two.
#pragma once

#include "core/context.h"
#include "core/matrix.h"

namespace splines {

// The square upper-triangular R with R'R = A'A.
Matrix triangularFactor(const Matrix& rows, const Context& context);

// Orthonormal columns that span the vectors orthogonal to the columns of `a`.
Matrix orthogonalComplement(const Matrix& a, const Context& context);

// The shortest T with |A T a| = |a| for every a. Drops the directions in which A is numerically 0.
Matrix whitening(const Matrix& root, const Context& context);

}  // namespace splines
