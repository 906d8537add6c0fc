// bigSpline on many knots: the dense fit's result, without its cubic cost.
//
// JumpSmoother chooses lambda and gives the posterior as curves. A kernel's coefficient is then the
// curve's jump at its knot, over the kernel's own. So only writing the result takes quadratic time.
#pragma once

#include "basis/polynomial_kernel.h"
#include "models/dense_fit.h"

namespace splines {

// `basis` is the polynomialBasis of that form, on ascending knots. Gives nothing where the dense
// solver is faster, or must decide a rank: with knots that all but touch, x that hardly spreads, or
// a fit that all but interpolates.
std::optional<DenseFit> fitManyKnots(const CurveBasis& basis, KernelForm form,
                                     const IntervalRows& rows, const Selection& selection,
                                     const Context& context);

}  // namespace splines
