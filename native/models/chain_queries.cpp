#include "models/chain_queries.h"

namespace splines {

CurveTable chainTable(const ChainTableOptions& options, const Context& context) {
  const FittedChain& chain = options.chain;
  const BSplines splines(chain.knots);
  const ChainPosterior posterior(splines, chain.links);
  std::optional<MonotoneSlopes> monotone;
  if (chain.slopes) {
    require(chain.slopes->size() == splines.knots() + 1, "one slope more than there are knots");
    monotone = {chain.slopes->data(), posterior.coefficients()[0]};
  }
  return curveTable(posterior, chain.knots, chain.pilot, monotone ? &*monotone : nullptr,
                    options.derivative, options.withRoots, context);
}

MatrixResult chainDesign(const ChainDesignOptions& options, const Context& context) {
  const BSplines splines(options.knots);
  requireMatrixSize(options.x.size(), splines.size());
  const Array data = context.result(options.x.size() * splines.size());
  bSplineDesign(splines, options.knots, options.x, data.data());
  return {splines.size(), data};
}

double chainBand(const ChainBandOptions& options, const Context& context) {
  const BSplines splines(options.chain.knots);
  return bandMultiplier({splines, options.chain.links}, options.derivative, options.points,
                        options.draws, context);
}

Array chainCoefficients(const FittedChain& chain, const Context& /*context*/) {
  const BSplines splines(chain.knots);
  std::vector<double> values = ChainPosterior(splines, chain.links).coefficients();
  for (double& value : values) value += chain.pilot;
  return Array(std::move(values));
}

MatrixResult chainCovarianceRoot(const FittedChain& chain, const Context& context) {
  const BSplines splines(chain.knots);
  requireMatrixSize(splines.size(), splines.size());
  const ChainPosterior posterior(splines, chain.links);
  const Array data = context.result(splines.size() * splines.size());
  posterior.covarianceRoot(data.data());
  return {splines.size(), data};
}

Array chainPenalty(const Array& knots, const Context& /*context*/) {
  return Array(penaltyBands(BSplines(knots)));
}

}  // namespace splines
