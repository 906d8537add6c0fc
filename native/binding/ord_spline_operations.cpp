#include "binding/fit_fields.h"
#include "core/limits.h"
#include "models/ord_spline.h"

namespace splines {
namespace {

OrdSplineBasis readOrdSplineBasis(const Setting& settings) {
  const Setting levels = settings["levelCount"];
  return {readKnots(settings["knots"], 2, limits::kDenseKnots),
          levels.given() ? std::optional(levels.count(2, limits::kCells)) : std::nullopt,
          readMonotone(settings["monotone"])};
}

Record writeOrdSpline(const OrdSplineResult& result) {
  Record record = writeDenseFit(result.fit, result.diagnostics, result.cells);
  record.set("knots", result.knots);
  return record;
}

}  // namespace

Operations ordSplineOperations() {
  constexpr auto kBasis = readOrdSplineBasis;
  return {
      operation<readFitOptions<kBasis>, fitOrdSpline, writeOrdSpline>("fitOrdSpline"),
      operation<readRowOptions, sumOrdSpline, writeSumResult>("sumOrdSpline"),
      operation<readSolveOptions<kBasis>, solveOrdSpline, writeOrdSpline>("solveOrdSpline"),
  };
}

}  // namespace splines
