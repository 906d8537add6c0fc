// What can be asked of a finished smoothSpline, which JavaScript holds as plain arrays.
#pragma once

#include "evaluate/bands.h"
#include "evaluate/values.h"

namespace splines {

// As in ChainFit.
struct FittedChain {
  Array knots;
  Array links;
  double pilot;
  std::optional<Array> slopes;
};

struct ChainTableOptions {
  FittedChain chain;
  int derivative;
  bool withRoots;
};

struct ChainDesignOptions {
  Array knots;
  Array x;
};

struct ChainBandOptions {
  FittedChain chain;
  int derivative;
  size_t points;
  BandDraws draws;
};

CurveTable chainTable(const ChainTableOptions& options, const Context& context);
MatrixResult chainDesign(const ChainDesignOptions& options, const Context& context);
// The multiplier of a simultaneous band.
double chainBand(const ChainBandOptions& options, const Context& context);
Array chainCoefficients(const FittedChain& chain, const Context& context);
MatrixResult chainCovarianceRoot(const FittedChain& chain, const Context& context);
// The bands of the penalty on these knots.
Array chainPenalty(const Array& knots, const Context& context);

}  // namespace splines
