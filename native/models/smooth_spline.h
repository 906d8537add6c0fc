// smoothSpline: the cubic smoothing spline in a B-spline basis, with x scaled to [0, 1].
//
//   minimise sum w (y - f(x))^2 + lambda integral of f''^2,    with the weights averaging 1
#pragma once

#include "models/chain_fit.h"

namespace splines {

struct SmoothSplineBasis {
  std::optional<Knots> knots;  // Without them, defaultKnotCount.
  bool autoKnots;
  std::optional<Range> range;
  std::optional<double> tolerance;  // Within which x are pooled. See reduce/ties.h.
};

struct SmoothSplineSmoothing {
  Selection selection;
  ChainOptions chain;
  bool keepTrace;
};

using SmoothSplineOptions = FitOptions<SmoothSplineBasis, SmoothSplineSmoothing>;

struct SmoothSplineResult {
  ChainFit fit;
  double tolerance;
  std::optional<PooledCells> cells;
  std::optional<std::vector<SearchStep>> trace;
  Diagnostics diagnostics;
};

size_t defaultKnotCount(size_t distinct);
// The number of cells that a fit would pool the rows into.
size_t countDistinct(const SumOptions<SmoothSplineBasis>& options, Table& rows,
                     const Context& context);

SmoothSplineResult fitSmoothSpline(const SmoothSplineOptions& options, Table& rows,
                                   const Context& context);
SumResult sumSmoothSpline(const SumOptions<SmoothSplineBasis>& options, Table& rows,
                          const Context& context);
SmoothSplineResult solveSmoothSpline(
    const SolveOptions<SmoothSplineBasis, SmoothSplineSmoothing>& options, const Context& context);

}  // namespace splines
