#include "basis/ordinal_kernel.h"

#include <cmath>

namespace splines {

CurveBasis ordinalBasis(double levels, const std::vector<double>& knots) {
  CurveBasis basis{
      0, 1, {polynomial(0, {1})}, 1, breaksAround(1, knots, levels), 3, Outside::kLevel};
  for (const double z : knots) {
    const double atKnot =
        1 - z + z * (z - 1) / levels + (levels - 1) * (2 * levels - 1) / (6 * levels);
    TwoSided kernel = polynomial(z, {atKnot, (z - 0.5) / levels, 0.5 / levels});
    kernel.above[1] -= 1;
    basis.columns.push_back(kernel);
  }
  return basis;
}

Matrix ordinalRoughnessRoot(const CurveBasis& basis, const Context& context) {
  // Between two breaks the differences of a quadratic lie on a line: its mean and its slope.
  Matrix root(2 * basis.intervals(), basis.columns.size() - 1);
  basis.forEachInterval(context, [&](size_t j) {
    const double steps = basis.breaks[j + 1] - basis.breaks[j];
    const Matrix polynomials = basis.polynomialsOn(j);
    for (size_t c = 0; c < root.columns(); ++c) {
      const double bend = polynomials(2, c + 1);
      root(2 * j, c) = (polynomials(1, c + 1) + bend) / std::sqrt(steps);
      root(2 * j + 1, c) = 2 * bend / (steps * steps) * std::sqrt(steps * (steps * steps - 1) / 12);
    }
  });
  return root;
}

CurveBasis stepBasis(double levels, const std::vector<double>& knots) {
  CurveBasis basis{0, 1, {polynomial(0, {1})}, 1, {0.5}, 1, Outside::kLevel};
  for (size_t j = 1; j < knots.size(); ++j) {
    TwoSided step = polynomial(knots[j - 1] + 0.5, {double(j) / double(knots.size())});
    step.below[0] -= 1;
    basis.columns.push_back(step);
    basis.breaks.push_back(step.centre);
  }
  basis.breaks.push_back(levels + 0.5);
  return basis;
}

}  // namespace splines
