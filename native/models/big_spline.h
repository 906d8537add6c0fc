// bigSpline: a kernel spline on a few knots, fitted to rounded cells or to exact interval moments.
//
//   minimise sum w (y - f(x))^2 + n lambda J(f),    J(f) = integral of (d^m f / du^m)^2
#pragma once

#include "models/dense_fit.h"
#include "models/options.h"

namespace splines {

enum class CurveType : uint8_t { kLinear, kCubic, kCubic0, kPeriodic };

struct BigSplineBasis {
  CurveType type;
  Knots knots;
  std::optional<Range> range;
  double rounding;  // A share of the range, or 0 for the exact fit.
  double seed;
  bool autoKnots;     // Whether to add to the count of knots while that helps.
  bool autoRounding;  // Whether the rounding then gets finer too.
};

struct BigSplineResult {
  DenseFit fit;
  std::vector<double> knots;
  Range range;
  double rounding;
  std::optional<PooledCells> cells;
  Diagnostics diagnostics;
};

CurveBasis bigSplineBasis(CurveType type, Range range, const std::vector<double>& knots);

BigSplineResult fitBigSpline(const FitOptions<BigSplineBasis>& options, Table& rows,
                             const Context& context);
SumResult sumBigSpline(const SumOptions<BigSplineBasis>& options, Table& rows,
                       const Context& context);
BigSplineResult solveBigSpline(const SolveOptions<BigSplineBasis>& options, const Context& context);

}  // namespace splines
