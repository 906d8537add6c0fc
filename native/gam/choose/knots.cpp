#include "gam/choose/knots.h"

#include "gam/choose/separation.h"
#include "gam/choose/shared_noise.h"

namespace splines::gam {
namespace {

// A fit that only gives a start may be left this far off, in squared standard errors.
constexpr double kRoughSlack = 0.3;

// One pass at the finest knots, and the step on the rung that it chooses.
Fit climb(Choice& choice, const Frame& frame, const Sites& finest) {
  Problem& problem = choice.problem;
  Margin margin = problem.model.terms[0].margins[0];
  margin.knots = finest.positions();
  if (choice.seeksSharedNoise) problem.smoothing.dispersion.reset();
  Expansion from = expand(
      frame, problem, std::make_shared<const Design>(curveOn(margin), frame.rows()), choice.fit);
  if (choice.seeksSharedNoise) {
    problem.smoothing.dispersion = sharedDispersion(*from.sums, from.smoothing.dispersion);
    if (problem.smoothing.dispersion) from.smoothing.dispersion = problem.smoothing.dispersion;
  }
  Rung rung =
      climbLadder(*from.sums, finest, problem.model, from.smoothing, frame.rows(), frame.context());
  return stepTo(problem, from, std::move(rung.design), std::move(rung.system),
                std::move(rung.solution));
}

// A sample may be separated where all the rows are not, so it is given the prior at once, if its
// dispersion is known.
void startFromSample(Choice& choice, const Frame& frame) {
  constexpr double kRowsForEachCoefficient = 20;
  const Frame& sample = choice.data->few();
  const auto rows = double(sample.rows());
  if (sample.rows() == frame.rows() ||
      kRowsForEachCoefficient * choice.problem.model.coefficients() >= rows)
    return;
  choice.ledger->note(Reason::kSample);
  Choice pilot = choice;
  pilot.problem.slack = kRoughSlack;
  pilot.problem.wantsScoreVariance = false;
  if (const Loss& loss = pilot.problem.target.loss;
      !std::isnan(loss.family->dispersion(loss, {}, {})))
    addWeakPrior(pilot.problem, choice.data->survey().weight * rows / double(frame.rows()));
  if (pilot.usesLadder()) {
    fitCurve(pilot, sample);
  } else {
    pilot.converge(sample, firstStep(sample, pilot.problem, pilot.fit));
  }
  pilot.fit.nextLoss.ridge = choice.problem.target.loss.ridge;
  choice.problem.target.loss = pilot.fit.nextLoss;
  choice.fit = std::move(pilot.fit);
}

}  // namespace

// Few rows can each have a knot. Among more, a fit never has the df to need that.
Sites finestSites(const Choice& choice, const Frame& frame) {
  constexpr double kRowsWithOwnKnots = 241;
  constexpr size_t kMostSampleKnots = 121;
  const Data& data = *choice.data;
  const bool isSample = frame.rows() < data.all().rows();
  const double rows = isSample ? double(frame.rows()) : data.survey().rows;
  const double wanted =
      choice.problem.smoothing.isGiven() ? HUGE_VAL : std::max(rows, kRowsWithOwnKnots);
  const size_t most = choice.problem.model.terms[0].hasShape() ? kMostShapedKnots : kMostKnots;
  return sitesOf(data, choice.problem.model.terms[0].margins[0])
      .thinned(std::min({rungBelow(wanted), choice.mostKnots, isSample ? kMostSampleKnots : most}));
}

// The ladder judges by the working problem, so it is climbed again after a poor start, or if the
// fit has since outgrown its knots.
void fitCurve(Choice& choice, const Frame& frame) {
  constexpr size_t kMostClimbs = 4;
  const Sites finest = finestSites(choice, frame);
  const double slack = choice.problem.slack;
  for (size_t climbs = 1;; ++climbs) {
    const bool isRough = !choice.fit.system && !choice.problem.target.isLeastSquares();
    choice.problem.slack = isRough ? std::max(slack, kRoughSlack) : slack;
    choice.converge(frame, climb(choice, frame, finest));
    choice.problem.slack = slack;
    const size_t knots = choice.fit.model().terms[0].margins[0].knots.size();
    const bool isCramped = !hasRoom(knots, finest, choice.fit.solution.df) &&
                           climbs < kMostClimbs && choice.ledger->hasBudget();
    if (!isRough && !isCramped) return;
    choice.ledger->note(Reason::kKnots);
  }
}

void fitWithKnots(Choice& choice, const Frame& frame) {
  const Problem& problem = choice.problem;
  if (!choice.fit.system && frame.rows() > Data::kFewRows && !problem.target.isLeastSquares() &&
      !problem.target.neighbours)
    startFromSample(choice, frame);
  if (choice.usesLadder()) return fitCurve(choice, frame);
  if (problem.model.hasAutomaticKnots() && !problem.smoothing.isGiven())
    return fitGrowingKnots(choice, frame);
  choice.converge(frame, firstStep(frame, problem, choice.fit));
}

}  // namespace splines::gam
