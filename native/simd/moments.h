// Kernels that sum the powers of x within intervals.
#pragma once

#include "simd/locate.h"

namespace splines::simd {

SPLINES_INLINE void momentTerms(Vec t, Vec y, Vec w, Vec* terms) {
  const Vec t2 = t * t;
  const Vec t4 = t2 * t2;
  terms[0] = w;
  terms[1] = w * t;
  terms[2] = w * t2;
  terms[3] = terms[1] * t2;
  SPLINES_UNROLL
  for (size_t k = 4; k < kMomentsOfY; ++k) terms[k] = terms[k - 4] * t4;
  SPLINES_UNROLL
  for (size_t k = 0; k < kMaxOrder; ++k) terms[kMomentsOfY + k] = terms[k] * y;
  terms[kMomentOfSquares] = terms[kMomentsOfY] * y;
  terms[kMomentSlots - 1] = Vec{};
}

static void addInRegisters(const Rows rows, double level, const double* frame, double* sums,
                           const Rows ahead) {
  const double left = frame[0];
  const double scale = frame[1];
  Vec totals[kMomentSlots] = {};
  forVectors(rows.count, [&](size_t i, size_t lanes) SPLINES_STEP {
    fetchAhead(ahead, i);
    Vec terms[kMomentSlots];
    momentTerms((loadSome(rows.x[0] + i, lanes) - left) * scale - 1,
                loadSome(rows.y + i, lanes) - level, loadWeights(rows.weights, i, lanes), terms);
    SPLINES_UNROLL
    for (size_t k = 0; k <= kMomentOfSquares; ++k) totals[k] += terms[k];
  });
  SPLINES_UNROLL
  for (size_t first = 0; first < kMomentSlots; first += kLanes) {
    transpose(totals + first);
    Vec sum = load(sums + first);
    SPLINES_UNROLL
    for (size_t lane = 0; lane < kLanes; ++lane) sum += totals[first + lane];
    store(sums + first, sum);
  }
}

static void addIntervalMoments(const Rows& rows, double level, const double* frame, double* sums) {
  addInRegisters(rows, level, frame, sums, Rows{});
}

// t for each row.
static void localPositions(const MomentTable& table, const double* x, const int32_t* pieces,
                           size_t count, double* positions) {
#if SPLINES_LANES == 8
  if (table.locator.treeLevels == 5) {
    Vec lefts[4];
    Vec scales[4];
    SPLINES_UNROLL
    for (size_t k = 0; k < 4; ++k) {
      const Vec low = load(table.frames + 16 * k);
      const Vec high = load(table.frames + 16 * k + 8);
      lefts[k] = SPLINES_SHUFFLE(low, high, 0, 2, 4, 6, 8, 10, 12, 14);
      scales[k] = SPLINES_SHUFFLE(low, high, 1, 3, 5, 7, 9, 11, 13, 15);
    }
    forVectors(count, [&](size_t i, size_t lanes) SPLINES_STEP {
      const auto piece = __m512i(__builtin_convertvector(load<Ints>(pieces + i), Mask));
      const Vec offset = loadSome(x + i, lanes) - lookUp32(lefts, piece);
      store(positions + i, offset * lookUp32(scales, piece) - 1);
    });
    return;
  }
#endif
  const double* frames = table.frames;
  for (size_t i = 0; i < count; ++i) {
    const double* frame = frames + 2 * size_t(uint32_t(pieces[i]));
    positions[i] = (x[i] - frame[0]) * frame[1] - 1;
  }
}

template <bool Weighted>
static void addScattered(const Rows rows, double level, const double* positions,
                         const int32_t* pieces, const MomentTable& table, const Rows ahead) {
  double* const sums = table.sums;
  const auto copies = int32_t(table.copies);
  const int shift = __builtin_ctz(unsigned(table.copies * kMomentSlots));
  alignas(64) int32_t offsets[kChunkRows];
  for (size_t i = 0; i < rows.count; i += kLanes) {
    const Ints copy = (laneNumbers() + int32_t(i)) & (copies - 1);
    store(offsets + i, (load<Ints>(pieces + i) << shift) + copy * int32_t(kMomentSlots));
  }
  forVectors(rows.count, [&](size_t i, size_t lanes) SPLINES_STEP {
    if (i % kTile == 0) fetchAhead(ahead, i);
    Vec terms[kMomentSlots];
    momentTerms(loadSome(positions + i, lanes), loadSome(rows.y + i, lanes) - level,
                loadWeights(Weighted ? rows.weights : nullptr, i, lanes), terms);
    SPLINES_UNROLL
    for (size_t first = 0; first < kMomentSlots; first += kLanes) transpose(terms + first);
    SPLINES_UNROLL
    for (size_t lane = 0; lane < kLanes; ++lane) {
      double* entry = sums + uint32_t(offsets[i + lane]);
      SPLINES_UNROLL
      for (size_t first = 0; first < kMomentSlots; first += kLanes) {
        store(entry + first, load(entry + first) + terms[first + lane]);
      }
    }
  });
}

static void addMoments(const Rows& rows, double level, const MomentTable& table,
                       const Rows& ahead) {
  alignas(64) int32_t pieces[kChunkRows];
  locate(table.locator, rows.x[0], rows.count, pieces);
  if (allEqual(pieces, rows.count)) {
    const size_t piece = uint32_t(pieces[0]);
    addInRegisters(rows, level, table.frames + 2 * piece,
                   table.sums + piece * table.copies * kMomentSlots, ahead);
    return;
  }
  alignas(64) double positions[kChunkRows];
  localPositions(table, rows.x[0], pieces, rows.count, positions);
  if (rows.weights != nullptr) {
    addScattered<true>(rows, level, positions, pieces, table, ahead);
  } else {
    addScattered<false>(rows, level, positions, pieces, table, ahead);
  }
}

}  // namespace splines::simd
