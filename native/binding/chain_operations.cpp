// Operations on a finished smoothSpline.
#include "binding/model_fields.h"
#include "binding/operation.h"
#include "models/chain_queries.h"

namespace splines {
namespace {

constexpr size_t kMostBandPoints = 1'000'000;

Array readChainKnots(const Setting& settings) { return settings["knots"].array(); }

FittedChain readChain(const Setting& settings) {
  const Setting slopes = settings["slopes"];
  return {readChainKnots(settings), settings["links"].array(), settings["pilot"].number(),
          slopes.given() ? std::optional(slopes.array()) : std::nullopt};
}

ChainTableOptions readChainTable(const Setting& settings) {
  return {readChain(settings), readDerivative(settings), settings["withRoots"].flag()};
}

ChainDesignOptions readChainDesign(const Setting& settings) {
  return {readChainKnots(settings), settings["x"].array()};
}

ChainBandOptions readChainBand(const Setting& settings) {
  return {readChain(settings), readDerivative(settings),
          settings["points"].count(1, kMostBandPoints), readDraws(settings)};
}

Record writeData(const Array& data) { return Record().set("data", data); }

}  // namespace

Operations chainOperations() {
  return {
      operation<readChainTable, chainTable, writeCurveTable>("chainTable"),
      operation<readChainDesign, chainDesign, writeMatrix>("chainDesign"),
      operation<readChainBand, chainBand, writeMultiplier>("chainBand"),
      operation<readChain, chainCoefficients, writeData>("chainCoefficients"),
      operation<readChain, chainCovarianceRoot, writeMatrix>("chainCovarianceRoot"),
      operation<readChainKnots, chainPenalty, writeData>("chainPenalty"),
  };
}

}  // namespace splines
