// Adds knots to the margins of a model that is not one curve. See knots.h.
#include <map>

#include "gam/choose/caution.h"
#include "gam/choose/knots.h"
#include "gam/choose/lookahead.h"
#include "gam/choose/shared_noise.h"
#include "gam/sums/curve_sums.h"

namespace splines::gam {
namespace {

// A curve with a knot for every 2.3 df lets this much of its roughest third through.
constexpr double kSaturated = 0.15;
// The customary marks, on the scale of a deviance, of evidence worth a mention and of very strong.
constexpr double kWorthwhileGain = 2;
constexpr double kClearAicGain = 10;
constexpr size_t kMostGrowths = 8;
// Growth stops here, since a solve takes time by the cube of the coefficients.
constexpr size_t kMostSmoothKnots = 481;
constexpr double kMostGrownCoefficients = 1600;

// The working residuals of the few rows, as two more columns. Where neighbours' noise is
// correlated, it is the innovations that are independent, and in which detail counts.
Frame withResiduals(Data& data, const Target& given, const Fit& fit) {
  Target target = given;
  target.loss = fit.loss;
  const double rho = fit.solution.rho;
  const Frame& rows = rho != 0 ? data.all() : data.few();
  Columns columns = rows.copy();
  Residuals residuals = residualsOf(rows, target, fit.predictor);
  const double* series = target.neighbours && target.neighbours->series
                             ? columns[*target.neighbours->series].data()
                             : nullptr;
  for (size_t i = rho != 0 ? rows.rows() : 0; i-- > 0;) {
    const bool follows = i > 0 && (series == nullptr || series[i] == series[i - 1]);
    double& value = residuals.values[i];
    value = follows ? value - rho * residuals.values[i - 1] *
                                  std::sqrt(residuals.weights[i - 1] / residuals.weights[i])
                    : value * std::sqrt(1 - rho * rho);
  }
  columns.push_back(std::move(residuals.values));
  columns.push_back(std::move(residuals.weights));
  return {std::move(columns), data.context()};
}

// What a curve through the residuals asks of a term.
struct Hint {
  size_t knots = 0;
  // REML can have a second minimum, at a far rougher curve than its search set out from.
  std::optional<double> lambda;
};

// For each term. Only plain smooths get any.
std::vector<Hint> hintsOfResiduals(const Choice& choice) {
  // A line has 2. Noise alone seldom gives a curve through residuals twice that.
  constexpr double kLeastDf = 4;
  const Frame frame = withResiduals(*choice.data, choice.problem.target, choice.fit);
  Problem residuals{{leastSquares(), frame.columns() - 2, frame.columns() - 1}};
  std::vector<Hint> hints;
  for (const Term& term : choice.fit.model().terms) {
    Hint& hint = hints.emplace_back();
    if (!term.isPlainCurve() || !term.margins[0].automatic) continue;
    Margin margin = term.margins[0];
    margin.penalties = 1;
    const Frame present =
        std::exchange(margin.hasMissing, false) ? wherePresent(frame, margin.column) : frame;
    if (present.rows() <= margin.knots.size()) continue;
    Ledger uncounted;
    residuals.model = curveOn(std::move(margin));
    Choice curve(*choice.data, uncounted, residuals);
    curve.mostKnots = kMostSmoothKnots;
    curve.seeksSharedNoise = true;
    fitCurve(curve, present);
    if (kKnotsPerDf * curve.fit.solution.df > double(term.margins[0].knots.size()))
      hint.knots = curve.fit.model().terms[0].margins[0].knots.size();
    if (curve.fit.solution.df > kLeastDf) hint.lambda = curve.fit.solution.lambdas[0];
  }
  return hints;
}

// A margin that wants this many knots.
struct Wish {
  size_t term;
  size_t margin;
  size_t knots;
};

class Growth {
 public:
  Growth(Choice& choice, const Frame& frame)
      : choice_(choice), frame_(frame), lookahead_(choice, frame) {}

  void run() {
    choice_.converge(frame_, lookahead_.firstStep(choice_.problem, choice_.fit));
    bool hasLookedCloser = false;
    for (size_t growth = 0; growth < kMostGrowths && mayGoOn(); ++growth) {
      const std::optional<Model> wider = widened({});
      if (wider && adopt(*wider, startFrom({}))) continue;
      if (std::exchange(hasLookedCloser, true) || !mayGoOn()) break;
      const std::vector<Hint> hints = hintsOfResiduals(choice_);
      const std::optional<Model> closer = widened(hints);
      const bool hasNewKnots =
          closer && !(wider && wider->coefficients() == closer->coefficients());
      const std::vector<double> start = startFrom(hints);
      if (!hasNewKnots && start == startFrom({})) break;
      if (!adopt(hasNewKnots ? *closer : choice_.fit.model(), start)) break;
    }
    choice_.sharedNoiseColumns.clear();
    for (const auto& [column, cap] : caps_) {
      if (cap != SIZE_MAX) choice_.sharedNoiseColumns.push_back(column);
    }
  }

 private:
  bool mayGoOn() const {
    return choice_.fit.ending == Ending::kConverged && choice_.ledger->hasBudget();
  }

  // Finds the most knots that are of use for these margins, where more would only follow noise that
  // their rows share. A column is looked at once, when a margin first wants many.
  void findCaps(const std::vector<Wish>& wishes) {
    std::vector<Margin> margins;
    std::vector<Sites> sites;
    for (const Wish& wish : wishes) {
      Margin fine = choice_.fit.model().terms[wish.term].margins[wish.margin];
      if (wish.knots <= kFewestKnots || choice_.problem.target.neighbours ||
          !caps_.emplace(fine.column, SIZE_MAX).second)
        continue;
      sites.push_back(sitesOf(*choice_.data, fine).thinned(rungBelow(double(frame_.rows()) / 2)));
      fine.knots = sites.back().positions();
      fine.penalties = 1;
      margins.push_back(std::move(fine));
    }
    if (margins.empty()) return;
    const Fit& fit = choice_.fit;
    Target target = choice_.problem.target;
    target.loss = fit.loss;
    const auto cells = sumResidualsInCells(frame_, target, fit.predictor, margins);
    for (size_t k = 0; k < margins.size(); ++k) {
      if (const std::optional<double> shared = sharedDispersion(cells[k], fit.smoothingDispersion))
        caps_[margins[k].column] = capFor(margins[k], sites[k], target, *shared);
    }
  }

  size_t capFor(Margin fine, const Sites& finest, const Target& target, double dispersion) const {
    const Frame present =
        std::exchange(fine.hasMissing, false) ? wherePresent(frame_, fine.column) : frame_;
    const Sums sums = sumResiduals(present, target, choice_.fit.predictor, fine);
    Smoothing smoothing;
    smoothing.dispersion = dispersion;
    const Rung rung = climbLadder(sums, finest, curveOn(fine), smoothing, 0, choice_.context());
    // The model's own penalty will hardly smooth them, so there is about one for each df.
    return rungBelow(rung.solution.df + double(kFewestKnots));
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
    findCaps(wishes);
    Model model = choice_.fit.model();
    bool grew = false;
    for (const Wish& wish : wishes) {
      Margin& margin = model.terms[wish.term].margins[wish.margin];
      const auto cap = caps_.find(margin.column);
      const size_t more = std::min({wish.knots, cap == caps_.end() ? SIZE_MAX : cap->second,
                                    kMostSmoothKnots, choice_.mostKnots});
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
    choice_ = std::move(grown);
    return true;
  }

  Choice& choice_;
  const Frame& frame_;
  const Lookahead lookahead_;
  std::map<size_t, size_t> caps_;  // By column.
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
