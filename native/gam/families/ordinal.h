// Ordered levels, by cumulative logits: the chance of level k or lower is sigmoid(cut[k] - eta).
//
// For a row between two cuts a gap apart, let u and l be those chances at the upper and the lower.
// Its own chance is u - l = u (1 - l) (1 - exp(-gap)), so its score is u + l - 1, and its weight
// u (1 - u) + l (1 - l).
//
// The first cut is 0, since the intercept does its work. Spreading the others is much the same
// as shrinking eta, so steps that took the two by turns would crawl. The cuts' Newton step
// therefore lets eta shift and stretch as well, and the next pass moves the coefficients to match.
#pragma once

#include "gam/families/row_loss.h"

namespace splines::gam {
namespace {  // NOLINT(cert-dcl59-cpp)

struct Ordinal : FitsTheMean, UnitDispersion, NoProfile {
  using Link = IdentityLink;
  static constexpr const char* kName = "ordinal";
  static constexpr Domain kDomain{-kInfinity, kInfinity, nullptr, nullptr};
  static constexpr Method kMethod = Method::kOrdered;
  static constexpr bool kCanSeparate = true;
  // For each cut: its score, information, and information with eta's stretch; and its level's rows.
  // The last level has no cut, and holds the stretch's own score and information.
  enum ShapeSum : uint8_t { kScore, kInformation, kStretch, kRows, kEach };
  static constexpr size_t kShapeSumsUsed = kEach * kMostOrderedLevels;

  static bool canBeOverdispersed(double /*greatestWeight*/) { return false; }
  SPLINES_INLINE Vec meanNear(Vec /*y*/, Vec /*prior*/) { return Vec{}; }
  static double saturatedSum(const Loss&, const LossRows&, double) { return 0; }

  // The cuts come in as the levels' counts.
  static void begin(Loss& loss, double /*spread*/, double /*meanWeight*/) {
    double rows = 0;
    for (size_t k = 0; k < loss.levelCount; ++k) loss.cuts[k] = rows += loss.cuts[k];
    for (size_t k = 0; k + 1 < loss.levelCount; ++k)
      loss.cuts[k] = __builtin_log(loss.cuts[k] / (rows - loss.cuts[k]));
    for (size_t k = loss.levelCount - 1; k-- > 0;) loss.cuts[k] -= loss.cuts[0];
  }

  static void evaluate(const Loss& loss, const LossRows& shared, LossSums& sums) {
    const LossRows rows = shared;
    const size_t last = loss.levelCount - 1;
    double odds[kMostOrderedLevels];
    double gapShares[kMostOrderedLevels];
    for (size_t k = 0; k < last; ++k) {
      odds[k] = __builtin_exp(-loss.cuts[k]);
      gapShares[k] = k > 0 ? -__builtin_expm1(loss.cuts[k - 1] - loss.cuts[k]) : 1;
    }
    Vec shape[kShapeSumsUsed];
    for (size_t k = 0; k < kEach * loss.levelCount; ++k) shape[k] = Vec{};
    Vec deviance{};
    Vec ridge{};
    Vec squares{};
    Vec explained{};
    Vec scores{};
    Vec weights{};
    for (size_t i = 0; i < rows.count; i += kLanes) {
      const size_t lanes = rows.count - i < kLanes ? rows.count - i : kLanes;
      const Vec y = loadSome(rows.y + i, lanes);
      const Vec prior = loadWeights(rows.priors, i, lanes);
      const Vec eta = loadOrZero(rows.etas, i, lanes);
      const Vec power = exponential(clamp(eta + loadOrZero(rows.offsets, i, lanes), -300, 300));
      Vec chance = splat(1);
      Vec score{};
      Vec weight{};
      Vec mean = splat(loss.values[0]);
      for (size_t k = 0; k < last; ++k) {
        const Vec below = 1 / (1 + power * odds[k]);
        const Vec above = below * power * odds[k];
        const Mask isUnder = y == loss.values[k];
        const Mask isOver = y == loss.values[k + 1];
        const Vec pull = prior * (isUnder ? above : isOver ? -below : Vec{});
        const Vec information = (isUnder | isOver) ? prior * below * above : Vec{};
        chance *= isUnder ? below * gapShares[k] : isOver ? above : splat(1);
        score -= pull;
        weight += information;
        mean += above * (loss.values[k + 1] - loss.values[k]);
        shape[kEach * k + kScore] += pull;
        shape[kEach * k + kInformation] += information;
        shape[kEach * k + kStretch] += information * eta;
        shape[kEach * k + kRows] += isUnder ? prior : Vec{};
      }
      const Vec gap = eta - loss.ridgeCentre;
      ridge += loss.ridge * prior * gap * gap;
      score -= loss.ridge * prior * gap;
      weight += loss.ridge * prior;
      const Vec response = weight * eta + score;
      store(rows.weights + i, weight);
      store(rows.responses + i, response);
      shape[kEach * last + kScore] += score * eta;
      shape[kEach * last + kInformation] += weight * eta * eta;
      shape[kEach * last + kStretch] += weight * eta;
      shape[kEach * last + kRows] += prior;
      deviance -= 2 * prior * logarithm(chance);
      squares += prior * (y - mean) * (y - mean);
      explained += (response + score) * eta;
      scores += score;
      weights += weight;
    }
    sums.objective += sumOf(deviance + ridge);
    sums.deviance += sumOf(deviance);
    sums.squares += sumOf(squares);
    sums.explained += sumOf(explained);
    sums.score += sumOf(scores);
    sums.weight += sumOf(weights);
    // The squares of the scores average their weights.
    sums.pearson += sumOf(shape[kEach * last + kRows]);
    sums.priors += sumOf(shape[kEach * last + kRows]);
    for (size_t k = 0; k < kEach * loss.levelCount; ++k) sums.forShape[k] += sumOf(shape[k]);
  }

  // The unknowns are the cuts, and then eta's shift and stretch.
  static double update(Loss& loss, const Loss& /*before*/, const LossSums& sums,
                       Progress progress) {
    const size_t cuts = loss.levelCount - 1;
    const size_t size = cuts + 2;
    const auto sumAt = [&](size_t k, ShapeSum sum) { return sums.forShape[kEach * k + sum]; };
    double system[kMostOrderedLevels + 1][kMostOrderedLevels + 2] = {};
    for (size_t k = 0; k < cuts; ++k) {
      system[k][k] += sumAt(k, kInformation);
      system[k][cuts] = system[cuts][k] = -sumAt(k, kInformation);
      system[k][cuts + 1] = system[cuts + 1][k] = -sumAt(k, kStretch);
      system[k][size] += sumAt(k, kScore);
      if (k == 0) continue;
      const double share = 1 / __builtin_expm1(loss.cuts[k] - loss.cuts[k - 1]);
      const double bend = sumAt(k, kRows) * share * (1 + share);
      system[k][size] += sumAt(k, kRows) * share;
      system[k - 1][size] -= sumAt(k, kRows) * share;
      system[k][k] += bend;
      system[k - 1][k - 1] += bend;
      system[k][k - 1] = system[k - 1][k] = -bend;
    }
    system[cuts][cuts] = sums.weight;
    system[cuts][cuts + 1] = system[cuts + 1][cuts] = sumAt(cuts, kStretch);
    // The 1 gives a fit that is constant a stretch of 0.
    system[cuts + 1][cuts + 1] = sumAt(cuts, kInformation) + progress.penalty + 1;
    system[cuts][size] = sums.score;
    system[cuts + 1][size] = sumAt(cuts, kScore) - progress.penalty;
    for (size_t pivot = size; pivot-- > 1;) {
      for (size_t i = 1; i < pivot; ++i) {
        const double factor = system[i][pivot] / system[pivot][pivot];
        for (size_t j = 1; j <= size; ++j) system[i][j] -= factor * system[pivot][j];
      }
    }
    double steps[kMostOrderedLevels] = {};
    double length = 0;
    double share = 1;
    for (size_t k = 1; k < cuts; ++k) {
      double pull = system[k][size];
      for (size_t j = 1; j < k; ++j) pull -= system[k][j] * steps[j];
      steps[k] = pull / system[k][k];
      length += system[k][size] * system[k][size] / system[k][k];
      // No gap may change by over half of itself.
      const double change =
          __builtin_fabs(steps[k] - steps[k - 1]) / (loss.cuts[k] - loss.cuts[k - 1]);
      if (change * share > 0.5) share = 0.5 / change;
    }
    if (!(length < kInfinity)) return 0;
    for (size_t k = 1; k < cuts; ++k)
      loss.cuts[k] = within(loss.cuts[k] + share * steps[k], -300, 300 + double(k));
    return length;
  }
};

}  // namespace
}  // namespace splines::gam
