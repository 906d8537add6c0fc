// Evaluates a thin-plate surface in blocks of rows, so that no n-by-knots matrix is formed.
#pragma once

#include "basis/thin_plate.h"
#include "core/context.h"

namespace splines {

// `posterior` holds the coefficients in column 0, and a root of their covariance after it if
// `band.se` is not null. `partial` is the axis to differentiate along, or -1.
void evaluateSurface(const PlateFrame& plate, const Matrix& posterior, int partial,
                     const simd::Rows& at, double* values, const simd::Band& band,
                     const Context& context);

// The column-major design 1, x, kernels: in the frame's coordinates, or in x's own units.
void surfaceDesign(const PlateFrame& plate, bool ownUnits, int partial, const simd::Rows& at,
                   double* out, const Context& context);

}  // namespace splines
