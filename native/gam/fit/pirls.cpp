#include "gam/fit/pirls.h"

#include "gam/fit/newton.h"

namespace splines::gam {
namespace {

// Armijo's rule: a step must gain this share of what its parabola promised. A loss that bends
// nearly twice as much as expected would otherwise be leapt over, and back, for ever.
constexpr double kLeastShareOfGain = 0.2;
constexpr size_t kMostRetreats = 30;
// In squared standard errors: a tenth of one makes no difference to a reader.
constexpr double kHarmless = 1e-2;

constexpr size_t kManyRows = size_t{1} << 17;

// Passes over few rows cost next to nothing. Over many, the last step is a hundredth of a standard
// error, and leaves an error that is far smaller.
double toleranceFor(size_t rows) {
  return rows > kManyRows ? 1e-4 : 1e-14 * double(std::max<size_t>(rows, 100));
}

[[noreturn]] void refuseOverflow() {
  throw Failure("RANGE",
                "y, weights or offset are too large in magnitude: their sums of squares must be "
                "finite; rescale them");
}

// Completes the sum of squares, and says what it is to be divided by.
Expansion expansionOf(Sums sums, const Problem& problem, const Loss& loss, double df,
                      bool isAboutY) {
  Smoothing smoothing = problem.smoothing;
  // Correlated residuals have a scale of their own, which the correlation must be judged beside.
  if (sums.lagged) return {std::make_shared<Sums>(std::move(sums)), std::move(smoothing), isAboutY};
  if (problem.allowsOverdispersion && overdispersion(sums.loss, sums.rows - df)) {
    sums.plain.addSquares(std::min(sums.loss.pearson, kMostPearson * sums.loss.deviance) -
                          loss.family->unexplained(sums.loss));
  } else if (const double known = loss.family->dispersion(loss, sums.loss, {sums.rows, df});
             !std::isnan(known)) {
    smoothing.dispersion = smoothing.dispersion.value_or(known);
  }
  return {std::make_shared<Sums>(std::move(sums)), std::move(smoothing), isAboutY};
}

// Moves a fit to the solution of some sums under its next loss. `change` is the step's sum of
// squares, penalty included.
void advance(Fit& fit, const Expansion& from, Solution solution, double change, double penalty) {
  const Sums& sums = *from.sums;
  const Loss before = std::exchange(fit.loss, fit.nextLoss);
  const Family& family = *fit.loss.family;
  const double known = family.dispersion(fit.loss, sums.loss, {sums.rows, fit.solution.df});
  const double residualDf = std::max(sums.rows - solution.df, 1e-9);
  const double unexplained = sums.plain.squares() - sums.loss.explained;
  fit.dispersion =
      !std::isnan(known)
          ? known
          : (from.isAboutY || sums.lagged ? solution.rss : sums.loss.pearson) / residualDf;
  fit.smoothingDispersion =
      from.smoothing.dispersion.value_or((from.isAboutY ? solution.rss : unexplained) / residualDf);
  // A perfect fit has no standard errors to measure by.
  fit.stepLength = change < 1e-22 * std::abs(sums.plain.squares()) + 1e-300
                       ? 0
                       : change / fit.smoothingDispersion;
  fit.predictor.raw = fit.system->toRaw(solution.coefficients);
  fit.solution = std::move(solution);
  fit.sums = from.sums;
  if (from.isAboutY || !fit.loss.estimatesShape) return;
  const Progress progress{sums.rows, fit.solution.df, fit.stepLength < fit.solution.df, penalty};
  fit.stepLength += family.update(fit.nextLoss, before, sums.loss, progress);
}

// Choosing the lambdas afresh for each working problem can cycle, and so can a family's parameters.
// Once steps stop shrinking, first the one and then the other is held, and what is left converges.
class Patience {
 public:
  void note(double stepLength) {
    constexpr size_t kFreeSteps = 8;
    shrinks_ = stepLength < std::exchange(beforeLast_, std::exchange(last_, stepLength)) / 2;
    if (++steps_ < kFreeSteps || shrinks_) return;
    steps_ = 0;
    ++holds_;
  }
  bool stepsShrink() const { return shrinks_; }
  bool holdsLambdas() const { return holds_ > 0; }
  bool holdsParameters() const { return holds_ > 1; }

 private:
  double last_ = HUGE_VAL;
  double beforeLast_ = HUGE_VAL;
  bool shrinks_ = true;
  size_t steps_ = 0;
  size_t holds_ = 0;
};

// Whether the last step moves some row's eta as no converged one should.
bool stepMovesEtas(const Frame& frame, const Fit& fit) {
  const Range moves = rangeOver(frame, *fit.predictor.design, fit.step);
  return std::max(moves.max, -moves.min) > 0.5;
}

// Where the best eta is infinite, the loss falls as exp(-|eta|). Each of Newton's steps then moves
// eta by 1, and gains 1 / e of what the last did.
class SeparationWatch {
 public:
  // Whether steps look like that, whatever they do to eta.
  bool isSuspicious() const { return run_ > 0; }

  bool hasSeparated(const Frame& frame, const Fit& fit, double lastLength) {
    constexpr size_t kRun = 3;
    const bool creeps = fit.stepLength < kHarmless && fit.stepLength > 0.2 * lastLength;
    run_ = creeps && fit.loss.family->canSeparate && fit.loss.ridge == 0 ? run_ + 1 : 0;
    if (run_ < kRun) return false;
    run_ = 0;
    return stepMovesEtas(frame, fit);
  }

 private:
  size_t run_ = 0;
};

class Iteration {
 public:
  Iteration(const Frame& frame, const Problem& problem, Fit fit)
      : frame_(frame), problem_(problem), fit_(std::move(fit)), trial_(fit_.solution.coefficients) {
    accepted_ = fit_.system->constant(problem.intercept);
    acceptedSums_ = fit_.constantSums =
        sumLoss(frame, targetUnder(fit_.loss), LinearPredictor::constant(problem.intercept));
    acceptedSums_.greatestEta = HUGE_VAL;
    // The constant may break the conditions, and then sets no standard for fits that meet them.
    const std::vector<double> raw = fit_.system->toRaw(accepted_);
    isConstantAllowed_ = std::none_of(
        problem.conditions.begin(), problem.conditions.end(), [&](const Condition& one) {
          return one.isEquality() ||
                 (one.source == Condition::Source::kBounds && one.valueAt(raw) < one.target);
        });
  }

  Fit run() {
    while (fit_.passes < kMostPasses) {
      Sums sums = pass();
      if (!descends(sums)) {
        if (halvings_ == kMostRetreats) return stopShort(Ending::kStalled);
        overshoots_ = overshoots_ || fit_.stepLength < kHarmless;
        retreat();
        continue;
      }
      const double lastLength = fit_.stepLength;
      step(std::move(sums));
      if (separation_.hasSeparated(frame_, fit_, lastLength)) return end(Ending::kSeparated);
      if (hasConverged(lastLength)) {
        if (isLastStepWild()) giveUpStep();
        return end(fit_.solution.converged ? Ending::kConverged : Ending::kStalled);
      }
      if (overshoots_) retreat();
    }
    return stopShort(Ending::kOutOfPasses);
  }

 private:
  Target targetUnder(const Loss& loss) const {
    Target target = problem_.target;
    target.loss = loss;
    return target;
  }

  Sums pass() {
    ++fit_.passes;
    const LinearPredictor about{fit_.predictor.design, fit_.system->toRaw(trial_)};
    // The score's variance is the same in every pass.
    const bool knowsVariance = hasExpanded_ && fit_.sums->scoreVariance;
    Sums sums = sumRows(frame_, targetUnder(fit_.nextLoss), about.design,
                        {&about, false, fit_.loss.estimatesShape ? &fit_.loss : nullptr,
                         problem_.wantsScoreVariance && !knowsVariance});
    if (knowsVariance) sums.scoreVariance = fit_.sums->scoreVariance;
    return sums;
  }

  double roundingError() const {
    return 1e-11 * (std::abs(acceptedSums_.objective) + std::abs(acceptedSums_.explained));
  }

  bool descends(const Sums& sums) const {
    if (!std::isfinite(sums.earlierObjective + sums.plain.squares())) return false;
    if (sums.loss.greatestEta > acceptedSums_.greatestEta + fit_.loss.family->link->longestStep)
      return false;
    // With correlated residuals the steps solve estimating equations, which minimise no loss.
    if (sums.lagged || (!isConstantAllowed_ && !isAcceptedAllowed_)) return true;
    // When the lambdas leap, a step could otherwise buy a smaller penalty with any loss at all.
    if (!problem_.target.loss.estimatesShape && isConstantAllowed_ &&
        sums.loss.objective > fit_.constantSums.objective + roundingError())
      return false;
    const auto penalty = [&](const std::vector<double>& coefficients) {
      return fit_.system->penalty(coefficients, fit_.solution.lambdas);
    };
    const double wanted = std::ldexp(kLeastShareOfGain * promised_, -int(halvings_));
    return sums.earlierObjective + penalty(trial_) + wanted <=
           acceptedSums_.objective + penalty(accepted_) + roundingError();
  }

  // A step from elsewhere need not descend from the intercept, however short.
  void retreat() {
    ++halvings_;
    for (size_t i = 0; i < trial_.size(); ++i)
      trial_[i] = hasExpanded_ ? (trial_[i] + accepted_[i]) / 2 : accepted_[i];
  }

  void step(Sums sums) {
    // After a retreat towards such a constant, only a whole step meets the conditions again.
    isAcceptedAllowed_ = isAcceptedAllowed_ || halvings_ == 0;
    accepted_ = std::move(trial_);
    acceptedSums_ = sums.loss;
    hasExpanded_ = true;
    halvings_ = 0;
    Expansion from = expansionOf(std::move(sums), problem_, fit_.nextLoss, fit_.solution.df, false);
    const bool isNear = fit_.stepLength < fit_.solution.df;
    // Far from the fit, a few lambdas are found afresh. Many would take too long.
    const bool areMany = fit_.solution.lambdas.size() > kFewLambdas;
    if (isNear || areMany) from.smoothing.start = fit_.solution.lambdas;
    if (!isNear && areMany) from.smoothing.slack = 1;
    if (isNear) from.smoothing.rho = fit_.solution.rho;
    if (patience_.holdsLambdas()) {
      from.smoothing.rho = fit_.solution.rho;
      from.smoothing.correlation = Correlation::kGiven;
    }
    if (patience_.holdsLambdas() && !from.smoothing.df)
      from.smoothing.lambdas = fit_.solution.lambdas;
    System& system = *fit_.system;
    system.load(from.sums->problem());
    Solution solution = solve(system, from.sums->problem(), from.smoothing, frame_.context());
    if (!problem_.conditions.empty())
      fit_.shaping = holdShapes(problem_.conditions, {}, system, solution, frame_.context());
    std::vector<double> change = trial_ = solution.coefficients;
    for (size_t i = 0; i < change.size(); ++i) change[i] -= accepted_[i];
    promised_ = system.squares(change) + system.penalty(change, solution.lambdas);
    fit_.step = system.toRaw(change);
    if (patience_.holdsParameters()) fit_.nextLoss.estimatesShape = false;
    const double penalty = system.penalty(accepted_, solution.lambdas);
    advance(fit_, from, std::move(solution), promised_, penalty);
    patience_.note(fit_.stepLength);
  }

  // Over many rows the loss is near its parabola, so a step leaves the share of itself that it is
  // of the last.
  bool hasConverged(double lastLength) const {
    const double length = fit_.stepLength;
    const double share = frame_.rows() > kManyRows ? std::fmin(1, length / lastLength) : 1;
    if (length * share < problem_.slack) return true;
    if (separation_.isSuspicious()) return false;
    return length < toleranceFor(frame_.rows()) ||
           (!patience_.stepsShrink() && promised_ < roundingError());
  }

  Fit end(Ending ending) {
    fit_.ending = ending;
    fit_.loss.estimatesShape = fit_.nextLoss.estimatesShape = problem_.target.loss.estimatesShape;
    return std::move(fit_);
  }

  // No pass tries the last step, and its length does not see rows whose weight has vanished.
  // Among few rows, those can be all that hold a coefficient.
  bool isLastStepWild() const {
    return fit_.loss.family->canSeparate && problem_.slack == 0 && frame_.rows() <= kManyRows &&
           stepMovesEtas(frame_, fit_);
  }

  void giveUpStep() {
    if (isConstantAllowed_ || isAcceptedAllowed_)
      fit_.predictor.raw = fit_.system->toRaw(accepted_);
  }

  Fit stopShort(Ending ending) {
    if (!hasExpanded_) refuseOverflow();
    giveUpStep();
    return end(fit_.stepLength < kHarmless ? Ending::kConverged : ending);
  }

  const Frame& frame_;
  const Problem& problem_;
  Fit fit_;
  // In the system's basis: the point that the next pass tries, and the best so far.
  std::vector<double> trial_;
  std::vector<double> accepted_;
  LossSums acceptedSums_{};
  bool hasExpanded_ = false;  // Whether the trial is a step from the accepted point.
  // Whether the loss bends so much more than its parabola near the minimum that half steps are
  // best.
  bool overshoots_ = false;
  bool isConstantAllowed_ = true;
  bool isAcceptedAllowed_ = false;
  double promised_ = 0;
  size_t halvings_ = 0;
  Patience patience_;
  SeparationWatch separation_;
};

}  // namespace

Model Fit::modelWithLambdas() const {
  Model fixed = model();
  auto lambda = solution.lambdas.begin();
  for (Term& term : fixed.terms) {
    term.lambdas.assign(lambda, lambda + std::ptrdiff_t(term.penalties()));
    lambda += std::ptrdiff_t(term.penalties());
  }
  return fixed;
}

// It must narrow the bands by a tenth, and stand four standard errors above 1. The deviance
// must agree.
std::optional<double> overdispersion(const LossSums& sums, double residualDf) {
  if (residualDf < 1) return std::nullopt;
  const double ratio = sums.pearson / residualDf;
  const bool isShown = ratio > std::max(1.25, 1 + 4 * std::sqrt(2 / residualDf)) &&
                       sums.deviance / residualDf > std::min(1.0, ratio / kMostPearson);
  return isShown ? std::optional(ratio) : std::nullopt;
}

Expansion expand(const Frame& frame, const Problem& problem,
                 const std::shared_ptr<const Design>& design, const Fit& start) {
  const Target& target = problem.target;
  const LinearPredictor constant = LinearPredictor::constant(problem.intercept);
  const bool isAboutY = !start.predictor.design || target.isLeastSquares();
  Sums sums = sumRows(frame, target, design, {isAboutY ? nullptr : &start.predictor, true});
  if (!isAboutY && !std::isfinite(sums.plain.squares()))
    sums = sumRows(frame, target, design, {&constant, true});
  if (!std::isfinite(sums.plain.squares())) refuseOverflow();
  return expansionOf(std::move(sums), problem, target.loss, start.solution.df, isAboutY);
}

Fit stepTo(const Problem& problem, const Expansion& from, std::shared_ptr<const Design> design,
           std::shared_ptr<System> system, Solution solution) {
  Fit fit{{std::move(design), {}}, std::move(system), solution};
  fit.loss = fit.nextLoss = problem.target.loss;
  if (!solution.converged) fit.ending = Ending::kStalled;
  // The start has no penalty in this basis, so the step is known only by what it gains.
  const double gain = from.sums->plain.squares() - from.sums->loss.explained - solution.rss;
  advance(fit, from, std::move(solution), from.isAboutY || !(gain > 0) ? NAN : gain, 0);
  return fit;
}

Fit firstStep(const Frame& frame, const Problem& problem, const Fit& start) {
  requireWithinLimits(problem.model, problem.target.neighbours);
  const auto design = std::make_shared<const Design>(problem.model, frame.rows());
  const Expansion from = expand(frame, problem, design, start);
  std::shared_ptr<System> system = systemFor(design, problem.target.neighbours, frame.context());
  system->load(from.sums->problem());
  Solution solution = solve(*system, from.sums->problem(), from.smoothing, frame.context());
  Fit fit = stepTo(problem, from, design, std::move(system), std::move(solution));
  holdShapes(fit, problem.conditions, {}, frame.context());
  return fit;
}

void holdShapes(Fit& fit, const std::vector<Condition>& conditions,
                const std::vector<double>& trend, const Context& context) {
  if (conditions.empty()) return;
  fit.shaping = holdShapes(conditions, trend, *fit.system, fit.solution, context);
  fit.predictor.raw = fit.system->toRaw(fit.solution.coefficients);
  for (size_t i = 0; i < trend.size(); ++i) fit.predictor.raw[i] += trend[i];
}

Fit iterate(const Frame& frame, const Problem& problem, Fit fit) {
  return problem.target.isLeastSquares() ? fit : Iteration(frame, problem, std::move(fit)).run();
}

}  // namespace splines::gam
