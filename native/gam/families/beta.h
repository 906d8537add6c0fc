// A share strictly between 0 and 1. A row of weight w has the precision p = w theta, and the
// variance mean (1 - mean) / (1 + p).
//
// With a = mean p and b = p - a, the log density is
// log Gamma(p) - log Gamma(a) - log Gamma(b) + (a - 1) log y + (b - 1) log(1 - y).
// The likeliest mean of one y is not y: its a solves digamma(a) - digamma(b) = logit y.
#pragma once

#include "gam/families/row_loss.h"

namespace splines::gam {
namespace {  // NOLINT(cert-dcl59-cpp)

struct Beta : FitsTheMean, UnitDispersion, NoProfile {
  using Link = LogitLink;
  static constexpr const char* kName = "beta";
  static constexpr Domain kDomain{
      kLeastPositive, 1 - __DBL_EPSILON__ / 2, "strictly between 0 and 1",
      "family 'binomial' also takes 0 and 1, and can estimate its dispersion"};
  static constexpr Method kMethod = Method::kLikelihood;
  static constexpr bool kCanSeparate = false;
  // Of the log-likelihood in log theta.
  enum ShapeSum : uint8_t { kSlope, kInformation };
  static constexpr size_t kShapeSumsUsed = 2;

  static bool canBeOverdispersed(double /*greatestWeight*/) { return false; }
  SPLINES_INLINE Vec meanNear(Vec y, Vec /*prior*/) { return clamp(y, 0.01, 0.99); }
  SPLINES_INLINE Vec residual(Vec y, const Mean& mean) { return y - mean.value; }
  SPLINES_INLINE Vec residualUnit(const Mean& /*mean*/) { return splat(1); }

  // The greatest a logit y - log Gamma(a) - log Gamma(b), by Newton's method in 1 / a. It works on
  // the lesser of a and b, and starts from digamma's form for large or for small arguments.
  SPLINES_INLINE Vec likeliest(Vec y, Vec logitY, Vec precision) {
    constexpr double kNegligible = 1e-8;
    constexpr int kMostSteps = 30;
    const Vec logit = -magnitude(logitY);
    const Vec share = lesser(y, 1 - y);
    const Vec forLarge = lesser(share * (precision - 1) + 0.5, precision / 2);
    const Vec margin = -logit - logarithm(precision + 1) + 2 / precision;
    Vec a = margin > 2 ? lesser(forLarge, 1 / margin) : forLarge;
    Vec value{};
    for (int step = 0; step < kMostSteps; ++step) {
      const GammaFunctions own = gammaFunctions(a);
      const GammaFunctions other = gammaFunctions(precision - a);
      const Vec slope = logit - own.digamma + other.digamma;
      const Vec move = slope / (own.trigamma + other.trigamma);
      value = a * logit - own.logGamma - other.logGamma + slope * move / 2;
      if (!(greatestOf(slope * move) > kNegligible)) break;
      const Vec next = lesser(a / greater(1 - move / a, splat(0.25)), precision / 2);
      a = slope * move > kNegligible ? next : a;
    }
    return value + precision * greater(logitY, Vec{});
  }

  SPLINES_INLINE RowTerms terms(const Loss& loss, const LossRow& row) {
    // Lanes beyond the last row have no weight.
    const Vec isRow = row.prior > 0 ? splat(1) : Vec{};
    const Vec prior = row.prior > 0 ? row.prior : splat(1);
    const Vec precision = prior * loss.shape;
    const Vec mean = row.mean.value;
    const Vec rest = row.mean.complement;
    const GammaFunctions a = gammaFunctions(mean * precision);
    const GammaFunctions b = gammaFunctions(rest * precision);
    const GammaFunctions whole = gammaFunctions(precision);
    const Vec logY = logarithm(row.y);
    const Vec logRest = logarithm(1 - row.y);
    const Vec logitY = logY - logRest;
    const Vec slope = isRow * precision * mean * rest * row.mean.logitSlope;
    const Vec deviance =
        2 * isRow *
        (likeliest(row.y, logitY, precision) + a.logGamma + b.logGamma - mean * precision * logitY);
    return {slope * slope * (a.trigamma + b.trigamma),
            slope * (logitY - a.digamma + b.digamma),
            deviance,
            deviance,
            (1 + precision) / (prior * mean * rest),
            {precision * (whole.digamma + mean * (logY - a.digamma) + rest * (logRest - b.digamma)),
             precision * precision *
                 (mean * mean * a.trigamma + rest * rest * b.trigamma - whole.trigamma)}};
  }

  static void begin(Loss& loss, double /*spread*/, double meanWeight) {
    if (loss.estimatesShape) loss.shape = 5 / meanWeight;
  }

  // Scoring in 1 / theta, which is exact where the noise is near normal. The restricted likelihood
  // takes df / 2 from the slope in log theta.
  static double update(Loss& loss, const Loss& /*before*/, const LossSums& sums,
                       Progress progress) {
    constexpr double kLeastPrecision = 1e-3;
    constexpr double kMostPrecision = 1e8;
    const double theta = loss.shape;
    const double meanWeight = sums.priors / progress.rows;
    const double slope = sums.forShape[kSlope] - progress.df / 2;
    const double information =
        atLeast(sums.forShape[kInformation] - progress.df / 2, progress.rows / 20);
    loss.shape = within(theta / within(1 - slope / information, 0.02, 10),
                        kLeastPrecision / meanWeight, kMostPrecision / meanWeight);
    return __builtin_fabs(slope * __builtin_log(loss.shape / theta));
  }

  SPLINES_INLINE Vec saturated(const Loss& loss, Vec y, Vec prior, double /*dispersion*/) {
    const Vec precision = prior * loss.shape;
    const Vec logRest = logarithm(1 - y);
    const Vec logY = logarithm(y);
    return logGamma(precision) + likeliest(y, logY - logRest, precision) - logY +
           (precision - 1) * logRest;
  }
};

}  // namespace
}  // namespace splines::gam
