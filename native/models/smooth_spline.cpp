// smoothSpline: the cubic smoothing spline in a B-spline basis, with x scaled to [0, 1].
//
//   minimise sum w (y - f(x))^2 + lambda integral of f''^2,    with the weights averaging 1
#include "basis/curve_basis.h"
#include "evaluate/curve_table.h"
#include "models/chain_fit.h"
#include "models/diagnostics.h"
#include "reduce/knot_draw.h"
#include "reduce/ties.h"

namespace splines {
namespace {

size_t defaultKnots(size_t distinct) {
  if (distinct < 50) return distinct;
  const auto count = double(distinct);
  if (distinct >= 3200) return size_t(200 + std::pow(count - 3200, 0.2));
  constexpr double kSizes[] = {50, 200, 800, 3200};
  constexpr double kKnots[] = {50, 100, 140, 200};
  const size_t k = distinct < 200 ? 0 : distinct < 800 ? 1 : 2;
  const double low = std::log2(kKnots[k]);
  const double rise = std::log2(kKnots[k + 1]) - low;
  return size_t(std::pow(2.0, low + rise * (count - kSizes[k]) / (kSizes[k + 1] - kSizes[k])));
}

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

std::vector<double> fixedKnots(const Record& settings) {
  const Range range = rangeFrom(settings);
  std::vector<double> knots =
      settings.has("knots") ? settings.array("knots").toVector()
                            : evenKnots(range.min, range.max,
                                        settings.count("knotCount", 2, limits::kAccumulatorKnots));
  knots.erase(std::unique(knots.begin(), knots.end()), knots.end());
  requireAtMost(knots.size(), limits::kAccumulatorKnots, "the knots of an accumulator");
  return spanning(std::move(knots), range, true);
}

// The sorted rows and their cells, which any number of sets of knots can be fitted to.
class PooledRows {
 public:
  PooledRows(const Record& settings, RowReader& reader)
      : context_(reader.context()), sorted_(sortRows(reader)), fixedRange_(settings.has("range")) {
    requireSpread(reader);
    tolerance_ = settings.number("tolerance", defaultTolerance(sorted_.rows));
    cells_ = poolTies(sorted_, tolerance_, context_);
    if (!std::isfinite(cells_.within + cells_.totalWeight)) reader.explainOverflow();
    if (distinct() < 2) {
      throw Failure("DEGENERATE",
                    "x must take at least 2 distinct values; all are equal within "
                    "the tolerance of " +
                        text(tolerance_));
    }
    range_ =
        fixedRange_ ? rangeFrom(settings) : checkedRange(cells_.x[0], cells_.x[distinct() - 1]);
  }

  size_t distinct() const { return cells_.x.size(); }
  double n() const { return double(sorted_.rows.count); }

  std::vector<double> knotsAtCells(size_t count) const {
    requireAtMost(std::min(count, distinct()), limits::kBandedKnots, "knots");
    std::vector<double> knots;
    reserveHuge(knots, std::min(count, distinct()) + 2);
    for (const size_t index : spacedIndices(distinct(), count)) knots.push_back(cells_.x[index]);
    return knots;
  }

  ChainFit fit(std::vector<double> knots, const Record& settings,
               const Selection& selection) const {
    knots = spanning(std::move(knots), range_, fixedRange_);
    IntervalRows rows = reduceSorted(cells_.rows(), knots, 4, context_);
    rows.level = cells_.level;
    rows.floor += cells_.within;
    return fitChain(knots, std::move(rows), &sorted_.rows, settings, selection, context_);
  }

  bool leavesStructure(const ChainFit& fit) const {
    const Array& knots = fit.record.array("knots");
    if (knots.size() >= distinct()) return false;
    const BSplines splines(knots);
    const Record table = curveTable({splines, fit.record.array("links")}, knots, cells_.level,
                                    nullptr, 0, false, context_.serial());
    return residualsFollowX(neighbourSample(sorted_.rows).rows(), table, fit.estimate, 0, context_);
  }

  bool wantsKnots(const ChainFit& fit, double share) const {
    const size_t columns = fit.record.array("knots").size() + 2;
    return columns < distinct() && isSaturated(fit.estimate, double(columns), share);
  }

  // Ends this object's use: the cells become the caller's.
  void moveCellsTo(Record& record) {
    const double weightScale = record.number("weightScale");
    context_.parallelSpans(distinct(), 1 << 16, [&](size_t first, size_t last) {
      const double level = cells_.level;
      for (double* mean = &cells_.mean[first]; mean != cells_.mean.data() + last; ++mean) {
        *mean += level;
      }
      for (size_t i = first; i < last && !cells_.weight.empty(); ++i)
        cells_.weight[i] *= weightScale;
    });
    record.set("cellX", cells_.x).set("cellY", cells_.mean).set("cellCount", cells_.count);
    if (!cells_.weight.empty()) record.set("cellWeight", cells_.weight);
    record.set("tolerance", tolerance_);
  }

 private:
  const Context& context_;
  SortedRows sorted_;
  bool fixedRange_;
  double tolerance_ = 0;
  TiedCells cells_;
  Range range_{};
};

// Compares knot counts without the constraint or a fixed smoothness, and refits only if those
// apply.
ChainFit fitAutomatically(const PooledRows& pooled, const Record& settings,
                          const Selection& selection) {
  const bool monotone = settings.number("monotone", 0) != 0;
  const bool plain = selection.searches() && !settings.has("spar") && !monotone;
  const Record trialSettings = plain ? settings : Record();
  const size_t most =
      std::min(pooled.distinct(), monotone ? limits::kMonotoneKnots : limits::kBandedKnots);
  ChainFit tried;
  ChainFit best;
  const auto attempt = [&](size_t count) {
    tried = pooled.fit(pooled.knotsAtCells(count), trialSettings, searchingSelection(selection));
    return KnotTrial{gcvOf(tried.estimate.rss(), tried.estimate.trial.df, selection),
                     pooled.leavesStructure(tried), pooled.wantsKnots(tried, 0.7), count};
  };
  growKnots(defaultKnots(pooled.distinct()), most, attempt, [&] { best = tried; });
  return plain ? best : pooled.fit(best.record.array("knots").toVector(), settings, selection);
}

}  // namespace

Record defaultKnotCount(const Record& settings, const Context& /*context*/) {
  return Record().set("count",
                      double(defaultKnots(settings.count("distinct", 0, size_t{1} << 53))));
}

Record fitSmoothSpline(const Record& settings, RowSource& source, const Context& context) {
  // The sort takes its buckets from the sample.
  RowReader reader(source, rowRuleFrom(settings, source.shape().count >= 8192), context);
  PooledRows pooled(settings, reader);
  if (settings.flag("countOnly")) return Record().set("distinct", double(pooled.distinct()));
  const Selection selection = selectionFor(settings, pooled.n(), 1);
  ChainFit fit;
  if (settings.flag("autoKnots")) {
    fit = fitAutomatically(pooled, settings, selection);
  } else if (settings.has("knots")) {
    fit = pooled.fit(settings.array("knots").toVector(), settings, selection);
  } else {
    const size_t count = settings.has("knotCount") ? settings.count("knotCount", 2, size_t{1} << 53)
                                                   : defaultKnots(pooled.distinct());
    fit = pooled.fit(pooled.knotsAtCells(count), settings, selection);
  }
  if (selection.searches() && !settings.has("spar") && settings.number("monotone", 0) == 0) {
    if (!settings.flag("autoKnots") && pooled.wantsKnots(fit, 0.95))
      fit.record.set("knotsTooFew", "df");
    if (pooled.leavesStructure(fit)) fit.record.set("knotsTooFew", "residuals");
  }
  pooled.moveCellsTo(fit.record);
  return withTally(std::move(fit.record), reader);
}

Record sumSmoothSpline(const Record& settings, RowSource& source, const Context& context) {
  RowReader reader(source, rowRuleFrom(settings, false), context);
  return withTally(toRecord(sumMoments(reader, fixedKnots(settings))), reader);
}

Record solveSmoothSpline(const Record& settings, const Context& context) {
  const Record& sums = sumsIn(settings);
  const IntervalRows rows = factorMoments(momentsFrom(sums), 4);
  if (rows.size() < 2) refuseEqualX(std::nullopt);
  const std::vector<double> knots = fixedKnots(settings);
  const Selection selection = selectionFor(settings, sums.number("n"), 1);
  ChainFit fit = fitChain(knots, rows, nullptr, settings, selection, context);
  const size_t columns = knots.size() + 2;
  if (selection.searches() && !settings.has("spar") && rows.size() > columns &&
      isSaturated(fit.estimate, double(columns), 0.95)) {
    fit.record.set("knotsTooFew", "df");
  }
  noteFloorShare(fit.record, rows.floorShare);
  return fit.record.set("tolerance", 0.0);
}

}  // namespace splines
