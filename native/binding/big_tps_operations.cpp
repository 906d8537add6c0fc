#include "binding/fit_fields.h"
#include "core/limits.h"
#include "models/big_tps.h"

namespace splines {
namespace {

BigTpsBasis readBigTpsBasis(const Setting& settings) {
  BigTpsBasis basis{settings["dimensions"].count(1, simd::kMaxDimensions),
                    readKnots(settings["knots"], 3, limits::kDenseKnots),
                    settings["rank"].optionalNumber().value_or(HUGE_VAL),
                    {},
                    settings["seed"].number(),
                    settings["standardize"].flag()};
  require(basis.rank > 0, "a positive rank");
  if (settings["rounding"].given()) {
    basis.rounding = settings["rounding"].array(basis.dimensions).toVector();
  }
  for (const double step : basis.rounding) require(step > 0, "a positive rounding");
  return basis;
}

PlateSumsToMerge readPlateSums(const Setting& settings) {
  return {readBigTpsBasis(settings), readSumsToMerge(settings)};
}

Record writeBigTps(const BigTpsResult& result) {
  std::vector<double> ends;
  for (const Range& range : result.ranges) ends.insert(ends.end(), {range.min, range.max});
  Record record = writeDenseFit(result.fit, result.diagnostics, result.cells);
  record.set("knots", result.knots.values()).set("rank", result.rank);
  record.set("range", std::move(ends)).set("centre", result.centre).set("scale", result.scale);
  if (!result.spans.empty()) record.set("spans", result.spans);
  record.set("blurred", result.blurred);
  return record;
}

}  // namespace

Operations bigTpsOperations() {
  constexpr auto kBasis = readBigTpsBasis;
  return {
      operation<readFitOptions<kBasis>, fitBigTps, writeBigTps>("fitBigTps"),
      operation<readSumOptions<kBasis>, sumBigTps, writeSumResult>("sumBigTps"),
      operation<readSolveOptions<kBasis>, solveBigTps, writeBigTps>("solveBigTps"),
      operation<readPlateSums, mergePlateSums, writeSums>("mergePlateSums"),
  };
}

}  // namespace splines
