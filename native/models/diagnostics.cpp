#include "models/diagnostics.h"

#include <utility>

#include "core/random.h"
#include "reduce/sort.h"

namespace splines {
namespace {

// Below this share of the variation, what is left over is not worth more knots.
constexpr double kNegligibleResidual = 1e-6;
// A rounding is too coarse if all but this share of the rows at each end fall in a handful of
// cells, and those hold this many distinct x each or, where that is unknown, cover this little of
// the range.
constexpr double kTailShare = 0.05;
constexpr double kHandful = 8;
constexpr double kDistinctInCell = 4;
constexpr double kNarrowShare = 0.2;
// The advised rounding gives those rows at least this many cells. Cells alone overstate their span.
constexpr double kAdvisedCells = 50;
constexpr double kAdvisedCellsFromSums = 500;
// A gap counts if it is this share of the range, and even x would leave it with this chance.
constexpr double kWideGapShare = 0.15;
constexpr double kGapChance = 2e-4;
// A line is as sure across a gap as its band says.
constexpr double kLeastCurvedDf = 2.5;
// On a finer grid than this, one step more or less does not matter to a period.
constexpr double kMostGridSteps = 500;
constexpr double kGridSlack = 1e-3;
// Gaps within this ratio are one step, as calendar months are.
constexpr double kNearlyEven = 1.15;

size_t distinctAmong(const double* sorted, size_t count) {
  size_t distinct = count > 0 ? 1 : 0;
  for (size_t i = 1; i < count; ++i) distinct += sorted[i] != sorted[i - 1] ? 1 : 0;
  return distinct;
}

}  // namespace

std::vector<size_t> orderWithTiesShuffled(const double* x, size_t count) {
  std::vector<size_t> order = sortedOrder(x, count);
  Random random(0);
  for (size_t i = 1, firstTied = 0; i < order.size(); ++i) {
    if (x[order[i]] != x[order[i - 1]]) firstTied = i;
    if (firstTied == i) continue;
    std::swap(order[i], order[firstTied + size_t(random.uniform() * double(i - firstTied + 1))]);
  }
  return order;
}

RowBuffer sortedSample(const Rows& sample) {
  const double* x = sample.x[0];
  if (std::adjacent_find(x, x + sample.count, std::greater_equal<>()) == x + sample.count) {
    RowBuffer copy;
    copy.append(sample);
    return copy;
  }
  RowBuffer sorted;
  sorted.reserve(sample.count);
  for (const size_t index : orderWithTiesShuffled(x, sample.count)) sorted.push(sample, index);
  return sorted;
}

RowBuffer neighbourSample(const Rows& sorted) {
  constexpr size_t kRun = 8;
  const size_t runs = divideUp(sorted.count, kRun);
  const size_t picks = std::min(runs, RowReader::kSampleRows / kRun);
  RowBuffer sample;
  sample.reserve(picks * kRun);
  for (size_t k = 0; k < picks; ++k) {
    const size_t first = RowReader::samplePosition(k, picks, runs, 0) * kRun;
    for (size_t i = first; i < std::min(sorted.count, first + kRun); ++i) sample.push(sorted, i);
  }
  return sample;
}

std::vector<Rows> neighbourRuns(const Rows& sorted) {
  std::vector<Rows> runs;
  for (size_t k = 0; k < RowReader::kRuns && sorted.count > RowReader::kSampleRows; ++k) {
    runs.push_back(
        simd::someRows(sorted, k * sorted.count / RowReader::kRuns, RowReader::kRunRows));
  }
  return runs;
}

size_t distinctAmong(const Rows& sorted) { return distinctAmong(sorted.x[0], sorted.count); }

bool isNegligible(const Estimate& estimate) {
  return !(estimate.rss() > kNegligibleResidual * estimate.shape.total);
}

std::optional<Range> gapInData(const Rows& sorted, const double* knots, size_t knotCount,
                               const Estimate& estimate) {
  if (sorted.count < 2 || estimate.trial.df < kLeastCurvedDf || isNegligible(estimate)) {
    return std::nullopt;
  }
  const double* x = sorted.x[0];
  const size_t tail = size_t(kTailShare * double(sorted.count));
  const double* first = x + tail;
  const double* last = x + sorted.count - tail;
  const double width = x[sorted.count - 1] - x[0];
  const double least = kWideGapShare * width;
  Range widest{0, 0};
  for (size_t j = 1; j < knotCount; ++j) {
    if (!(knots[j] - knots[j - 1] > least)) continue;
    const double* row = std::max(first + 1, std::upper_bound(first, last, knots[j - 1]));
    for (; row < last && row[-1] < knots[j]; ++row) {
      const Range gap{std::max(row[-1], knots[j - 1]), std::min(row[0], knots[j])};
      if (gap.width() > widest.width()) widest = gap;
    }
  }
  if (!(widest.width() > least)) return std::nullopt;
  // Among m uniform points, a gap of share g has a chance of at most m (1 - g)^(m - 1).
  const auto distinct = double(distinctAmong(sorted));
  const double chance = distinct * std::pow(1 - widest.width() / width, distinct - 1);
  return chance < kGapChance ? std::optional(widest) : std::nullopt;
}

std::optional<double> gridStep(const Rows& sorted) {
  if (sorted.count < 2) return std::nullopt;
  const double* x = sorted.x[0];
  const double width = x[sorted.count - 1] - x[0];
  const double finest = width / kMostGridSteps;
  Range gaps{HUGE_VAL, 0};
  double divisor = 0;
  for (size_t i = 1; i < sorted.count; ++i) {
    double gap = x[i] - x[i - 1];
    if (!(gap > 0)) continue;
    if (gap < finest) return std::nullopt;
    gaps = {std::min(gaps.min, gap), std::max(gaps.max, gap)};
    // Euclid's algorithm, which stops at the rounding of x.
    while (gap > kGridSlack * finest) {
      divisor = std::exchange(gap, std::abs(std::remainder(divisor, gap)));
    }
  }
  if (gaps.max == 0) return std::nullopt;
  if (gaps.max < kNearlyEven * gaps.min) return width / double(distinctAmong(sorted) - 1);
  return divisor >= finest ? std::optional(width / std::round(width / divisor)) : std::nullopt;
}

bool isSaturated(const Estimate& estimate, double columns, double share) {
  return estimate.trial.df > share * columns && !isNegligible(estimate);
}

std::optional<double> finerRounding(const Rows& sample, Range range, double rounding) {
  const size_t tail = sample.count / size_t(1 / kTailShare);
  const size_t count = sample.count - 2 * tail;
  if (count < 2 || rounding == 0) return std::nullopt;
  const double* x = sample.x[0] + tail;
  const double share = (x[count - 1] - x[0]) / range.width();
  const double cells = share / rounding + 1;
  if (cells >= kHandful || double(distinctAmong(x, count)) < kDistinctInCell * cells)
    return std::nullopt;
  return std::pow(10, std::floor(std::log10(share / kAdvisedCells)));
}

std::optional<double> finerRounding(const CellSums& cells, double rounding) {
  const auto keyAt = [&](double share) {
    size_t cell = 0;
    for (double left = share * cells.rows(); cell + 1 < cells.size(); ++cell) {
      if ((left -= cells.count[cell]) <= 0) break;
    }
    return cells.keys[cell];
  };
  const double span = keyAt(1 - kTailShare) - keyAt(kTailShare) + 1;
  if (span >= kHandful || span * rounding > kNarrowShare) return std::nullopt;
  return std::pow(10, std::floor(std::log10(span * rounding / kAdvisedCellsFromSums)));
}

bool isImprecise(double floorShare) {
  constexpr double kFourDigitsLeft = 1e-12;
  return floorShare < kFourDigitsLeft;
}

bool growKnots(size_t first, size_t most, const std::function<KnotTrial(size_t)>& attempt,
               const std::function<void()>& keep) {
  KnotTrial best{};
  for (size_t count = first;; count = std::min(2 * count, most)) {
    const KnotTrial trial = attempt(count);
    if (count == first || trial.gcv < best.gcv) {
      best = trial;
      keep();
    }
    const bool outgrown = 2 * trial.knots >= 3 * best.knots;
    // While the knots are too sparse to follow the signal at all, GCV does not move; go on anyway.
    if (count >= most || !(trial.structureLeft || (trial.saturated && !outgrown))) return outgrown;
  }
}

Selection searchingSelection(Selection selection) {
  selection.lambdas.clear();
  selection.df.reset();
  return selection;
}

}  // namespace splines
