#include "gam/choose/start.h"

namespace splines::gam {

double quantileOf(const std::vector<double>& values, const std::vector<double>& weights,
                  double share) {
  std::vector<std::pair<double, double>> rows(values.size());
  for (size_t i = 0; i < rows.size(); ++i) rows[i] = {values[i], weights[i]};
  double wanted = share * (1 - 1e-9) * std::accumulate(weights.begin(), weights.end(), 0.0);
  auto first = rows.begin();
  for (auto last = rows.end(); last - first > 1;) {
    const auto middle = first + (last - first) / 2;
    std::nth_element(first, middle, last,
                     [](const auto& a, const auto& b) { return a.first < b.first; });
    const double below = std::accumulate(
        first, middle, 0.0, [](double sum, const auto& row) { return sum + row.second; });
    if (below >= wanted) {
      last = middle;
    } else {
      wanted -= below;
      first = middle;
    }
  }
  return first->first;
}

Residuals scaledResiduals(const Frame& frame, Target target, const LinearPredictor& fit) {
  target.loss = leastSquares(target.loss.centre);
  Residuals residuals = residualsOf(frame, target, fit);
  for (size_t i = 0; i < residuals.values.size(); ++i) {
    residuals.values[i] /= residuals.scales[i];
    residuals.weights[i] *= residuals.scales[i];
  }
  return residuals;
}

double bestConstant(Data& data, Target target) {
  const Family& family = *target.loss.family;
  const Survey& survey = data.survey();
  const double share = family.centreShare(target.loss);
  if (!std::isnan(share)) {
    target.logScale.reset();
    const Residuals y = scaledResiduals(data.few(), target, LinearPredictor::constant(0));
    return quantileOf(y.values, y.weights, share);
  }
  const double mean = survey.columns[target.y].weightedMean;
  const double offset = target.offset ? survey.columns[*target.offset].weightedMean : 0;
  if (family.method == Method::kOrdered) {
    const double lowest = survey.columns[target.y].counts[0];
    return std::log(std::max(survey.rows - lowest, 1.0) / lowest) - offset;
  }
  if (family.method == Method::kFromConstant && !(mean > 0) && !isAtAnEnd(survey, target)) {
    throw Failure("RANGE", "the mean of " + data.name(target.y) + " must be above 0 for family '" +
                               family.name + "' with link '" + family.link->name + "'; got " +
                               text(mean));
  }
  const double eta =
      isAtAnEnd(survey, target) ? family.etaNear(mean, survey.weight) : family.link->etaOf(mean);
  return eta - offset - target.loss.centre;
}

static void countLevels(const Data& data, size_t y, Loss& loss) {
  const ColumnSurvey& seen = data.survey().columns[y];
  loss.levelCount = seen.levels.size();
  if (loss.levelCount < 2 || loss.levelCount > kMostOrderedLevels) {
    throw Failure(loss.levelCount < 2 ? "DEGENERATE" : "LIMIT",
                  data.name(y) + " must take from 2 to " + text(kMostOrderedLevels) +
                      " values for family 'ordinal'; got " + text(loss.levelCount) +
                      (loss.levelCount < 2 ? "" : ". Family 'gaussian' takes any number"));
  }
  std::copy(seen.levels.begin(), seen.levels.end(), loss.values);
  std::copy(seen.counts.begin(), seen.counts.end(), loss.cuts);
}

void prepareStart(Choice& choice) {
  Data& data = *choice.data;
  Target& target = choice.problem.target;
  Loss& loss = target.loss;
  const Method method = loss.family->method;
  const double meanWeight = data.survey().weight / data.survey().rows;
  if (method != Method::kRobust) {
    choice.problem.intercept = bestConstant(data, target);
    if (method == Method::kOrdered) countLevels(data, target.y, loss);
    if (method != Method::kLikelihood)
      choice.fit.predictor = LinearPredictor::constant(choice.problem.intercept);
    return loss.family->begin(loss, 0, meanWeight);
  }
  loss.centre += bestConstant(data, target);
  choice.problem.intercept = 0;
  choice.fit.predictor = LinearPredictor::constant(0);
  Residuals y = scaledResiduals(data.few(), target, choice.fit.predictor);
  for (size_t i = 0; i < y.values.size(); ++i)
    y.values[i] = std::abs(y.values[i]) * std::sqrt(std::exchange(y.weights[i], 1));
  // Where most rows share one value, it takes more of them to see any spread.
  double spread = 0;
  for (const double share : {0.6, 0.9, 1.0}) {
    if (spread == 0) spread = quantileOf(y.values, y.weights, share);
  }
  loss.family->begin(
      loss, spread > 0 ? spread : 1e-6 * (loss.centre != 0 ? std::abs(loss.centre) : 1e-100),
      meanWeight);
}

}  // namespace splines::gam
