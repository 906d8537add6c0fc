#include "models/ord_spline.h"

#include <numeric>

#include "basis/ordinal_kernel.h"
#include "core/limits.h"
#include "linalg/qr.h"
#include "models/diagnostics.h"
#include "models/inspection.h"
#include "reduce/knot_draw.h"
#include "reduce/row_checks.h"
#include "reduce/site_draw.h"
#include "solve/staircase.h"

namespace splines {
namespace {

// With declared levels, x arrives as ranks, and some ranks may have no rows.
class Levels {
 public:
  Levels(std::optional<size_t> declared, const CellSums& cells)
      : values_(cells.keys), declared_(declared.has_value()) {
    require(cells.dimensions == 1 && std::is_sorted(values_.begin(), values_.end()),
            "ascending levels");
    if (cells.size() < 2) refuseEqualX(declared_ ? std::nullopt : std::optional(values_.at(0)));
    count_ = declared.value_or(cells.size());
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

std::vector<double> knotRanks(const Knots& knots, const Levels& levels) {
  std::vector<double> ranks;
  if (knots.all) requireRoomForAll(levels.count());
  if (!knots.areGiven()) {
    for (const size_t index : spacedIndices(levels.count(), knots.count)) {
      ranks.push_back(double(index + 1));
    }
    return ranks;
  }
  for (const double value : knots.positions) {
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
  for (size_t j = 0; j < clamps.size(); ++j) fit.posterior(j + 1, 0) = sign * steps.values[j] + 0.0;
  fit.estimate.choice = choice;
  return fit;
}

Findings inspectLevels(RowReader& reader, const Rows& sample, const Levels& levels,
                       const CurveTable& table, const Estimate& estimate) {
  const auto ranksOf = [&](const Rows& rows) {
    std::vector<double> ranks(rows.count);
    for (size_t i = 0; i < rows.count; ++i) {
      const bool repeats = i > 0 && rows.x[0][i] == rows.x[0][i - 1];
      ranks[i] = repeats ? ranks[i - 1] : levels.rankOf(rows.x[0][i]);
    }
    return ranks;
  };
  const std::vector<double> ranks = ranksOf(sample);
  Inspection inspection{reader, sample, reader.runs(), estimate};
  inspection.sample.x[0] = ranks.data();
  inspection.predictRows = [&](const Rows& at, double* fitted) {
    evaluateCurve(table, ranksOf(at).data(), at.count, fitted, {}, reader.context());
  };
  return inspectCurve(inspection, table);
}

// `reader` reads the rows behind the cells, if they are still there.
OrdSplineResult fitLevels(const OrdSplineBasis& options, const Selection& smoothing,
                          const CellSums& cells, RowReader* reader, const Context& context) {
  const Levels levels(options.levelCount, cells);
  const std::vector<double> knots = knotRanks(options.knots, levels);
  const auto count = double(levels.count());
  const bool monotone = options.monotone != Monotone::kNone;
  const CurveBasis basis = monotone ? stepBasis(count, knots) : ordinalBasis(count, knots);
  const IntervalRows rows =
      reduceCells(cells, levels.cellRanks(), basis.breaks, basis.order, context);
  const Selection selection = smoothing.forRows(cells.rows(), cells.rows());
  DenseFit fit =
      monotone
          ? fitMonotone(basis, rows, signOf(options.monotone), selection, context)
          : fitCurve(basis,
                     besideIdentity(1, whitening(ordinalRoughnessRoot(basis, context), context)),
                     rows, selection, context);
  Diagnostics diagnostics;
  if (reader != nullptr) {
    const RowBuffer sample = sortedSample(reader->sample());
    diagnostics.findings = inspectLevels(*reader, sample.rows(), levels,
                                         meanTable(basis, fit, 0, context), fit.estimate);
    if (diagnostics.findings.structureLeft && !monotone && selection.searches() &&
        outnumbersKnots(sample.rows(), basis)) {
      diagnostics.knotsTooFew = KnotShortage::kResiduals;
    }
  }
  return {std::move(fit), knots, pooledCells(cells.keys, cells), diagnostics};
}

CellSums poolLevels(RowReader& reader) { return poolCells(reader, {{0, 1, 0, 0, 0}}); }

}  // namespace

OrdSplineResult fitOrdSpline(const FitOptions<OrdSplineBasis>& options, Table& rows,
                             const Context& context) {
  RowReader reader(rows, options.rows, std::nullopt, Sampling::kWithRuns, context);
  const CellSums cells = poolLevels(reader);
  requireRows(reader);
  OrdSplineResult result = fitLevels(options.basis, options.smoothing, cells, &reader, context);
  result.diagnostics.omitted = tallyOf(reader);
  return result;
}

SumResult sumOrdSpline(const RowOptions& options, Table& rows, const Context& context) {
  RowReader reader(rows, options, std::nullopt, Sampling::kNone, context);
  return {poolLevels(reader), tallyOf(reader)};
}

OrdSplineResult solveOrdSpline(const SolveOptions<OrdSplineBasis>& options,
                               const Context& context) {
  requireRows(options.sums);
  return fitLevels(options.basis, options.smoothing, sumsOfKind<CellSums>(options.sums), nullptr,
                   context);
}

}  // namespace splines
