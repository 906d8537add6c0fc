// Operations on finished fits, which JavaScript holds as plain arrays.
#include "basis/ordinal_kernel.h"
#include "evaluate/bands.h"
#include "evaluate/curve_table.h"
#include "evaluate/surface.h"
#include "models/dense_fit.h"

namespace splines {
namespace {

int derivativeIn(const Record& settings) { return int(settings.count("derivative", 0, 3)); }

bool isSurface(const Record& settings) { return settings.word("family") == "surface"; }

PlateFrame plateIn(const Record& settings, size_t dimensions) {
  const size_t count = settings.array("knots").size() / dimensions;
  return PlateFrame({count, dimensions, settings.array("knots", count * dimensions).data()});
}

PlateFrame plateIn(const Record& settings) {
  return plateIn(settings, settings.count("dimensions", 1, simd::kMaxDimensions));
}

// For a surface, `derivative` is 0 for values, or 1 more than the axis.
int partialIn(const Record& settings, const PlateFrame& plate) {
  return int(settings.count("derivative", 0, plate.dimensions())) - 1;
}

CurveBasis curveBasisIn(const Record& settings) {
  const std::string& family = settings.word("family");
  if (family == "plate") return plateIn(settings, 1).curveBasis();
  const std::vector<double> knots = settings.array("knots").toVector();
  require(!knots.empty() && knots.size() <= limits::kDenseKnots &&
              std::all_of(knots.begin(), knots.end(), [](double k) { return std::isfinite(k); }),
          "finite knots");
  const Range range = rangeFrom(settings);
  if (family == "ordinal") return ordinalBasis(range.max, knots);
  if (family == "steps") return stepBasis(range.max, knots);
  return bigSplineBasis(family, range, knots);
}

Matrix termsIn(const Record& settings, size_t rows) {
  const size_t columns = settings.array("terms").size() / rows;
  require(columns >= 1 && columns <= rows + 1, "coefficients");
  return {rows, columns, settings.array("terms", rows * columns).data()};
}

simd::Rows pointsIn(const Record& settings, size_t dimensions) {
  simd::Rows at{{}, nullptr, nullptr, dimensions, settings.array("x0").size()};
  const char* names[] = {"x0", "x1", "x2"};
  for (size_t axis = 0; axis < dimensions; ++axis) {
    at.x[axis] = settings.array(names[axis], at.count).data();
  }
  return at;
}

BandDraws drawsIn(const Record& settings) {
  return {settings.number("level"), settings.number("seed"),
          settings.count("draws", 1, limits::kDraws), settings.number("residualDf")};
}

// Calls evaluate(values, band), into `out` if that is given, with a band if there is a multiplier.
template <class Evaluate>
Record valuesOrBand(const Record& settings, size_t count, const Context& context,
                    Evaluate evaluate) {
  Record result;
  const auto column = [&](const char* name) {
    const Array values = context.result(count);
    result.set(name, values);
    return values.data();
  };
  double* values = settings.has("out") ? settings.array("out", count).data() : column("fit");
  simd::Band band{};
  if (settings.has("multiplier")) {
    band = {column("se"),
            column("lower"),
            column("upper"),
            settings.number("noise"),
            settings.number("multiplier"),
            settings.number("sigma")};
  }
  if (count > 0) evaluate(values, band);
  return result;
}

}  // namespace

Record denseTable(const Record& settings, const Context& context) {
  const CurveBasis basis = curveBasisIn(settings);
  return curveTable(basis, termsIn(settings, basis.columns.size()), derivativeIn(settings),
                    context);
}

Record denseDesign(const Record& settings, const Context& context) {
  const auto allocate = [&](size_t rows, size_t columns) {
    requireMatrixSize(rows, columns);
    return Record().set("columns", double(columns)).set("data", context.result(rows * columns));
  };
  if (isSurface(settings)) {
    const PlateFrame plate = plateIn(settings);
    const simd::Rows at = pointsIn(settings, plate.dimensions());
    Record matrix = allocate(at.count, plate.columns());
    surfaceDesign(plate, settings.flag("ownUnits"), partialIn(settings, plate), at,
                  matrix.array("data").data(), context);
    return matrix;
  }
  const CurveBasis basis = curveBasisIn(settings);
  const Array& x = settings.array("x0");
  Record matrix = allocate(x.size(), basis.columns.size());
  basis.design(x.data(), x.size(), derivativeIn(settings), matrix.array("data").data(), context);
  return matrix;
}

Record denseBand(const Record& settings, const Context& context) {
  const Record design = denseDesign(settings, context.serial());
  const auto columns = size_t(design.number("columns"));
  const Matrix terms = termsIn(settings, columns);
  const Matrix grid(settings.array("x0").size(), columns, design.array("data").data());
  const Matrix loadings = grid * terms.block(0, 1, columns, terms.columns() - 1);
  return Record().set("multiplier", bandMultiplier(loadings, drawsIn(settings), context));
}

Record curveValues(const Record& settings, const Context& context) {
  const Array& x = settings.array("x0");
  return valuesOrBand(settings, x.size(), context, [&](double* values, const simd::Band& band) {
    evaluateCurve(settings, x.data(), x.size(), values, band, context);
  });
}

Record surfaceValues(const Record& settings, const Context& context) {
  const PlateFrame plate = plateIn(settings);
  const simd::Rows at = pointsIn(settings, plate.dimensions());
  const Matrix terms = termsIn(settings, plate.columns());
  return valuesOrBand(settings, at.count, context, [&](double* values, const simd::Band& band) {
    evaluateSurface(plate, terms, partialIn(settings, plate), at, values, band, context);
  });
}

Record chainTable(const Record& settings, const Context& context) {
  const Array& knots = settings.array("knots");
  const BSplines splines(knots);
  const ChainPosterior posterior(splines, settings.array("links"));
  std::optional<MonotoneSlopes> monotone;
  if (settings.has("slopes")) {
    monotone = {settings.array("slopes", knots.size() + 1).data(), posterior.coefficients()[0]};
  }
  return curveTable(posterior, knots, settings.number("yLevel"), monotone ? &*monotone : nullptr,
                    derivativeIn(settings), settings.flag("withRoots"), context);
}

Record chainDesign(const Record& settings, const Context& context) {
  const Array& knots = settings.array("knots");
  const BSplines splines(knots);
  const Array& x = settings.array("x0");
  requireMatrixSize(x.size(), splines.size());
  const Array data = context.result(x.size() * splines.size());
  std::fill(data.begin(), data.end(), 0.0);
  for (size_t i = 0; i < x.size(); ++i) {
    const double position = x[i];
    if (std::isinf(position)) refuseInfinite("x", x.data(), i, i + 1);
    for (size_t c = 0; c < splines.size() && std::isnan(position); ++c)
      data[c * x.size() + i] = NAN;
    const auto j =
        size_t(std::upper_bound(knots.begin() + 1, knots.end() - 1, position) - knots.begin() - 1);
    const double reach = (position - knots[j]) / (knots[j + 1] - knots[j]);
    const double t = std::clamp(reach, 0.0, 1.0);
    const std::array<Cubic, 4> local = splines.on(j);
    for (size_t a = 0; a < 4; ++a) {
      const Cubic& c = local[a];
      data[(j + a) * x.size() + i] = ((c[3] * t + c[2]) * t + c[1]) * t + c[0] +
                                     (reach - t) * ((3 * c[3] * t + 2 * c[2]) * t + c[1]);
    }
  }
  return Record().set("columns", double(splines.size())).set("data", data);
}

Record chainBand(const Record& settings, const Context& context) {
  const BSplines splines(settings.array("knots"));
  return Record().set(
      "multiplier",
      bandMultiplier({splines, settings.array("links")}, derivativeIn(settings),
                     settings.count("points", 1, 1'000'000), drawsIn(settings), context));
}

Record chainCoefficients(const Record& settings, const Context& /*context*/) {
  const BSplines splines(settings.array("knots"));
  std::vector<double> values = ChainPosterior(splines, settings.array("links")).coefficients();
  const double level = settings.number("yLevel");
  for (double& value : values) value += level;
  return Record().set("data", std::move(values));
}

Record chainCovarianceRoot(const Record& settings, const Context& context) {
  const BSplines splines(settings.array("knots"));
  requireMatrixSize(splines.size(), splines.size());
  const ChainPosterior posterior(splines, settings.array("links"));
  const Array data = context.result(splines.size() * splines.size());
  posterior.covarianceRoot(data.data());
  return Record().set("columns", double(splines.size())).set("data", data);
}

Record chainPenalty(const Record& settings, const Context& /*context*/) {
  return Record().set("data", penaltyBands(BSplines(settings.array("knots"))));
}

}  // namespace splines
