// The fit that bigSpline, bigTps and ordSpline share: pseudo-rows in, coefficients and their
// covariance root out.
#pragma once

#include "basis/curve_basis.h"
#include "evaluate/curve_table.h"
#include "models/estimate.h"
#include "reduce/intervals.h"

namespace splines {

struct DenseProblem {
  Matrix rows;  // Pseudo-rows, with y - pilot in the last column.
  // From the model's columns (the null space, then directions of unit penalty) to the columns of
  // `rows`, and to the reported coefficients.
  const Matrix& toRows;
  const Matrix& toCoefficients;
  size_t nullity;
  double floor;
  double pilot;
};

struct DenseFit {
  Estimate estimate;
  Matrix posterior;  // The coefficients, then a root of their covariance for unit noise.
};

// Throws if x spreads over the null space by less than `leastSpread`.
DenseFit fitDense(const DenseProblem& problem, const Selection& selection, double leastSpread,
                  const Context& context);
DenseFit fitCurve(const CurveBasis& basis, const Matrix& modelBasis, const IntervalRows& rows,
                  const Selection& selection, const Context& context);

// Cells at ascending `positions`, reduced to the intervals between `breaks`.
IntervalRows reduceCells(const CellSums& cells, const std::vector<double>& positions,
                         const std::vector<double>& breaks, size_t order, const Context& context);

CurveTable meanTable(const CurveBasis& basis, const DenseFit& fit, int derivative,
                     const Context& context);

// Whether the sample has more distinct x than the basis has knots.
bool outnumbersKnots(const Rows& sortedSample, const CurveBasis& basis);

}  // namespace splines
