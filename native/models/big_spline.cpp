#include "models/big_spline.h"

#include "basis/polynomial_kernel.h"
#include "core/limits.h"
#include "linalg/qr.h"
#include "models/diagnostics.h"
#include "models/inspection.h"
#include "models/many_knots.h"
#include "reduce/knot_draw.h"
#include "reduce/row_checks.h"
#include "reduce/site_draw.h"

namespace splines {
namespace {

constexpr size_t kMostAutomaticKnots = 960;
// While knots are being added, a fit that spends this share of its df is offered more.
constexpr double kKernelGrowthShare = 0.9;
// An automatic rounding is this share of the gap between even knots.
constexpr double kCellShareOfGap = 0.1;
// It is made this much finer again if it still makes much of the residuals.
constexpr double kLastRefinement = 0.1;
// Knots that were printed and read back may miss the ends by this share of the range.
constexpr double kKnotSlack = 1e-9;

// The knots, and the rows reduced to their intervals.
struct Reduced {
  std::vector<double> knots;
  CurveBasis basis;
  IntervalRows rows;
  double n = 0;
  double rounding = 0;
  std::optional<CellSums> cells;
  std::vector<double> cellX;
};

std::vector<double> knotsInside(std::vector<double> knots, Range range) {
  require(!knots.empty() && knots.size() <= limits::kDenseKnots, "knots");
  for (double& knot : knots) {
    const double inside = std::clamp(knot, range.min, range.max);
    if (!(std::abs(knot - inside) <= kKnotSlack * range.width())) {
      throw Failure("RANGE/widenRange", "knots must lie within the range [" + text(range.min) +
                                            ", " + text(range.max) + "]; got " + text(knot));
    }
    knot = inside;
  }
  knots.erase(std::unique(knots.begin(), knots.end()), knots.end());
  return knots;
}

std::vector<double> distinctOf(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  values.erase(std::unique(values.begin(), values.end()), values.end());
  return values;
}

CellSums roundRows(RowReader& reader, Range range, double rounding) {
  return poolCells(reader, {gridAxis(range.min, range.width(), rounding, range.min, range.max)});
}

Reduced reduceRounded(const BigSplineBasis& options, CellSums cells, Range range, double rounding,
                      size_t knotCount, const Context& context) {
  require(cells.dimensions == 1 && std::is_sorted(cells.keys.begin(), cells.keys.end()),
          "ascending cells");
  if (cells.size() < 2) {
    throw Failure("DEGENERATE", "x must fall in at least 2 cells; with rounding " + text(rounding) +
                                    " all are equal. Use a smaller rounding or a narrower range");
  }
  Reduced reduced;
  std::vector<double> positions;
  for (const double key : cells.keys) {
    const double u = std::clamp(key * rounding, 0.0, 1.0);
    positions.push_back(u);
    reduced.cellX.push_back(u == 1 ? range.max
                                   : std::min(range.max, range.min + u * range.width()));
  }
  if (options.knots.all) requireRoomForAll(cells.size());
  reduced.knots = options.knots.all ? distinctOf(reduced.cellX)
                  : knotCount == 0
                      ? knotsInside(options.knots.positions, range)
                      : drawKnots(reduced.cellX, range.min, range.max, knotCount, options.seed);
  reduced.basis = bigSplineBasis(options.type, range, reduced.knots);
  std::vector<double> breaks = reduced.basis.breaks;
  for (double& position : breaks) position = reduced.basis.toUnit(position);
  reduced.rows = reduceCells(cells, positions, breaks, reduced.basis.order, context);
  reduced.n = cells.rows();
  reduced.rounding = rounding;
  reduced.cells = std::move(cells);
  return reduced;
}

// A `knotCount` of 0 means the given knots.
Reduced reduce(const BigSplineBasis& options, RowReader& reader, Range range, double rounding,
               size_t knotCount) {
  if (rounding > 0) {
    CellSums cells = roundRows(reader, range, rounding);
    requireSpread(reader);
    return reduceRounded(options, std::move(cells), range, rounding, knotCount, reader.context());
  }
  if (options.knots.all) requireSpread(reader);
  Reduced reduced;
  reduced.knots = options.knots.all ? distinctOf(allSites(reader).values())
                  : knotCount == 0
                      ? knotsInside(options.knots.positions, range)
                      : drawKnots(reader, range.min, range.max, knotCount, options.seed);
  reduced.basis = bigSplineBasis(options.type, range, reduced.knots);
  reduced.rows = reduceRows(reader, reduced.basis.breaks, reduced.basis.order);
  requireSpread(reader);
  reduced.n = double(reader.survey().used);
  return reduced;
}

KernelForm formOf(CurveType type) {
  return type == CurveType::kPeriodic ? KernelForm::kPeriodic
         : type == CurveType::kCubic0 ? KernelForm::kClassic
                                      : KernelForm::kBernoulli;
}

DenseFit solve(CurveType type, const Reduced& reduced, const Selection& selection,
               const Context& context) {
  const CurveBasis& basis = reduced.basis;
  if (auto fit = fitManyKnots(basis, formOf(type), reduced.rows, selection, context))
    return std::move(*fit);
  const Matrix whitened = whitening(basis.roughnessRoot(int(basis.order / 2), context), context);
  return fitCurve(basis, besideIdentity(basis.nullity, whitened), reduced.rows, selection, context);
}

// Whether there are distinct x that more knots could use, and the fit wants them.
bool wantsKnots(const Reduced& reduced, const DenseFit& fit, double share) {
  const auto columns = double(reduced.basis.columns.size());
  return double(reduced.rows.size()) > columns && isSaturated(fit.estimate, columns, share);
}

BigSplineResult report(const Reduced& reduced, DenseFit fit, const Selection& selection,
                       Range range, bool structureLeft, bool moreWereTried = false) {
  Diagnostics diagnostics;
  if (selection.searches() && structureLeft) {
    diagnostics.knotsTooFew = KnotShortage::kResiduals;
  } else if (selection.searches() && !moreWereTried && wantsKnots(reduced, fit, kSaturatedShare)) {
    diagnostics.knotsTooFew = KnotShortage::kDf;
  }
  BigSplineResult result{std::move(fit), reduced.knots, range, reduced.rounding, {}, diagnostics};
  if (reduced.cells) result.cells = pooledCells(reduced.cellX, *reduced.cells);
  return result;
}

// An accumulator without rounding cannot look at the data first, so it spaces its knots evenly.
Reduced onFixedKnots(const BigSplineBasis& options, Range range) {
  require(!options.knots.all, "a count of knots, or their positions");
  Reduced reduced;
  reduced.knots = options.knots.areGiven() ? knotsInside(options.knots.positions, range)
                                           : evenKnots(range.min, range.max, options.knots.count);
  reduced.basis = bigSplineBasis(options.type, range, reduced.knots);
  return reduced;
}

}  // namespace

CurveBasis bigSplineBasis(CurveType type, Range range, const std::vector<double>& knots) {
  return polynomialBasis(type == CurveType::kLinear ? 1 : 2, formOf(type), range.min, range.max,
                         knots);
}

BigSplineResult fitBigSpline(const FitOptions<BigSplineBasis>& options, Table& rows,
                             const Context& context) {
  const BigSplineBasis& basis = options.basis;
  RowReader reader(rows, options.rows, basis.range, Sampling::kWithRuns, context);
  if (!basis.range) reader.surveyAhead();
  const Range range = basis.range ? *basis.range : requireSpread(reader);
  const size_t knotCount = basis.knots.count;
  Reduced reduced = reduce(basis, reader, range, basis.rounding, knotCount);
  const Selection selection = options.smoothing.forRows(reduced.n, reduced.n);
  const RowBuffer sample = sortedSample(reader.sample());

  DenseFit fit;
  const auto inspection = [&] {
    Inspection of{reader, sample.rows(), reader.runs(), fit.estimate};
    if (reduced.rounding > 0) of.cells = {{range.min, reduced.rounding * range.width(), range.max}};
    return of;
  };
  const auto table = [&] { return meanTable(reduced.basis, fit, 0, context); };
  bool moreWereTried = false;
  if (basis.autoKnots && knotCount > 0) {
    Reduced tried = reduced;
    DenseFit triedFit;
    size_t triedCount = 0;
    size_t keptCount = 0;
    const auto attempt = [&](size_t count) {
      const double finer = basis.autoRounding ? kCellShareOfGap / double(count) : basis.rounding;
      if (count > knotCount) tried = reduce(basis, reader, range, finer, count);
      triedFit = solve(basis.type, tried, searchingSelection(selection), context);
      triedCount = count;
      return KnotTrial{
          gcvOf(triedFit.estimate.rss(), triedFit.estimate.trial.df, selection),
          outnumbersKnots(sample.rows(), tried.basis) &&
              residualsFollowX(sample.rows(), meanTable(tried.basis, triedFit, 0, context),
                               triedFit.estimate, context),
          wantsKnots(tried, triedFit, kKernelGrowthShare), tried.knots.size()};
    };
    moreWereTried = growKnots(knotCount, std::max(knotCount, kMostAutomaticKnots), attempt, [&] {
      reduced = tried;
      fit = triedFit;
      keptCount = triedCount;
    });
    if (basis.autoRounding && roundingShare(inspection(), table())) {
      reduced = reduce(basis, reader, range, kLastRefinement * reduced.rounding, keptCount);
      fit = solve(basis.type, reduced, searchingSelection(selection), context);
    }
    if (!selection.searches()) fit = solve(basis.type, reduced, selection, context);
  } else {
    fit = solve(basis.type, reduced, selection, context);
  }
  Findings found = inspectCurve(inspection(), table());
  found.gap = gapInData(sample.rows(), reduced.knots.data(), reduced.knots.size(), fit.estimate);
  if (basis.type == CurveType::kPeriodic && !basis.range) found.gridStep = gridStep(sample.rows());
  if (selection.isUnpenalised() && !reduced.cells) found.sites = distinctAmong(sample.rows());
  const bool structureLeft = found.structureLeft && outnumbersKnots(sample.rows(), reduced.basis);
  BigSplineResult result =
      report(reduced, std::move(fit), selection, range, structureLeft, moreWereTried);
  result.diagnostics.finerRounding = finerRounding(sample.rows(), range, reduced.rounding);
  result.diagnostics.omitted = tallyOf(reader);
  result.diagnostics.findings = std::move(found);
  return result;
}

SumResult sumBigSpline(const SumOptions<BigSplineBasis>& options, Table& rows,
                       const Context& context) {
  const BigSplineBasis& basis = options.basis;
  RowReader reader(rows, options.rows, basis.range, Sampling::kNone, context);
  const Range range = requireRange(basis.range);
  if (basis.rounding == 0) {
    return {sumMoments(reader, onFixedKnots(basis, range).basis.breaks), tallyOf(reader)};
  }
  if (basis.knots.areGiven()) knotsInside(basis.knots.positions, range);
  return {roundRows(reader, range, basis.rounding), tallyOf(reader)};
}

BigSplineResult solveBigSpline(const SolveOptions<BigSplineBasis>& options,
                               const Context& context) {
  const BigSplineBasis& basis = options.basis;
  const double n = requireRows(options.sums);
  const Range range = requireRange(basis.range);
  Reduced reduced;
  if (basis.rounding > 0) {
    reduced = reduceRounded(basis, sumsOfKind<CellSums>(options.sums), range, basis.rounding,
                            basis.knots.count, context);
  } else {
    reduced = onFixedKnots(basis, range);
    reduced.rows = factorMoments(sumsOfKind<Moments>(options.sums), reduced.basis.order);
    if (reduced.rows.size() < 2) refuseEqualX(std::nullopt);
  }
  const Selection selection = options.smoothing.forRows(n, n);
  BigSplineResult result =
      report(reduced, solve(basis.type, reduced, selection, context), selection, range, false);
  result.diagnostics.impreciseRss = isImprecise(reduced.rows.floorShare);
  if (!reduced.cells || !result.cells) return result;
  const Estimate& estimate = result.fit.estimate;
  result.diagnostics.finerRounding = finerRounding(*reduced.cells, basis.rounding);
  Findings& found = result.diagnostics.findings;
  found.roundingShare =
      roundingShare(*result.cells, basis.rounding * range.width(),
                    meanTable(reduced.basis, result.fit, 1, context), estimate, context);
  found.gap = gapInData({{reduced.cellX.data()}, nullptr, nullptr, 1, reduced.cellX.size()},
                        reduced.knots.data(), reduced.knots.size(), estimate);
  return result;
}

}  // namespace splines
