// Each family's loss, and its quadratic approximation about the current fit.
//
// With deviance d(link), the score is g = -d'/2 and the weight w is d''/2 or its expectation. Then
// d(link + e) is about d - 2 g e + w e^2: a least-squares problem in the working response
// z = link + g / w. The kernels return w z = w link + g, which needs no division by a tiny w.
#pragma once

#include "simd/gam_functions.h"
#include "simd/gam_kernels.h"

namespace splines::simd {

// Links are held inside these, where the mean and its square are still finite and not 0.
constexpr double kLogitLimit = 80;
constexpr double kLogLimit = 340;

struct LossRow {
  Vec y;
  Vec prior;
  Vec link;  // With the offset.
  Vec logSpread;
};

struct LossTerms {
  Vec weight;
  Vec score;
  Vec deviance;
  Vec pearson;
  Vec shapeScore = Vec{};
  Vec shapeCurvature = Vec{};
  Vec shapeWeight = Vec{};
};

// y log y + (1 - y) log(1 - y), which is 0 for yes-or-no rows.
SPLINES_INLINE Vec binomialEntropy(Vec y) {
  return anyLane(y * (1 - y) > 0) ? y * logarithm(y) + (1 - y) * logarithm(1 - y) : Vec{};
}

// From the odds of the rarer outcome, so that neither tail loses digits.
SPLINES_INLINE LossTerms binomialLoss(const Loss& /*loss*/, const LossRow& row) {
  const Vec size = magnitude(row.link);
  const Vec odds = exponential(-lesser(size, splat(kLogitLimit)));
  const Vec likely = 1 / (1 + odds);
  const Vec rare = odds * likely;
  const Vec rareShare = row.link >= 0 ? 1 - row.y : row.y;
  const Vec residual = row.link >= 0 ? rare - rareShare : rareShare - rare;
  const Vec deviance = logarithm(1 + odds) + rareShare * size + binomialEntropy(row.y);
  return {row.prior * rare * likely, row.prior * residual, 2 * row.prior * deviance,
          row.prior * residual * residual / (rare * likely)};
}

SPLINES_INLINE LossTerms poissonLoss(const Loss& /*loss*/, const LossRow& row) {
  const Vec mean = exponential(clamp(row.link, -kLogLimit, kLogLimit));
  const Vec residual = row.y - mean;
  return {row.prior * mean, row.prior * residual,
          2 * row.prior * (row.y * (logarithm(row.y) - row.link) - residual),
          row.prior * residual * residual / mean};
}

// The shape sums are the first two derivatives of the log-likelihood in theta, and that of log w in
// log theta.
SPLINES_INLINE LossTerms negativeBinomialLoss(const Loss& loss, const LossRow& row) {
  const double theta = loss.shape;
  const Vec mean = exponential(clamp(row.link, -kLogLimit, kLogLimit));
  const Vec residual = row.y - mean;
  const Vec inverse = 1 / (theta + mean);
  const Vec score = row.prior * residual * theta * inverse;
  const Vec ratio = (row.y + theta) * inverse;
  const Vec logRatio = ratio > 0.5 ? logOnePlus(residual * inverse) : logarithm(ratio);
  // Beyond the limit, the deviance goes on rising by 2 theta for each unit of the link.
  const Vec held = lesser(row.link, splat(kLogLimit));
  const Vec beyond = theta * (row.link - held);
  const GammaFunctions at = gammaFunctions(row.y + theta);
  const GammaFunctions zero = gammaFunctions(splat(theta));
  return {row.prior * mean * theta * inverse,
          score,
          2 * row.prior * (row.y * (logarithm(row.y) - held) - (row.y + theta) * logRatio + beyond),
          score * residual / mean,
          row.prior * (at.digamma - zero.digamma - logOnePlus(mean / theta) - residual * inverse),
          row.prior * (at.trigamma - zero.trigamma + (mean / theta + residual * inverse) * inverse),
          mean * inverse};
}

SPLINES_INLINE LossTerms gammaLoss(const Loss& /*loss*/, const LossRow& row) {
  const Vec ratio = row.y * exponential(-clamp(row.link, -kLogLimit, kLogLimit));
  const Vec score = row.prior * (ratio - 1);
  return {row.prior, score, 2 * (score - row.prior * logarithm(ratio)), score * (ratio - 1)};
}

SPLINES_INLINE LossTerms inverseGaussianLoss(const Loss& /*loss*/, const LossRow& row) {
  const Vec inverse = exponential(-clamp(row.link, -kLogLimit, kLogLimit));
  const Vec excess = row.y * inverse - 1;
  const Vec score = row.prior * excess * inverse;
  return {row.prior * inverse, score, row.prior * excess * excess / row.y, score * excess};
}

// d = sigma^2 (nu + 1) log(1 + s) with s = prior r^2 / (nu sigma^2), so that it has the units of a
// sum of squares. Unblended, the weight is g / r, whose parabola lies above the loss: such steps
// always descend. The shape sums are those of s / (1 + s), d''/2 and log(1 + s).
SPLINES_INLINE LossTerms studentLoss(const Loss& loss, const LossRow& row) {
  const double nu = loss.shape;
  const Vec residual = row.y - row.link;
  const Vec standard = residual / loss.spread;
  const Vec s = lesser(row.prior * standard * standard / nu, splat(1e300));
  const Vec kept = 1 / (1 + s);
  const Vec secant = kept * ((nu + 1) / nu);
  const Vec logTerm = logOnePlus(s);
  return {row.prior * (secant + loss.blend * (loss.curvature - secant)),
          row.prior * secant * residual,
          logTerm * (loss.spread * loss.spread * (nu + 1)),
          row.prior * (secant * residual) * (secant * residual),
          s * kept,
          secant * (2 * kept - 1),
          logTerm};
}

// Twice the pinball loss, averaged over a triangle of half-width h about y, and divided by the
// row's scale. With t = r / h held in [-1, 1], the triangle has density (1 - |t|) / h and
// distribution 1/2 + t - t |t| / 2, and adds h (1 - |t|)^3 / 6 to the loss. `pearson` sums the
// plain loss, and shapeWeight the squares of the prior weights.
SPLINES_INLINE LossTerms quantileLoss(const Loss& loss, const LossRow& row) {
  Vec scale = splat(1);
  Vec inverseScale = scale;
  if (anyLane(row.logSpread != 0)) {
    scale = exponential(row.logSpread);
    inverseScale = 1 / scale;
  }
  const Vec weight = row.prior * inverseScale;
  const Vec width = greater(scale * loss.spread, lesser(scale * loss.widest, splat(loss.lattice)));
  const Vec inverseWidth = 1 / width;
  const Vec residual = row.y - row.link;
  const Vec t = clamp(residual * inverseWidth, -1, 1);
  const Vec nearness = 1 - magnitude(t);
  const Vec pinball = greater(residual * loss.shape, residual * (loss.shape - 1));
  return {weight * ((1 - loss.blend) * nearness * inverseWidth +
                    loss.blend * loss.curvature * inverseScale),
          weight * (loss.shape - 0.5 + 0.5 * t * (1 + nearness)),
          weight * (2 * pinball + width * nearness * nearness * nearness * (1.0 / 3)),
          2 * row.prior * pinball,
          Vec{},
          Vec{},
          row.prior * row.prior};
}

// A link near each y, from which no first step is long.
SPLINES_INLINE Vec linkNear(Family family, Vec y, Vec prior) {
  if (family == Family::kBinomial) return logarithm((prior * y + 0.5) / (prior * (1 - y) + 0.5));
  if (family == Family::kPoisson || family == Family::kNegativeBinomial) return logarithm(y + 0.1);
  return family == Family::kGamma || family == Family::kInverseGaussian ? logarithm(y) : y;
}

SPLINES_INLINE Vec loadOrZero(const double* values, size_t first, size_t lanes) {
  return values != nullptr ? loadSome(values + first, lanes) : Vec{};
}

template <LossTerms (*Terms)(const Loss&, const LossRow&)>
static void sumLoss(const Loss loss, const LossRows rows, LossSums& sums) {
  LossTerms total{};
  Vec explained{};
  Vec least = splat(sums.leastLink);
  Vec greatest = splat(sums.greatestLink);
  for (size_t i = 0; i < rows.count; i += kLanes) {
    const size_t lanes = rows.count - i < kLanes ? rows.count - i : kLanes;
    fetchAhead(rows.y, i);
    Vec y = loadSome(rows.y + i, lanes) - loss.level;
    y += loss.pseudoShare * (loss.pseudoTarget - y);
    const Vec prior = loadWeights(rows.prior, i, lanes);
    const Vec offset = loadOrZero(rows.offset, i, lanes);
    const Vec link = rows.link != nullptr ? loadSome(rows.link + i, lanes)
                                          : linkNear(loss.family, y, prior) - offset;
    const LossTerms terms =
        Terms(loss, {y, prior, link + offset, loadOrZero(rows.logSpread, i, lanes)});
    const Vec response = terms.weight * link + terms.score;
    store(rows.weights + i, terms.weight);
    store(rows.responses + i, response);
    explained += (response + terms.score) * link;
    total.weight += terms.weight;
    total.score += terms.score;
    total.deviance += terms.deviance;
    total.pearson += terms.pearson;
    total.shapeScore += terms.shapeScore;
    total.shapeCurvature += keepFirst(terms.shapeCurvature, lanes);
    total.shapeWeight += keepFirst(terms.shapeWeight, lanes);
    least = lesser(link + offset, least);
    greatest = greater(link + offset, greatest);
  }
  sums.explained += sumOf(explained);
  sums.weight += sumOf(total.weight);
  sums.score += sumOf(total.score);
  sums.deviance += sumOf(total.deviance);
  sums.pearson += sumOf(total.pearson);
  sums.shapeScore += sumOf(total.shapeScore);
  sums.shapeCurvature += sumOf(total.shapeCurvature);
  sums.shapeWeight += sumOf(total.shapeWeight);
  sums.leastLink = leastOf(least);
  sums.greatestLink = greatestOf(greatest);
}

// The working response is y itself. Without a link the fit is taken to be 0.
static void sumGaussianLoss(const Loss loss, const LossRows rows, LossSums& sums) {
  Vec squares{};
  Vec deviance{};
  Vec weights{};
  Vec scores{};
  Vec logSpreads{};
  forVectors(rows.count, [&](size_t i, size_t lanes) SPLINES_STEP {
    fetchAhead(rows.y, i);
    const Vec y = loadSome(rows.y + i, lanes) - loss.level - loadOrZero(rows.offset, i, lanes);
    Vec weight = loadWeights(rows.prior, i, lanes);
    if (rows.logSpread != nullptr) {
      const Vec logSpread = loadSome(rows.logSpread + i, lanes);
      weight *= exponential(-clamp(logSpread, -kLogLimit, kLogLimit));
      logSpreads += keepFirst(logSpread, lanes);
    }
    const Vec residual = y - loadOrZero(rows.link, i, lanes);
    store(rows.weights + i, weight);
    store(rows.responses + i, weight * y);
    squares += weight * y * y;
    deviance += weight * residual * residual;
    weights += weight;
    scores += weight * residual;
  });
  sums.explained += sumOf(squares - deviance);
  sums.deviance += sumOf(deviance);
  sums.pearson += sumOf(deviance);
  sums.weight += sumOf(weights);
  sums.score += sumOf(scores);
  sums.logSpread += sumOf(logSpreads);
}

static void evaluateLoss(const Loss& loss, const LossRows& rows, LossSums& sums) {
  switch (loss.family) {
    case Family::kGaussian:
      return sumGaussianLoss(loss, rows, sums);
    case Family::kBinomial:
      return sumLoss<binomialLoss>(loss, rows, sums);
    case Family::kPoisson:
      return sumLoss<poissonLoss>(loss, rows, sums);
    case Family::kNegativeBinomial:
      return sumLoss<negativeBinomialLoss>(loss, rows, sums);
    case Family::kGamma:
      return sumLoss<gammaLoss>(loss, rows, sums);
    case Family::kInverseGaussian:
      return sumLoss<inverseGaussianLoss>(loss, rows, sums);
    case Family::kStudent:
      return sumLoss<studentLoss>(loss, rows, sums);
    case Family::kQuantile:
      return sumLoss<quantileLoss>(loss, rows, sums);
  }
}

static Vec saturatedRow(const Loss& loss, Vec y, Vec prior, double dispersion) {
  const double shape = loss.shape;
  switch (loss.family) {
    case Family::kBinomial:
      if (!anyLane(y * (1 - y) > 0)) return Vec{};
      return logGamma(prior + 1) - logGamma(prior * y + 1) - logGamma(prior * (1 - y) + 1) +
             prior * binomialEntropy(y);
    case Family::kPoisson:
      return prior * (y * logarithm(y) - y - logGamma(y + 1));
    case Family::kNegativeBinomial:
      return prior * (logGamma(y + shape) - logGamma(splat(shape)) - logGamma(y + 1) -
                      shape * logOnePlus(y / shape) + y * logarithm(y / (y + shape)));
    case Family::kGamma: {
      const Vec order = prior / dispersion;
      return order * (logarithm(order) - 1) - logGamma(order) - logarithm(y);
    }
    case Family::kInverseGaussian:
      return -0.5 * (kLogTwoPi + logarithm(dispersion / prior) + 3 * logarithm(y));
    case Family::kStudent:
      return logGamma(splat((shape + 1) / 2)) - logGamma(splat(shape / 2)) -
             0.5 * (kLogTwoPi + logarithm(splat(shape / 2 * loss.spread * loss.spread)));
    default:
      return Vec{};
  }
}

static double saturatedLikelihood(const Loss& loss, const LossRows& rows, double dispersion) {
  Vec total{};
  for (size_t i = 0; i < rows.count; i += kLanes) {
    const size_t lanes = rows.count - i < kLanes ? rows.count - i : kLanes;
    const Vec prior = rows.prior != nullptr ? loadSome(rows.prior + i, lanes) : splat(1);
    total += keepFirst(saturatedRow(loss, loadSome(rows.y + i, lanes), prior, dispersion), lanes);
  }
  return sumOf(total);
}

static void inverseLink(bool logit, const double* links, size_t count, double* means) {
  forVectors(count, [&](size_t i, size_t lanes) SPLINES_STEP {
    const Vec link = loadSome(links + i, lanes);
    const Vec power = logit ? -link : link;
    const Vec value = power > 709 ? splat(kInfinity) : exponential(clamp(power, -708, 709));
    // NOLINTNEXTLINE(misc-redundant-expression): only NaN differs from itself.
    storeSome(means + i, link != link ? link : logit ? 1 / (1 + value) : value, lanes);
  });
}

}  // namespace splines::simd
