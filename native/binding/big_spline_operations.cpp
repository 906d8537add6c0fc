#include "binding/fit_fields.h"
#include "binding/model_fields.h"
#include "core/limits.h"

namespace splines {
namespace {

BigSplineBasis readBigSplineBasis(const Setting& settings) {
  const double rounding = settings["rounding"].number();
  require(rounding >= 0 && rounding <= 1, "a rounding from 0 to 1");
  return {readCurveType(settings["type"]),
          readKnots(settings["knots"], 2, limits::kDenseKnots),
          readOptionalRange(settings["range"]),
          rounding,
          settings["seed"].number(),
          settings["autoKnots"].flag(),
          settings["autoRounding"].flag()};
}

Record writeBigSpline(const BigSplineResult& result) {
  Record record = writeDenseFit(result.fit, result.diagnostics, result.cells);
  record.set("knots", result.knots);
  record.set("range", std::vector<double>{result.range.min, result.range.max});
  record.set("rounding", result.rounding).set("finerRounding", result.diagnostics.finerRounding);
  return record;
}

}  // namespace

CurveType readCurveType(const Setting& type) {
  constexpr Word<CurveType> kTypes[] = {{"linear", CurveType::kLinear},
                                        {"cubic", CurveType::kCubic},
                                        {"cubic0", CurveType::kCubic0},
                                        {"periodic", CurveType::kPeriodic}};
  return type.choice(kTypes);
}

Operations bigSplineOperations() {
  constexpr auto kBasis = readBigSplineBasis;
  return {
      operation<readFitOptions<kBasis>, fitBigSpline, writeBigSpline>("fitBigSpline"),
      operation<readSumOptions<kBasis>, sumBigSpline, writeSumResult>("sumBigSpline"),
      operation<readSolveOptions<kBasis>, solveBigSpline, writeBigSpline>("solveBigSpline"),
  };
}

}  // namespace splines
