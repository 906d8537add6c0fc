// A curve and its variance as polynomial pieces, laid out for simd::Curve.
//
// One more piece at each end carries the curve beyond its breaks, so evaluation has no special
// case.
#pragma once

#include <cmath>

#include "basis/curve_basis.h"
#include "core/context.h"
#include "solve/chain_posterior.h"

namespace splines {

struct CurveTable {
  Array edges;
  Array pieces;
  Array roots;               // Empty if the variance was not asked for.
  double end = 0;            // The last break.
  double period = 0;         // 0 if the curve does not repeat.
  double least = -HUGE_VAL;  // Bounds that a constraint proves, and that rounding must not undo.
  double most = HUGE_VAL;
};

// `posterior` holds the coefficients in column 0. Any further columns are a root of their
// covariance.
CurveTable curveTable(const CurveBasis& basis, const Matrix& posterior, int derivative,
                      const Context& context);

// What a monotone fit adds to its chain. Its pieces are built from the slope's coefficients, so
// that a flat stretch is exactly flat.
struct MonotoneSlopes {
  const double* slopes;
  double start;
};

// The variance is for unit noise, and is left out unless `withRoots`.
CurveTable curveTable(const ChainPosterior& posterior, const Array& knots, double pilot,
                      const MonotoneSlopes* monotone, int derivative, bool withRoots,
                      const Context& context);

double curveValue(const Array& edges, const Array& pieces, double period, double x);

// Evaluates a table at x. `band.se` is null for values alone.
void evaluateCurve(const CurveTable& table, const double* x, size_t count, double* values,
                   const simd::Band& band, const Context& context);

}  // namespace splines
