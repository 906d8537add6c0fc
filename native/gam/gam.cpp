#include "gam/gam.h"

#include "gam/choose/start.h"

namespace splines::gam {
namespace {

void requireSpread(const Data& data, const GamOptions& options) {
  const Survey& survey = data.survey();
  if (!Model{options.terms}.isOneCurve()) return;
  const size_t x = options.terms[0].margins[0].column;
  if (survey.columns[x].min < survey.columns[x].max) return;
  throw Failure("DEGENERATE", data.name(x) +
                                  " must take at least 2 distinct values; all are equal to " +
                                  text(survey.columns[x].min));
}

// Up to ten rows, half of them are left to judge the noise by. Beyond, a quarter of the rest are.
double mostDfOn(double rows) {
  return rows <= 10 ? std::max(rows / 2, 2.0) : 5 + 0.75 * (rows - 10);
}

// The outer knots must take in the points that the curve is to pass through.
std::vector<Term> termsOf(const Survey& survey, std::vector<Term> terms) {
  for (Term& term : terms) {
    if (!term.hasShape()) continue;
    Margin& margin = term.margins[0];
    if (margin.range || !margin.knots.empty() || margin.shape.through.empty()) continue;
    Range range{survey.columns[margin.column].min, survey.columns[margin.column].max};
    for (const auto& point : margin.shape.through)
      range = {std::min(range.min, point.first), std::max(range.max, point.first)};
    margin.range = range;
  }
  return terms;
}

Problem problemOf(const Data& data, const GamOptions& options) {
  Problem problem{targetOf(data.survey(), options),
                  resolve(data, termsOf(data.survey(), options.terms)), options.smoothing};
  problem.smoothing.lambdas = problem.model.lambdas();
  if (options.capsDf) problem.smoothing.mostDf = mostDfOn(double(data.all().rows()));
  // Knots that are ours to choose must not follow noise. Given ones have the family's own REML.
  problem.allowsOverdispersion =
      problem.model.hasAutomaticKnots() && canBeOverdispersed(data.survey(), problem.target);
  return problem;
}

void requireReachedDf(const Fit& fit, const Smoothing& smoothing) {
  if (!smoothing.df || std::abs(fit.solution.df - *smoothing.df) <= 1e-4 * *smoothing.df) return;
  const std::string reached = text(std::round(fit.solution.df));
  const std::string bound = *smoothing.df < fit.solution.df
                                ? "at least " + reached
                                : "at most " + reached + " for these x and knots";
  throw Failure("RANGE/df", "must be " + bound + "; got " + text(*smoothing.df));
}

GamResult fitTo(Data& data, const GamOptions& options, std::optional<Fit>& centre) {
  Ledger ledger;
  Choice choice(data, ledger, problemOf(data, options));
  NoiseOptions noise = options.noise;
  // Rows that lack x have no place along a curve, so nothing is looked for there.
  if (!choice.problem.model.isOneCurve()) {
    if (noise.variance == Variance::kIfShown) noise.variance = Variance::kConstant;
    if (options.smoothing.correlation == Correlation::kIfShown)
      choice.problem.smoothing.correlation = Correlation::kGiven;
  }
  choice.centre = &centre;
  choice.seeksSharedNoise = options.seeksSharedNoise;
  chooseModel(choice, noise);
  requireReachedDf(choice.fit, options.smoothing);
  GamResult result = reportOf(choice, noise);
  if (!options.wantsHeldOut) return result;
  HeldOut& rows = result.heldOut.emplace(heldOut(data.all(), choice.problem.target, choice.fit));
  for (double& eta : rows.etas) eta += choice.fit.loss.centre;
  return result;
}

}  // namespace

GamResult fitGam(const GamOptions& options, Table& table, const Context& context) {
  SurveyOptions rules = rulesOf(options);
  // Cells of pooled rows show nothing of single rows' noise.
  // Nor does a residual that can take only two values, or a few.
  const Method method = options.family->method;
  rules.keepSample = !options.pooling && std::isinf(options.family->domain.high) &&
                     method != Method::kOrdered && method != Method::kCalibrated;
  Data data(table, rules, smoothedColumns(options), context);
  requireModestSizes(data.survey(), options);
  requireSpread(data, options);
  std::optional<Fit> centre;
  GamResult result = fitTo(data, options, centre);
  GamOptions other = options;
  for (const double quantile : options.moreQuantiles) {
    other.shape = quantile;
    result.moreQuantiles.push_back(fitTo(data, other, centre));
  }
  return result;
}

}  // namespace splines::gam
