// ordSpline: a function of the rank a of x among its K levels.
//
//   minimise sum w (y - f(a))^2 + n lambda sum (f(a) - f(a - 1))^2
//
// One pass pools the rows by level, and the rest depends on the levels alone.
#include <numeric>

#include "basis/ordinal_kernel.h"
#include "models/dense_fit.h"
#include "models/diagnostics.h"
#include "reduce/knot_draw.h"
#include "solve/staircase.h"

namespace splines {
namespace {

// With declared levels, x arrives as ranks, and some ranks may have no rows.
class Levels {
 public:
  Levels(const Record& settings, const CellSums& cells)
      : values_(cells.keys), declared_(settings.has("levelCount")) {
    require(cells.dimensions == 1 && std::is_sorted(values_.begin(), values_.end()),
            "ascending levels");
    if (cells.size() < 2) refuseEqualX(declared_ ? std::nullopt : std::optional(values_.at(0)));
    count_ = declared_ ? settings.count("levelCount", 2, limits::kCells) : cells.size();
    require(!declared_ || (values_.front() >= 1 && values_.back() <= double(count_)),
            "ranks among the declared levels");
  }

  size_t count() const { return count_; }

  // NaN if `value` is not a level.
  double rankOf(double value) const {
    if (declared_) return value >= 1 && value <= double(count_) ? value : NAN;
    const auto found = std::lower_bound(values_.begin(), values_.end(), value);
    return found != values_.end() && *found == value ? double(found - values_.begin() + 1) : NAN;
  }

  std::vector<double> cellRanks() const {
    std::vector<double> ranks = values_;
    if (!declared_) std::iota(ranks.begin(), ranks.end(), 1.0);
    return ranks;
  }

 private:
  const std::vector<double>& values_;
  bool declared_;
  size_t count_ = 0;
};

std::vector<double> knotRanks(const Record& settings, const Levels& levels) {
  std::vector<double> ranks;
  if (!settings.has("knots")) {
    const size_t count = settings.count("knotCount", 2, limits::kDenseKnots);
    for (const size_t index : spacedIndices(levels.count(), count)) {
      ranks.push_back(double(index + 1));
    }
    return ranks;
  }
  for (const double value : settings.array("knots")) {
    const double rank = levels.rankOf(value);
    if (std::isnan(rank)) {
      throw Failure("LEVEL", "knots must be values found in x; got " + text(value));
    }
    require(ranks.empty() || rank > ranks.back(), "ascending knots");
    ranks.push_back(rank);
  }
  require(ranks.size() >= 2 && ranks.size() <= limits::kDenseKnots, "at least two knots");
  return ranks;
}

// `rows` has one pseudo-row for each step that has data.
DenseFit fitMonotone(const CurveBasis& basis, const IntervalRows& rows, double sign,
                     const Selection& selection, const Context& context) {
  std::vector<double> weights(basis.intervals());
  std::vector<double> means(basis.intervals());
  for (size_t j = 0; j < basis.intervals(); ++j) {
    if (rows.firstRow[j] == rows.firstRow[j + 1]) continue;
    const double* row = rows.row(rows.firstRow[j]);
    weights[j] = row[0] * row[0];
    means[j] = sign * row[1] / row[0];
  }
  Staircase staircase(weights, means, rows.floor);
  ActiveSetSmoother smoother(staircase, context);
  const Choice choice = chooseLambda(smoother, selection);
  const ClampedFit steps = smoother.minimise(choice.lambda * selection.sPerLambda);

  // The covariance is that of the unconstrained fit on the steps that are not 0.
  const Clamps& clamps = smoother.clamps();
  Matrix kept(basis.columns.size(), 1 + size_t(std::count(clamps.begin(), clamps.end(), 0)));
  kept(0, 0) = 1;
  for (size_t j = 0, column = 1; j < clamps.size(); ++j) {
    if (clamps[j] == 0) kept(j + 1, column++) = 1;
  }
  Selection fixed = searchingSelection(selection);
  fixed.lambdas = {choice.lambda};
  DenseFit fit = fitCurve(basis, kept, rows, fixed, context);
  for (size_t j = 0; j < clamps.size(); ++j) fit.terms(j + 1, 0) = sign * steps.values[j] + 0.0;
  fit.estimate.choice = choice;
  return fit;
}

Record fitLevels(const Record& settings, const CellSums& cells, const Rows& sample,
                 const Context& context) {
  const Levels levels(settings, cells);
  const std::vector<double> knots = knotRanks(settings, levels);
  const auto count = double(levels.count());
  const double sign = settings.number("monotone", 0);
  const CurveBasis basis = sign != 0 ? stepBasis(count, knots) : ordinalBasis(count, knots);
  const IntervalRows rows =
      reduceCells(cells, levels.cellRanks(), basis.breaks, basis.order, context);
  const Selection selection = selectionFor(settings, cells.rows(), cells.rows());
  const DenseFit fit =
      sign != 0 ? fitMonotone(basis, rows, sign, selection, context)
                : fitCurve(basis, besideIdentity(1, whitening(ordinalRoughnessRoot(basis))), rows,
                           selection, context);
  Record record = toRecord(fit, selection);
  record.set("knots", knots);
  setCells(record, cells.keys, cells);
  if (sign == 0 && selection.searches() && knots.size() < cells.size()) {
    std::vector<double> ranks(sample.count);
    std::transform(sample.x[0], sample.x[0] + sample.count, ranks.begin(),
                   [&](double value) { return levels.rankOf(value); });
    Rows ranked = sample;
    ranked.x[0] = ranks.data();
    if (leavesStructure(basis, fit, ranked, context)) record.set("knotsTooFew", "residuals");
  }
  return record;
}

CellSums poolLevels(RowReader& reader) { return poolCells(reader, {{0, 1, 0, 0, 0}}); }

}  // namespace

Record fitOrdSpline(const Record& settings, RowSource& source, const Context& context) {
  RowReader reader(source, rowRuleFrom(settings, true), context);
  const CellSums cells = poolLevels(reader);
  requireRows(reader);
  return withTally(fitLevels(settings, cells, sortedSample(reader.sample()).rows(), context),
                   reader);
}

Record sumOrdSpline(const Record& settings, RowSource& source, const Context& context) {
  RowReader reader(source, rowRuleFrom(settings, false), context);
  return withTally(toRecord(poolLevels(reader)), reader);
}

Record solveOrdSpline(const Record& settings, const Context& context) {
  return fitLevels(settings, cellsFrom(sumsIn(settings)), RowBuffer().rows(), context);
}

}  // namespace splines
