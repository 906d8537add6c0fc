// Student's t, with scale sigma and nu degrees of freedom. A weight is 1 / variance.
//
// With s = prior r^2 / (nu sigma^2), the loss is sigma^2 (nu + 1) log(1 + s), which has the units
// of a sum of squares. Far from the fit the working weight is g / r, whose parabola lies above the
// loss, so that steps always descend. Near it, the mean curvature takes over, which converges
// faster.
#pragma once

#include "gam/families/row_loss.h"

namespace splines::gam {
namespace {  // NOLINT(cert-dcl59-cpp)

struct Student : Locations {
  static constexpr const char* kName = "student";
  static constexpr Method kMethod = Method::kRobust;
  // Of s / (1 + s), of d''/2 for unit weight, and of log(1 + s).
  enum ShapeSum : uint8_t { kPull, kCurvature, kLogs };
  static constexpr size_t kShapeSumsUsed = 3;
  // The variance stays finite, and Fisher's steps then converge. At the other end, t is normal.
  static constexpr double kLeastDf = 3;
  static constexpr double kMostDf = 100;

  static bool canBeOverdispersed(double /*greatestWeight*/) { return false; }
  static double centreShare(const Loss& /*loss*/) { return 0.5; }
  static double unexplained(const LossSums& sums) { return sums.objective; }

  // Pearson's statistic sums the squares of the scores.
  SPLINES_INLINE RowTerms terms(const Loss& loss, const LossRow& row) {
    const double nu = loss.shape;
    const Vec excess = row.y - row.mean.value;
    const Vec standard = excess / loss.scale;
    const Vec s = lesser(row.prior * standard * standard / nu, splat(1e300));
    const Vec kept = 1 / (1 + s);
    const Vec secant = kept * ((nu + 1) / nu);
    const Vec logTerm = logOnePlus(s);
    const Vec deviance = logTerm * (loss.scale * loss.scale * (nu + 1));
    return {row.prior * (secant + loss.blend * (loss.curvature - secant)),
            row.prior * secant * excess,
            deviance,
            deviance,
            secant * secant,
            {s * kept, secant * (2 * kept - 1), logTerm}};
  }

  static void begin(Loss& loss, double spread, double /*meanWeight*/) {
    loss.estimatesShape = true;
    loss.shape = 2 * kLeastDf;
    loss.scale = spread;
    loss.leastScale = 1e-9 * spread;
    loss.curvature = 1;
  }

  // Outliers can bring the mean second derivative to 0 or below. Under t it is at least 2/3.
  static double meanCurvature(const LossSums& sums, double rows) {
    return atLeast(sums.forShape[kCurvature] / rows, 0.25);
  }

  // digamma((nu + 1) / 2) - digamma(nu / 2) - 1 / nu
  static double digammaGap(double nu) {
    double sum = -1 / nu;
    for (; nu < 40; nu += 2) sum += 2 / (nu * (nu + 1));
    const double s = 1 / (nu * nu);
    return sum + 1 / nu + s * (0.5 - s * (0.25 - s * 0.5));
  }

  // Per row, Fisher's information is 2 nu / (nu + 3) in log sigma, and -2 / ((nu + 1)(nu + 3))
  // between that and nu. What is left for 1 / nu is close to 1.5 nu / (nu + 2.6), and sets only the
  // pace.
  static double update(Loss& loss, const Loss& /*before*/, const LossSums& sums,
                       Progress progress) {
    const double nu = loss.shape;
    const double rows = progress.rows;
    const double pull = (nu + 1) * sums.forShape[kPull];
    const double lean = -1 / (nu * (nu + 1));
    const double nuScore =
        (rows * digammaGap(nu) - sums.forShape[kLogs] + pull / nu) / 2 - lean * (pull - rows);
    const double information = rows * 1.5 * nu / (nu + 2.6);
    const double tail = within(1 / nu + within(-nu * nu * nuScore / information, -0.1, 0.1),
                               1 / kMostDf, 1 / kLeastDf);
    const double ratio = pull / atLeast(rows - progress.df, 0.5) + 1e-300;
    const double logStep = within(__builtin_log(ratio) * (nu + 3) / (2 * nu), -2, 2) +
                           lean * nu * nu * (tail - 1 / nu);
    const double scale = atLeast(loss.scale * __builtin_exp(logStep), loss.leastScale);
    const double moved = __builtin_log(scale / loss.scale);
    const bool wasFar = loss.blend == 0;
    loss.shape = 1 / tail;
    loss.scale = scale;
    loss.curvature = meanCurvature(sums, rows);
    if (progress.isNear) loss.blend = 1;
    // The bands need the final weights, so a change to them counts as a step.
    return information * (tail - 1 / nu) * (tail - 1 / nu) + rows * moved * moved +
           (wasFar && progress.isNear ? 1 : 0);
  }

  // The score's variance over the curvature. That is sigma^2 if the noise is truly t, and still
  // gives the right bands if it is not.
  static double dispersion(const Loss& loss, const LossSums& sums, Progress progress) {
    return atLeast(sums.pearson / (atLeast(progress.rows - progress.df, 0.5) *
                                   meanCurvature(sums, progress.rows)),
                   0.01 * loss.scale * loss.scale);
  }

  static double likelihoodDispersion(const Loss& loss, double /*deviance*/, double /*rows*/) {
    return loss.scale * loss.scale;
  }

  SPLINES_INLINE Vec saturated(const Loss& loss, Vec /*y*/, Vec prior, double dispersion) {
    const double nu = loss.shape;
    return logGamma(splat((nu + 1) / 2)) - logGamma(splat(nu / 2)) -
           0.5 * (kLogTwoPi + __builtin_log(nu / 2 * dispersion) - logarithm(prior));
  }
};

}  // namespace
}  // namespace splines::gam
