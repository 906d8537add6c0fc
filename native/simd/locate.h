// Finds the piece of each x.
#pragma once

#include "simd/vector.h"

namespace splines::simd {

// The last piece from `piece` to `last` whose left edge is at most x.
SPLINES_INLINE size_t bisect(const double* edges, size_t piece, size_t last, double x) {
  for (size_t span = last - piece + 1; span > 1; span -= span / 2) {
    piece += x >= edges[piece + span / 2] ? span / 2 : 0;
  }
  return piece;
}

#if SPLINES_LANES == 8
// Entry `index` of 32.
SPLINES_INLINE Vec lookUp32(const Vec* table, __m512i index) {
  return _mm512_mask_blend_pd(_mm512_test_epi64_mask(index, _mm512_set1_epi64(16)),
                              _mm512_permutex2var_pd(table[0], index, table[1]),
                              _mm512_permutex2var_pd(table[2], index, table[3]));
}

// A bisection whose edges all stay in registers.
template <size_t Levels>
static void locateInRegisters(const Locator& locator, const double* x, size_t count,
                              int32_t* pieces) {
  Vec tree[kTreeNodes / kLanes];
  SPLINES_UNROLL
  for (size_t k = 0; k < (size_t{1} << Levels) / kLanes; ++k) {
    tree[k] = load(locator.tree + k * kLanes);
  }
  forVectors(count, [&](size_t i, size_t lanes) SPLINES_STEP {
    const Vec value = loadSome(x + i, lanes);
    const __m512i one = _mm512_set1_epi64(1);
    __m512i node = one;
    SPLINES_UNROLL
    for (size_t level = 0; level < Levels; ++level) {
      const Vec edge = level < 4    ? Vec(_mm512_permutex2var_pd(tree[0], node, tree[1]))
                       : level == 4 ? Vec(_mm512_permutex2var_pd(tree[2], node, tree[3]))
                                    : lookUp32(tree + 4, node);
      const __m512i left = _mm512_add_epi64(node, node);
      node = _mm512_mask_add_epi64(left, _mm512_cmp_pd_mask(value, edge, _CMP_GE_OQ), left, one);
    }
    store(pieces + i, __builtin_convertvector(Mask(node), Ints) - (1 << Levels));
  });
}
#endif

static void locate(const Locator& shared, const double* x, size_t count, int32_t* pieces) {
  const Locator locator = shared;
#if SPLINES_LANES == 8
  if (locator.treeLevels == 5) return locateInRegisters<5>(locator, x, count, pieces);
  if (locator.treeLevels == 6) return locateInRegisters<6>(locator, x, count, pieces);
#endif
  forVectors(count, [&](size_t i, size_t lanes) SPLINES_STEP {
    const Vec slot = (loadSome(x + i, lanes) - locator.origin) * locator.slotsPerUnit;
    store(pieces + i, __builtin_convertvector(clamp(slot, 0, double(locator.slots - 1)), Ints));
  });
  for (size_t i = 0; i < count; ++i) {
    const double value = x[i];
    const auto slot = uint32_t(pieces[i]);
    size_t piece = uint32_t(locator.firstPiece[slot]);
    piece += value >= locator.edges[piece + 1] ? 1 : 0;
    if (__builtin_expect(value >= locator.edges[piece + 1], 0)) {
      const size_t last = uint32_t(locator.firstPiece[slot + 1]);
      piece = bisect(locator.edges, piece, last > piece ? last : piece, value);
    }
    pieces[i] = int32_t(piece);
  }
  for (size_t i = count; i % kLanes != 0; ++i) pieces[i] = pieces[0];
}

}  // namespace splines::simd
