// The multiplier of a simultaneous band: the `level` quantile of
//
//   max over a grid of |f(x) - fit(x)| / se(x)
//
// with f drawn from the posterior, and sigma from its own. The draws depend on the seed alone.
#pragma once

#include "core/context.h"
#include "core/matrix.h"
#include "solve/chain_posterior.h"

namespace splines {

struct BandDraws {
  double level;
  double seed;
  size_t draws;
  double residualDf;
};

// Row i of `loadings` is the response of grid point i to independent unit normals.
double bandMultiplier(const Matrix& loadings, const BandDraws& draws, const Context& context);

// Linear in the knots. The grid has about `points` points, spread as the knots are.
double bandMultiplier(const ChainPosterior& posterior, int derivative, size_t points,
                      const BandDraws& draws, const Context& context);

}  // namespace splines
