// The cubic smoothing spline on any number of knots, in time and memory linear in them.
// simd/chain_step.h has the mathematics.
//
// As a BoundedProblem its variables are the B-spline coefficients of the slope. B-splines are never
// negative, so holding those at 0 or above makes the curve increase everywhere, not just at knots.
#pragma once

#include "basis/interval_rows.h"
#include "simd/kernels.h"
#include "solve/active_set.h"
#include "solve/chain_posterior.h"

namespace splines {

// The rows behind the pseudo-rows, for leave-one-out: ascending, each at its cell's x.
struct HeldOutRows {
  simd::Rows rows;
  const std::vector<double>* knots;
  double pilot;  // y = pilot + sign * (the y of the pseudo-rows).
  double sign;
  double weightScale;
};

class ChainSmoother : public Smoother, public BoundedProblem {
 public:
  // `rows` has order 4, and must outlive this. `heldOut` is null if the rows are gone.
  ChainSmoother(const BSplines& splines, const IntervalRows& rows, const HeldOutRows* heldOut,
                const Context& context);

  SmootherShape shape() const override { return shape_; }
  void evaluate(std::vector<Trial>& trials, Criterion criterion) override;

  size_t boundedCount() const override { return splines_.knots() + 1; }
  ClampedFit solveClamped(double s, const Clamps& clamps) override;
  double leaveOneOut(double s, const Clamps& clamps) override;

  // Fills in `trial` from its s. `clamps` may be empty.
  ChainPosterior solve(Trial& trial, const Clamps& clamps, const Context& context) const;
  // The weighted mean over rows of (residual / (1 - leverage))^2.
  double leaveOneOut(const ChainPosterior& posterior, const Context& context) const;

 private:
  ChainPosterior solveAt(double s, Trial& trial, const Clamps& clamps,
                         const Context& context) const;
  void convertRows(size_t j);
  void measureScales();
  simd::Chain chain(const Clamps& clamps) const;
  double usable(double s) const;

  const BSplines& splines_;
  const IntervalRows& intervalRows_;
  const HeldOutRows* heldOut_;
  const Context& context_;
  std::vector<uint32_t> firstRow_;
  Array rows_;
  std::vector<size_t> firstHeldOut_;
  SmootherShape shape_;
  double leastS_ = 0;
};

}  // namespace splines
