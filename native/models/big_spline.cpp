// bigSpline: a kernel spline on a few knots, fitted to rounded cells or to exact interval moments.
//
//   minimise sum w (y - f(x))^2 + n lambda J(f),    J(f) = integral of (d^m f / du^m)^2
#include "basis/polynomial_kernel.h"
#include "models/dense_fit.h"
#include "models/diagnostics.h"
#include "reduce/knot_draw.h"

namespace splines {
namespace {

constexpr size_t kMostAutomaticKnots = 960;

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

size_t knotCountIn(const Record& settings) {
  return settings.count("knotCount", 2, limits::kDenseKnots);
}

std::vector<double> givenKnots(const Record& settings, Range range) {
  std::vector<double> knots = settings.array("knots").toVector();
  require(!knots.empty() && knots.size() <= limits::kDenseKnots, "knots");
  for (double& knot : knots) {
    // Knots that were printed and read back may miss the ends by a hair.
    const double inside = std::clamp(knot, range.min, range.max);
    if (!(std::abs(knot - inside) <= 1e-9 * range.width())) {
      throw Failure("RANGE", "knots must lie within the range [" + text(range.min) + ", " +
                                 text(range.max) + "]; got " + text(knot) +
                                 ". Pass range to widen it");
    }
    knot = inside;
  }
  knots.erase(std::unique(knots.begin(), knots.end()), knots.end());
  return knots;
}

double roundingIn(const Record& settings) {
  const double rounding = settings.number("rounding");
  require(rounding >= 0 && rounding <= 1, "a rounding from 0 to 1");
  return rounding;
}

CellSums roundRows(RowReader& reader, Range range, double rounding) {
  return poolCells(reader, {gridAxis(range.min, range.width(), rounding, range.min, range.max)});
}

Reduced reduceRounded(const Record& settings, CellSums cells, Range range, double rounding,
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
  reduced.knots = knotCount == 0 ? givenKnots(settings, range)
                                 : drawKnots(reduced.cellX, range.min, range.max, knotCount,
                                             settings.number("seed"));
  reduced.basis = bigSplineBasis(settings.word("type"), range, reduced.knots);
  std::vector<double> breaks = reduced.basis.breaks;
  for (double& position : breaks) position = reduced.basis.toUnit(position);
  reduced.rows = reduceCells(cells, positions, breaks, reduced.basis.order, context);
  reduced.n = cells.rows();
  reduced.rounding = rounding;
  reduced.cells = std::move(cells);
  return reduced;
}

// A `knotCount` of 0 means the knots in `settings`.
Reduced reduce(const Record& settings, RowReader& reader, Range range, double rounding,
               size_t knotCount) {
  if (rounding > 0) {
    CellSums cells = roundRows(reader, range, rounding);
    requireSpread(reader);
    return reduceRounded(settings, std::move(cells), range, rounding, knotCount, reader.context());
  }
  Reduced reduced;
  reduced.knots = knotCount == 0
                      ? givenKnots(settings, range)
                      : drawKnots(reader, range.min, range.max, knotCount, settings.number("seed"));
  reduced.basis = bigSplineBasis(settings.word("type"), range, reduced.knots);
  reduced.rows = reduceRows(reader, reduced.basis.breaks, reduced.basis.order);
  requireSpread(reader);
  reduced.n = double(reader.survey().used);
  return reduced;
}

DenseFit solve(const Reduced& reduced, const Selection& selection, const Context& context) {
  const CurveBasis& basis = reduced.basis;
  const Matrix whitened = whitening(basis.roughnessRoot(int(basis.order / 2)));
  return fitCurve(basis, besideIdentity(basis.nullity, whitened), reduced.rows, selection, context);
}

// Whether there are distinct x that more knots could use, and the fit wants them.
bool wantsKnots(const Reduced& reduced, const DenseFit& fit, double share) {
  const auto columns = double(reduced.basis.columns.size());
  return double(reduced.rows.size()) > columns && isSaturated(fit.estimate, columns, share);
}

Record report(const Reduced& reduced, const DenseFit& fit, const Selection& selection, Range range,
              bool structureLeft, bool moreWereTried = false) {
  Record record = toRecord(fit, selection);
  record.set("knots", reduced.knots).set("range", std::vector<double>{range.min, range.max});
  record.set("rounding", reduced.rounding);
  if (reduced.cells) setCells(record, reduced.cellX, *reduced.cells);
  if (selection.searches() &&
      (structureLeft || (!moreWereTried && wantsKnots(reduced, fit, 0.95)))) {
    record.set("knotsTooFew", structureLeft ? "residuals" : "df");
  }
  return record;
}

// An accumulator without rounding cannot look at the data first, so it spaces its knots evenly.
Reduced fixedKnots(const Record& settings, Range range) {
  Reduced reduced;
  reduced.knots = settings.has("knots") ? givenKnots(settings, range)
                                        : evenKnots(range.min, range.max, knotCountIn(settings));
  reduced.basis = bigSplineBasis(settings.word("type"), range, reduced.knots);
  return reduced;
}

}  // namespace

CurveBasis bigSplineBasis(const std::string& type, Range range, const std::vector<double>& knots) {
  const KernelForm form = type == "periodic" ? KernelForm::kPeriodic
                          : type == "cubic0" ? KernelForm::kClassic
                                             : KernelForm::kBernoulli;
  return polynomialBasis(type == "linear" ? 1 : 2, form, range.min, range.max, knots);
}

Record fitBigSpline(const Record& settings, RowSource& source, const Context& context) {
  RowReader reader(source, rowRuleFrom(settings, true), context);
  const Range range = settings.has("range") ? rangeFrom(settings) : requireSpread(reader);
  const double rounding = roundingIn(settings);
  const size_t knotCount = settings.has("knots") ? 0 : knotCountIn(settings);
  Reduced reduced = reduce(settings, reader, range, rounding, knotCount);
  const Selection selection = selectionFor(settings, reduced.n, reduced.n);
  const RowBuffer sample = sortedSample(reader.sample());

  DenseFit fit;
  bool structureLeft = false;
  bool moreWereTried = false;
  if (settings.flag("autoKnots") && knotCount > 0) {
    Reduced tried = reduced;
    DenseFit triedFit;
    KnotTrial trial{};
    const auto attempt = [&](size_t count) {
      const double finer = settings.flag("autoRounding") ? 0.1 / double(count) : rounding;
      if (count > knotCount) tried = reduce(settings, reader, range, finer, count);
      triedFit = solve(tried, searchingSelection(selection), context);
      return trial = {gcvOf(triedFit.estimate.rss(), triedFit.estimate.trial.df, selection),
                      leavesStructure(tried.basis, triedFit, sample.rows(), context),
                      wantsKnots(tried, triedFit, 0.9), tried.knots.size()};
    };
    moreWereTried = growKnots(knotCount, std::max(knotCount, kMostAutomaticKnots), attempt, [&] {
      reduced = tried;
      fit = triedFit;
      structureLeft = trial.structureLeft;
    });
    if (!selection.searches()) fit = solve(reduced, selection, context);
  } else {
    fit = solve(reduced, selection, context);
    structureLeft =
        selection.searches() && leavesStructure(reduced.basis, fit, sample.rows(), context);
  }
  Record record = report(reduced, fit, selection, range, structureLeft, moreWereTried);
  if (const auto finer = finerRounding(sample.rows(), range, reduced.rounding)) {
    record.set("finerRounding", *finer);
  }
  return withTally(std::move(record), reader);
}

Record sumBigSpline(const Record& settings, RowSource& source, const Context& context) {
  RowReader reader(source, rowRuleFrom(settings, false), context);
  const Range range = rangeFrom(settings);
  const double rounding = roundingIn(settings);
  if (settings.has("knots")) givenKnots(settings, range);
  return withTally(rounding > 0
                       ? toRecord(roundRows(reader, range, rounding))
                       : toRecord(sumMoments(reader, fixedKnots(settings, range).basis.breaks)),
                   reader);
}

Record solveBigSpline(const Record& settings, const Context& context) {
  const Record& sums = sumsIn(settings);
  const Range range = rangeFrom(settings);
  const double rounding = roundingIn(settings);
  Reduced reduced;
  if (rounding > 0) {
    const size_t knotCount = settings.has("knots") ? 0 : knotCountIn(settings);
    reduced = reduceRounded(settings, cellsFrom(sums), range, rounding, knotCount, context);
  } else {
    reduced = fixedKnots(settings, range);
    reduced.rows = factorMoments(momentsFrom(sums), reduced.basis.order);
    if (reduced.rows.size() < 2) refuseEqualX(std::nullopt);
  }
  const Selection selection = selectionFor(settings, sums.number("n"), sums.number("n"));
  Record record = report(reduced, solve(reduced, selection, context), selection, range, false);
  noteFloorShare(record, reduced.rows.floorShare);
  if (const auto finer = reduced.cells ? finerRounding(*reduced.cells, rounding) : std::nullopt) {
    record.set("finerRounding", *finer);
  }
  return record;
}

}  // namespace splines
