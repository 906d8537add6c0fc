// Adds knots to the margins of a model that is not one curve. See knots.h.
#include "gam/choose/caution.h"
#include "gam/choose/knots.h"
#include "gam/choose/lookahead.h"
#include "gam/choose/residual_detail.h"

namespace splines::gam {
namespace {

// A curve with a knot for every 2.3 df lets this much of its roughest third through.
constexpr double kSaturated = 0.15;
// The customary marks, on the scale of a deviance, of evidence worth a mention and of very strong.
constexpr double kWorthwhileGain = 2;
constexpr double kClearAicGain = 10;
constexpr size_t kMostGrowths = 8;
// Growth stops here, since a solve takes time by the cube of the coefficients.
constexpr double kMostGrownCoefficients = 1600;

// A margin that wants this many knots.
struct Wish {
  size_t term;
  size_t margin;
  size_t knots;
};

class Growth {
 public:
  Growth(Choice& choice, const Frame& frame)
      : choice_(choice), frame_(frame), lookahead_(choice, frame), detail_(choice, frame) {}

  void run() {
    choice_.converge(frame_, lookahead_.firstStep(choice_.problem, choice_.fit));
    bool hasLookedCloser = false;
    for (size_t growth = 0; growth < kMostGrowths && mayGoOn(); ++growth) {
      const std::optional<Model> wider = widened({});
      if (wider && adopt(*wider, startFrom({}))) continue;
      if (std::exchange(hasLookedCloser, true) || !mayGoOn()) break;
      const std::vector<Hint> hints = detail_.hints();
      const std::optional<Model> closer = widened(hints);
      const bool hasNewKnots =
          closer && !(wider && wider->coefficients() == closer->coefficients());
      const std::vector<double> start = startFrom(hints);
      if (!hasNewKnots && start == startFrom({})) break;
      if (!adopt(hasNewKnots ? *closer : choice_.fit.model(), start)) break;
    }
    choice_.sharedNoiseColumns = detail_.cappedColumns();
  }

 private:
  bool mayGoOn() const {
    return choice_.fit.ending == Ending::kConverged && choice_.ledger->hasBudget();
  }

  bool isAffordable(const Model& model) const {
    double smoothed = 0;
    for (const Term& term : model.terms) smoothed += term.margins.empty() ? 0 : term.coefficients();
    return smoothed <= std::min(kMostGrownCoefficients, choice_.fit.sums->rows / 2) &&
           isWithinLimits(model, choice_.problem.target.neighbours);
  }

  std::vector<Wish> wishesFor(const std::vector<Hint>& hints) const {
    const std::vector<std::vector<double>> saturations = choice_.fit.system->saturations();
    std::vector<Wish> wishes;
    for (size_t j = 0; j < saturations.size(); ++j) {
      const std::vector<Margin>& margins = choice_.fit.model().terms[j].margins;
      for (size_t k = 0; k < margins.size(); ++k) {
        const size_t count = margins[k].knots.size();
        size_t more = j < hints.size() ? hints[j].knots : 0;
        if (saturations[j][k] > kSaturated)
          more = std::max(more, margins.size() > 1 ? count + count / 2 : nextRung(count));
        if (margins[k].automatic && more > count) wishes.push_back({j, k, more});
      }
    }
    return wishes;
  }

  // The model with more knots where they are wanted and can be afforded, if there is such a place.
  std::optional<Model> widened(const std::vector<Hint>& hints) {
    const std::vector<Wish> wishes = wishesFor(hints);
    Model model = choice_.fit.model();
    std::vector<const Margin*> eager;
    for (const Wish& wish : wishes) {
      if (wish.knots > kFewestKnots) eager.push_back(&model.terms[wish.term].margins[wish.margin]);
    }
    detail_.findCaps(eager);
    bool grew = false;
    for (const Wish& wish : wishes) {
      Margin& margin = model.terms[wish.term].margins[wish.margin];
      const size_t more = std::min({wish.knots, detail_.capOf(margin), choice_.mostKnots});
      if (more <= margin.knots.size()) continue;
      std::vector<double> knots = sitesOf(*choice_.data, margin).thinned(more).positions();
      if (knots.size() <= margin.knots.size()) continue;
      std::swap(knots, margin.knots);
      if (isAffordable(model)) {
        grew = true;
      } else {
        std::swap(knots, margin.knots);
      }
    }
    return grew ? std::optional(std::move(model)) : std::nullopt;
  }

  // A curve that is smoother than its penalty expects makes REML charge too much for new knots, so
  // a clear fall in AIC counts as well.
  bool isBetter(const Solution& after) const {
    const Solution& before = choice_.fit.solution;
    if (after.score < before.score - kWorthwhileGain) return true;
    const double gain = (before.rss - after.rss) / choice_.fit.smoothingDispersion /
                        choice_.problem.smoothing.caution;
    return std::abs(after.rho - before.rho) < 1e-3 &&
           gain - 2 * (after.df - before.df) > kClearAicGain;
  }

  std::vector<double> startFrom(const std::vector<Hint>& hints) const {
    std::vector<double> start = choice_.fit.solution.lambdas;
    for (size_t j = 0, k = 0; j < hints.size(); k += choice_.fit.model().terms[j++].penalties()) {
      if (hints[j].lambda) start[k] = std::min(start[k], *hints[j].lambda);
    }
    return start;
  }

  bool adopt(const Model& model, std::vector<double> start) {
    choice_.ledger->note(Reason::kKnots);
    Problem problem = choice_.problem;
    problem.model = model;
    problem.smoothing.start = std::move(start);
    Fit trial = lookahead_.firstStep(problem, choice_.fit);
    choice_.moreKnotsFailed = true;
    if (!isBetter(trial.solution)) {
      choice_.charge(frame_, trial);
      return false;
    }
    Choice grown = choice_;
    grown.converge(frame_, std::move(trial));
    if (canHoldOut(grown) && !predictsClearlyBetter(grown, choice_)) return false;
    grown.moreKnotsFailed = false;
    choice_ = std::move(grown);
    return true;
  }

  Choice& choice_;
  const Frame& frame_;
  const Lookahead lookahead_;
  ResidualDetail detail_;
};

}  // namespace

Frame wherePresent(const Frame& frame, size_t column) {
  const auto keep = [&](const Chunk& chunk, uint8_t* flags) {
    for (size_t i = 0; i < chunk.count; ++i)
      flags[i] = std::isnan(chunk.columns[column][i]) ? 0 : 1;
    return true;
  };
  return {frame.copyWhere(keep), frame.context()};
}

void fitGrowingKnots(Choice& choice, const Frame& frame) { Growth(choice, frame).run(); }

}  // namespace splines::gam
