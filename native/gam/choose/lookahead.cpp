#include "gam/choose/lookahead.h"

#include "gam/choose/knots.h"

namespace splines::gam {
namespace {

// With more, a pair of curves has a table that leaves the cache, and a pass costs as much as two.
constexpr size_t kMostKnotsAhead = 61;
// A little more than the point at which growth sets in.
constexpr double kKnotsAheadPerDf = 2.5;
// The tables of the pass grow with the square of this, and take about 20 MB at it.
constexpr double kMostCoefficientsAhead = 600;

bool mayGrow(const Term& term) { return term.isPlainCurve() && term.margins[0].automatic; }

std::optional<Model> modelAhead(const Choice& choice, const Frame& frame) {
  const Problem& problem = choice.problem;
  const std::vector<Term>& terms = problem.model.terms;
  if (!choice.data->isLarge() || !problem.target.isLeastSquares() || problem.target.neighbours ||
      !problem.conditions.empty() || terms.size() < 2 ||
      std::none_of(terms.begin(), terms.end(), mayGrow) ||
      problem.model.coefficients() > kMostCoefficientsAhead ||
      frame.rows() < choice.data->all().rows())
    return std::nullopt;
  const Frame& sample = choice.data->few();
  const Fit pilot = firstStep(sample, problem, {});
  const std::vector<TermSummary> summaries = pilot.system->summarise();
  const double growth = std::pow(double(frame.rows()) / double(sample.rows()), 0.2);
  Model model = problem.model;
  for (size_t j = 0; j < terms.size(); ++j) {
    if (!mayGrow(terms[j])) continue;
    Margin& margin = model.terms[j].margins[0];
    size_t count = margin.knots.size();
    while (double(count) < kKnotsAheadPerDf * growth * summaries[j].df &&
           nextRung(count) <= kMostKnotsAhead)
      count = nextRung(count);
    margin.knots = sitesOf(*choice.data, margin).thinned(count).positions();
  }
  const bool pays = model.coefficients() > problem.model.coefficients() &&
                    model.coefficients() <= kMostCoefficientsAhead &&
                    isCoarsening(model, problem.model) && isWithinLimits(model, std::nullopt);
  return pays ? std::optional(std::move(model)) : std::nullopt;
}

}  // namespace

Lookahead::Lookahead(const Choice& choice, const Frame& frame) : frame_(frame) {
  const std::optional<Model> model = modelAhead(choice, frame);
  if (!model) return;
  fine_ = expand(frame, choice.problem, std::make_shared<const Design>(*model, frame.rows()),
                 choice.fit);
  half_ = halfOf(fine_->sums->plain);
  choice.ledger->charge(1, 0);
}

Fit Lookahead::firstStep(const Problem& problem, const Fit& start) const {
  if (!fine_ || !isCoarsening(fine_->sums->plain.design().model(), problem.model))
    return gam::firstStep(frame_, problem, start);
  const auto design = std::make_shared<const Design>(problem.model, frame_.rows());
  const CoarseProducts products(fine_->sums->plain, half_, *design);
  const WorkingProblem sums{products, nullptr, nullptr, fine_->sums->rows, 0};
  Expansion from = *fine_;
  from.smoothing.start = problem.smoothing.start;
  std::shared_ptr<System> system = systemFor(design, std::nullopt, frame_.context());
  system->load(sums);
  Solution solution = solve(*system, sums, from.smoothing, frame_.context());
  Fit fit = stepTo(problem, from, design, std::move(system), std::move(solution));
  fit.passes = 0;
  return fit;
}

}  // namespace splines::gam
