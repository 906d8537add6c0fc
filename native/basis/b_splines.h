// The knots + 2 cubic B-splines on ascending knots, with the end knots repeated.
// Positions are scaled so that the knots run from 0 to 1.
#pragma once

#include <array>
#include <vector>

#include "core/array.h"

namespace splines {

// Coefficients of 1, t, t^2, t^3, with t from 0 to 1 across an interval.
using Cubic = std::array<double, 4>;

class BSplines {
 public:
  explicit BSplines(const Array& knots);

  size_t knots() const { return widths_.size(); }
  size_t size() const { return knots() + 2; }
  // One for each knot: the interval to its right, and 0 for the last.
  const std::vector<double>& widths() const { return widths_; }
  // 0 for an interval that does not exist; `j` may have wrapped below 0.
  double width(size_t j) const { return j < knots() ? widths_[j] : 0; }

  // B-splines j ... j + 3, the four that are not 0 on interval j.
  std::array<Cubic, 4> on(size_t j) const;
  // The integrals over interval j of the products of their second derivatives with f'', where f''
  // runs from `left` to `right`.
  Cubic roughnessAgainst(size_t j, const std::array<Cubic, 4>& splines, double left,
                         double right) const;
  // The coefficient of B-spline j + 1, from the curvature, value and slope at knot j.
  double coefficientAt(size_t j, const double* state) const;

 private:
  std::vector<double> widths_;
};

// The column-major design at x. Beyond the knots each B-spline follows its tangent.
void bSplineDesign(const BSplines& splines, const Array& knots, const Array& x, double* out);

// Band k of a symmetric matrix holds entry (i, i + k) at [k * size + i].
constexpr size_t kBands = 4;
// The integrals of the products of the second derivatives.
std::vector<double> penaltyBands(const BSplines& splines);

}  // namespace splines
