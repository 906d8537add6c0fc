#include "models/smooth_spline.h"

#include "core/limits.h"
#include "models/diagnostics.h"
#include "models/inspection.h"
#include "reduce/knot_draw.h"
#include "reduce/ties.h"

namespace splines {
namespace {

constexpr size_t kCubicOrder = 4;
// While knots are being added, a fit that spends this share of its df is offered more.
constexpr double kChainGrowthShare = 0.7;

// The knots with the ends of the range, which grows to hold them unless the caller fixed it.
std::vector<double> spanning(std::vector<double> knots, Range range, bool fixed) {
  require(!knots.empty() && std::is_sorted(knots.begin(), knots.end()), "ascending knots");
  for (const double knot : {knots.front(), knots.back()}) {
    if (fixed && !(knot >= range.min && knot <= range.max)) {
      throw Failure("RANGE", "knots must lie within the range [" + text(range.min) + ", " +
                                 text(range.max) + "]; got " + text(knot));
    }
  }
  if (range.min < knots.front()) knots.insert(knots.begin(), range.min);
  if (range.max > knots.back()) knots.push_back(range.max);
  checkedRange(knots.front(), knots.back());
  return knots;
}

std::vector<double> accumulatorKnots(const SmoothSplineBasis& options) {
  const Range range = requireRange(options.range);
  const Knots given = options.knots.value_or(Knots());
  requireAtMost(given.count, limits::kAccumulatorKnots, "the knots of an accumulator");
  std::vector<double> knots =
      given.areGiven() ? given.positions : evenKnots(range.min, range.max, given.count);
  knots.erase(std::unique(knots.begin(), knots.end()), knots.end());
  requireAtMost(knots.size(), limits::kAccumulatorKnots, "the knots of an accumulator");
  return spanning(std::move(knots), range, true);
}

// The sorted rows and their cells, which any number of sets of knots can be fitted to.
class PooledRows {
 public:
  PooledRows(const SmoothSplineBasis& options, const RowOptions& layout, Table& rows,
             const Context& context)
      : context_(context),
        fixedRange_(options.range.has_value()),
        reader_(rows, layout, options.range, samplingForSort(rows.rows()), context) {
    sorted_ = sortRows(reader_);
    requireSpread(reader_);
    omitted_ = tallyOf(reader_);
    if (sorted_.rows.count > RowReader::kSampleRows) sample_ = neighbourSample(sorted_.rows);
    tolerance_ = options.tolerance.value_or(defaultTolerance(sorted_.rows));
    cells_ = poolTies(sorted_, tolerance_, context_);
    if (!std::isfinite(cells_.within + cells_.totalWeight)) reader_.explainOverflow();
    if (distinct() < 2) {
      throw Failure("DEGENERATE",
                    "x must take at least 2 distinct values; all are equal within "
                    "the tolerance of " +
                        text(tolerance_));
    }
    range_ = options.range ? *options.range : checkedRange(cells_.x[0], cells_.x[distinct() - 1]);
  }

  size_t distinct() const { return cells_.x.size(); }
  double n() const { return double(sorted_.rows.count); }
  double tolerance() const { return tolerance_; }
  Tally omitted() const { return omitted_; }

  std::vector<double> knotsAtCells(size_t count) const {
    requireAtMost(std::min(count, distinct()), limits::kBandedKnots, "knots");
    std::vector<double> knots;
    reserveHuge(knots, std::min(count, distinct()) + 2);
    for (const size_t index : spacedIndices(distinct(), count)) knots.push_back(cells_.x[index]);
    return knots;
  }

  std::vector<double> knotsFor(const std::optional<Knots>& knots) const {
    if (!knots) return knotsAtCells(defaultKnotCount(distinct()));
    return knots->areGiven() ? knots->positions : knotsAtCells(knots->count);
  }

  ChainFit fit(std::vector<double> knots, const ChainOptions& options,
               const Selection& selection) const {
    knots = spanning(std::move(knots), range_, fixedRange_);
    IntervalRows rows = reduceSorted(cells_.rows(), knots, kCubicOrder, context_);
    rows.pilot = cells_.pilot;
    rows.floor += cells_.within;
    return fitChain(knots, std::move(rows), &sorted_.rows, options, selection, context_);
  }

  bool leavesStructure(const ChainFit& fit) const {
    return fit.knots.size() < distinct() &&
           residualsFollowX(sample(), tableOf(fit), fit.estimate, context_);
  }

  Findings inspect(const ChainFit& fit) {
    Findings found = inspectCurve(
        {reader_, sample(), neighbourRuns(sorted_.rows), fit.estimate, fit.weightScale},
        tableOf(fit));
    found.gap = gapInData(sorted_.rows, fit.knots.data(), fit.knots.size(), fit.estimate);
    return found;
  }

  bool wantsKnots(const ChainFit& fit, double share) const {
    const size_t columns = fit.knots.size() + 2;
    return columns < distinct() && isSaturated(fit.estimate, double(columns), share);
  }

  // Ends this object's use: the cells become the caller's.
  PooledCells releaseCells(double weightScale) {
    constexpr size_t kCellsAtOnce = size_t{1} << 16;
    context_.parallelSpans(distinct(), kCellsAtOnce, [&](size_t first, size_t last) {
      const double pilot = cells_.pilot;
      for (double* mean = &cells_.mean[first]; mean != cells_.mean.data() + last; ++mean) {
        *mean += pilot;
      }
      for (size_t i = first; i < last && !cells_.weight.empty(); ++i)
        cells_.weight[i] *= weightScale;
    });
    return {cells_.x, cells_.mean, cells_.count, cells_.weight};
  }

 private:
  Rows sample() const {
    return sorted_.rows.count > RowReader::kSampleRows ? sample_.rows() : sorted_.rows;
  }

  CurveTable tableOf(const ChainFit& fit) const {
    const BSplines splines(fit.knots);
    return curveTable({splines, fit.links}, fit.knots, cells_.pilot, nullptr, 0, false,
                      context_.serial());
  }

  const Context& context_;
  bool fixedRange_;
  RowReader reader_;
  SortedRows sorted_;
  RowBuffer sample_;
  Tally omitted_;
  double tolerance_ = 0;
  TiedCells cells_;
  Range range_{};
};

// Whether lambda is searched for, with no constraint on the curve.
bool searchesFreely(const SmoothSplineSmoothing& smoothing) {
  return smoothing.selection.searches() && !smoothing.chain.spar &&
         smoothing.chain.monotone == Monotone::kNone;
}

// Compares knot counts without the constraint or a fixed smoothness, and refits only if those
// apply.
ChainFit fitAutomatically(const PooledRows& pooled, const SmoothSplineSmoothing& smoothing,
                          const Selection& selection) {
  const bool monotone = smoothing.chain.monotone != Monotone::kNone;
  const bool plain = searchesFreely(smoothing);
  const ChainOptions trialOptions = plain ? smoothing.chain : ChainOptions();
  const size_t most =
      std::min(pooled.distinct(), monotone ? limits::kMonotoneKnots : limits::kBandedKnots);
  ChainFit tried;
  ChainFit best;
  const auto attempt = [&](size_t count) {
    tried = pooled.fit(pooled.knotsAtCells(count), trialOptions, searchingSelection(selection));
    return KnotTrial{gcvOf(tried.estimate.rss(), tried.estimate.trial.df, selection),
                     pooled.leavesStructure(tried), pooled.wantsKnots(tried, kChainGrowthShare),
                     count};
  };
  growKnots(defaultKnotCount(pooled.distinct()), most, attempt, [&] { best = tried; });
  return plain ? best : pooled.fit(best.knots.toVector(), smoothing.chain, selection);
}

SmoothSplineResult reportChain(ChainFit fit, double tolerance, bool keepTrace) {
  SmoothSplineResult result{std::move(fit), tolerance};
  if (keepTrace) result.trace = result.fit.estimate.choice.trace;
  return result;
}

}  // namespace

// R's rule: the log of the count runs linearly between these points, and then all but stops.
size_t defaultKnotCount(size_t distinct) {
  constexpr double kSizes[] = {50, 200, 800, 3200};
  constexpr double kKnots[] = {50, 100, 140, 200};
  const auto count = double(distinct);
  if (count < kSizes[0]) return distinct;
  if (count >= kSizes[3]) return size_t(kKnots[3] + std::pow(count - kSizes[3], 0.2));
  const size_t k = count < kSizes[1] ? 0 : count < kSizes[2] ? 1 : 2;
  const double low = std::log2(kKnots[k]);
  const double rise = std::log2(kKnots[k + 1]) - low;
  return size_t(std::pow(2.0, low + rise * (count - kSizes[k]) / (kSizes[k + 1] - kSizes[k])));
}

size_t countDistinct(const SumOptions<SmoothSplineBasis>& options, Table& rows,
                     const Context& context) {
  return PooledRows(options.basis, options.rows, rows, context).distinct();
}

SmoothSplineResult fitSmoothSpline(const SmoothSplineOptions& options, Table& rows,
                                   const Context& context) {
  const auto& [basis, smoothing, layout] = options;
  PooledRows pooled(basis, layout, rows, context);
  const Selection selection = smoothing.selection.forRows(pooled.n(), 1);
  SmoothSplineResult result = reportChain(
      basis.autoKnots ? fitAutomatically(pooled, smoothing, selection)
                      : pooled.fit(pooled.knotsFor(basis.knots), smoothing.chain, selection),
      pooled.tolerance(), smoothing.keepTrace);
  result.diagnostics.findings = pooled.inspect(result.fit);
  if (searchesFreely(smoothing)) {
    if (result.diagnostics.findings.structureLeft && result.fit.knots.size() < pooled.distinct()) {
      result.diagnostics.knotsTooFew = KnotShortage::kResiduals;
    } else if (!basis.autoKnots && pooled.wantsKnots(result.fit, kSaturatedShare)) {
      result.diagnostics.knotsTooFew = KnotShortage::kDf;
    }
  }
  result.cells = pooled.releaseCells(result.fit.weightScale);
  result.diagnostics.omitted = pooled.omitted();
  return result;
}

SumResult sumSmoothSpline(const SumOptions<SmoothSplineBasis>& options, Table& rows,
                          const Context& context) {
  RowReader reader(rows, options.rows, options.basis.range, Sampling::kNone, context);
  return {sumMoments(reader, accumulatorKnots(options.basis)), tallyOf(reader)};
}

SmoothSplineResult solveSmoothSpline(
    const SolveOptions<SmoothSplineBasis, SmoothSplineSmoothing>& options, const Context& context) {
  const auto& [basis, smoothing, sums] = options;
  const Selection selection = smoothing.selection.forRows(requireRows(sums), 1);
  const IntervalRows rows = factorMoments(sumsOfKind<Moments>(sums), kCubicOrder);
  if (rows.size() < 2) refuseEqualX(std::nullopt);
  const std::vector<double> knots = accumulatorKnots(basis);
  SmoothSplineResult result = reportChain(
      fitChain(knots, rows, nullptr, smoothing.chain, selection, context), 0, smoothing.keepTrace);
  const size_t columns = knots.size() + 2;
  if (selection.searches() && !smoothing.chain.spar && rows.size() > columns &&
      isSaturated(result.fit.estimate, double(columns), kSaturatedShare)) {
    result.diagnostics.knotsTooFew = KnotShortage::kDf;
  }
  result.diagnostics.impreciseRss = isImprecise(rows.floorShare);
  return result;
}

}  // namespace splines
