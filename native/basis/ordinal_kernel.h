// Bases over the ranks a = 1 ... K of an ordered x.
#pragma once

#include "basis/curve_basis.h"

namespace splines {

// The constant, and at each knot z the kernel
//   1 - max(a, z) + (a (a - 1) + z (z - 1)) / (2 K) + (K - 1) (2 K - 1) / (6 K).
CurveBasis ordinalBasis(double levels, const std::vector<double>& knots);

// Rows A over the kernels with |A c|^2 = sum (f(a) - f(a - 1))^2.
Matrix ordinalRoughnessRoot(const CurveBasis& basis, const Context& context);

// The constant, and the steps j / m - [a <= z_j] for the first m - 1 of m knots.
CurveBasis stepBasis(double levels, const std::vector<double>& knots);

}  // namespace splines
