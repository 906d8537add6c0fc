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
// A bisection whose edges all stay in registers. Calls found(first, x, pieces) for each vector.
// Several vectors descend together, since each level has to wait for the one before.
template <size_t Levels, class Found>
SPLINES_INLINE void bisectInRegisters(const Locator& locator, const double* x, size_t count,
                                      Found found) {
  Vec tree[kTreeNodes / kLanes];
  SPLINES_UNROLL
  for (size_t k = 0; k < (size_t{1} << Levels) / kLanes; ++k) {
    tree[k] = load(locator.tree + k * kLanes);
  }
  const __m512i one = _mm512_set1_epi64(1);
  const auto descend = [&](__m512i node, size_t level, Vec value) SPLINES_STEP {
    const Vec edge = level < 3    ? Vec(_mm512_maskz_permutexvar_pd(0xff, node, tree[0]))
                     : level == 3 ? Vec(_mm512_maskz_permutexvar_pd(0xff, node, tree[1]))
                     : level == 4 ? Vec(_mm512_permutex2var_pd(tree[2], node, tree[3]))
                                  : lookUp32(tree + 4, node);
    const __m512i left = _mm512_add_epi64(node, node);
    return _mm512_mask_add_epi64(left, _mm512_cmp_pd_mask(value, edge, _CMP_GE_OQ), left, one);
  };
  const __m512i leaves = _mm512_set1_epi64(1 << Levels);
  constexpr size_t kTogether = 4;
  size_t done = 0;
  for (; done + kTogether * kLanes <= count; done += kTogether * kLanes) {
    Vec values[kTogether];
    __m512i nodes[kTogether];
    SPLINES_UNROLL
    for (size_t k = 0; k < kTogether; ++k) {
      values[k] = load(x + done + k * kLanes);
      nodes[k] = one;
    }
    SPLINES_UNROLL
    for (size_t level = 0; level < Levels; ++level) {
      SPLINES_UNROLL
      for (size_t k = 0; k < kTogether; ++k) nodes[k] = descend(nodes[k], level, values[k]);
    }
    SPLINES_UNROLL
    for (size_t k = 0; k < kTogether; ++k) {
      found(done + k * kLanes, values[k], _mm512_sub_epi64(nodes[k], leaves));
    }
  }
  forVectors(count - done, [&](size_t i, size_t lanes) SPLINES_STEP {
    const Vec value = loadSome(x + done + i, lanes);
    __m512i node = one;
    SPLINES_UNROLL
    for (size_t level = 0; level < Levels; ++level) node = descend(node, level, value);
    found(done + i, value, _mm512_sub_epi64(node, leaves));
  });
}

// The same for edges so even that a slot and one comparison settle the piece.
template <class Found>
SPLINES_INLINE void lookUpInRegisters(const Locator& locator, const double* x, size_t count,
                                      Found found) {
  const auto low = load<__m512i>(locator.smallFirstPiece);
  const auto high = load<__m512i>(locator.smallFirstPiece + kSmallSlots / 2);
  const double origin = locator.edges[1];
  const double scale = locator.smallSlotsPerUnit;
  Vec edges[4];
  SPLINES_UNROLL
  for (size_t k = 0; k < 4; ++k) edges[k] = load(locator.nextEdges + k * kLanes);
  forVectors(count, [&](size_t i, size_t lanes) SPLINES_STEP {
    const Vec value = loadSome(x + i, lanes);
    const __m512i slot = _mm512_cvttpd_epi64(clamp((value - origin) * scale, 0, kSmallSlots - 1));
    const __m512i piece = _mm512_maskz_permutex2var_epi16(0x11111111, low, slot, high);
    const __mmask8 beyond = _mm512_cmp_pd_mask(value, lookUp32(edges, piece), _CMP_GE_OQ);
    found(i, value, _mm512_mask_add_epi64(piece, beyond, piece, _mm512_set1_epi64(1)));
  });
}
#endif

static void locate(const Locator& shared, const double* x, size_t count, int32_t* pieces) {
  const Locator locator = shared;
#if SPLINES_LANES == 8
  const auto keep = [&](size_t i, Vec, __m512i found) SPLINES_STEP {
    store(pieces + i, _mm512_maskz_cvtepi64_epi32(0xff, found));
  };
  if (locator.smallFirstPiece != nullptr) return lookUpInRegisters(locator, x, count, keep);
  if (locator.treeLevels == 5) return bisectInRegisters<5>(locator, x, count, keep);
  if (locator.treeLevels == 6) return bisectInRegisters<6>(locator, x, count, keep);
#endif
  forVectors(count, [&](size_t i, size_t lanes) SPLINES_STEP {
    const Vec slot = (loadSome(x + i, lanes) - locator.origin) * locator.slotsPerUnit;
    store(pieces + i, __builtin_convertvector(clamp(slot, 0, double(locator.slots - 1)), Ints));
  });
  if (locator.oneEdgeEach) {
#pragma GCC unroll 4
    for (size_t i = 0; i < count; ++i) {
      const int32_t piece = locator.firstPiece[uint32_t(pieces[i])];
      pieces[i] = piece + (x[i] >= locator.edges[size_t(uint32_t(piece)) + 1] ? 1 : 0);
    }
  }
  for (size_t i = 0; i < count && !locator.oneEdgeEach; ++i) {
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
