// The options of a model with one lambda. Each has three operations:
//
//   fit     rows -> a fit
//   sum     rows -> mergeable sums
//   solve   sums -> a fit
#pragma once

#include "reduce/row_checks.h"
#include "reduce/sums.h"
#include "solve/search.h"

namespace splines {

// A number of knots to place, or else their positions.
struct Knots {
  size_t count = 0;
  std::vector<double> positions;
  bool all = false;  // Whether every distinct x is to be a knot, whatever `count` is.

  bool areGiven() const { return count == 0; }
};

enum class Monotone : uint8_t { kNone, kIncreasing, kDecreasing };

// A decreasing fit is an increasing fit to y times this.
inline double signOf(Monotone monotone) { return monotone == Monotone::kDecreasing ? -1 : 1; }

template <class Basis, class Smoothing = Selection>
struct FitOptions {
  Basis basis;
  Smoothing smoothing;
  RowOptions rows;
};

template <class Basis>
struct SumOptions {
  Basis basis;
  RowOptions rows;
};

struct SumResult {
  Sums sums;
  Tally omitted;
};

template <class Basis, class Smoothing = Selection>
struct SolveOptions {
  Basis basis;
  Smoothing smoothing;
  Sums sums;
};

// Sums cannot look at the data first, so their range must be given.
inline Range requireRange(const std::optional<Range>& range) {
  if (!range) throw Failure("BINDING", "the native binding needs a range for these sums");
  return *range;
}

}  // namespace splines
