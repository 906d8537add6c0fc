// Kernels for a model of one curve, which need no B-splines for each row.
#pragma once

#include "simd/gam_locals.h"

namespace splines::simd {

// fields[k] gets coefficient k of each lane's piece.
SPLINES_INLINE void loadCubics(const double* cubics, const int32_t* pieces, Vec* fields) {
#if SPLINES_LANES == 8
  const auto quadOf = [&](size_t lane) SPLINES_STEP {
    return _mm256_loadu_pd(cubics + size_t(uint32_t(pieces[lane])) * kQuad);
  };
  SPLINES_UNROLL
  for (size_t k = 0; k < kQuad; ++k)
    fields[k] =
        _mm512_mask_broadcast_f64x4(_mm512_castpd256_pd512(quadOf(k)), 0xf0, quadOf(kQuad + k));
  swapRuns<1>(fields[0], fields[1]);
  swapRuns<1>(fields[2], fields[3]);
  swapRuns<2>(fields[0], fields[2]);
  swapRuns<2>(fields[1], fields[3]);
#else
  loadRecords<kQuad>(cubics, pieces, fields);
#endif
}

static void evaluateCubics(const LocatedRows& shared, const double* cubics, double* values) {
  const LocatedRows rows = shared;
  forVectors(rows.count, [&](size_t i, size_t lanes) SPLINES_STEP {
    fetchAhead(rows.x, i);
    const Vec t = (loadSome(rows.x + i, lanes) - gather(rows.lefts, rows.pieces + i)) * rows.scale;
    Vec c[kQuad];
    loadCubics(cubics, rows.pieces + i, c);
    storeSome(values + i, ((c[3] * t + c[2]) * t + c[1]) * t + c[0], lanes);
  });
}

// Calls use(k, powers, factors) for each vector k of a row's kPowerSlots.
template <class Use>
SPLINES_INLINE void forPowers(double t, double weight, double response, Use use) {
#if SPLINES_LANES == 8
  const Vec first = splat(t);
  const Vec second = first * first;
  const Vec pair = _mm512_mask_blend_pd(0xaa, splat(1), first);
  const Vec quad = _mm512_mask_mul_pd(pair, 0xcc, pair, second);
  use(0, Vec(_mm512_mask_mul_pd(quad, 0xf0, quad, second * second)), splat(weight));
  use(1, quad, Vec(_mm512_mask_blend_pd(0xf0, splat(response), splat(1))));
#else
  const double second = t * t;
  const double factors[] = {weight, weight * (second * second), response, 1};
#if SPLINES_LANES == 4
  const Vec pair = _mm256_blend_pd(splat(1), splat(t), 0xa);
  const Vec quad[] = {_mm256_blend_pd(pair, pair * second, 0xc)};
#else
  const Vec quad[] = {Vec{1, t}, Vec{1, t} * second};
#endif
  SPLINES_UNROLL
  for (size_t k = 0; k < kPowerSlots / kLanes; ++k)
    use(k, quad[k % kNarrows], splat(factors[k / kNarrows]));
#endif
}

static void addPowers(const LocatedRows& shared, const double* weights, const double* responses,
                      double* table) {
  constexpr size_t kVectors = kPowerSlots / kLanes;
  constexpr size_t kGroup = 32;
  const LocatedRows rows = shared;
  for (size_t first = 0; first < rows.count; first += kGroup) {
    const size_t last = first + kGroup < rows.count ? first + kGroup : rows.count;
    for (size_t i = first; i < last; i += kLanes) fetchAhead(rows.x, i);
    const auto forRow = [&](size_t i, size_t piece, auto use) SPLINES_STEP {
      forPowers((rows.x[i] - rows.lefts[piece]) * rows.scale, weights[i], responses[i], use);
    };
    // Where rows share a piece, each add to memory would wait for the one before.
    if (last - first == kGroup && allEqual(rows.pieces + first, kGroup)) {
      const size_t piece = uint32_t(rows.pieces[first]);
      Vec sums[kVectors] = {};
      for (size_t i = first; i < last; ++i)
        forRow(i, piece, [&](size_t k, Vec a, Vec b) SPLINES_STEP { sums[k] += a * b; });
      double* slots = table + piece * kPowerSlots;
      SPLINES_UNROLL
      for (size_t k = 0; k < kVectors; ++k)
        store(slots + k * kLanes, load(slots + k * kLanes) + sums[k]);
      continue;
    }
#pragma GCC unroll 4
    for (size_t i = first; i < last; ++i) {
      const size_t piece = uint32_t(rows.pieces[i]);
      double* slots = table + piece * kPowerSlots;
      forRow(i, piece, [&](size_t k, Vec a, Vec b) SPLINES_STEP {
        store(slots + k * kLanes, load(slots + k * kLanes) + a * b);
      });
    }
  }
}

static void addToCells(const LocatedRows& shared, const double* field, const double* quads,
                       double* table) {
  const LocatedRows rows = shared;
#pragma GCC unroll 4
  for (size_t i = 0; i < rows.count; ++i) {
    if (__builtin_isnan(field[i])) continue;
    const size_t piece = uint32_t(rows.pieces[i]);
    const double t = (rows.x[i] - rows.lefts[piece]) * rows.scale;
    Narrow factor = Narrow{} + 1;
    factor[1] = t;
    double* sums = table + piece * kQuad;
    SPLINES_UNROLL
    for (size_t k = 0; k < kQuad; k += kNarrowLanes) {
      const Narrow values = load<Narrow>(quads + i * kQuad + k);
      store(sums + k, load<Narrow>(sums + k) + (k == 0 ? values * factor : values));
    }
  }
}

}  // namespace splines::simd
