// bigTps: a thin-plate spline on a few knots, in one to three dimensions.
//
//   minimise sum w (y - f(x))^2 + n lambda c'Kc,    with c orthogonal to {1, x} at the knots
//
// One dimension is piecewise cubic, and goes through interval moments. Two and three go through
// blocked cross-products. With rounding, the cells take the place of the rows.
#pragma once

#include "models/dense_fit.h"
#include "models/options.h"

namespace splines {

struct BigTpsBasis {
  size_t dimensions;
  Knots knots;                   // Positions run column by column.
  double rank;                   // A count of eigenvectors, a share below 1, or infinity for all.
  std::vector<double> rounding;  // A step for each column, or empty.
  double seed;
  bool standardize;  // Whether each column of a surface is first divided by its span.
};

struct BigTpsResult {
  DenseFit fit;  // In the coordinates (x - centre) / scale.
  Matrix knots;
  size_t rank;
  std::vector<double> centre;
  double scale;
  std::vector<Range> ranges;
  std::optional<PooledCells> cells;
  Diagnostics diagnostics;
  // If not empty, x was divided by these, and so are `knots`, `centre` and `scale`.
  std::vector<double> spans;
  bool blurred = false;  // Whether sums made in one pass have left the surface few digits.
};

BigTpsResult fitBigTps(const FitOptions<BigTpsBasis>& options, Table& rows, const Context& context);
SumResult sumBigTps(const SumOptions<BigTpsBasis>& options, Table& rows, const Context& context);
BigTpsResult solveBigTps(const SolveOptions<BigTpsBasis>& options, const Context& context);

struct PlateSumsToMerge {
  BigTpsBasis basis;
  SumsToMerge sums;
};

// mergeSums for cross-products, which two machines may have made in different bases.
Sums mergePlateSums(const PlateSumsToMerge& options, const Context& context);

}  // namespace splines
