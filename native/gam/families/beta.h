// A share strictly between 0 and 1, whose variance is mean (1 - mean) / (1 + theta).
//
// With a = mean theta and b = theta - a, the log density is
// log Gamma(theta) - log Gamma(a) - log Gamma(b) + (a - 1) log y + (b - 1) log(1 - y).
// The deviance is taken against a mean of y, which is near the best but can be beaten.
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
  // Of the log-likelihood in theta, without the terms in theta alone.
  enum ShapeSum : uint8_t { kSlope, kInformation };
  static constexpr size_t kShapeSumsUsed = 2;

  static bool canBeOverdispersed(double /*greatestWeight*/) { return false; }
  SPLINES_INLINE Vec meanNear(Vec y, Vec /*prior*/) { return clamp(y, 0.01, 0.99); }
  SPLINES_INLINE Vec residual(Vec y, const Mean& mean) { return y - mean.value; }
  SPLINES_INLINE Vec residualUnit(const Mean& /*mean*/) { return splat(1); }

  SPLINES_INLINE RowTerms terms(const Loss& loss, const LossRow& row) {
    const double theta = loss.shape;
    const Vec mean = row.mean.value;
    const Vec rest = row.mean.complement;
    const GammaFunctions a = gammaFunctions(mean * theta);
    const GammaFunctions b = gammaFunctions(rest * theta);
    const Vec logY = logarithm(row.y);
    const Vec logRest = logarithm(1 - row.y);
    const Vec slope = theta * mean * rest * row.mean.logitSlope;
    const Vec deviance =
        2 * row.prior *
        (a.logGamma + b.logGamma - logGamma(row.y * theta) - logGamma((1 - row.y) * theta) +
         theta * (row.y - mean) * (logY - logRest));
    return {row.prior * slope * slope * (a.trigamma + b.trigamma),
            row.prior * slope * (logY - logRest - a.digamma + b.digamma),
            deviance,
            deviance,
            (1 + theta) / (mean * rest),
            {row.prior * (mean * (logY - a.digamma) + rest * (logRest - b.digamma)),
             row.prior * (mean * mean * a.trigamma + rest * rest * b.trigamma)}};
  }

  static void begin(Loss& loss, double /*spread*/) {
    if (loss.estimatesShape) loss.shape = 5;
  }

  // Scoring in 1 / theta, which is exact where the noise is near normal. The restricted likelihood
  // takes df / 2 from the slope in log theta.
  static double update(Loss& loss, const Loss& /*before*/, const LossSums& sums,
                       Progress progress) {
    constexpr double kMostTheta = 1e8;
    const double theta = loss.shape;
    const GammaFunctions whole = gammaFunctions(splat(theta));
    const double slope =
        theta * (sums.forShape[kSlope] + sums.priors * whole.digamma[0]) - progress.df / 2;
    const double information =
        atLeast(theta * theta * (sums.forShape[kInformation] - sums.priors * whole.trigamma[0]) -
                    progress.df / 2,
                sums.priors / 20);
    loss.shape = within(theta / within(1 - slope / information, 0.02, 10), 1e-3, kMostTheta);
    return __builtin_fabs(slope * __builtin_log(loss.shape / theta));
  }

  SPLINES_INLINE Vec saturated(const Loss& loss, Vec y, Vec prior, double /*dispersion*/) {
    const Vec a = y * loss.shape;
    const Vec b = (1 - y) * loss.shape;
    return prior * (logGamma(splat(loss.shape)) - logGamma(a) - logGamma(b) +
                    (a - 1) * logarithm(y) + (b - 1) * logarithm(1 - y));
  }
};

}  // namespace
}  // namespace splines::gam
