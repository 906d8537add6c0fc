#include "gam/report/report.h"

#include "gam/choose/quantile.h"
#include "gam/choose/start.h"

namespace splines::gam {
namespace {

FittedModel modelOf(const Fit& fit) {
  const Partition& partition = fit.system->partition();
  FittedModel report{fit.modelWithLambdas(),
                     partition,
                     partition.packed(*fit.predictor.design, fit.predictor.raw),
                     {},
                     fit.solution.df};
  const std::vector<std::vector<double>> saturations = fit.system->saturations();
  for (TermSummary& summary : fit.system->summarise()) {
    const std::vector<double>& margins = saturations[report.terms.size()];
    report.terms.push_back(
        {std::move(summary), margins, std::vector<size_t>(margins.size(), SIZE_MAX)});
  }
  for (size_t j = 0; j < fit.shaping.lostDf.size(); ++j) {
    TermReport& term = report.terms[j];
    term.shapeCost = fit.shaping.termCost[j] / std::max(fit.smoothingDispersion, 1e-300);
    term.summary.df -= term.lostDf = fit.shaping.lostDf[j];
  }
  report.coefficients[0] += fit.loss.centre;
  return report;
}

GamResult resultOf(const Fit& fit, double rows) {
  GamResult result{modelOf(fit), fit.system->posterior()};
  result.rows = rows;
  result.rho = fit.solution.rho;
  result.shape = fit.loss.shape;
  result.scale = fit.loss.scale;
  result.orderedValues.assign(fit.loss.values, fit.loss.values + fit.loss.levelCount);
  if (fit.loss.levelCount > 0)
    result.cuts.assign(fit.loss.cuts, fit.loss.cuts + fit.loss.levelCount - 1);
  result.ending = fit.ending;
  return result;
}

// Adds what the rows say of each term: its distinct values, and its levels of one row.
void addCounts(const Data& data, FittedModel& report) {
  for (size_t j = 0; j < report.terms.size(); ++j) {
    const Term& term = report.model.terms[j];
    for (size_t k = 0; k < term.margins.size(); ++k)
      if (!term.margins[k].transform.isCycle())
        report.terms[j].distinct[k] = distinctValues(data.clumps(term.margins[k].column));
    for (size_t k = 0; term.levelColumn && !term.crossing && k < term.levels.size(); ++k) {
      if (data.survey().columns[*term.levelColumn].counts[k] == 1 &&
          term.levels[k] != kMissingLevel)
        report.terms[j].loneLevels.push_back(term.levels[k]);
    }
  }
}

// For a location, every row adds what one of the geometric mean weight would.
double saturatedLocations(const Loss& loss, double dispersion, double rows, double logWeights) {
  const double y = 0;
  const double weight = std::exp(logWeights / rows);
  LossRows row{&y, &weight};
  row.count = 1;
  return rows * loss.family->saturated(loss, row, dispersion);
}

void addLeastSquares(const Fit& fit, double logWeights, GamResult& result) {
  result.deviance = fit.solution.rss;
  result.nullDeviance = std::max(fit.solution.tss, 0.0);
  result.dispersion = result.deviance / (result.rows - fit.solution.df);
  const double unit = fit.loss.family->likelihoodDispersion(fit.loss, result.deviance, result.rows);
  result.minusTwoLogLikelihood =
      result.rows - 2 * saturatedLocations(fit.loss, unit, result.rows, logWeights);
}

// The intercept alone, under the fit's own loss. A calibrated loss is not the deviance, so there
// the best constant needs no steps.
double nullDeviance(const Choice& choice, Target target) {
  constexpr size_t kMostSteps = 50;
  const Frame& rows = choice.data->all();
  if (isAtAnEnd(choice.data->survey(), target)) return 0;
  double eta = choice.problem.intercept;
  const auto sumsAt = [&] { return sumLoss(rows, target, LinearPredictor::constant(eta)); };
  const Family& family = *target.loss.family;
  // The cuts of a fit are spread wider than the intercept alone would have them.
  if (family.method == Method::kOrdered) {
    const std::vector<double>& counts = choice.data->survey().columns[target.y].counts;
    std::copy(counts.begin(), counts.end(), target.loss.cuts);
    family.begin(target.loss, 0, 1);
  }
  const bool hasMoved = target.loss.estimatesShape || family.profiled.high > 0;
  LossSums sums = hasMoved ? sumsAt() : choice.fit.constantSums;
  const double longest =
      family.method == Method::kOrdered || !family.link->isIdentity ? 2 : HUGE_VAL;
  for (size_t step = 0; step < kMostSteps && family.method != Method::kCalibrated; ++step) {
    // The counts that began the cuts know nothing of weights or an offset.
    const bool cutsMoved =
        family.method == Method::kOrdered &&
        family.update(target.loss, target.loss, sums, {}) > 1e-10 * sums.deviance;
    if (cutsMoved) sums = sumsAt();
    const double move = sums.score / sums.weight;
    if (!cutsMoved && !(move * sums.score > 1e-10 * sums.deviance)) break;
    eta += std::clamp(move, -longest, longest);
    sums = sumsAt();
  }
  return std::max(sums.deviance, 0.0);
}

void addLikelihood(const Choice& choice, GamResult& result) {
  const Survey& survey = choice.data->survey();
  const Fit& fit = choice.fit;
  const LossSums& sums = fit.sums->loss;
  Target target = choice.problem.target;
  target.loss = fit.loss;
  target.loss.ridge = target.loss.blend = 0;
  const Family& family = *target.loss.family;
  result.deviance = std::max(sums.deviance, 0.0);
  result.nullDeviance = nullDeviance(choice, target);
  result.dispersion = fit.dispersion;
  const double unit = family.likelihoodDispersion(target.loss, result.deviance, result.rows);
  const double saturated =
      family.isLocation ? saturatedLocations(target.loss, unit, result.rows, survey.logWeights)
                        : sumSaturated(choice.data->all(), target, unit);
  result.minusTwoLogLikelihood = result.deviance / unit - 2 * saturated;

  const double greatestY = survey.columns[target.y].max;
  if (family.domain.low >= 0 && std::isinf(family.domain.high) && greatestY > 0) {
    family.link->invert(&sums.greatestEta, 1, &result.overshoot);
    result.overshoot /= greatestY;
  }
  if (canBeOverdispersed(survey, target))
    result.overdispersion = overdispersion(sums, result.rows - fit.solution.df);
  // Yeses and noes alone have the variance mean (1 - mean), and shares in between have less.
  const double mean = survey.columns[target.y].weightedMean;
  const double ratio = sums.pearson / (result.rows - fit.solution.df);
  const bool hasShares =
      family.domain.high == 1 && result.totalSquares < 0.999 * survey.weight * mean * (1 - mean);
  if (hasShares && !family.isQuasi && !choice.separatingTerms && ratio > 0 &&
      ratio < 1 / std::max(2.0, 1 + 4 * std::sqrt(2 / (result.rows - fit.solution.df))))
    result.underdispersion = ratio;
}

// The last pass of an iteration has them, and so do the sums of plain least squares.
void addSquares(const Choice& choice, GamResult& result) {
  const Fit& fit = choice.fit;
  const Frame& rows = choice.data->all();
  Target target = choice.problem.target;
  const bool isPlain = target.isLeastSquares() && !target.logScale && fit.solution.rho == 0;
  target.logScale.reset();
  result.weight = choice.data->survey().weight;
  result.squares = isPlain                   ? fit.solution.rss
                   : target.isLeastSquares() ? sumLoss(rows, target, fit.predictor).deviance
                                             : fit.sums->loss.squares;
  target.loss = leastSquares(choice.data->survey().columns[target.y].weightedMean);
  result.totalSquares = isPlain && !target.offset ? std::max(fit.solution.tss, 0.0) : NAN;
  target.offset.reset();
  if (std::isnan(result.totalSquares))
    result.totalSquares = sumLoss(rows, target, LinearPredictor::constant(0)).deviance;
}

}  // namespace

GamResult reportOfSums(Fit fit, double rows, double logWeights) {
  const Context context(1, nullptr, nullptr);
  fit.smoothingDispersion = fit.solution.rss / (rows - fit.solution.df);
  holdShapes(fit, conditionsOf(*fit.predictor.design, fit.loss.centre), {}, context);
  GamResult result = resultOf(fit, rows);
  result.passes = 1;
  result.squares = fit.solution.rss;
  result.totalSquares = std::max(fit.solution.tss, 0.0);
  addLeastSquares(fit, logWeights, result);
  return result;
}

GamResult reportOf(const Choice& choice, const NoiseOptions& noise) {
  const Data& data = *choice.data;
  const Fit& fit = choice.fit;
  const Sums& sums = *fit.sums;
  GamResult result = resultOf(fit, data.survey().rows);
  addCounts(data, result.mean);
  addSquares(choice, result);
  result.missing = data.survey().missing;
  for (const ColumnSurvey& column : data.survey().columns) {
    result.lacking.push_back(double(column.lacking));
    result.ranges.push_back({column.min, column.max});
  }
  result.passes = choice.ledger->passes();
  result.refits = choice.ledger->refits();
  result.moreKnotsFailed = choice.moreKnotsFailed;
  result.hasNeighbours = choice.hasNeighbours;
  result.sharedNoiseColumns = choice.sharedNoiseColumns;
  result.separatingTerms = choice.separatingTerms;
  result.unfollowedCycle = choice.unfollowedCycle;

  result.posterior.fix(fit.shaping.pinned, data.context());
  if (sums.scoreVariance) {
    result.posterior.sandwich(scoreVariance(fit.loss) / fit.dispersion, *sums.scoreVariance,
                              sums.plain, data.context());
  }
  if (const std::optional<double> shared = choice.problem.smoothing.dispersion)
    result.inflation = std::max(*shared / fit.dispersion, 1.0);
  result.posterior.inflate(result.inflation);
  for (TermReport& term : result.mean.terms) term.summary.statistic /= result.inflation;
  if (choice.problem.target.isLeastSquares()) {
    addLeastSquares(fit, data.survey().logWeights - sums.loss.logScale, result);
  } else {
    addLikelihood(choice, result);
  }
  result.minusTwoLogLikelihood += sums.pairs * std::log1p(-result.rho * result.rho);
  std::vector<double> termDf;
  for (const TermReport& term : result.mean.terms) termDf.push_back(term.summary.df);
  result.noise = inspectNoise(choice, termDf, noise);
  if (choice.scale) {
    result.logVariance = modelOf(*choice.scale);
    result.logVariance->coefficients[0] = 0;
  }
  return result;
}

}  // namespace splines::gam
