// The loop that sums a family's loss over rows, and the answers that several families share.
#pragma once

#include "gam/families/family.h"
#include "gam/families/links.h"

namespace splines::gam {
namespace {  // NOLINT(cert-dcl59-cpp)

struct LossRow {
  Vec y;
  Vec prior;
  Mean mean;
  Vec logScale;
};

struct RowTerms {
  Vec weight;
  Vec score;
  Vec objective;
  Vec deviance;
  Vec precision;  // A row's share of Pearson's statistic is prior residual^2 times this.
  Vec forShape[3]{};
};

constexpr double kLeastPositive = __DBL_MIN__;
constexpr double kNotANumber = __builtin_nan("");

SPLINES_INLINE double atLeast(double value, double low) { return value < low ? low : value; }
SPLINES_INLINE double within(double value, double low, double high) {
  return value > high ? high : atLeast(value, low);
}

SPLINES_INLINE Vec loadOrZero(const double* values, size_t first, size_t lanes) {
  return values != nullptr ? loadSome(values + first, lanes) : Vec{};
}

template <class F, class L>
void sumRowLosses(const Loss& given, const LossRows& shared, LossSums& sums) {
  // Copies, which the stores below cannot alias.
  const Loss loss = given;
  const LossRows rows = shared;
  RowTerms total{};
  Vec pearson{};
  Vec squares{};
  Vec explained{};
  Vec priors{};
  Vec greatest = splat(sums.greatestEta);
  for (size_t i = 0; i < rows.count; i += kLanes) {
    const size_t lanes = rows.count - i < kLanes ? rows.count - i : kLanes;
    fetchAhead(rows.y, i);
    const Vec y = loadSome(rows.y + i, lanes) - loss.centre;
    const Vec prior = loadWeights(rows.priors, i, lanes);
    const Vec offset = loadOrZero(rows.offsets, i, lanes);
    const Vec eta = rows.etas != nullptr ? loadSome(rows.etas + i, lanes)
                                         : L::etaOf(F::meanNear(y, prior)) - offset;
    const Mean mean = L::meanAt(eta + offset);
    RowTerms terms = F::terms(loss, {y, prior, mean, loadOrZero(rows.logScale, i, lanes)});
    if (F::kCanSeparate && loss.ridge > 0) {
      const Vec gap = eta - loss.ridgeCentre;
      terms.weight += loss.ridge * prior;
      terms.score -= loss.ridge * prior * gap;
      terms.objective += loss.ridge * prior * gap * gap;
    }
    const Vec response = terms.weight * eta + terms.score;
    store(rows.weights + i, terms.weight);
    store(rows.responses + i, response);
    explained += (response + terms.score) * eta;
    const Vec residual = F::residual(y, mean);
    pearson += prior * residual * (residual * terms.precision);
    squares += prior * (y - mean.value) * (y - mean.value);
    if (rows.withinSquares != nullptr) {
      squares += loadWeights(rows.withinSquares, i, lanes);
      const Vec unit = F::residualUnit(mean);
      pearson += loadWeights(rows.withinSquares, i, lanes) * unit * unit * terms.precision;
      terms.deviance += loadWeights(rows.withinDeviance, i, lanes);
    }
    priors += prior;
    total.weight += terms.weight;
    total.score += terms.score;
    total.objective += terms.objective;
    total.deviance += terms.deviance;
    for (size_t k = 0; k < F::kShapeSumsUsed; ++k)
      total.forShape[k] += keepFirst(terms.forShape[k], lanes);
    greatest = greater(eta + offset, greatest);
  }
  sums.objective += sumOf(total.objective);
  sums.deviance += sumOf(total.deviance);
  sums.pearson += sumOf(pearson);
  sums.squares += sumOf(squares);
  sums.explained += sumOf(explained);
  sums.score += sumOf(total.score);
  sums.weight += sumOf(total.weight);
  sums.priors += sumOf(priors);
  for (size_t k = 0; k < F::kShapeSumsUsed; ++k) sums.forShape[k] += sumOf(total.forShape[k]);
  sums.greatestEta = greatestOf(greatest);
}

SPLINES_INLINE double trustedPearson(const LossSums& sums) {
  return within(sums.pearson, 0, kMostPearson * sums.deviance);
}

// A family takes a group of answers by naming it as a base. None is given unasked.

struct NoShape {
  static constexpr size_t kShapeSumsUsed = 0;
  static void begin(Loss& /*loss*/, double /*spread*/, double /*meanWeight*/) {}
  static double update(Loss&, const Loss&, const LossSums&, Progress) { return 0; }
};

struct NoProfile {
  static constexpr Bounds kProfiled{};
};

struct FitsTheMean {
  static double centreShare(const Loss& /*loss*/) { return kNotANumber; }
};

// The variance is a known function of the mean.
struct UnitDispersion {
  static double unexplained(const LossSums& sums) { return sums.objective; }
  static double dispersion(const Loss&, const LossSums&, Progress) { return 1; }
  static double likelihoodDispersion(const Loss&, double /*deviance*/, double /*rows*/) {
    return 1;
  }
};

// It is known up to a factor, whose likeliest value is near the mean deviance.
struct FreeDispersion {
  static bool canBeOverdispersed(double /*greatestWeight*/) { return false; }
  static double dispersion(const Loss&, const LossSums&, Progress) { return kNotANumber; }
  static double likelihoodDispersion(const Loss& /*loss*/, double deviance, double rows) {
    return atLeast(deviance / rows, 1e-300);
  }
};

// y is a count, or a count for each unit of weight.
struct Counts : FitsTheMean, UnitDispersion, NoProfile {
  using Link = LogLink;
  static constexpr Domain kDomain{0, kInfinity, "at least 0", "family 'gaussian' takes any y"};
  static constexpr Method kMethod = Method::kLikelihood;
  static constexpr bool kCanSeparate = true;
  // A tenth of a count more keeps the log finite.
  SPLINES_INLINE Vec meanNear(Vec y, Vec prior) { return y + 0.1 / greater(prior, splat(1)); }
  SPLINES_INLINE Vec residual(Vec y, const Mean& mean) { return y - mean.value; }
  SPLINES_INLINE Vec residualUnit(const Mean& /*mean*/) { return splat(1); }
};

// y is above 0. Residuals are taken as shares of the mean, whose square might overflow.
struct Amounts : FitsTheMean, FreeDispersion, NoShape, NoProfile {
  using Link = LogLink;
  static constexpr Domain kDomain{kLeastPositive, kInfinity, "above 0",
                                  "family 'tweedie' also takes 0, and 'gaussian' any y"};
  static constexpr Method kMethod = Method::kLikelihood;
  static constexpr bool kCanSeparate = false;
  SPLINES_INLINE Vec meanNear(Vec y, Vec /*prior*/) { return y; }
  SPLINES_INLINE Vec residual(Vec y, const Mean& mean) { return y * mean.inverse - 1; }
  SPLINES_INLINE Vec residualUnit(const Mean& mean) { return mean.inverse; }
};

// y is any number, and the fit is its location.
struct Locations : NoProfile {
  using Link = IdentityLink;
  static constexpr Domain kDomain{-kInfinity, kInfinity, nullptr, nullptr};
  static constexpr bool kCanSeparate = false;
  SPLINES_INLINE Vec meanNear(Vec y, Vec /*prior*/) { return y; }
  SPLINES_INLINE Vec residual(Vec y, const Mean& mean) { return y - mean.value; }
  SPLINES_INLINE Vec residualUnit(const Mean& /*mean*/) { return splat(1); }
};

}  // namespace
}  // namespace splines::gam
