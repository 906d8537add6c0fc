#include "gam/choose/quantile.h"

#include <set>

#include "gam/choose/start.h"
#include "gam/choose/variance.h"
#include "reduce/key_index.h"

namespace splines::gam {
namespace {

constexpr size_t kMostScaleRounds = 8;
constexpr double kSettledScale = 0.1;
// A quantile fit passes through about df rows. What it leaves shows the tail only if that has many
// more.
constexpr double kTailRowsToRecalibrate = 5;
// In squared standard errors: for the fits that only calibrate, and for the last over very many
// rows.
constexpr double kLooseSlack = 1;
constexpr double kLargeSlack = 1e-2;
// With less of the expected curvature, REML would take the gaps in the measured one for signal.
constexpr double kLeastBlend = 0.3;
constexpr size_t kRowsPerScaleTerm = 30;
// The tail rows that a quantile needs for each df beyond those of the centre of y.
constexpr double kTailRowsPerDf = 2;
// h f = kWidth tau (1 - tau) (df / (n tau (1 - tau)))^(1/4). The power balances the bias of the
// smoothing against the variance that it saves. scripts/calibrate.mjs checks the factor.
constexpr double kWidth = 1.7;
// The measured curvature counts half, with this many rows within h for each degree of freedom.
constexpr double kNearRows = 30;
// A width meant to hold over this share of the tail is narrowed, down to the last of these, until
// it holds at most so many times the rows that it was meant to.
constexpr double kWideShare = 0.25;
constexpr double kMostSharesInWidth = 2;
constexpr double kLeastNarrowing = 0.15;

double pinball(double residual, double tau) {
  return std::max(residual * tau, residual * (tau - 1));
}

// So that no wild row sets the scale, a loss is capped at this many times the mean. An exponential
// tail passes that less than once in a hundred of its rows.
double mostPinball(double tau) { return 5 / std::min(tau, 1 - tau); }

// In units of the typical loss. None is quite 0, so no stretch of exact fits gets endless weight.
class PinballLosses : public ResidualSizes {
 public:
  PinballLosses(Target of, LinearPredictor about, double unit)
      : ResidualSizes(std::move(of), std::move(about)), unit_(unit) {}

  void measure(const Rows& rows) const override {
    const double tau = target.loss.shape;
    for (size_t i = 0; i < rows.chunk.count; ++i) {
      rows.values[i] =
          std::min(pinball(rows.values[i], tau) / unit_, mostPinball(tau) * rows.scales[i]) + 1e-2;
    }
  }

 private:
  double unit_;
};

// The least step between values of y, if most rows share their value with another; otherwise 0. A
// value that over half of the rows hold is taken as exact, and not as rounded.
double latticeOf(const Frame& frame, size_t y) {
  KeyIndex index(1);
  std::vector<size_t> counts(frame.rows());
  frame.forChunksInOrder({y}, [&](const Chunk& chunk) {
    int32_t numbers[kGamRows];
    if (2 * index.size() > frame.rows()) return;
    index.number(&chunk.columns[y], 1, chunk.count, numbers);
    for (size_t i = 0; i < chunk.count; ++i) ++counts[size_t(numbers[i])];
  });
  if (2 * index.size() > frame.rows() || index.size() < 2) return 0;
  if (2 * *std::max_element(counts.begin(), counts.end()) > frame.rows()) return 0;
  std::vector<double> values = index.keys();
  std::sort(values.begin(), values.end());
  // Values that differ only by rounding are one.
  const double rounding = 1e-13 * std::max(std::abs(values.front()), std::abs(values.back()));
  double least = HUGE_VAL;
  for (size_t i = 1; i < values.size(); ++i) {
    if (values[i] - values[i - 1] > rounding) least = std::min(least, values[i] - values[i - 1]);
  }
  return std::isinf(least) ? 0 : least;
}

// The mean pinball loss, with the wildest rows held at a multiple of the mean.
double typicalLoss(const Residuals& residuals, double tau) {
  const double weight = std::accumulate(residuals.weights.begin(), residuals.weights.end(), 0.0);
  double mean = HUGE_VAL;
  for (size_t round = 0; round < 40; ++round) {
    const double cap = mostPinball(tau) * mean;
    double sum = 0;
    for (size_t i = 0; i < residuals.values.size(); ++i) {
      sum += residuals.weights[i] * std::min(pinball(residuals.values[i], tau), cap);
    }
    if (std::exchange(mean, sum / weight) < 1.01 * mean) break;
  }
  return mean;
}

// Smooths of each field, with factors shrunken, since the scale needs no detail.
std::optional<Model> scaleModel(const Data& data, const Model& mean, size_t rows) {
  constexpr size_t kScaleKnots = 8;
  constexpr size_t kMostScaleLevels = 300;
  std::vector<Term> terms;
  std::set<Margin::Variable> used;
  const auto isNew = [&](size_t column) { return used.insert(Margin{column}.variable()).second; };
  for (const Term& term : mean.terms) {
    for (const Margin& margin : term.margins) {
      if (used.insert(margin.variable()).second)
        terms.push_back({&kSmooth, {margin.withKnots(kScaleKnots)}});
    }
    if (term.levelColumn && term.levels.size() <= kMostScaleLevels && isNew(*term.levelColumn)) {
      terms.push_back({&kRandom, {}, term.levelColumn});
    }
    if (term.numberColumn && isNew(*term.numberColumn))
      terms.push_back({&kLinear, {}, {}, {}, term.numberColumn});
  }
  if (mean.isOneCurve()) terms[0].margins[0].knotCount = 0;
  if (terms.empty() || rows < kRowsPerScaleTerm * terms.size()) return std::nullopt;
  return resolve(data, std::move(terms));
}

struct Calibration {
  double sparsity;     // 1 / f
  double weightRatio;  // The mean square of the weights over their mean.
};

// The sparsity is the slope of the residuals' quantile function, over a span that narrows with n.
// A quantile fit passes through about `df` rows, which are left out of that function.
Calibration calibrate(const Residuals& residuals, const Loss& loss, double unit, double df) {
  const double tau = loss.shape;
  const double variance = tau * (1 - tau);
  const double rows = double(residuals.values.size());
  const double span = std::min(tau, 1 - tau) * std::min(0.9, 1.3 * std::pow(rows * variance, -0.2));
  const double free = 1 - df / rows;
  const double slope =
      (quantileOf(residuals.values, residuals.weights, 1 - free * (1 - tau - span)) -
       quantileOf(residuals.values, residuals.weights, free * (tau - span))) /
      (2 * span);
  // Ties at the quantile flatten that slope to nothing.
  const double least = std::max(std::min(loss.lattice, loss.widest), 0.05 * unit / variance);
  const std::vector<double>& weights = residuals.weights;
  return {std::max(slope, least),
          std::inner_product(weights.begin(), weights.end(), weights.begin(), 0.0) /
              std::accumulate(weights.begin(), weights.end(), 0.0)};
}

// How far the quantile may move, either way, before it has passed this share of the rows.
double reachOf(const Residuals& residuals, double tau, double share) {
  const auto at = [&](double level) {
    return quantileOf(residuals.values, residuals.weights, level);
  };
  const double centre = at(tau);
  return std::min(tau > share ? centre - at(tau - share) : HUGE_VAL,
                  tau + share < 1 ? at(tau + share) - centre : HUGE_VAL);
}

void setWidth(Loss& loss, const Calibration& calibration, const Residuals& residuals, double rows,
              double df) {
  const double variance = loss.shape * (1 - loss.shape);
  const double share = kWidth * variance * std::min(std::pow(df / (rows * variance), 0.25), 1.0);
  loss.curvature = 1 / calibration.sparsity;
  loss.scale = share * calibration.sparsity;
  // In a long tail, that width would reach into the bulk of the rows, which would push the curve
  // out.
  if (share > kWideShare * std::min(loss.shape, 1 - loss.shape)) {
    loss.scale = std::clamp(reachOf(residuals, loss.shape, kMostSharesInWidth * share),
                            kLeastNarrowing * loss.scale, loss.scale);
  }
  loss.blend = std::max(1 / (1 + 1.5 * rows * share / (df * kNearRows)), kLeastBlend);
  loss.dispersion = scoreVariance(loss) * calibration.sparsity * calibration.weightRatio;
}

// A robust fit of the centre of y, moved up to the quantile.
Choice roughFit(const Choice& choice, const Frame& few) {
  Choice centre = choice;
  centre.problem.target.loss = {&familyNamed("student")};
  centre.problem.slack = kLooseSlack;
  if (choice.centre != nullptr && *choice.centre) {
    centre.fit = **choice.centre;
    centre.problem.target.loss = centre.fit.nextLoss;
  } else {
    prepareStart(centre);
    fitWithKnots(centre, few);
    if (choice.centre != nullptr) *choice.centre = centre.fit;
  }
  const Residuals residuals = scaledResiduals(few, centre.problem.target, centre.fit.predictor);
  centre.fit.predictor.raw[0] +=
      quantileOf(residuals.values, residuals.weights, choice.problem.target.loss.shape);
  return centre;
}

}  // namespace

// Smoothing by h takes 7 f h / 30 from it.
double scoreVariance(const Loss& loss) {
  const double variance = loss.shape * (1 - loss.shape);
  const double width = std::max(loss.scale, std::min(loss.lattice, loss.widest));
  return std::max(variance - 7.0 / 30 * loss.curvature * width, 0.3 * variance);
}

void fitQuantile(Choice& choice) {
  Data& data = *choice.data;
  Problem& problem = choice.problem;
  Loss& loss = problem.target.loss;
  const double tau = loss.shape;
  const Frame& few = data.few();
  const auto rows = double(few.rows());
  const Choice centre = roughFit(choice, few);
  choice.fit = centre.fit;
  loss.centre = centre.fit.loss.centre;
  loss.lattice = problem.target.offset ? 0 : latticeOf(few, problem.target.y);
  problem.intercept = bestConstant(data, problem.target);
  // To REML, each of a few rows in the tail looks like a feature of the curve.
  const double tailRows = double(data.all().rows()) * std::min(tau, 1 - tau);
  problem.smoothing.mostDf =
      std::min(problem.smoothing.mostDf, centre.fit.solution.df + tailRows / kTailRowsPerDf);

  const Model automatic = std::exchange(problem.model, withKnotsHeld(centre.fit.model()));
  std::optional<Choice> scale;
  if (auto model = scaleModel(data, problem.model, few.rows()))
    scale = scaleChoice(choice, std::move(*model), few);
  Residuals residuals = scaledResiduals(few, problem.target, choice.fit.predictor);
  Calibration calibration{};
  problem.slack = kLooseSlack;
  for (size_t round = 0; round < kMostScaleRounds; ++round) {
    // Losses are counted in units of the typical one, so the scale is near 1, and has no unit.
    const double unit = std::max(typicalLoss(residuals, tau), centre.fit.loss.leastScale);
    loss.widest = 2 * unit / (tau * (1 - tau));
    if (scale) {
      fitScale(*scale, few,
               std::make_shared<PinballLosses>(problem.target, choice.fit.predictor, unit),
               kLooseSlack);
      problem.target.logScale = scale->fit.predictor;
      residuals = scaledResiduals(few, problem.target, choice.fit.predictor);
    }
    const double before = calibration.sparsity;
    calibration = calibrate(residuals, loss, unit, round > 0 ? choice.fit.solution.df : 0);
    // The centre's residuals are shrunk by its leverage.
    if (round == 0)
      calibration.sparsity /= std::sqrt(std::max(1 - choice.fit.solution.df / rows, 0.1));
    const bool hasSettled = std::abs(std::log(calibration.sparsity / before)) < kSettledScale;
    if (round > 0 && (hasSettled || !choice.ledger->hasBudget())) break;
    setWidth(loss, calibration, residuals, rows, choice.fit.solution.df);
    choice.ledger->note(Reason::kCalibration);
    fitWithKnots(choice, few);
    if (rows * std::min(tau, 1 - tau) < kTailRowsToRecalibrate * choice.fit.solution.df) break;
    residuals = scaledResiduals(few, problem.target, choice.fit.predictor);
  }

  problem.model = automatic;
  setWidth(loss, calibration, residuals, double(data.all().rows()), choice.fit.solution.df);
  problem.slack = data.isLarge() ? kLargeSlack : 1e-7;
  problem.wantsScoreVariance = true;
  refit(choice, Reason::kCalibration);
}

}  // namespace splines::gam
