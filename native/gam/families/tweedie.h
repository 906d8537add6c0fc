// An amount that may be exactly 0, whose variance is dispersion mean^p, for p between 1 and 2.
//
// It is the sum of a Poisson count of gamma amounts. Where the mean is y, the count has the mean
// c = y^(2 - p) / ((2 - p) dispersion), and each amount the shape a = (2 - p) / (p - 1). So the
// saturated density is the sum over j of Poisson(j; c) Gamma(y; j a, y / (c a)), whose terms are
//
//   exp(-c (1 + a)) z^j / (y j! Gamma(j a)),   z = c (c a)^a.
//
// They peak near j = c, and are summed outwards from there.
#pragma once

#include "gam/families/row_loss.h"

namespace splines::gam {
namespace {  // NOLINT(cert-dcl59-cpp)

struct Tweedie : FitsTheMean, FreeDispersion, NoShape {
  using Link = LogLink;
  static constexpr const char* kName = "tweedie";
  static constexpr Domain kDomain{0, kInfinity, "at least 0", "family 'gaussian' takes any y"};
  static constexpr Method kMethod = Method::kFromConstant;
  static constexpr bool kCanSeparate = true;
  static constexpr Bounds kProfiled{1.01, 1.99};

  static void begin(Loss& loss, double /*spread*/, double /*meanWeight*/) {
    if (loss.estimatesShape) loss.shape = 1.5;
  }
  static double unexplained(const LossSums& sums) { return trustedPearson(sums); }
  // With many zeros the mean deviance is far from it, so the profile's own is kept.
  static double likelihoodDispersion(const Loss& loss, double deviance, double rows) {
    return loss.scale > 0 ? loss.scale : atLeast(deviance / rows, 1e-300);
  }

  SPLINES_INLINE Vec meanNear(Vec y, Vec prior) { return y + 0.1 / greater(prior, splat(1)); }
  SPLINES_INLINE Vec residual(Vec y, const Mean& mean) { return y * mean.inverse - 1; }
  SPLINES_INLINE Vec residualUnit(const Mean& mean) { return mean.inverse; }

  SPLINES_INLINE RowTerms terms(const Loss& loss, const LossRow& row) {
    const double rise = 2 - loss.shape;
    const double fall = 1 - loss.shape;
    const Vec size = exponential(rise * row.mean.logValue);
    const Vec ratio = row.y * row.mean.inverse;
    const Vec power = ratio > 0 ? exponential(clamp(rise * logarithm(ratio), -700, 700)) : Vec{};
    const Vec deviance = 2 * row.prior * size * (power / (rise * fall) - ratio / fall + 1 / rise);
    return {row.prior * size, row.prior * size * (ratio - 1), deviance, deviance, size};
  }

  static double saturatedSum(const Loss& loss, const LossRows& rows, double dispersion) {
    // Beyond this count, the saddlepoint with its first correction is right to six digits.
    constexpr size_t kMostCount = 160;
    constexpr size_t kTerms = 2 * kMostCount;
    const double p = loss.shape;
    const double a = (2 - p) / (p - 1);
    alignas(64) double logDivisors[kTerms];
    for (size_t j = 0; j < kTerms; j += kLanes) {
      const Vec count = __builtin_convertvector(laneNumbers(), Vec) + double(j + 1);
      store(logDivisors + j, logGamma(count + 1) + logGamma(count * a));
    }
    // The log of each divisor over the one before, and over a^a.
    alignas(64) double logGrowths[kTerms];
    alignas(64) double growths[kTerms];
    const double logUnit = a * __builtin_log(a);
    for (size_t j = 1; j < kTerms; ++j) {
      logGrowths[j] = logDivisors[j] - logDivisors[j - 1] - logUnit;
      growths[j] = __builtin_exp(logGrowths[j]);
    }
    // They overflow only for a power near 1, where few terms count.
    const bool needsLogs = !__builtin_isfinite(growths[kTerms - 1]);
    double total = 0;
    for (size_t i = 0; i < rows.count; ++i) {
      if (!(rows.y[i] > 0)) continue;
      const double logY = __builtin_log(rows.y[i]);
      const double logUnitDispersion =
          __builtin_log(dispersion / (rows.priors ? rows.priors[i] : 1));
      const double logCount = (2 - p) * logY - logUnitDispersion - __builtin_log(2 - p);
      const double count = __builtin_exp(logCount);
      if (!(count < kMostCount)) {
        total -=
            (kLogTwoPi + logUnitDispersion + p * logY) / 2 + p * (3 - p) / (24 * (2 - p) * count);
        continue;
      }
      const double z = __builtin_exp((1 + a) * logCount);
      const auto ratioAt = [&](size_t j) {
        return needsLogs ? __builtin_exp((1 + a) * logCount - logGrowths[j]) : z / growths[j];
      };
      const size_t peak = count < 1 ? 0 : size_t(count - 0.5);
      double sum = 1;
      double term = 1;
      for (size_t j = peak + 1; j < kTerms && term > 1e-14 * sum; ++j) sum += term *= ratioAt(j);
      term = 1;
      for (size_t j = peak; j > 0 && term > 1e-14 * sum; --j) sum += term /= ratioAt(j);
      total += __builtin_log(sum) + double(peak + 1) * ((1 + a) * logCount + logUnit) -
               logDivisors[peak] - count * (1 + a) - logY;
    }
    return total;
  }
};

}  // namespace
}  // namespace splines::gam
