// Kernels that sum the powers of x within intervals.
#pragma once

#include "simd/locate.h"
#include "simd/scans.h"

namespace splines::simd {

// The first half of a row's moments. The second half is these times y, but the last two times t.
// So only eight values a row have to cross from lanes to slots.
constexpr size_t kHalf = kMomentSlots / 2;
SPLINES_INLINE void firstMoments(Vec t, Vec y, Vec w, Vec* terms) {
  const Vec t2 = t * t;
  terms[0] = w;
  terms[1] = w * t;
  terms[2] = w * t2;
  terms[3] = terms[1] * t2;
  terms[4] = terms[2] * t2;
  terms[5] = w * y;
  terms[6] = terms[3] * t2;
  terms[7] = terms[3] * (t2 * t2);
}

static void addIntervalMoments(const Rows& shared, double pilot, double centre, double scale,
                               double* sums) {
  const Rows rows = shared;
  Vec totals[kMomentSlots] = {};
  forVectors(rows.count, [&](size_t i, size_t lanes) SPLINES_STEP {
    fetchAhead(rows.x[0], i);
    fetchAhead(rows.y, i);
    if (rows.weights != nullptr) fetchAhead(rows.weights, i);
    const Vec t = (loadSome(rows.x[0] + i, lanes) - centre) * scale;
    const Vec y = loadSome(rows.y + i, lanes) - pilot;
    Vec terms[kHalf];
    firstMoments(t, y, loadWeights(rows.weights, i, lanes), terms);
    SPLINES_UNROLL
    for (size_t k = 0; k < kHalf; ++k) {
      totals[k] += terms[k];
      totals[kHalf + k] += terms[k] * (k < kHalf - 2 ? y : t);
    }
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

constexpr size_t kMomentRun = 128;

// For each row of a run: t, y - pilot, and the byte offset of its interval in the table.
struct PlacedRows {
  alignas(64) double t[kMomentRun];
  alignas(64) double y[kMomentRun];
  alignas(64) uint64_t offset[kMomentRun];
};

template <size_t Copies>
SPLINES_INLINE void placeRows(const MomentTable& table, const double* x, const double* y,
                              size_t count, double pilot, PlacedRows& placed) {
  constexpr size_t kBytes = Copies * kMomentSlots * sizeof(double);
  const auto place = [&](size_t i, Vec offset, Bits piece) SPLINES_STEP {
    store(placed.t + i, offset * table.scale);
    store(placed.y + i, loadSome(y + i, i + kLanes <= count ? kLanes : count % kLanes) - pilot);
    store(placed.offset + i, piece * kBytes);
  };
#if SPLINES_LANES == 8
  if (table.locator.treeLevels == 5) {
    Vec centres[4];
    SPLINES_UNROLL
    for (size_t k = 0; k < 4; ++k) centres[k] = load(table.centres + k * kLanes);
    const auto found = [&](size_t i, Vec value, __m512i piece) SPLINES_STEP {
      place(i, value - lookUp32(centres, piece), Bits(piece));
    };
    if (table.locator.smallFirstPiece != nullptr) {
      return lookUpInRegisters(table.locator, x, count, found);
    }
    return bisectInRegisters<5>(table.locator, x, count, found);
  }
#endif
  alignas(64) int32_t pieces[kMomentRun];
  locate(table.locator, x, count, pieces);
  forVectors(count, [&](size_t i, size_t lanes) SPLINES_STEP {
    place(i, loadSome(x + i, lanes) - gather(table.centres, pieces + i),
          __builtin_convertvector(load<Ints>(pieces + i), Bits));
  });
}

// What the vector of first moments that starts at slot `first` is multiplied by.
SPLINES_INLINE Vec secondFactor(size_t first, const double* y, const double* t) {
  if (first + kLanes <= kHalf - 2) return splat(*y);
#if SPLINES_LANES == 8
  return _mm512_mask_broadcastsd_pd(splat(*y), 0xc0, _mm_load_sd(t));
#elif SPLINES_LANES == 4
  return _mm256_blend_pd(splat(*y), splat(*t), 0xc);
#else
  return splat(*t);
#endif
}

template <bool Weighted, size_t Copies>
static void addScattered(const Rows rows, double pilot, const MomentTable table) {
  char* const sums = reinterpret_cast<char*>(table.sums);
  const auto addRun = [&](size_t start, size_t count) SPLINES_STEP {
    PlacedRows placed;
    placeRows<Copies>(table, rows.x[0] + start, rows.y + start, count, pilot, placed);
    forVectors(count, [&](size_t i, size_t lanes) SPLINES_STEP {
      fetchAhead(rows.x[0], start + i);
      fetchAhead(rows.y, start + i);
      if (Weighted) fetchAhead(rows.weights, start + i);
      Vec terms[kHalf];
      firstMoments(load(placed.t + i), load(placed.y + i),
                   loadWeights(Weighted ? rows.weights : nullptr, start + i, lanes), terms);
      SPLINES_UNROLL
      for (size_t first = 0; first < kHalf; first += kLanes) transpose(terms + first);
      SPLINES_UNROLL
      for (size_t lane = 0; lane < kLanes; ++lane) {
        double* entry = reinterpret_cast<double*>(sums + placed.offset[i + lane]) +
                        lane % Copies * kMomentSlots;
        SPLINES_UNROLL
        for (size_t first = 0; first < kHalf; first += kLanes) {
          const Vec part = terms[first + lane];
          const Vec factor = secondFactor(first, placed.y + i + lane, placed.t + i + lane);
          store(entry + first, load(entry + first) + part);
          store(entry + kHalf + first, load(entry + kHalf + first) + part * factor);
        }
      }
    });
  };
  size_t start = 0;
  for (; start + kMomentRun <= rows.count; start += kMomentRun) addRun(start, kMomentRun);
  if (start < rows.count) addRun(start, rows.count % kMomentRun);
}

template <bool Weighted>
static void addScattered(const Rows& rows, double pilot, const MomentTable& table) {
  if (table.copies == kTile) return addScattered<Weighted, kTile>(rows, pilot, table);
  addScattered<Weighted, 2>(rows, pilot, table);
}

static void addMoments(const Rows& rows, double pilot, const MomentTable& table) {
  // Sorted rows come in runs within one interval, which are summed in registers.
  const double* x = rows.x[0];
  const size_t piece = bisect(table.locator.edges, 0, table.locator.pieces - 1, x[0]);
  const auto inside = [&](double value) {
    return value >= table.locator.edges[piece] && !(value >= table.locator.edges[piece + 1]);
  };
  if (inside(x[rows.count / 8]) && inside(x[rows.count / 2])) {
    const ColumnScan range = scanColumn(x, rows.count);
    if (inside(range.min) && inside(range.max)) {
      return addIntervalMoments(rows, pilot, table.centres[piece], table.scale,
                                table.sums + piece * table.copies * kMomentSlots);
    }
  }
  if (rows.weights != nullptr) return addScattered<true>(rows, pilot, table);
  addScattered<false>(rows, pilot, table);
}

}  // namespace splines::simd
