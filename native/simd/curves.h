// Kernels that evaluate piecewise polynomials.
#pragma once

#include "simd/locate.h"

namespace splines::simd {

SPLINES_INLINE void wrapIntoPeriod(const Curve& curve, double* x, size_t count) {
  for (size_t i = 0; i < count; ++i) {
    const double offset = x[i] - curve.periodStart;
    if (offset >= 0 && offset <= curve.period) continue;
    const double rest = __builtin_fmod(offset, curve.period);
    x[i] = curve.periodStart + (rest < 0 ? rest + curve.period : rest);
  }
}

template <bool WithBand>
static size_t evaluateCurveWith(const Curve curve, const double* x, size_t count, double* values,
                                const Band band) {
  constexpr size_t kRun = 256;
  Vec largest{};
  for (size_t first = 0; first < count; first += kRun) {
    const size_t size = count - first < kRun ? count - first : kRun;
    alignas(64) double inputs[kRun];
    alignas(64) int32_t pieces[kRun];
    forVectors(size, [&](size_t i, size_t lanes) SPLINES_STEP {
      const Vec input = loadSome(x + first + i, lanes);
      largest = greater(magnitude(input), largest);
      store(inputs + i, input);
    });
    if (greatestOf(largest) == kInfinity) return first;
    if (curve.period > 0) wrapIntoPeriod(curve, inputs, size);
    locate(curve.locator, inputs, size, pieces);
    forVectors(size, [&](size_t i, size_t lanes) SPLINES_STEP {
      fetchAhead(x, first + i);
      Vec piece[kPieceSlots];
      loadRecords<kPieceSlots>(curve.pieces, pieces + i, piece);
      const Vec t = (load(inputs + i) - piece[kPieceLeft]) * piece[kPieceInverseWidth];
      const Vec value =
          lesser(splat(curve.most),
                 greater(splat(curve.least), horner<kMaxOrder>(piece + kPieceTerms, t)));
      storeSome(values + first + i, value, lanes);
      if (!WithBand) return;
      Vec root[kRootSlots];
      loadRecords<kRootSlots>(curve.roots, pieces + i, root);
      const Vec parts[] = {root[0], horner<2>(root + 1, t), horner<3>(root + 3, t),
                           horner<4>(root + 6, t), horner<5>(root + 10, t)};
      Vec variance = splat(band.noise);
      SPLINES_UNROLL
      for (const Vec& part : parts) variance += part * part;
      const Vec se = band.sigma * squareRoot(variance);
      storeSome(band.se + first + i, se, lanes);
      storeSome(band.lower + first + i, value - band.multiplier * se, lanes);
      storeSome(band.upper + first + i, value + band.multiplier * se, lanes);
    });
  }
  return count;
}

static size_t evaluateCurve(const Curve& curve, const double* x, size_t count, double* values,
                            const Band& band) {
  return curve.roots != nullptr ? evaluateCurveWith<true>(curve, x, count, values, band)
                                : evaluateCurveWith<false>(curve, x, count, values, band);
}

static double leaveOneOut(const Rows& rows, double left, double inverseWidth, const double* cubics,
                          double weightScale) {
  constexpr double kLeastSlack = 1e-9;
  Vec terms[kHeldOutSlots];
  SPLINES_UNROLL
  for (size_t k = 0; k < kHeldOutSlots; ++k) terms[k] = splat(cubics[k]);
  Vec sum{};
  forVectors(rows.count, [&](size_t i, size_t lanes) SPLINES_STEP {
    const Vec t = (loadSome(rows.x[0] + i, lanes) - left) * inverseWidth;
    const Vec w = loadWeights(rows.weights, i, lanes) * weightScale;
    Vec variance{};
    SPLINES_UNROLL
    for (size_t k = 1; k <= 4; ++k) {
      const Vec part = horner<4>(terms + 4 * k, t);
      variance += part * part;
    }
    // A row with leverage 1 cannot be predicted from the others.
    const Vec slack = 1 - w * variance;
    const Vec error = (loadSome(rows.y + i, lanes) - horner<4>(terms, t)) / slack;
    sum += slack > kLeastSlack ? w * error * error : splat(kInfinity);
  });
  return sumOf(sum);
}

static void evaluateTwoSided(const TwoSided& function, const double* u, size_t count,
                             double* values) {
  Vec below[kSideTerms];
  Vec above[kSideTerms];
  SPLINES_UNROLL
  for (size_t k = 0; k < kSideTerms; ++k) {
    below[k] = splat(function.below[k]);
    above[k] = splat(function.above[k]);
  }
  const double centre = function.centre;
  forVectors(count, [&](size_t i, size_t lanes) SPLINES_STEP {
    const Vec d = loadSome(u + i, lanes) - centre;
    storeSome(values + i, d < 0 ? horner<kSideTerms>(below, d) : horner<kSideTerms>(above, d),
              lanes);
  });
}

}  // namespace splines::simd
