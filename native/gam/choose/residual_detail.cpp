#include "gam/choose/residual_detail.h"

#include <set>

#include "gam/choose/knots.h"
#include "gam/choose/shared_noise.h"
#include "gam/sums/curve_sums.h"

namespace splines::gam {
namespace {

// A solve takes time by the cube of the coefficients.
constexpr size_t kMostSmoothKnots = 481;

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

Hint hintOf(const Margin& margin, const Model& curve, const Solution& found) {
  // A line has 2. Noise alone seldom gives a curve through residuals twice that.
  constexpr double kLeastDf = 4;
  Hint hint;
  if (kKnotsPerDf * found.df > double(margin.knots.size()))
    hint.knots = curve.terms[0].margins[0].knots.size();
  if (found.df > kLeastDf) hint.lambda = found.lambdas[0];
  return hint;
}

std::vector<Hint> hintsOfResiduals(const Choice& choice) {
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
    hint = hintOf(term.margins[0], curve.fit.model(), curve.fit.solution);
  }
  return hints;
}

Margin withSites(Margin margin, const Sites& sites) {
  margin.knots = sites.positions();
  margin.penalties = 1;
  return margin;
}

}  // namespace

void ResidualDetail::lookAlong(const std::vector<const Margin*>& wanted) {
  std::vector<Margin> margins;
  for (const Margin* margin : wanted) {
    if (!looks_.try_emplace(margin->variable()).second) continue;
    margins.push_back(withSites(*margin, finestOf(*margin)));
  }
  if (margins.empty()) return;
  auto cells = sumResidualsInCells(frame_, workingTarget(), choice_.fit.predictor, margins);
  const double dispersion = choice_.fit.smoothingDispersion;
  for (size_t k = 0; k < margins.size(); ++k) {
    looks_[margins[k].variable()] = {sharedDispersion(cells[k], dispersion),
                                     holdsDetail(std::move(cells[k]), dispersion)};
  }
}

std::vector<const Margin*> ResidualDetail::sampledCurves() const {
  std::vector<const Margin*> margins;
  if (!choice_.data->isLarge() || choice_.problem.target.neighbours) return margins;
  for (const Term& term : choice_.fit.model().terms) {
    if (term.isPlainCurve() && term.margins[0].automatic) margins.push_back(term.margins.data());
  }
  return margins;
}

void ResidualDetail::findCaps(const std::vector<const Margin*>& margins) {
  if (margins.empty() || choice_.problem.target.neighbours) return;
  std::vector<const Margin*> all = sampledCurves();
  all.insert(all.end(), margins.begin(), margins.end());
  lookAlong(all);
  for (const Margin* margin : margins) {
    const std::optional<double> shared = looks_[margin->variable()].sharedDispersion;
    if (!shared || caps_.count(margin->variable()) > 0) continue;
    const Rung rung = curveThroughResiduals(*margin, finestOf(*margin), shared);
    // The model's own penalty will hardly smooth them, so there is about one for each df.
    caps_[margin->variable()] = rungBelow(rung.solution.df + double(kFewestKnots));
  }
}

std::vector<Hint> ResidualDetail::hints() {
  std::vector<Hint> all = hintsOfResiduals(choice_);
  if (sampledCurves().empty()) return all;
  lookAlong(sampledCurves());
  const std::vector<Term>& terms = choice_.fit.model().terms;
  for (size_t j = 0; j < terms.size(); ++j) {
    if (!terms[j].isPlainCurve() || !terms[j].margins[0].automatic) continue;
    const Margin& margin = terms[j].margins[0];
    const Look& look = looks_[margin.variable()];
    if (!look.holdsDetail || look.sharedDispersion) continue;
    const Rung rung = curveThroughResiduals(margin, finestOf(margin).thinned(kMostSmoothKnots), {});
    all[j] = hintOf(margin, rung.design->model(), rung.solution);
  }
  return all;
}

Sites ResidualDetail::finestOf(const Margin& margin) const {
  return sitesOf(*choice_.data, margin).thinned(rungBelow(double(frame_.rows()) / 2));
}

Target ResidualDetail::workingTarget() const {
  Target target = choice_.problem.target;
  target.loss = choice_.fit.loss;
  return target;
}

Rung ResidualDetail::curveThroughResiduals(const Margin& margin, const Sites& finest,
                                           std::optional<double> dispersion) const {
  Margin fine = withSites(margin, finest);
  const Frame present =
      std::exchange(fine.hasMissing, false) ? wherePresent(frame_, fine.column) : frame_;
  const Sums sums = sumResiduals(present, workingTarget(), choice_.fit.predictor, fine);
  Smoothing smoothing;
  smoothing.dispersion = dispersion;
  return climbLadder(sums, finest, curveOn(fine), smoothing, 0, choice_.context());
}

size_t ResidualDetail::capOf(const Margin& margin) const {
  const auto cap = caps_.find(margin.variable());
  return std::min(kMostSmoothKnots, cap == caps_.end() ? SIZE_MAX : cap->second);
}

std::vector<size_t> ResidualDetail::cappedColumns() const {
  std::set<size_t> columns;
  for (const auto& [variable, cap] : caps_) columns.insert(std::get<0>(variable));
  return {columns.begin(), columns.end()};
}

}  // namespace splines::gam
