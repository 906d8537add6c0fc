#include "models/many_knots.h"

#include <algorithm>

#include "solve/jump_smoother.h"

namespace splines {
namespace {

constexpr size_t kFewestManyKnots = 64;
// A curve of unit roughness may need kernel coefficients up to this size. The dense solver drops
// directions not far beyond, since their sums would keep too few digits.
constexpr double kMostCoefficient = 1e9;
// The least variance of u, and the least and most weight or sum of squares.
constexpr double kLeastUnitVariance = 1e-8;
constexpr double kLeastOrdinary = 1e-150;
constexpr double kMostOrdinary = 1e150;
// A target this near the null space is left to the solver that knows the exact limit.
constexpr double kLeastDfAboveNullity = 1e-3;

// Which ends of the range have a knot, where the curve may then jump too.
struct EndKnots {
  bool atStart;
  bool atEnd;

  bool lifts(const EndCondition& condition, size_t jumping) const {
    return condition.derivative == jumping &&
           ((atStart && condition.atStart != 0) || (atEnd && condition.atEnd != 0));
  }
};

bool knotsStandApart(const CurveBasis& basis, EndKnots ends) {
  const size_t knots = basis.columns.size() - basis.nullity;
  if (knots + 1 != basis.intervals() + size_t(ends.atStart) + size_t(ends.atEnd)) return false;
  for (size_t j = 1; j < basis.intervals(); ++j) {
    const double before = basis.unitWidth(j - 1);
    const double after = basis.unitWidth(j);
    if (std::min(before, after) * std::sqrt(before + after) * kMostCoefficient < 1) return false;
  }
  return true;
}

bool rowsAreOrdinary(const CurveBasis& basis, const IntervalRows& rows) {
  std::vector<double> lines;  // The pseudo-rows of 1 and u.
  double weight = 0;
  for (size_t j = 0; j < rows.intervals(); ++j) {
    weight += rows.weightOn(j);
    for (size_t r = rows.firstRow[j]; r < rows.firstRow[j + 1]; ++r) {
      const double* row = rows.row(r);
      lines.insert(lines.end(),
                   {row[0], basis.toUnit(basis.breaks[j]) * row[0] + basis.unitWidth(j) * row[1]});
    }
  }
  const auto isOrdinary = [](double size) { return size > kLeastOrdinary && size < kMostOrdinary; };
  return isOrdinary(weight) && isOrdinary(rows.totalSquares()) &&
         squaresAboutMean(lines.data(), lines.data() + 1, rows.size(), 2) >
             kLeastUnitVariance * weight;
}

// Whether every lambda or df that the caller names is one that the smoother covers.
bool coversRequest(JumpSmoother& smoother, const Selection& selection) {
  if (selection.df) {
    std::vector<Trial> roughest{{smoother.leastCovered()}};
    smoother.evaluate(roughest, Criterion::kNone);
    return *selection.df > smoother.shape().nullity + kLeastDfAboveNullity &&
           *selection.df < roughest[0].df;
  }
  return std::all_of(selection.lambdas.begin(), selection.lambdas.end(),
                     [&](double lambda) { return smoother.covers(lambda * selection.sPerLambda); });
}

// From curves to their coefficients in the basis.
class KernelExpansion {
 public:
  KernelExpansion(const CurveBasis& basis, EndKnots ends, std::vector<EndCondition> lifted)
      : basis_(basis), ends_(ends), lifted_(std::move(lifted)), atStart_(basis.polynomialsOn(0)) {
    const size_t jumping = jumpingDerivative(basis);
    const TwoSided& kernel = basis.columns.back();
    perJump_ = 1 / (kernel.above[jumping] - kernel.below[jumping]);
  }

  // `coefficients` starts as zeros.
  void write(const JumpingCurve& curve, double* coefficients) const {
    const size_t nullity = basis_.nullity;
    const size_t last = basis_.columns.size() - 1;
    const std::vector<double>& jumps = curve.jumps;
    double* inner = coefficients + nullity + size_t(ends_.atStart);
    for (size_t j = 1; j + 1 < jumps.size(); ++j) inner[j - 1] = jumps[j] * perJump_;
    // The shortest jumps at the ends, after which the condition holds beyond them.
    for (const EndCondition& condition : lifted_) {
      const double miss = condition.atStart * jumps.front() - condition.atEnd * jumps.back();
      const double start = ends_.atStart ? condition.atStart : 0;
      const double end = ends_.atEnd ? -condition.atEnd : 0;
      const double share = perJump_ * miss / (start * start + end * end);
      coefficients[nullity] += start * share;
      coefficients[last] += end * share;
    }
    // The null space makes up the value and the slope at u = 0.
    for (size_t k = nullity; k-- > 0;) {
      double rest = curve.start[k] * std::pow(basis_.unitWidth(0), double(k));
      for (size_t c = k + 1; c <= last; ++c) rest -= atStart_(k, c) * coefficients[c];
      coefficients[k] = rest / atStart_(k, k);
    }
  }

 private:
  const CurveBasis& basis_;
  EndKnots ends_;
  std::vector<EndCondition> lifted_;
  Matrix atStart_;
  double perJump_;
};

}  // namespace

std::optional<DenseFit> fitManyKnots(const CurveBasis& basis, KernelForm form,
                                     const IntervalRows& rows, const Selection& selection,
                                     const Context& context) {
  require(rows.intervals() == basis.intervals() && rows.order == basis.order,
          "sums over the knots' intervals");
  if (basis.intervals() < kFewestManyKnots) return std::nullopt;
  const EndKnots ends{basis.columns[basis.nullity].centre == 0, basis.columns.back().centre == 1};
  if (!knotsStandApart(basis, ends) || !rowsAreOrdinary(basis, rows)) return std::nullopt;

  std::vector<EndCondition> kept;
  std::vector<EndCondition> lifted;
  for (const EndCondition& condition : endConditions(basis.order / 2, form))
    (ends.lifts(condition, jumpingDerivative(basis)) ? lifted : kept).push_back(condition);
  JumpSmoother smoother(basis, kept, rows, context);
  if (!coversRequest(smoother, selection)) return std::nullopt;
  const Choice choice = chooseLambda(smoother, selection);
  Trial chosen{choice.lambda * selection.sPerLambda};
  if (choice.bound == Bound::kRough || !smoother.covers(chosen.s) || !smoother.solve(chosen))
    return std::nullopt;

  DenseFit fit{{choice, chosen, smoother.shape(), selection.n},
               Matrix(basis.columns.size(), 1 + smoother.size())};
  const KernelExpansion expansion(basis, ends, lifted);
  constexpr size_t kCurvesInTask = 128;
  context.parallelSpans(fit.posterior.columns(), kCurvesInTask, [&](size_t first, size_t last) {
    for (size_t index = first; index < last; ++index)
      expansion.write(smoother.curve(index), fit.posterior.column(index));
  });
  fit.posterior(0, 0) += rows.pilot;
  return fit;
}

}  // namespace splines
