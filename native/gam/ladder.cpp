#include "gam/ladder.h"

namespace splines::gam {
namespace {

// Fewer knots may score this much worse than the finest.
constexpr double kScoreAllowance = 1;
// With fewer knots than this for each degree of freedom, it is the knots that smooth.
constexpr double kKnotsPerDf = 2;

}  // namespace

size_t rungBelow(double knots) {
  size_t rung = kFewestKnots;
  while (rung < kMostKnots && double(nextRung(rung)) <= knots) rung = nextRung(rung);
  return rung;
}

Rung climbLadder(const Sums& sums, const Sites& finest, const Margin& margin,
                 const Selection& selection, const Context& context) {
  const auto rungOf = [&](size_t count) {
    Rung rung{margin, nullptr, {}};
    rung.margin.knots = finest.thinned(count).positions();
    rung.solver = std::make_shared<CurveSolver>(rung.margin, context);
    rung.solver->load(sums);
    return rung;
  };
  const auto hasRoom = [&](size_t count, double df) {
    return count >= finest.size() || kKnotsPerDf * df <= double(count);
  };
  size_t count = std::max(margin.knots.size(), kFewestKnots);
  Selection settled = selection;
  std::optional<Rung> rung;
  if (!selection.df && std::isnan(selection.lambda(0))) {
    Selection search = selection;
    search.criterion = Criterion::kReml;
    search.start.clear();
    Rung top = rungOf(finest.size());
    const Solution best = top.solver->solve(search);
    search.correlation = Correlation::kGiven;
    settled.rho = search.rho = best.rho;
    search.start = best.lambdas;
    for (count = kFewestKnots; count < finest.size() && !rung; count = nextRung(count)) {
      if (!hasRoom(count, best.df)) continue;
      Rung lower = rungOf(count);
      if (lower.solver->solve(search).score > best.score + kScoreAllowance) continue;
      rung = std::move(lower);
    }
    if (!rung) rung = std::move(top);
    count = rung->margin.knots.size();
    if (selection.criterion == Criterion::kReml) settled.start = best.lambdas;
    if (selection.correlation == Correlation::kIfShown) {
      settled.correlation = best.rho != 0 ? Correlation::kEstimated : Correlation::kGiven;
    }
  }
  for (;; count = nextRung(count), rung.reset()) {
    if (selection.df && !hasRoom(count, *selection.df)) continue;
    if (!rung) rung = rungOf(count);
    rung->solution = rung->solver->solve(settled);
    if (hasRoom(count, rung->solution.df)) return std::move(*rung);
  }
}

}  // namespace splines::gam
