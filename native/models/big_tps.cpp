#include "models/big_tps.h"

#include "core/limits.h"
#include "models/diagnostics.h"
#include "reduce/site_draw.h"

namespace splines {
namespace {

// Cross-products blur a direction of this relative size.
constexpr double kLeastPlateSpread = 1e-6;

void requireEnoughKnots(const Matrix& knots, const char* what) {
  const size_t least = knots.columns() + 2;
  if (knots.rows() < least) {
    throw Failure("TOO_FEW", std::string("too few knots: ") + what + " must hold at least " +
                                 text(least) + " distinct sites in " + text(knots.columns()) +
                                 "-D; got " + text(knots.rows()));
  }
}

Matrix givenSites(const BigTpsBasis& options, const Context& context) {
  const size_t dimensions = options.dimensions;
  const std::vector<double>& positions = options.knots.positions;
  require(options.knots.areGiven() && positions.size() % dimensions == 0,
          "knots as one column for each dimension");
  Matrix knots = distinctSites({positions.size() / dimensions, dimensions, positions.data()});
  requireAtMost(knots.rows(), limits::kDenseKnots, "knots");
  requireEnoughKnots(knots, "knots");
  if (spannedDimensions(knots, context) < dimensions) {
    throw Failure("DEGENERATE",
                  dimensions == 2 ? "knots must span a plane; they are collinear (all on one line)"
                                  : "knots must span a volume; they are coplanar or collinear");
  }
  return knots;
}

Matrix chooseSites(const BigTpsBasis& options, RowReader& reader) {
  requireVaryingColumns(requireRows(reader), reader.shape().dimensions);
  if (options.knots.areGiven()) return givenSites(options, reader.context());
  Matrix knots = drawSites(reader, options.knots.count, options.seed);
  requireEnoughKnots(knots, "x");
  return knots;
}

DenseFit fitSurface(const ThinPlate& plate, GramRows rows, const Selection& selection,
                    const Context& context) {
  return fitDense({std::move(rows.rows), plate.gramToModel(), plate.modelBasis(), plate.nullity(),
                   rows.floor, rows.pilot},
                  selection, kLeastPlateSpread, context);
}

// `sites` is at least the number of distinct sites. Without a survey, the ranges are the knots'.
BigTpsResult reportPlate(const ThinPlate& plate, DenseFit fit, const Selection& selection,
                         double sites, const Survey* survey = nullptr) {
  BigTpsResult result{std::move(fit), plate.knots(), plate.rank(), plate.centre(), plate.scale()};
  for (size_t axis = 0; axis < plate.dimensions(); ++axis) {
    const simd::ColumnScan knots =
        simd::kernels().scanColumn(plate.knots().column(axis), plate.knotCount());
    result.ranges.push_back(survey != nullptr ? Range{survey->min[axis], survey->max[axis]}
                                              : Range{knots.min, knots.max});
  }
  if (selection.searches() && sites > double(plate.knotCount()) &&
      isSaturated(result.fit.estimate, double(plate.rank()), kSaturatedShare)) {
    result.diagnostics.knotsTooFew = KnotShortage::kDf;
  }
  return result;
}

// The reader's rows are `cells`, if those are given. `sampled` reads the original rows, if any.
BigTpsResult fitSites(const BigTpsBasis& options, const Selection& smoothing, RowReader& reader,
                      const CellSums* cells, RowReader* sampled) {
  const Context& context = reader.context();
  const ThinPlate plate(chooseSites(options, reader), options.rank, context);
  const auto sites = double(reader.survey().used);
  const double n = cells != nullptr ? cells->rows() : sites;
  const Selection selection = smoothing.forRows(n, n * plate.penaltyScale());
  const auto addCells = [&](auto rows) {
    rows.floor += cells != nullptr ? cells->within : 0;
    rows.pilot += cells != nullptr ? cells->pilot : 0;
    return rows;
  };
  if (plate.dimensions() > 1) {
    DenseFit fit = fitSurface(plate, addCells(reduceRows(reader, plate)), selection, context);
    return reportPlate(plate, std::move(fit), selection, sites, &reader.survey());
  }
  const CurveBasis basis = plate.curveBasis();
  const IntervalRows rows = addCells(reduceRows(reader, basis.breaks, basis.order));
  BigTpsResult result =
      reportPlate(plate, fitCurve(basis, plate.modelBasis(), rows, selection, context), selection,
                  double(rows.size()), &reader.survey());
  if (sampled != nullptr && selection.searches() &&
      leavesStructure(basis, result.fit, sortedSample(sampled->sample()).rows(), context)) {
    result.diagnostics.knotsTooFew = KnotShortage::kResiduals;
  }
  return result;
}

BigTpsResult fitCells(const BigTpsBasis& options, const Selection& smoothing, const CellSums& cells,
                      RowReader* sampled, const Context& context) {
  require(cells.dimensions == options.dimensions, "cells of x's dimension");
  Matrix sites(cells.size(), cells.dimensions);
  std::vector<ColumnView> columns{{cells.mean.data()}, {cells.weight.data()}};
  RowOptions layout{{}, 0, 1};
  for (size_t axis = 0; axis < cells.dimensions; ++axis) {
    layout.x.push_back(columns.size());
    columns.push_back({sites.column(axis)});
    for (size_t i = 0; i < cells.size(); ++i) {
      sites(i, axis) = cells.keys[i * cells.dimensions + axis] * options.rounding[axis];
    }
  }
  MemoryTable table(std::move(columns), cells.size());
  RowReader reader(table, std::move(layout), std::nullopt, Sampling::kNone, context);
  try {
    BigTpsResult result = fitSites(options, smoothing, reader, &cells, sampled);
    result.cells = pooledCells(sites.values(), cells);
    return result;
  } catch (const Failure& failure) {
    const std::string code = failure.code();
    if (code != "DEGENERATE" && code != "TOO_FEW") throw;
    throw Failure(failure.code(), std::string("after rounding, ") + failure.what());
  }
}

CellSums roundSites(const std::vector<double>& steps, RowReader& reader) {
  const Survey& survey = reader.survey();
  std::vector<simd::GridAxis> axes;
  for (size_t axis = 0; axis < steps.size(); ++axis) {
    axes.push_back(gridAxis(0, 1, steps[axis], survey.min[axis], survey.max[axis]));
  }
  return poolCells(reader, axes);
}

}  // namespace

BigTpsResult fitBigTps(const FitOptions<BigTpsBasis>& options, Table& rows,
                       const Context& context) {
  const BigTpsBasis& basis = options.basis;
  require(basis.dimensions == options.rows.x.size(), "one column of x for each dimension");
  RowReader reader(rows, options.rows, std::nullopt,
                   basis.dimensions == 1 ? Sampling::kKept : Sampling::kNone, context);
  requireVaryingColumns(requireRows(reader), basis.dimensions);
  BigTpsResult result = basis.rounding.empty()
                            ? fitSites(basis, options.smoothing, reader, nullptr, &reader)
                            : fitCells(basis, options.smoothing, roundSites(basis.rounding, reader),
                                       &reader, context);
  result.diagnostics.omitted = tallyOf(reader);
  return result;
}

SumResult sumBigTps(const SumOptions<BigTpsBasis>& options, Table& rows, const Context& context) {
  const BigTpsBasis& basis = options.basis;
  RowReader reader(rows, options.rows, std::nullopt, Sampling::kNone, context);
  if (!basis.rounding.empty()) return {roundSites(basis.rounding, reader), tallyOf(reader)};
  const Matrix knots = givenSites(basis, context);
  if (knots.columns() == 1) {
    return {sumMoments(reader, PlateFrame(knots).curveBasis().breaks), tallyOf(reader)};
  }
  return {sumGram(reader, ThinPlate(knots, basis.rank, context)), tallyOf(reader)};
}

BigTpsResult solveBigTps(const SolveOptions<BigTpsBasis>& options, const Context& context) {
  const double n = requireRows(options.sums);
  if (!options.basis.rounding.empty()) {
    return fitCells(options.basis, options.smoothing, sumsOfKind<CellSums>(options.sums), nullptr,
                    context);
  }
  const auto* gram = std::get_if<Gram>(&options.sums);
  const ThinPlate plate(givenSites(options.basis, context), options.basis.rank, context,
                        gram != nullptr ? std::optional(gram->cardinals) : std::nullopt);
  const Selection selection = options.smoothing.forRows(n, n * plate.penaltyScale());
  if (plate.dimensions() > 1) {
    const GramRows rows = factorPlateGram(sumsOfKind<Gram>(options.sums), plate, context);
    BigTpsResult result =
        reportPlate(plate, fitSurface(plate, rows, selection, context), selection, n);
    result.diagnostics.impreciseRss = isImprecise(rows.floorShare);
    return result;
  }
  const CurveBasis basis = plate.curveBasis();
  const IntervalRows rows = factorMoments(sumsOfKind<Moments>(options.sums), basis.order);
  BigTpsResult result =
      reportPlate(plate, fitCurve(basis, plate.modelBasis(), rows, selection, context), selection,
                  double(rows.size()));
  result.diagnostics.impreciseRss = isImprecise(rows.floorShare);
  return result;
}

Sums mergePlateSums(const PlateSumsToMerge& options, const Context& context) {
  const Gram& first = sumsOfKind<Gram>(options.sums.first);
  const Gram& second = sumsOfKind<Gram>(options.sums.second);
  if (first.cardinals == second.cardinals || first.rows == 0 || second.rows == 0) {
    return mergeSums(options.sums, context);
  }
  // The kernels span more than any cardinals, and sums can move only to a smaller span.
  const auto [fewer, more] = std::minmax(first.cardinals, second.cardinals);
  require(options.basis.dimensions > 1, "a surface for cross-products");
  const ThinPlate plate(givenSites(options.basis, context), options.basis.rank, context,
                        fewer > 0 ? fewer : more);
  return mergeSums({inCardinalsOf(plate, first, context), inCardinalsOf(plate, second, context)},
                   context);
}

}  // namespace splines
