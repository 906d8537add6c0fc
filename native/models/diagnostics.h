// Signs, in x and in df, that a fit's knots or rounding do not suit it; and the search of knots:
// 'auto'.
#pragma once

#include <functional>

#include "models/estimate.h"

namespace splines {

// A sample of one-dimensional rows, in ascending order of x.
RowBuffer sortedSample(const Rows& sample);
// Short runs of neighbours, from all over rows that are already sorted.
RowBuffer neighbourSample(const Rows& sorted);
// Longer and fewer runs, in place. None if neighbourSample would hold every row.
std::vector<Rows> neighbourRuns(const Rows& sorted);
size_t distinctAmong(const Rows& sorted);

// Whether what a fit leaves over is too small a share of the variation to be worth a warning.
bool isNegligible(const Estimate& estimate);

// The widest stretch with neither a knot nor a row, if it is wide, inside the bulk of the rows and
// beyond chance. The fit has no freedom there, so its band is too narrow. Both lists ascend.
std::optional<Range> gapInData(const Rows& sorted, const double* knots, size_t knotCount,
                               const Estimate& estimate);
// The step of the grid on which the rows lie, if they do and it is coarse.
std::optional<double> gridStep(const Rows& sorted);

// A fit that spends this share of its df is said to be short of knots.
constexpr double kSaturatedShare = 0.95;
// Whether the fit spends more than this share of the df that its knots allow.
bool isSaturated(const Estimate& estimate, double columns, double share);

// If nine tenths of the sample fall in a handful of cells, a rounding that would resolve them.
std::optional<double> finerRounding(const Rows& sample, Range range, double rounding);
// The same from cells alone, which cannot tell close x from tied x.
std::optional<double> finerRounding(const CellSums& cells, double rounding);

// Whether sums made in one pass have left the residual sum of squares few digits.
bool isImprecise(double floorShare);

struct KnotTrial {
  double gcv;
  bool structureLeft;
  bool saturated;
  size_t knots;  // Fewer than were asked for, where x leaves bins empty.
};

// Doubles the knots from `first`, up to `most`, until more no longer help. Calls keep() after each
// attempt that is the best so far. Returns whether many more knots than the best were tried.
bool growKnots(size_t first, size_t most, const std::function<KnotTrial(size_t)>& attempt,
               const std::function<void()>& keep);

// The selection by which knots are compared: the caller's if it searches, and otherwise GCV.
Selection searchingSelection(Selection selection);

// Ascending. Ties are shuffled, lest the order in which rows arrived pass for structure in x.
std::vector<size_t> orderWithTiesShuffled(const double* x, size_t count);

}  // namespace splines
