// The kernel that sums X'WX: for each row, one small outer product into one block of a table.
#pragma once

#include "simd/gam_locals.h"

namespace splines::simd {

// The shapes of a block. Each cuts it into kPieces of type Piece, and gives factors(row, use),
// which calls use(k, left, right) for every piece k of the row's outer product.
struct Scalars {
  using Piece = double;
  static constexpr size_t kPieces = 1;
  template <class Use>
  SPLINES_INLINE void factors(const OuterProducts& /*rows*/, size_t /*i*/, double weight, Use use) {
    use(0, 1.0, weight);
  }
};

struct ScaledQuads {
  using Piece = Narrow;
  static constexpr size_t kPieces = kNarrows;
  template <class Use>
  SPLINES_INLINE void factors(const OuterProducts& rows, size_t i, double weight, Use use) {
    SPLINES_UNROLL
    for (size_t k = 0; k < kPieces; ++k) {
      use(k, load<Narrow>(rows.a + i * rows.aStep + k * kNarrowLanes), weight);
    }
  }
};

template <size_t Width>
struct Blocks {
  using Piece = Vec;
  static constexpr size_t kPieces = kQuad * Width / kLanes;
  template <class Use>
  SPLINES_INLINE void factors(const OuterProducts& rows, size_t i, double weight, Use use) {
    const double* a = rows.a + i * rows.aStep;
    const double* b = rows.b + i * Width;
#if SPLINES_LANES == 8
    // A vector holds two rows of a 4 by 4 block.
    if constexpr (Width == kQuad) {
      const Vec left = _mm512_maskz_broadcast_f64x4(0xff, _mm256_loadu_pd(a));
      const Vec right = Vec(_mm512_maskz_broadcast_f64x4(0xff, _mm256_loadu_pd(b))) * weight;
      use(0, SPLINES_SHUFFLE(left, left, 0, 0, 0, 0, 1, 1, 1, 1), right);
      use(1, SPLINES_SHUFFLE(left, left, 2, 2, 2, 2, 3, 3, 3, 3), right);
      return;
    }
#endif
    Vec left[kQuad];
    SPLINES_UNROLL
    for (size_t j = 0; j < kQuad; ++j) left[j] = splat(a[j]);
    for (size_t k = 0; k < Width / kLanes; ++k) {
      const Vec right = load(b + k * kLanes) * weight;
      SPLINES_UNROLL
      for (size_t j = 0; j < kQuad; ++j) use(j * (Width / kLanes) + k, left[j], right);
    }
  }
};

// Sums are limited by their stores, and this saves those of a row's responses.
struct OwnBlocks {
  using Piece = Vec;
  static constexpr size_t kPieces = kQuad * kQuad / kLanes;
  template <class Use>
  SPLINES_INLINE void factors(const OuterProducts& rows, size_t i, double weight, Use use) {
    const double* a = rows.a + i * kQuad;
    const Vec response = splat(rows.responses[i]);
#if SPLINES_LANES == 8
    const Vec twice = _mm512_maskz_broadcast_f64x4(0xff, _mm256_loadu_pd(a));
    const Vec weighted = twice * weight;
    use(0, SPLINES_SHUFFLE(weighted, weighted, 0, 0, 0, 0, 1, 1, 1, 1), twice);
    use(1, SPLINES_SHUFFLE(weighted, response, 8, 8, 2, 2, 8, 8, 3, 3),
        SPLINES_SHUFFLE(twice, twice, 0, 1, 2, 3, 2, 3, 2, 3));
#elif SPLINES_LANES == 4
    const Vec all = load(a);
    use(0, splat(a[0] * weight), all);
    use(1, splat(a[1] * weight), all);
    use(2, SPLINES_SHUFFLE(response, splat(a[2] * weight), 0, 1, 6, 7), all);
    use(3, SPLINES_SHUFFLE(response, splat(a[3] * weight), 0, 1, 6, 7),
        SPLINES_SHUFFLE(all, all, 2, 3, 2, 3));
#else
    const Vec low = load(a);
    const Vec high = load(a + 2);
    SPLINES_UNROLL
    for (size_t j = 0; j < kQuad; ++j) {
      const Vec left = splat(a[j] * weight);
      use(2 * j, j < 2 ? left : response, j < 3 ? low : high);
      use(2 * j + 1, left, high);
    }
#endif
  }
};

template <class Shape, bool Weighted>
static void addShaped(const OuterProducts rows, double* table) {
  using Piece = typename Shape::Piece;
  constexpr size_t kPieceBytes = sizeof(Piece);
  constexpr size_t kStep = kPieceBytes / sizeof(double);
  constexpr size_t kRegisters = 8;
  // Where rows share a block, each add to memory would wait for the one before.
  if constexpr (Shape::kPieces <= kRegisters) {
    for (size_t i = 0; rows.inRuns && i < rows.count;) {
      const int32_t offset = rows.offsets[i];
      Piece sums[Shape::kPieces] = {};
      for (; i < rows.count && rows.offsets[i] == offset; ++i) {
        Shape::factors(rows, i, Weighted ? rows.weights[i] : 1,
                       [&](size_t k, auto left, auto right)
                           SPLINES_STEP { sums[k] += left * right; });
      }
      SPLINES_UNROLL
      for (size_t k = 0; k < Shape::kPieces; ++k) {
        store(table + offset + k * kStep, load<Piece>(table + offset + k * kStep) + sums[k]);
      }
    }
    if (rows.inRuns) return;
  }
#pragma GCC unroll 2
  for (size_t i = 0; i < rows.count; ++i) {
    double* block = table + uint32_t(rows.offsets[i]);
    Shape::factors(rows, i, Weighted ? rows.weights[i] : 1,
                   [&](size_t k, auto left, auto right) SPLINES_STEP {
                     store(block + k * kStep, load<Piece>(block + k * kStep) + left * right);
                   });
  }
}

template <class Shape>
static void addShaped(const OuterProducts& rows, double* table) {
  if (rows.weights != nullptr) return addShaped<Shape, true>(rows, table);
  addShaped<Shape, false>(rows, table);
}

static void addOuterProducts(const OuterProducts& rows, double* table) {
  if (rows.a == nullptr) return addShaped<Scalars>(rows, table);
  if (rows.responses != nullptr) return addShaped<OwnBlocks>(rows, table);
  if (rows.bWidth == 1) return addShaped<ScaledQuads>(rows, table);
  if (rows.bWidth == kQuad) return addShaped<Blocks<kQuad>>(rows, table);
  if (rows.bWidth == kQuad * kQuad) return addShaped<Blocks<kQuad * kQuad>>(rows, table);
  addShaped<Blocks<kQuad * kQuad * kQuad>>(rows, table);
}

}  // namespace splines::simd
