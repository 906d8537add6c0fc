// The reproducing kernels of polynomial splines of order m on [0, 1].
//
//   Bernoulli   k_m(u) k_m(z) + (-1)^(m - 1) k_2m(|u - z|), where k_r = B_r / r!
//   periodic    (-1)^(m - 1) k_2m(|u - z|)
//   classic     integral of (u - t)_+^(m - 1) (z - t)_+^(m - 1) dt / (m - 1)!^2
#pragma once

#include <cstdint>

#include "basis/curve_basis.h"

namespace splines {

enum class KernelForm : uint8_t { kBernoulli, kPeriodic, kClassic };

// The constant, the rest of the null space, and the kernel at each knot. m is 1, 2 or 3.
CurveBasis polynomialBasis(int m, KernelForm form, double min, double max,
                           const std::vector<double>& knots);

// 2m - 1: the derivative of such a basis's curves that jumps at the knots.
inline size_t jumpingDerivative(const CurveBasis& basis) { return basis.order / 2 * 2 - 1; }

// atStart f(0) + atEnd f(1) = 0, for this derivative f of a curve.
struct EndCondition {
  size_t derivative;
  double atStart;
  double atEnd;
};

// Those that every curve of the basis meets if no knot is at an end, by descending derivative.
std::vector<EndCondition> endConditions(size_t m, KernelForm form);

}  // namespace splines
