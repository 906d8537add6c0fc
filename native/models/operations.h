// Everything that JavaScript can ask of native code. binding.d.ts gives each one's fields.
#pragma once

#include "core/context.h"
#include "reduce/row_source.h"

namespace splines {

// Operations over rows. Any of them may run in the background.
using RowOperation = Record(const Record& settings, RowSource& source, const Context& context);
RowOperation fitBigSpline, fitSmoothSpline, fitBigTps, fitOrdSpline, fitGroups;
// Rows to the mergeable sums of each model.
RowOperation sumBigSpline, sumSmoothSpline, sumBigTps, sumOrdSpline;

using Operation = Record(const Record& settings, const Context& context);
Operation mergeSums, solveBigSpline, solveSmoothSpline, solveBigTps, solveOrdSpline;
Operation basisPoly, penaltyPoly, defaultKnotCount;

// Operations on finished fits.
Operation denseTable, denseDesign, denseBand, curveValues, surfaceValues;
Operation chainTable, chainDesign, chainBand, chainCoefficients, chainCovarianceRoot, chainPenalty;

}  // namespace splines
