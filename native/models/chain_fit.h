// The fit of smoothSpline on given knots, from pseudo-rows.
#pragma once

#include "models/estimate.h"
#include "models/options.h"
#include "solve/chain_smoother.h"

namespace splines {

// What smoothSpline adds to a Selection. lambda = ratio 256^(3 spar - 1).
struct ChainOptions {
  Monotone monotone = Monotone::kNone;
  std::optional<double> spar;
  std::optional<double> lowSpar;
  std::optional<double> highSpar;
  std::optional<double> sparTolerance;
  double relativeTolerance = 0;
  std::optional<size_t> maxTrials;
};

struct ChainFit {
  Estimate estimate;
  Array knots;
  Array links;                 // See solve/chain_posterior.h.
  Array products;              // The bands of X'WX, then X'Wy.
  std::vector<double> slopes;  // Empty unless the fit is monotone.
  double pilot = 0;
  double ratio = 0;
  double weightScale = 1;
  double leaveOneOut = 0;
};

// Scales the weights to average 1. `heldOut` holds the rows behind `rows`, if they are still there.
ChainFit fitChain(const std::vector<double>& knots, IntervalRows rows, const Rows* heldOut,
                  const ChainOptions& options, Selection selection, const Context& context);

}  // namespace splines
