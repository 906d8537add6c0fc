// Minimises a strictly convex quadratic over variables that must be at least 0.
//
// The answer is exact: it is the unconstrained minimum with some variables clamped to 0, at which
// no clamped variable wants to rise. Whole groups are clamped and released while that lowers the
// objective; when it does not, one step of Lawson and Hanson's method always does. The clamps carry
// over from one s to the next, so that most trials of a scan need one or two solves.
#pragma once

#include <cstdint>

#include "core/context.h"
#include "solve/smoother.h"

namespace splines {

using Clamps = std::vector<uint8_t>;

struct ClampedFit {
  Trial trial;
  std::vector<double> values;    // Exactly 0 where clamped.
  std::vector<double> gradient;  // Of the objective, where clamped; up to positive factors.
};

class BoundedProblem {
 public:
  virtual ~BoundedProblem() = default;
  virtual SmootherShape shape() const = 0;
  virtual size_t boundedCount() const = 0;
  virtual ClampedFit solveClamped(double s, const Clamps& clamps) = 0;
  virtual double leaveOneOut(double s, const Clamps& clamps);
};

class ActiveSetSmoother : public Smoother {
 public:
  ActiveSetSmoother(BoundedProblem& problem, const Context& context)
      : problem_(problem), context_(context), clamps_(problem.boundedCount()) {}

  SmootherShape shape() const override;
  // df is that of the fit with the clamped variables left out.
  void evaluate(std::vector<Trial>& trials, Criterion criterion) override;

  ClampedFit minimise(double s);
  // Those of the last minimum.
  const Clamps& clamps() const { return clamps_; }

 private:
  ClampedFit clampUntilFeasible(double s, Clamps& clamps);
  ClampedFit walkUntilFeasible(double s, std::vector<double> from, Clamps& clamps);

  BoundedProblem& problem_;
  const Context& context_;
  Clamps clamps_;
};

}  // namespace splines
