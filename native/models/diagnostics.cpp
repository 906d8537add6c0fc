#include "models/diagnostics.h"

#include <utility>

#include "core/random.h"
#include "reduce/sort.h"

namespace splines {
namespace {

// Below this share of the variation, what is left over is not worth more knots.
constexpr double kNegligibleResidual = 1e-6;
// Neighbouring residuals go together if their correlation is above this, and this many standard
// errors from 0 whatever the noise's distribution.
constexpr double kMaterialCorrelation = 0.2;
constexpr double kStandardErrors = 4.5;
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

size_t distinctAmong(const double* sorted, size_t count) {
  size_t distinct = count > 0 ? 1 : 0;
  for (size_t i = 1; i < count; ++i) distinct += sorted[i] != sorted[i - 1] ? 1 : 0;
  return distinct;
}

}  // namespace

RowBuffer sortedSample(const Rows& sample) {
  // Ties are shuffled, lest the order in which rows arrived pass for structure in x.
  std::vector<size_t> order = sortedOrder(sample.x[0], sample.count);
  Random random(0);
  for (size_t i = 1, firstTied = 0; i < order.size(); ++i) {
    if (sample.x[0][order[i]] != sample.x[0][order[i - 1]]) firstTied = i;
    if (firstTied == i) continue;
    std::swap(order[i], order[firstTied + size_t(random.uniform() * double(i - firstTied + 1))]);
  }
  RowBuffer sorted;
  for (const size_t index : order) sorted.push(sample, index);
  return sorted;
}

RowBuffer neighbourSample(const Rows& sorted) {
  constexpr size_t kRun = 8;
  const size_t runs = divideUp(sorted.count, kRun);
  const size_t picks = std::min(runs, RowReader::kSampleRows / kRun);
  RowBuffer sample;
  for (size_t k = 0; k < picks; ++k) {
    const size_t first = RowReader::samplePosition(k, picks, runs, 0) * kRun;
    for (size_t i = first; i < std::min(sorted.count, first + kRun); ++i) sample.push(sorted, i);
  }
  return sample;
}

bool residualsFollowX(const Rows& sample, const CurveTable& table, const Estimate& estimate,
                      double knots, const Context& context) {
  if (estimate.rss() <= kNegligibleResidual * estimate.shape.total) return false;
  if (double(distinctAmong(sample.x[0], sample.count)) <= knots) return false;
  std::vector<double> fitted(sample.count);
  evaluateCurve(table, sample.x[0], sample.count, fitted.data(), {}, context);
  const double unit = 1 / std::sqrt(estimate.rss());
  double squares = 0;
  double products = 0;
  double productSquares = 0;
  double previous = 0;
  for (size_t i = 0; i < sample.count; ++i) {
    const double residual = std::sqrt(weightOf(sample, i)) * (sample.y[i] - fitted[i]) * unit;
    const double product = residual * std::exchange(previous, residual);
    squares += residual * residual;
    products += product;
    productSquares += product * product;
  }
  return products > kMaterialCorrelation * squares &&
         products > kStandardErrors * std::sqrt(productSquares);
}

bool isSaturated(const Estimate& estimate, double columns, double share) {
  return estimate.trial.df > share * columns &&
         estimate.rss() > kNegligibleResidual * estimate.shape.total;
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
