// A count whose variance is mean + mean^2 / theta.
#pragma once

#include "gam/families/row_loss.h"

namespace splines::gam {
namespace {  // NOLINT(cert-dcl59-cpp)

struct NegativeBinomial : Counts {
  static constexpr const char* kName = "negativeBinomial";
  // The log-likelihood's first two derivatives in theta, and that of log w in log theta.
  enum ShapeSum : uint8_t { kSlope, kBend, kWeightSlope };
  static constexpr size_t kShapeSumsUsed = 3;

  static bool canBeOverdispersed(double /*greatestWeight*/) { return false; }

  SPLINES_INLINE RowTerms terms(const Loss& loss, const LossRow& row) {
    const double theta = loss.shape;
    const Vec mean = row.mean.value;
    const Vec slope = row.mean.logSlope;
    const Vec inverse = 1 / (theta + mean);
    const Vec excess = (row.y - mean) * inverse;
    const Vec ratio = (row.y + theta) * inverse;
    const Vec logRatio = ratio > 0.5 ? logOnePlus(excess) : logarithm(ratio);
    const Vec deviance =
        2 * row.prior *
        (row.y * (logarithm(row.y) - row.mean.logValue) - (row.y + theta) * logRatio);
    const GammaFunctions at = gammaFunctions(row.y + theta);
    const GammaFunctions zero = gammaFunctions(splat(theta));
    return {row.prior * mean * theta * inverse * slope * slope,
            row.prior * excess * theta * slope,
            deviance,
            deviance,
            theta * inverse / mean,
            {row.prior * (at.digamma - zero.digamma - logOnePlus(mean / theta) - excess),
             row.prior * (at.trigamma - zero.trigamma + (mean / theta + excess) * inverse),
             row.prior * mean * inverse}};
  }

  static void begin(Loss& loss, double /*spread*/, double /*meanWeight*/) {
    if (loss.estimatesShape) loss.shape = 1;
  }

  // The restricted likelihood adds -log |A| / 2, and log |A| grows by df times the change in log w.
  // Newton's step is taken in p = log(1 + mean / theta), where the likelihood is near a parabola
  // both at the Poisson limit and far from it. With s = mean / (theta + mean), dp / d log theta is
  // -s.
  static double update(Loss& loss, const Loss& before, const LossSums& sums, Progress progress) {
    // Above this, theta's score is lost in rounding, and the counts are Poisson for any purpose.
    constexpr double kMostTheta = 1e7;
    constexpr double kLeastTheta = 1e-4;
    constexpr double kLongestLogStep = 1.5;
    const double theta = loss.shape;
    const double s = within(sums.forShape[kWeightSlope] / sums.priors, 1e-14, 1 - 1e-14);
    const double restriction = progress.df * s / 2;
    const double slope = theta * sums.forShape[kSlope] - restriction;
    const double bend = theta * theta * sums.forShape[kBend] + theta * sums.forShape[kSlope] +
                        (restriction + slope) * (1 - s);
    double length = (slope > 0 ? 2 : 1) * kLongestLogStep;
    if (bend < 0) {
      const double ratio = __builtin_expm1(slope * s / bend - __builtin_log1p(-s)) * (1 - s) / s;
      if (ratio > 0) length = within(__builtin_fabs(__builtin_log(ratio)), 0, length);
    }
    // A step back goes at most half way, so that the steps cannot cycle.
    const double last = __builtin_log(theta / before.shape);
    if (slope * last < 0) length = within(length, 0, __builtin_fabs(last) / 2);
    loss.shape =
        within(theta * __builtin_exp(slope < 0 ? -length : length), kLeastTheta, kMostTheta);
    return __builtin_fabs(slope * __builtin_log(loss.shape / theta));
  }

  SPLINES_INLINE Vec saturated(const Loss& loss, Vec y, Vec prior, double /*dispersion*/) {
    const double theta = loss.shape;
    return prior * (logGamma(y + theta) - logGamma(splat(theta)) - logGamma(y + 1) -
                    theta * logOnePlus(y / theta) + y * logarithm(y / (y + theta)));
  }
};

}  // namespace
}  // namespace splines::gam
