#include "models/big_tps.h"

#include "core/limits.h"
#include "evaluate/surface.h"
#include "models/diagnostics.h"
#include "models/inspection.h"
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

using Spans = std::vector<double>;

bool standardizes(const BigTpsBasis& options) {
  return options.standardize && options.dimensions > 1;
}

// Those of the given knots, for sums that cannot look at the rows first.
Spans knotSpans(const BigTpsBasis& options) {
  Spans spans;
  const size_t count = options.knots.positions.size() / options.dimensions;
  for (size_t axis = 0; axis < options.dimensions && standardizes(options); ++axis) {
    const simd::ColumnScan ends =
        simd::kernels().scanColumn(options.knots.positions.data() + axis * count, count);
    // Knots that do not vary are refused as collinear.
    spans.push_back(ends.max > ends.min ? ends.max - ends.min : 1);
  }
  return spans;
}

Matrix dividedBy(Matrix sites, const Spans& spans) {
  for (size_t axis = 0; axis < spans.size(); ++axis) {
    for (size_t i = 0; i < sites.rows(); ++i) sites(i, axis) /= spans[axis];
  }
  return sites;
}

Matrix givenSites(const BigTpsBasis& options, const Spans& spans, const Context& context) {
  const size_t dimensions = options.dimensions;
  const std::vector<double>& positions = options.knots.positions;
  require(options.knots.areGiven() && positions.size() % dimensions == 0,
          "knots as one column for each dimension");
  Matrix knots = distinctSites(
      dividedBy({positions.size() / dimensions, dimensions, positions.data()}, spans));
  requireAtMost(knots.rows(), limits::kDenseKnots, "knots");
  requireEnoughKnots(knots, "knots");
  if (spannedDimensions(knots, context) < dimensions) {
    throw Failure("DEGENERATE",
                  dimensions == 2 ? "knots must span a plane; they are collinear (all on one line)"
                                  : "knots must span a volume; they are coplanar or collinear");
  }
  return knots;
}

Matrix chooseSites(const BigTpsBasis& options, const Spans& spans, RowReader& reader) {
  if (options.knots.areGiven()) return givenSites(options, spans, reader.context());
  const size_t count = options.knots.all ? allSites(reader).rows() : options.knots.count;
  Matrix knots = drawSites(reader, count, options.seed);
  requireEnoughKnots(knots, "x");
  return knots;
}

DenseFit fitSurface(const ThinPlate& plate, GramRows rows, const Selection& selection,
                    const Context& context) {
  const Matrix toRows =
      rows.assembled ? plate.toAssembledOrder(plate.modelBasis()) : plate.gramToModel();
  return fitDense(
      {std::move(rows.rows), toRows, plate.modelBasis(), plate.nullity(), rows.floor, rows.pilot},
      selection, kLeastPlateSpread, context);
}

// Rounding moves each cross-product by a share of its columns' norms. That moves the fit by about
// the share times the sum, over the columns, of a squared norm times a variance.
bool sumsBlurFit(const Gram& gram, const GramRows& rows, const ThinPlate& plate,
                 Selection selection, double lambda, const Context& context) {
  constexpr double kMostMagnification = 1e13;
  if (rows.leastPivot >= kTrustedPivot || lambda == 0) return false;
  selection = searchingSelection(selection);
  selection.lambdas = {lambda};
  const Matrix root = fitDense({rows.rows, plate.gramToModel(), plate.gramToModel(),
                                plate.nullity(), rows.floor, 0},
                               selection, kLeastPlateSpread, context)
                          .posterior;
  double magnification = 0;
  for (size_t k = 1; k < root.columns(); ++k) {
    for (size_t j = 0; j < root.rows(); ++j) {
      magnification += gram.products(j, j) * root(j, k) * root(j, k);
    }
  }
  return magnification > kMostMagnification;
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

std::vector<CellAxis> cellAxesOf(const BigTpsBasis& options) {
  std::vector<CellAxis> axes;
  for (const double step : options.rounding) axes.push_back({0, step});
  return axes;
}

size_t distinctSitesAmong(const Rows& rows) {
  Matrix sites(rows.count, rows.dimensions);
  for (size_t axis = 0; axis < rows.dimensions; ++axis) {
    std::copy_n(rows.x[axis], rows.count, sites.column(axis));
  }
  return distinctSites(sites).rows();
}

Findings inspectPlate(const BigTpsBasis& options, const ThinPlate& plate,
                      const BigTpsResult& result, RowReader& reader) {
  const Matrix mean = result.fit.posterior.block(0, 0, plate.columns(), 1);
  const Predictor predict = [&](const Rows& given, double* fitted) {
    Rows at{{given.x[0], given.x[1], given.x[2]}, nullptr, nullptr, given.dimensions, given.count};
    Matrix divided(at.count, result.spans.size());
    for (size_t axis = 0; axis < result.spans.size(); ++axis) {
      for (size_t i = 0; i < at.count; ++i) divided(i, axis) = at.x[axis][i] / result.spans[axis];
      at.x[axis] = divided.column(axis);
    }
    evaluateSurface(plate, mean, -1, at, fitted, {}, reader.context());
  };
  return inspectSurface({reader, reader.sample(), {}, result.fit.estimate, 1, cellAxesOf(options)},
                        predict);
}

// The rows of `source` are `cells`, if those are given. `sampled` reads the original rows, if any.
BigTpsResult fitSites(const BigTpsBasis& options, const Selection& smoothing, RowReader& source,
                      const CellSums* cells, RowReader* sampled) {
  const Context& context = source.context();
  const Survey& survey = requireRows(source);
  requireVaryingColumns(survey, options.dimensions);
  Spans spans;
  for (size_t axis = 0; axis < options.dimensions && standardizes(options); ++axis) {
    spans.push_back(survey.max[axis] - survey.min[axis]);
  }
  std::optional<RowReader> divided;
  RowReader& reader = spans.empty() ? source : divided.emplace(source.inUnits(spans));
  const ThinPlate plate(chooseSites(options, spans, reader), options.rank, context);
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
    BigTpsResult result = reportPlate(plate, std::move(fit), selection, sites, &survey);
    result.spans = spans;
    if (sampled == nullptr) return result;
    result.diagnostics.findings = inspectPlate(options, plate, result, *sampled);
    if (selection.isUnpenalised() && cells == nullptr) {
      result.diagnostics.findings.sites = distinctSitesAmong(sampled->sample());
    }
    return result;
  }
  const CurveBasis basis = plate.curveBasis();
  const IntervalRows rows = addCells(reduceRows(reader, basis.breaks, basis.order));
  BigTpsResult result =
      reportPlate(plate, fitCurve(basis, plate.modelBasis(), rows, selection, context), selection,
                  double(rows.size()), &reader.survey());
  if (sampled == nullptr) return result;
  const RowBuffer sample = sortedSample(sampled->sample());
  const Estimate& estimate = result.fit.estimate;
  Findings& found = result.diagnostics.findings;
  found = inspectCurve({*sampled, sample.rows(), sampled->runs(), estimate, 1, cellAxesOf(options)},
                       meanTable(basis, result.fit, 0, context));
  found.gap = gapInData(sample.rows(), basis.breaks.data(), basis.breaks.size(), estimate);
  if (selection.isUnpenalised() && cells == nullptr) found.sites = distinctAmong(sample.rows());
  if (selection.searches() && found.structureLeft && outnumbersKnots(sample.rows(), basis)) {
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
    if (code.rfind("DEGENERATE", 0) != 0 && code != "TOO_FEW") throw;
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
                   basis.dimensions == 1 ? Sampling::kWithRuns : Sampling::kKept, context);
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
  const Spans spans = knotSpans(basis);
  const Matrix knots = givenSites(basis, spans, context);
  if (knots.columns() == 1) {
    return {sumMoments(reader, PlateFrame(knots).curveBasis().breaks), tallyOf(reader)};
  }
  const ThinPlate plate(knots, basis.rank, context);
  if (spans.empty()) return {sumGram(reader, plate), tallyOf(reader)};
  RowReader divided = reader.inUnits(spans);
  return {sumGram(divided, plate), tallyOf(reader)};
}

BigTpsResult solveBigTps(const SolveOptions<BigTpsBasis>& options, const Context& context) {
  const double n = requireRows(options.sums);
  if (!options.basis.rounding.empty()) {
    return fitCells(options.basis, options.smoothing, sumsOfKind<CellSums>(options.sums), nullptr,
                    context);
  }
  const auto* gram = std::get_if<Gram>(&options.sums);
  const Spans spans = knotSpans(options.basis);
  const ThinPlate plate(givenSites(options.basis, spans, context), options.basis.rank, context,
                        gram != nullptr ? std::optional(gram->cardinals) : std::nullopt);
  const Selection selection = options.smoothing.forRows(n, n * plate.penaltyScale());
  if (plate.dimensions() > 1) {
    const GramRows rows = factorPlateGram(sumsOfKind<Gram>(options.sums), plate, context);
    BigTpsResult result =
        reportPlate(plate, fitSurface(plate, rows, selection, context), selection, n);
    result.diagnostics.impreciseRss = isImprecise(rows.floorShare);
    result.blurred = sumsBlurFit(sumsOfKind<Gram>(options.sums), rows, plate, selection,
                                 result.fit.estimate.choice.lambda, context);
    result.spans = spans;
    for (size_t axis = 0; axis < spans.size(); ++axis) {
      Range& range = result.ranges[axis];
      range = {range.min * spans[axis], range.max * spans[axis]};
    }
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
  require(options.basis.dimensions > 1, "a surface for cross-products");
  const Matrix knots = givenSites(options.basis, knotSpans(options.basis), context);
  const auto directionsOf = [&](const Gram& gram) {
    if (gram.cardinals > 0) return gram.cardinals;
    const ThinPlate plain(knots, options.basis.rank, context, 0);
    return plain.modelBasis().columns() - plain.nullity();
  };
  const size_t directions = directionsOf(first);
  if (directions != directionsOf(second)) {
    throw Failure("MISMATCH",
                  "knots must be far enough apart for every machine to tell them apart; two are so "
                  "close that one set of sums took them as one and the other did not. Drop one");
  }
  const ThinPlate plate(knots, options.basis.rank, context, directions);
  return mergeSums({inCardinalsOf(plate, first, context), inCardinalsOf(plate, second, context)},
                   context);
}

}  // namespace splines
