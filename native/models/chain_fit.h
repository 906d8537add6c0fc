// The fit of smoothSpline on given knots, from pseudo-rows.
#pragma once

#include "models/common.h"
#include "solve/chain_smoother.h"

namespace splines {

struct ChainFit {
  Estimate estimate;
  Record record;
};

// Scales the weights to average 1. `heldOut` holds the rows behind `rows`, if they are still there.
// `selection` is refined by the spar and search bounds in `settings`.
ChainFit fitChain(const std::vector<double>& knots, IntervalRows rows, const Rows* heldOut,
                  const Record& settings, Selection selection, const Context& context);

}  // namespace splines
