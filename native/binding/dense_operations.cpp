// Operations on finished dense fits, and on the polynomial pieces of any curve.
#include "basis/ordinal_kernel.h"
#include "binding/fit_fields.h"
#include "binding/model_fields.h"
#include "core/limits.h"
#include "models/dense_queries.h"

namespace splines {
namespace {

PlateFrame readPlateOf(const Setting& knots, size_t dimensions) {
  const size_t count = knots.array().size() / dimensions;
  return PlateFrame({count, dimensions, knots.array(count * dimensions).data()});
}

PlateFrame readPlate(const Setting& basis) {
  return readPlateOf(basis["knots"], basis["dimensions"].count(1, simd::kMaxDimensions));
}

CurveBasis readCurveBasis(const Setting& basis) {
  enum class Family : uint8_t { kKernel, kPlate, kOrdinal, kSteps };
  constexpr Word<Family> kFamilies[] = {{"kernel", Family::kKernel},
                                        {"plate", Family::kPlate},
                                        {"ordinal", Family::kOrdinal},
                                        {"steps", Family::kSteps}};
  const Family family = basis["family"].choice(kFamilies);
  if (family == Family::kPlate) return readPlateOf(basis["knots"], 1).curveBasis();
  const std::vector<double> knots = basis["knots"].array().toVector();
  require(!knots.empty() && knots.size() <= limits::kDenseKnots &&
              std::all_of(knots.begin(), knots.end(), [](double k) { return std::isfinite(k); }),
          "finite knots");
  if (family == Family::kKernel) {
    return bigSplineBasis(readCurveType(basis["type"]), readRange(basis["range"]), knots);
  }
  const auto levels = double(basis["levelCount"].count(2, limits::kCells));
  return family == Family::kOrdinal ? ordinalBasis(levels, knots) : stepBasis(levels, knots);
}

Matrix readPosterior(const Setting& settings, size_t rows) {
  const size_t columns = settings["posterior"].array().size() / rows;
  require(columns >= 1 && columns <= rows + 1, "coefficients");
  return {rows, columns, settings["posterior"].array(rows * columns).data()};
}

Points readPoints(const Setting& x) {
  Points points;
  for (const Setting& column : x.list()) points.push_back(column.array());
  return points;
}

DenseCurve readDenseCurve(const Setting& settings) {
  CurveBasis basis = readCurveBasis(settings["basis"]);
  Matrix posterior = readPosterior(settings, basis.columns.size());
  return {std::move(basis), std::move(posterior), readDerivative(settings)};
}

Surface readSurface(const Setting& settings) {
  PlateFrame plate = readPlate(settings["basis"]);
  Matrix posterior = readPosterior(settings, plate.columns());
  const int partial = int(settings["derivative"].count(0, plate.dimensions())) - 1;
  return {std::move(plate), std::move(posterior), partial};
}

CurveTable readCurveTable(const Setting& settings) {
  return {settings["edges"].array(),
          settings["pieces"].array(),
          settings["roots"].given() ? settings["roots"].array() : Array(),
          settings["end"].number(),
          settings["period"].number(),
          settings["least"].optionalNumber().value_or(-HUGE_VAL),
          settings["most"].optionalNumber().value_or(HUGE_VAL)};
}

CurveDesignOptions readCurveDesign(const Setting& settings) {
  return {readCurveBasis(settings["basis"]), readPoints(settings["x"])};
}

SurfaceDesignOptions readSurfaceDesign(const Setting& settings) {
  return {readPlate(settings["basis"]), readPoints(settings["x"])};
}

template <auto ReadShape>
auto readBand(const Setting& settings) {
  return BandOptions<decltype(ReadShape(settings))>{
      ReadShape(settings), readPoints(settings["grid"]), readDraws(settings)};
}

template <auto ReadShape>
auto readValues(const Setting& settings) {
  const Setting out = settings["out"];
  return ValuesOptions<decltype(ReadShape(settings))>{
      ReadShape(settings), readPoints(settings["x"]),
      out.given() ? std::optional(out.array()) : std::nullopt};
}

template <auto ReadShape>
auto readInterval(const Setting& settings) {
  return IntervalOptions<decltype(ReadShape(settings))>{
      ReadShape(settings),
      readPoints(settings["x"]),
      {settings["noise"].number(), settings["multiplier"].number(), settings["sigma"].number()}};
}

Record writeValues(const Array& values) { return Record().set("fit", values); }

Record writeInterval(const Interval& interval) {
  Record record;
  record.set("fit", interval.fit).set("se", interval.se);
  record.set("lower", interval.lower).set("upper", interval.upper);
  return record;
}

}  // namespace

int readDerivative(const Setting& settings) { return int(settings["derivative"].count(0, 3)); }

BandDraws readDraws(const Setting& settings) {
  return {settings["level"].number(), settings["seed"].number(),
          settings["draws"].count(1, limits::kDraws), settings["residualDf"].number()};
}

Record writeCurveTable(const CurveTable& table) {
  Record record;
  record.set("edges", table.edges).set("pieces", table.pieces);
  record.set("end", table.end).set("period", table.period);
  if (!table.roots.empty()) record.set("roots", table.roots);
  return record;
}

Record writeMatrix(const MatrixResult& matrix) {
  return Record().set("columns", matrix.columns).set("data", matrix.data);
}

Record writeMultiplier(double multiplier) { return Record().set("multiplier", multiplier); }

Operations denseOperations() {
  return {
      operation<readDenseCurve, denseTable, writeCurveTable>("denseTable"),
      operation<readCurveDesign, denseDesign, writeMatrix>("denseDesign"),
      operation<readSurfaceDesign, plateDesign, writeMatrix>("plateDesign"),
      operation<readBand<readDenseCurve>, denseBand, writeMultiplier>("denseBand"),
      operation<readBand<readSurface>, surfaceBand, writeMultiplier>("surfaceBand"),
      operation<readValues<readCurveTable>, curveValues, writeValues>("curveValues"),
      operation<readValues<readSurface>, surfaceValues, writeValues>("surfaceValues"),
      operation<readInterval<readCurveTable>, curveInterval, writeInterval>("curveInterval"),
      operation<readInterval<readSurface>, surfaceInterval, writeInterval>("surfaceInterval"),
  };
}

}  // namespace splines
