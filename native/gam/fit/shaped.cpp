#include "gam/fit/shaped.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/failure.h"
#include "gam/fit/least_distance.h"
#include "gam/systems/gram.h"
#include "linalg/cholesky.h"
#include "linalg/products.h"

namespace splines::gam {
namespace {

// Of the coefficients' size: a condition that is missed by less is met, but for rounding.
constexpr double kRoundingSlack = 1e-14;

struct Shortfalls {
  std::vector<double> values;
  std::vector<double> slacks;
};

Shortfalls shortfallsOf(const std::vector<Condition>& conditions, std::vector<double> raw,
                        const std::vector<double>& trend) {
  for (size_t i = 0; i < trend.size(); ++i) raw[i] += trend[i];
  Shortfalls shortfalls;
  double size = std::abs(raw[0]);
  for (const Condition& condition : conditions) {
    shortfalls.values.push_back(condition.target - condition.valueAt(raw));
    size = std::max(size, shortfalls.values.back());
    for (const auto& entry : condition.weights) size = std::max(size, std::abs(raw[entry.first]));
  }
  for (const Condition& condition : conditions)
    shortfalls.slacks.push_back(kRoundingSlack * (size + std::abs(condition.target)));
  return shortfalls;
}

Matrix normalsOf(const std::vector<Condition>& conditions, const Matrix& root, const System& system,
                 const Context& context) {
  Matrix normals(root.columns(), conditions.size());
  for (size_t j = 0; j < root.columns(); ++j) {
    context.checkpoint();
    const std::vector<double> raw = system.toRaw({root.column(j), root.column(j) + root.rows()});
    for (size_t i = 0; i < conditions.size(); ++i) normals(j, i) = conditions[i].valueAt(raw);
  }
  return normals;
}

[[noreturn]] void refuseConflict(const std::vector<Condition>& conditions,
                                 const std::vector<size_t>& conflict) {
  constexpr const char* kNames[] = {"monotone", "curvature", "bounds", "through"};
  std::string names;
  for (size_t source = 0; source < std::size(kNames); ++source) {
    const auto isFrom = [&](size_t i) { return size_t(conditions[i].source) == source; };
    if (std::any_of(conflict.begin(), conflict.end(), isFrom))
      names += (names.empty() ? "" : " and ") + std::string(kNames[source]);
  }
  throw Failure("RANGE", "the constraints of " + names +
                             " cannot all hold for a spline on these knots. Loosen one, or give "
                             "more knots between the points of through");
}

// Where the root's columns differ in size by most of a double's digits, rounding can undo a
// condition.
void requireHeld(const std::vector<Condition>& conditions, const std::vector<double>& shortfalls,
                 const std::vector<double>& slacks) {
  constexpr double kMostSlacks = 1e7;
  for (size_t i = 0; i < conditions.size(); ++i) {
    const double miss = conditions[i].isEquality() ? std::abs(shortfalls[i]) : shortfalls[i];
    if (miss <= kMostSlacks * slacks[i]) continue;
    throw Failure("DEGENERATE/fewerKnots",
                  "the shape could not be held to rounding error on these knots");
  }
}

std::vector<double> timesRoot(const Matrix& root, const std::vector<double>& z,
                              const Context& context) {
  return multiply(root, {z.data(), z.size(), 1, 1, z.size()}, context).values();
}

}  // namespace

Shaping holdShapes(const std::vector<Condition>& conditions, const std::vector<double>& trend,
                   System& system, Solution& solution, const Context& context) {
  Shortfalls shortfalls = shortfallsOf(conditions, system.toRaw(solution.coefficients), trend);
  const auto equalities = size_t(std::count_if(
      conditions.begin(), conditions.end(), [](const Condition& one) { return one.isEquality(); }));
  if (equalities == 0 && std::equal(shortfalls.values.begin(), shortfalls.values.end(),
                                    shortfalls.slacks.begin(), std::less_equal<>()))
    return {};

  const Matrix root = system.root();
  const LeastDistance found =
      leastDistance(normalsOf(conditions, root, system, context), shortfalls.values,
                    shortfalls.slacks, equalities, context);
  if (!found.conflict.empty()) refuseConflict(conditions, found.conflict);

  Shaping shaping{dot(found.point, found.point)};
  const auto pins = size_t(std::count_if(found.active.begin(), found.active.end(),
                                         [&](size_t i) { return i < equalities; }));
  shaping.pinned = Matrix(root.columns(), pins);
  for (size_t k = 0; k < found.active.size(); ++k) {
    const std::vector<double>& direction = found.directions[k];
    const size_t term = conditions[found.active[k]].term;
    shaping.lostDf.resize(std::max(shaping.lostDf.size(), term + 1));
    shaping.termCost.resize(shaping.lostDf.size());
    shaping.lostDf[term] += system.squares(timesRoot(root, direction, context));
    shaping.termCost[term] += std::pow(dot(direction, found.point), 2);
    if (k < pins) std::copy(direction.begin(), direction.end(), shaping.pinned.column(k));
  }

  const std::vector<double> step = timesRoot(root, found.point, context);
  const double rest =
      solution.rss - system.squares(solution.coefficients) - 2 * system.response(step);
  for (size_t i = 0; i < step.size(); ++i) solution.coefficients[i] += step[i];
  solution.rss = std::max(rest + system.squares(solution.coefficients), 0.0);
  requireHeld(conditions,
              shortfallsOf(conditions, system.toRaw(solution.coefficients), trend).values,
              shortfalls.slacks);
  solution.df = std::max(
      solution.df - std::accumulate(shaping.lostDf.begin(), shaping.lostDf.end(), 0.0), 0.0);
  system.moveTo(solution.coefficients);
  return shaping;
}

PointEvidence evidenceOfPoints(std::vector<Condition> conditions, const std::vector<double>& trend,
                               System& system, const Context& context) {
  conditions.erase(std::find_if(conditions.begin(), conditions.end(),
                                [](const Condition& one) { return !one.isEquality(); }),
                   conditions.end());
  const std::vector<double> misses =
      shortfallsOf(conditions, system.toRaw(system.coefficients()), trend).values;
  const Matrix normals = normalsOf(conditions, system.root(), system, context);
  // Points that lie on a line have no spread as lambda runs to infinity, so each keeps a trace.
  Matrix covariance = timesOwnTranspose(MatrixView(normals).transposed(), context);
  for (size_t i = 0; i < misses.size(); ++i) covariance(i, i) *= 1 + 1e-10;
  const Cholesky factor(std::move(covariance), 0, context);
  std::vector<double> solved = misses;
  factor.solve(solved.data());
  return {dot(misses, solved), factor.logDeterminant()};
}

}  // namespace splines::gam
