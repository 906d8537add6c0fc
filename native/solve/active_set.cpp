#include "solve/active_set.h"

#include <cmath>

namespace splines {

double BoundedProblem::leaveOneOut(double /*s*/, const Clamps& /*clamps*/) { return NAN; }

SmootherShape ActiveSetSmoother::shape() const {
  SmootherShape shape = problem_.shape();
  shape.jumps = true;
  return shape;
}

void ActiveSetSmoother::evaluate(std::vector<Trial>& trials, Criterion criterion) {
  for (Trial& trial : trials) {
    trial = minimise(trial.s).trial;
    if (criterion == Criterion::kLeaveOneOut) {
      trial.leaveOneOut = problem_.leaveOneOut(trial.s, clamps_);
    }
  }
}

ClampedFit ActiveSetSmoother::clampUntilFeasible(double s, Clamps& clamps) {
  for (;;) {
    context_.checkpoint();
    ClampedFit fit = problem_.solveClamped(s, clamps);
    bool feasible = true;
    for (size_t j = 0; j < clamps.size(); ++j) {
      if (clamps[j] != 0 || !(fit.values[j] <= 0)) continue;
      clamps[j] = 1;
      feasible = false;
    }
    if (feasible) return fit;
  }
}

// Moves from a feasible point toward the minimum, clamping each variable as it reaches 0.
ClampedFit ActiveSetSmoother::walkUntilFeasible(double s, std::vector<double> from,
                                                Clamps& clamps) {
  for (;;) {
    context_.checkpoint();
    ClampedFit fit = problem_.solveClamped(s, clamps);
    double share = HUGE_VAL;
    size_t blocking = 0;
    for (size_t j = 0; j < clamps.size(); ++j) {
      if (clamps[j] != 0 || !(fit.values[j] <= 0)) continue;
      const double reach = from[j] > 0 ? from[j] / (from[j] - fit.values[j]) : 0;
      if (reach < share) blocking = j;
      share = std::fmin(share, reach);
    }
    if (share == HUGE_VAL) return fit;
    for (size_t j = 0; j < clamps.size(); ++j) from[j] += share * (fit.values[j] - from[j]);
    clamps[blocking] = 1;
  }
}

ClampedFit ActiveSetSmoother::minimise(double s) {
  ClampedFit best = clampUntilFeasible(s, clamps_);
  for (;;) {
    Clamps released = clamps_;
    size_t steepest = clamps_.size();
    for (size_t j = 0; j < clamps_.size(); ++j) {
      if (clamps_[j] == 0 || !(best.gradient[j] < 0)) continue;
      released[j] = 0;
      if (steepest == clamps_.size() || best.gradient[j] < best.gradient[steepest]) steepest = j;
    }
    if (steepest == clamps_.size()) return best;
    ClampedFit next = clampUntilFeasible(s, released);
    if (!(next.trial.penalisedRss < best.trial.penalisedRss)) {
      released = clamps_;
      released[steepest] = 0;
      next = walkUntilFeasible(s, best.values, released);
      // In exact arithmetic this step gains, so the gradient was rounding error.
      if (!(next.trial.penalisedRss < best.trial.penalisedRss)) return best;
    }
    best = std::move(next);
    clamps_ = std::move(released);
  }
}

}  // namespace splines
