// The monotone ordinal problem: heights f_1 <= ... <= f_m that minimise
//
//   sum_j w_j (mean_j - f_j)^2 + s sum_j (f_(j+1) - f_j)^2.
//
// The bounded variables are the m - 1 steps. A solve is one sweep each way, O(m).
#pragma once

#include "solve/active_set.h"

namespace splines {

class Staircase : public BoundedProblem {
 public:
  // A weight may be 0, for levels that were declared and never seen.
  Staircase(std::vector<double> weights, std::vector<double> means, double floor);

  SmootherShape shape() const override { return shape_; }
  size_t boundedCount() const override { return weights_.size() - 1; }
  ClampedFit solveClamped(double s, const Clamps& clamps) override;

 private:
  std::vector<double> weights_;
  std::vector<double> means_;
  SmootherShape shape_;
};

}  // namespace splines
