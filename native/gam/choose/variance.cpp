#include "gam/choose/variance.h"

#include "gam/choose/correlation.h"

namespace splines::gam {
namespace {

constexpr double kFineSlack = 1e-6;

// The square of a row's innovation has the expectation variance (1 - h), with h its leverage. So it
// is divided by 1 - h, and weighted by it. None is quite 0, so no stretch of exact fits gets
// endless weight.
class SquaredInnovations : public ResidualSizes {
 public:
  SquaredInnovations(Target of, const Fit& mean)
      : ResidualSizes(std::move(of), mean.predictor),
        rho_(mean.solution.rho),
        unit_(std::max(mean.dispersion, 1e-300)) {
    constexpr double kNegligibleLeverage = 1.0 / 500;
    if (mean.solution.df > kNegligibleLeverage * mean.sums->rows)
      covariance_ = mean.system->covariance();
  }

  // A chunk's first row is taken to start a series, which loses nothing but a little efficiency.
  // The curve barely changes from row to row, so whitening shrinks leverage by (1 - rho) / (1 +
  // rho).
  void measure(const Rows& rows) const override {
    const std::optional<Neighbours>& neighbours = target.neighbours;
    const double* series =
        neighbours && neighbours->series ? rows.chunk.columns[*neighbours->series] : nullptr;
    RowValues variances;
    if (covariance_) rows.fit.variances(rows.chunk, *covariance_, variances.data);
    const double rho = rho_;
    double before = 0;
    for (size_t i = 0; i < rows.chunk.count; ++i) {
      const double weight = rows.priors[i] / rows.scales[i];
      const double standard = std::sqrt(weight) * rows.values[i];
      const bool follows = rho != 0 && i > 0 && (series == nullptr || series[i] == series[i - 1]);
      const double step = follows ? standard - rho * before : standard;
      const double square = follows ? step * step / (1 - rho * rho) : step * step;
      const double leverage = weight * variances.data[i] * (follows ? (1 - rho) / (1 + rho) : 1);
      rows.priors[i] = 1 - std::min(leverage, 0.999);
      rows.values[i] = square * rows.scales[i] / (rows.priors[i] * unit_) + 1e-6;
      before = standard;
    }
  }

 private:
  std::shared_ptr<const Covariance> covariance_;
  double rho_;
  double unit_;
};

// The test of dense_summary.cpp, as a standard normal by Wilson and Hilferty's cube root. Squares
// of normal noise have a dispersion of 2, and heavier tails only raise it.
double unevenness(const Fit& scale) {
  const TermSummary term = scale.system->summarise()[0];
  if (!(term.nullSum > 0 && term.nullSquares > 0)) return 0;
  const double ratio =
      std::max(term.statistic, 0.0) / (std::max(scale.dispersion, 2.0) * term.nullSum);
  const double variance = 2 * term.nullSquares / (9 * term.nullSum * term.nullSum);
  return (std::cbrt(ratio) - 1 + variance) / std::sqrt(variance);
}

// From the same sums, with three times the degrees of freedom where the rows can spare them.
Fit roughened(const Choice& choice) {
  Fit fit = choice.fit;
  const double df = std::min(3 * fit.solution.df, fit.sums->rows / 2);
  if (!choice.usesLadder() || df <= fit.solution.df) return fit;
  const Frame& rows = choice.data->all();
  const Sites finest = finestSites(choice, rows);
  Smoothing smoothing;
  smoothing.df = std::min(df, std::max(0.9 * double(finest.size()), fit.solution.df));
  smoothing.rho = fit.solution.rho;
  Rung rung = climbLadder(*fit.sums, finest, fit.model(), smoothing, rows.rows(), choice.context());
  fit.predictor = {rung.design, rung.system->toRaw(rung.solution.coefficients)};
  fit.system = rung.system;
  fit.solution = std::move(rung.solution);
  return fit;
}

// The overall size of the noise is the dispersion's to say.
void refitUnder(Choice& choice, const Fit& scale) {
  choice.scale = scale;
  choice.problem.target.logScale = scale.predictor;
  choice.problem.target.logScale->raw[0] = 0;
  refit(choice, Reason::kVariance);
}

// The likelihood has no bound where the mean can pass through a row and the variance vanish there.
// Nor has a line at a far row. Weights that differ by more than this leave the sums no digits.
bool collapses(const Fit& scale, const Frame& frame) {
  constexpr double kWidestLog = 30;
  const double width = rangeOver(frame, *scale.predictor.design, scale.predictor.raw).width();
  return !(width >= 0 && width < kWidestLog && std::isfinite(scale.dispersion));
}

// In squared standard errors, apart from the intercept.
double distance(const Fit& scale, const Fit& before) {
  const System& system = *scale.system;
  std::vector<double> step = scale.solution.coefficients;
  const std::vector<double> shift =
      system.constant(scale.predictor.raw[0] - before.predictor.raw[0]);
  for (size_t i = 0; i < step.size(); ++i) step[i] -= before.solution.coefficients[i] + shift[i];
  return system.squares(step) / scale.dispersion;
}

}  // namespace

// A variance is far harder to see than a mean, so it has few knots, and a dozen rows for each df.
Choice scaleChoice(const Choice& mean, Model model, const Frame& frame) {
  Problem problem{{{&familyNamed("gamma")}}, std::move(model)};
  problem.smoothing.lambdas = problem.model.lambdas();
  problem.smoothing.mostDf = std::max(double(frame.rows()) / 12, 2.0);
  Choice scale(*mean.data, *mean.ledger, std::move(problem));
  scale.fit.predictor = LinearPredictor::constant(0);
  scale.mostKnots = 61;
  scale.seeksSharedNoise = true;
  return scale;
}

void fitScale(Choice& scale, const Frame& frame, std::shared_ptr<const ResidualSizes> sizes,
              double slack) {
  scale.problem.target.sizes = std::move(sizes);
  scale.problem.slack = slack;
  fitWithKnots(scale, frame);
}

namespace {

// Whether the variance stayed clear of a collapse.
bool takeTurns(Choice& choice, Choice scale) {
  // After these rounds the lambdas of the variance are held, since choosing them afresh can cycle.
  constexpr size_t kFreeRounds = 6;
  constexpr size_t kMostRounds = 30;
  Data& data = *choice.data;
  if (isExact(choice.fit)) return true;
  double change = HUGE_VAL;
  for (size_t round = 0; round < kMostRounds; ++round) {
    fitScale(scale, data.all(),
             std::make_shared<SquaredInnovations>(choice.problem.target, choice.fit), kFineSlack);
    if (collapses(scale.fit, data.all())) return false;
    if (round > 1 && choice.scale) change = distance(scale.fit, *choice.scale);
    refitUnder(choice, scale.fit);
    // Weights cannot make a fit perfect, but they can cost its sum of squares every digit.
    if (isExact(choice.fit)) return false;
    // Knots are chosen twice: before the noise is known, and once it roughly is.
    if (round == 1) {
      scale.problem.model = withKnotsHeld(scale.fit.model());
      choice.problem.model = withKnotsHeld(choice.fit.model());
    }
    if (round == kFreeRounds) scale.problem.smoothing.lambdas = scale.fit.solution.lambdas;
    if (change < (data.isLarge() ? 1e-2 : kFineSlack)) return true;
    if (round > 1 && !choice.ledger->hasBudget()) break;
  }
  if (change > 1) choice.fit.ending = Ending::kOutOfPasses;
  return true;
}

}  // namespace

void fitVarianceByTurns(Choice& choice, std::vector<Term> terms) {
  Data& data = *choice.data;
  const Choice even = choice;
  Choice scale = scaleChoice(choice, resolve(data, std::move(terms)), data.all());
  if (takeTurns(choice, std::move(scale))) return;
  choice = even;
  choice.fit.ending = Ending::kStalled;
}

bool fitVarianceIfShown(Choice& choice) {
  // Chance passes the first about once in 200 times. A sample is screened more laxly, since all the
  // rows then decide.
  constexpr double kUnevenZ = 2.9;
  constexpr double kScreenZ = 2.3;
  Data& data = *choice.data;
  if (data.all().rows() < kLeastRowsForNoise || isExact(choice.fit)) return false;
  const Margin& x = choice.problem.model.terms[0].margins[0];
  const Model curve = resolve(data, curveOn(x.withKnots(0)).terms);
  const Fit rough = roughened(choice);
  Ledger uncounted = *choice.ledger;
  Choice scale = scaleChoice(choice, curve, data.all());
  scale.ledger = &uncounted;
  // A sample's rows are not neighbours, so it cannot give innovations.
  if (data.isLarge() && rough.solution.rho == 0) {
    Target apart = choice.problem.target;
    apart.neighbours.reset();
    fitScale(scale, data.few(), std::make_shared<SquaredInnovations>(std::move(apart), rough), 1);
    if (unevenness(scale.fit) < kScreenZ) return false;
  }
  fitScale(scale, data.all(), std::make_shared<SquaredInnovations>(choice.problem.target, rough),
           kFineSlack);
  if (unevenness(scale.fit) < kUnevenZ) return false;
  *choice.ledger = uncounted;
  refitUnder(choice, scale.fit);
  return true;
}

}  // namespace splines::gam
