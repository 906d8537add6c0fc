#include "binding/fit_fields.h"
#include "binding/model_fields.h"

namespace splines {
namespace {

constexpr size_t kMostTrials = 1'000'000;

SmoothSplineBasis readSmoothSplineBasis(const Setting& settings) {
  const Setting knots = settings["knots"];
  return {knots.given() ? std::optional(readKnots(knots, 2, kMostExact)) : std::nullopt,
          settings["autoKnots"].flag(), readOptionalRange(settings["range"]),
          settings["tolerance"].optionalNumber()};
}

SmoothSplineSmoothing readSmoothing(const Setting& settings) {
  SmoothSplineSmoothing smoothing{readSelection(settings), {}, false};
  ChainOptions& chain = smoothing.chain;
  chain.monotone = readMonotone(settings["monotone"]);
  chain.spar = settings["spar"].optionalNumber();
  const Setting search = settings["search"];
  if (!search.given()) return smoothing;
  chain.lowSpar = search["low"].optionalNumber();
  chain.highSpar = search["high"].optionalNumber();
  chain.sparTolerance = search["tolerance"].optionalNumber();
  chain.relativeTolerance = search["relativeTolerance"].optionalNumber().value_or(0);
  if (search["maxTrials"].given()) chain.maxTrials = search["maxTrials"].count(1, kMostTrials);
  smoothing.keepTrace = search["trace"].flag();
  return smoothing;
}

List writeTrace(const std::vector<SearchStep>& trace) {
  List steps;
  for (const SearchStep& step : trace) {
    steps.emplace_back(
        Record().set("lambda", step.lambda).set("df", step.df).set("score", step.score));
  }
  return steps;
}

size_t readDistinct(const Setting& settings) { return settings["distinct"].count(0, kMostExact); }
size_t knotsByDefault(size_t distinct, const Context& /*context*/) {
  return defaultKnotCount(distinct);
}
Record writeCount(size_t count) { return Record().set("count", count); }

}  // namespace

SmoothSplineOptions readSmoothSplineOptions(const Setting& settings) {
  return readFitOptions<readSmoothSplineBasis, readSmoothing>(settings);
}

Record writeSmoothSpline(const SmoothSplineResult& result) {
  const ChainFit& fit = result.fit;
  Record record = writeEstimate(fit.estimate, result.diagnostics, result.cells);
  record.set("knots", fit.knots).set("links", fit.links).set("products", fit.products);
  record.set("pilot", fit.pilot).set("ratio", fit.ratio).set("loocv", fit.leaveOneOut);
  record.set("tolerance", result.tolerance).set("iterations", fit.estimate.choice.trace.size());
  record.set("weightScale", fit.weightScale);
  if (!fit.slopes.empty()) record.set("slopes", fit.slopes);
  if (result.trace) record.set("trace", writeTrace(*result.trace));
  return record;
}

Operations smoothSplineOperations() {
  constexpr auto kSum = readSumOptions<readSmoothSplineBasis>;
  constexpr auto kSolve = readSolveOptions<readSmoothSplineBasis, readSmoothing>;
  return {
      operation<readSmoothSplineOptions, fitSmoothSpline, writeSmoothSpline>("fitSmoothSpline"),
      operation<kSum, sumSmoothSpline, writeSumResult>("sumSmoothSpline"),
      operation<kSolve, solveSmoothSpline, writeSmoothSpline>("solveSmoothSpline"),
      operation<kSum, countDistinct, writeCount>("countDistinct"),
      operation<readDistinct, knotsByDefault, writeCount>("defaultKnotCount"),
  };
}

}  // namespace splines
