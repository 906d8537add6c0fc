// A one-dimensional basis whose functions are polynomials on either side of a knot.
//
// The reproducing kernels of bigSpline, basisPoly and ordSpline, and |x - z|^3, are all of this
// form, so they share one design matrix, one reduction and one evaluator.
#pragma once

#include <cstdint>
#include <vector>

#include "core/context.h"
#include "core/matrix.h"
#include "simd/kernels.h"

namespace splines {

using simd::TwoSided;

// What a curve does beyond its first and last break.
enum class Outside : uint8_t { kTangent, kLevel, kPeriodic };

struct CurveBasis {
  // The functions take u = (x - origin) / width.
  double origin = 0;
  double width = 1;
  std::vector<TwoSided> columns;
  size_t nullity = 0;          // The leading columns, which are not penalised.
  std::vector<double> breaks;  // In x. No function changes its polynomial between two of them.
  size_t order = 0;            // The degree, plus 1.
  Outside outside = Outside::kTangent;
  bool straightEnds = false;  // Every function that can be fitted is a line on the outer intervals.

  double toUnit(double x) const { return (x - origin) / width; }
  size_t intervals() const { return breaks.size() - 1; }
  double unitWidth(size_t j) const { return (breaks[j + 1] - breaks[j]) / width; }

  // Each column as a polynomial in t, from 0 to 1 across interval j: `order` rows.
  Matrix polynomialsOn(size_t j) const;
  // In any order, on several threads if there are many.
  void forEachInterval(const Context& context, const std::function<void(size_t)>& visit) const;
  // The column-major design. Beyond the breaks it continues as the curve does.
  void design(const double* x, size_t count, int derivative, double* out,
              const Context& context) const;
  // Rows A over the penalised columns with |A c|^2 = integral of (d^m f / du^m)^2.
  Matrix roughnessRoot(int m, const Context& context) const;
  // The same for interval j alone, over the powers of its t.
  Matrix roughnessOn(size_t j, int m) const;
};

// The same polynomial on both sides.
TwoSided polynomial(double centre, const std::vector<double>& coefficients);
double valueAt(const TwoSided& function, double u);

// min, the knots that lie strictly between, and max.
std::vector<double> breaksAround(double min, const std::vector<double>& knots, double max);

}  // namespace splines
