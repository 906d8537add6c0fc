// bigTps: a thin-plate spline on a few knots, in one to three dimensions.
//
//   minimise sum w (y - f(x))^2 + n lambda c'Kc,    with c orthogonal to {1, x} at the knots
//
// One dimension is piecewise cubic, and goes through interval moments. Two and three go through
// blocked cross-products. With rounding, the cells take the place of the rows.
#include "models/dense_fit.h"
#include "models/diagnostics.h"
#include "reduce/gram.h"
#include "reduce/site_draw.h"

namespace splines {
namespace {

// Cross-products blur a direction of this relative size.
constexpr double kLeastSpread = 1e-6;

size_t dimensionsIn(const Record& settings) {
  return settings.count("dimensions", 1, simd::kMaxDimensions);
}

void requireEnoughKnots(const Matrix& knots, const char* what) {
  const size_t least = knots.columns() + 2;
  if (knots.rows() < least) {
    throw Failure("TOO_FEW", std::string("too few knots: ") + what + " must hold at least " +
                                 text(least) + " distinct sites in " + text(knots.columns()) +
                                 "-D; got " + text(knots.rows()));
  }
}

Matrix givenKnots(const Record& settings) {
  const size_t dimensions = dimensionsIn(settings);
  const size_t count = settings.array("knots").size() / dimensions;
  Matrix knots =
      distinctSites({count, dimensions, settings.array("knots", count * dimensions).data()});
  requireAtMost(knots.rows(), limits::kDenseKnots, "knots");
  requireEnoughKnots(knots, "knots");
  if (spannedDimensions(knots) < dimensions) {
    throw Failure("DEGENERATE",
                  dimensions == 2 ? "knots must span a plane; they are collinear (all on one line)"
                                  : "knots must span a volume; they are coplanar or collinear");
  }
  return knots;
}

ThinPlate plateOn(const Matrix& knots, const Record& settings) {
  const double rank = settings.number("rank", HUGE_VAL);
  require(rank > 0, "a positive rank");
  return {knots, rank};
}

Matrix chooseKnots(const Record& settings, RowReader& reader) {
  requireVaryingColumns(requireRows(reader), reader.shape().dimensions);
  if (settings.has("knots")) return givenKnots(settings);
  Matrix knots = drawSites(reader, settings.count("knotCount", 3, limits::kDenseKnots),
                           settings.number("seed"));
  requireEnoughKnots(knots, "x");
  return knots;
}

Selection selectionOn(const ThinPlate& plate, const Record& settings, double n) {
  return selectionFor(settings, n, n * plate.penaltyScale());
}

DenseFit fitSurface(const ThinPlate& plate, GramRows rows, const Selection& selection,
                    const Context& context) {
  return fitDense({std::move(rows.rows), plate.gramToModel(), plate.modelBasis(), plate.nullity(),
                   rows.floor, rows.level},
                  selection, kLeastSpread, context);
}

// `sites` is at least the number of distinct sites.
Record report(const ThinPlate& plate, const DenseFit& fit, const Selection& selection, double sites,
              const Survey* survey = nullptr) {
  Record record = toRecord(fit, selection);
  record.set("knots", plate.knots().values()).set("rank", double(plate.rank()));
  std::vector<double> range;
  for (size_t axis = 0; axis < plate.dimensions(); ++axis) {
    const simd::ColumnScan knots =
        simd::kernels().scanColumn(plate.knots().column(axis), plate.knotCount());
    range.push_back(survey != nullptr ? survey->min[axis] : knots.min);
    range.push_back(survey != nullptr ? survey->max[axis] : knots.max);
  }
  record.set("range", std::move(range));
  record.set("centre", plate.centre()).set("scale", plate.scale());
  if (selection.searches() && sites > double(plate.knotCount()) &&
      isSaturated(fit.estimate, double(plate.rank()), 0.95)) {
    record.set("knotsTooFew", "df");
  }
  return record;
}

// The reader's rows are `cells`, if those are given. `sampled` reads the original rows, if any.
Record fitSites(const Record& settings, RowReader& reader, const CellSums* cells,
                RowReader* sampled) {
  const Context& context = reader.context();
  const ThinPlate plate = plateOn(chooseKnots(settings, reader), settings);
  const auto sites = double(reader.survey().used);
  const Selection selection =
      selectionOn(plate, settings, cells != nullptr ? cells->rows() : sites);
  const auto addCells = [&](auto rows) {
    rows.floor += cells != nullptr ? cells->within : 0;
    rows.level += cells != nullptr ? cells->level : 0;
    return rows;
  };
  if (plate.dimensions() > 1) {
    return report(plate, fitSurface(plate, addCells(reduceRows(reader, plate)), selection, context),
                  selection, sites, &reader.survey());
  }
  const CurveBasis basis = plate.curveBasis();
  const IntervalRows rows = addCells(reduceRows(reader, basis.breaks, basis.order));
  const DenseFit fit = fitCurve(basis, plate.modelBasis(), rows, selection, context);
  Record record = report(plate, fit, selection, double(rows.size()), &reader.survey());
  if (sampled != nullptr && selection.searches() &&
      leavesStructure(basis, fit, sortedSample(sampled->sample()).rows(), context)) {
    record.set("knotsTooFew", "residuals");
  }
  return record;
}

Record fitCells(const Record& settings, const CellSums& cells, RowReader* sampled,
                const Context& context) {
  const Array& steps = settings.array("rounding", cells.dimensions);
  Matrix sites(cells.size(), cells.dimensions);
  Rows rows{{}, cells.mean.data(), cells.weight.data(), cells.dimensions, cells.size()};
  for (size_t axis = 0; axis < cells.dimensions; ++axis) {
    rows.x[axis] = sites.column(axis);
    for (size_t i = 0; i < cells.size(); ++i) {
      sites(i, axis) = cells.keys[i * cells.dimensions + axis] * steps[axis];
    }
  }
  ResidentRows source({rows, nullptr, 0});
  RowReader reader(source, {}, context);
  Record record;
  try {
    record = fitSites(settings, reader, &cells, sampled);
  } catch (const Failure& failure) {
    const std::string code = failure.code();
    if (code != "DEGENERATE" && code != "TOO_FEW") throw;
    throw Failure(failure.code(), std::string("after rounding, ") + failure.what());
  }
  setCells(record, sites.values(), cells);
  return record;
}

CellSums roundRows(const Record& settings, RowReader& reader) {
  const Survey& survey = reader.survey();
  const size_t dimensions = reader.shape().dimensions;
  const Array& steps = settings.array("rounding", dimensions);
  std::vector<simd::GridAxis> axes;
  for (size_t axis = 0; axis < dimensions; ++axis) {
    require(steps[axis] > 0, "a positive rounding");
    axes.push_back(gridAxis(0, 1, steps[axis], survey.min[axis], survey.max[axis]));
  }
  return poolCells(reader, axes);
}

}  // namespace

Record fitBigTps(const Record& settings, RowSource& source, const Context& context) {
  const size_t dimensions = dimensionsIn(settings);
  require(dimensions == source.shape().dimensions, "one column of x for each dimension");
  RowReader reader(source, rowRuleFrom(settings, dimensions == 1), context);
  if (!settings.has("rounding")) {
    return withTally(fitSites(settings, reader, nullptr, &reader), reader);
  }
  requireVaryingColumns(requireRows(reader), dimensions);
  return withTally(fitCells(settings, roundRows(settings, reader), &reader, context), reader);
}

Record sumBigTps(const Record& settings, RowSource& source, const Context& context) {
  RowReader reader(source, rowRuleFrom(settings, false), context);
  if (settings.has("rounding")) return withTally(toRecord(roundRows(settings, reader)), reader);
  const Matrix knots = givenKnots(settings);
  if (knots.columns() == 1) {
    return withTally(toRecord(sumMoments(reader, PlateFrame(knots).curveBasis().breaks)), reader);
  }
  const ThinPlate plate = plateOn(knots, settings);
  return withTally(toRecord(sumGram(reader, plate), plate.constantColumn()), reader);
}

Record solveBigTps(const Record& settings, const Context& context) {
  const Record& sums = sumsIn(settings);
  if (settings.has("rounding")) {
    require(sums.number("dimensions") == settings.number("dimensions"), "cells of x's dimension");
    return fitCells(settings, cellsFrom(sums), nullptr, context);
  }
  const ThinPlate plate = plateOn(givenKnots(settings), settings);
  const Selection selection = selectionOn(plate, settings, sums.number("n"));
  Record record;
  if (plate.dimensions() > 1) {
    const GramRows rows = factorPlateGram(gramFrom(sums), plate);
    record = report(plate, fitSurface(plate, rows, selection, context), selection, selection.n);
    noteFloorShare(record, rows.floorShare);
  } else {
    const CurveBasis basis = plate.curveBasis();
    const IntervalRows rows = factorMoments(momentsFrom(sums), basis.order);
    record = report(plate, fitCurve(basis, plate.modelBasis(), rows, selection, context), selection,
                    double(rows.size()));
    noteFloorShare(record, rows.floorShare);
  }
  return record;
}

}  // namespace splines
