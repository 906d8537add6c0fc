// ordSpline: a function of the rank a of x among its K levels.
//
//   minimise sum w (y - f(a))^2 + n lambda sum (f(a) - f(a - 1))^2
//
// One pass pools the rows by level, and the rest depends on the levels alone.
#pragma once

#include "models/dense_fit.h"
#include "models/options.h"

namespace splines {

struct OrdSplineBasis {
  Knots knots;
  std::optional<size_t> levelCount;  // If given, x holds ranks from 1 to this.
  Monotone monotone;
};

struct OrdSplineResult {
  DenseFit fit;
  std::vector<double> knots;  // As ranks.
  PooledCells cells;
  Diagnostics diagnostics;
};

OrdSplineResult fitOrdSpline(const FitOptions<OrdSplineBasis>& options, Table& rows,
                             const Context& context);
SumResult sumOrdSpline(const RowOptions& options, Table& rows, const Context& context);
OrdSplineResult solveOrdSpline(const SolveOptions<OrdSplineBasis>& options, const Context& context);

}  // namespace splines
