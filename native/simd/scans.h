// Kernels that look at rows without summing them: ranges, validity, and the draw of knots.
#pragma once

#include "simd/vector.h"

namespace splines::simd {

static ColumnScan scanColumn(const double* values, size_t count) {
  constexpr size_t kChains = 4;
  Vec least[kChains];
  Vec most[kChains];
  Vec sum[kChains];
  SPLINES_UNROLL
  for (size_t chain = 0; chain < kChains; ++chain) {
    least[chain] = splat(kInfinity);
    most[chain] = splat(-kInfinity);
    sum[chain] = Vec{};
  }
  const auto add = [&](size_t chain, Vec value, size_t lanes) SPLINES_STEP {
    least[chain] = lesser(value, least[chain]);
    most[chain] = greater(value, most[chain]);
    sum[chain] += keepFirst(value, lanes);
  };
  size_t done = 0;
  for (; done + kChains * kLanes <= count; done += kChains * kLanes) {
    SPLINES_UNROLL
    for (size_t chain = 0; chain < kChains; ++chain) {
      if (chain * kLanes % kTile == 0) fetchAhead(values, done + chain * kLanes);
      add(chain, load(values + done + chain * kLanes), kLanes);
    }
  }
  forVectors(count - done, [&](size_t i, size_t lanes)
                               SPLINES_STEP { add(0, loadSome(values + done + i, lanes), lanes); });
  SPLINES_UNROLL
  for (size_t chain = 1; chain < kChains; ++chain) {
    least[0] = lesser(least[chain], least[0]);
    most[0] = greater(most[chain], most[0]);
    sum[0] += sum[chain];
  }
  return {leastOf(least[0]), greatestOf(most[0]), sumOf(sum[0])};
}

// Fletcher's two sums in each of kTile lanes: the second sees where a word is, as well as what.
// Folding each word's halves keeps changes of sign, which sit in the top bit, from cancelling.
static uint64_t fingerprint(const void* data, size_t bytes) {
  constexpr size_t kVectors = kTile / kLanes;
  constexpr size_t kLineBytes = kTile * sizeof(uint64_t);
  constexpr uint64_t kOddMultiplier = 0x9e3779b97f4a7c15ULL;
  Bits sums[kVectors] = {};
  Bits placed[kVectors] = {};
  const auto addLine = [&](const char* line) SPLINES_STEP {
    SPLINES_UNROLL
    for (size_t k = 0; k < kVectors; ++k) {
      const Bits words = load<Bits>(line + k * sizeof(Bits));
      sums[k] += words ^ (words >> 32);
      placed[k] += sums[k];
    }
  };
  const char* start = static_cast<const char*>(data);
  size_t done = 0;
  for (; done + kLineBytes <= bytes; done += kLineBytes) {
    fetchAhead(static_cast<const double*>(data), done / sizeof(double));
    addLine(start + done);
  }
  if (done < bytes) {
    char last[kLineBytes] = {};
    __builtin_memcpy(last, start + done, bytes - done);
    addLine(last);
  }
  uint64_t total = 0;
  uint64_t multiplier = 1;
  SPLINES_UNROLL
  for (size_t lane = 0; lane < kTile; ++lane) {
    total += sums[lane / kLanes][lane % kLanes] * (multiplier *= kOddMultiplier);
    total += placed[lane / kLanes][lane % kLanes] * (multiplier *= kOddMultiplier);
  }
  return total;
}

static bool isAscending(const double* values, size_t count) {
  if (count < 2) return true;
  Vec leastStep{};
  forVectors(count - 1, [&](size_t i, size_t lanes) SPLINES_STEP {
    leastStep = lesser(loadSome(values + i + 1, lanes) - loadSome(values + i, lanes), leastStep);
  });
  return leastOf(leastStep) >= 0;
}

// One bit for each lane where `values` is 0.
SPLINES_INLINE unsigned zeroLanes(Vec values) {
#if SPLINES_LANES == 8
  return _mm512_cmp_pd_mask(values, Vec{}, _CMP_EQ_OQ);
#elif SPLINES_LANES == 4
  return unsigned(_mm256_movemask_pd(Vec(values == 0)));
#else
  return unsigned(values[0] == 0) | unsigned(values[1] == 0) << 1;
#endif
}

static size_t markChanges(const double* x, size_t count, double origin, double step,
                          uint8_t* marks) {
  size_t changes = 0;
  forVectors(count, [&](size_t i, size_t lanes) SPLINES_STEP {
    Vec before = loadSome(x + i, lanes);
    Vec after = loadSome(x + i + 1, lanes);
    if (step > 0) {
      before = roundNearest((before - origin) / step);
      after = roundNearest((after - origin) / step);
    }
    const unsigned changed = ~zeroLanes(after - before) & ((1U << lanes) - 1);
    changes += size_t(__builtin_popcount(changed));
    // Spreads bit k to byte k.
    const uint64_t spread = (changed * 0x0101010101010101ULL) & 0x8040201008040201ULL;
    const uint64_t bytes = ((spread + 0x7f7f7f7f7f7f7f7fULL) >> 7) & 0x0101010101010101ULL;
    __builtin_memcpy(marks + i, &bytes, lanes);
  });
  return changes;
}

// Stores the chosen lanes side by side. May write a whole vector.
SPLINES_INLINE void storeChosen(double* to, Vec values, unsigned chosen) {
#if SPLINES_LANES == 8
  store(to, _mm512_maskz_compress_pd(__mmask8(chosen), values));
#else
  SPLINES_UNROLL
  for (size_t lane = 0; lane < kLanes; ++lane) {
    *to = values[lane];
    to += (chosen >> lane) & 1;
  }
#endif
}

template <size_t Dimensions>
static size_t keepUsableIn(const Rows rows, double low, double high, double* kept, size_t& missing,
                           size_t& outside, bool& invalid) {
  constexpr size_t kStride = kChunkRows + kTile;
  constexpr size_t kWeights = Dimensions + 1;
  Vec largest{};
  Vec leastWeight{};
  size_t count = 0;
  size_t complete = 0;
  size_t weighty = 0;
  forVectors(rows.count, [&](size_t i, size_t lanes) SPLINES_STEP {
    Vec columns[kWeights + 1];
    fetchAhead(rows.x[0], i);
    fetchAhead(rows.y, i);
    SPLINES_UNROLL
    for (size_t axis = 0; axis < Dimensions; ++axis) {
      columns[axis] = loadSome(rows.x[axis] + i, lanes);
    }
    columns[Dimensions] = loadSome(rows.y + i, lanes);
    columns[kWeights] = loadWeights(rows.weights, i, lanes);
    Vec zeroIfFinite{};
    SPLINES_UNROLL
    for (const Vec& column : columns) {
      zeroIfFinite += column * 0;
      largest = greater(magnitude(column), largest);
    }
    leastWeight = lesser(columns[kWeights], leastWeight);
    const unsigned finite = zeroLanes(zeroIfFinite) & ((1U << lanes) - 1);
    const unsigned positive = finite & ~zeroLanes(columns[kWeights]);
    const unsigned chosen = positive & zeroLanes(clamp(columns[0], low, high) - columns[0]);
    SPLINES_UNROLL
    for (size_t k = 0; k < kWeights; ++k)
      storeChosen(kept + k * kStride + count, columns[k], chosen);
    if (rows.weights != nullptr) {
      storeChosen(kept + kWeights * kStride + count, columns[kWeights], chosen);
    }
    complete += size_t(__builtin_popcount(finite));
    weighty += size_t(__builtin_popcount(positive));
    count += size_t(__builtin_popcount(chosen));
  });
  missing += rows.count - complete;
  outside += weighty - count;
  invalid = greatestOf(largest) == kInfinity || leastOf(leastWeight) < 0;
  return count;
}

static size_t keepUsable(const Rows& rows, double low, double high, double* kept, size_t& missing,
                         size_t& outside, bool& invalid) {
  const auto keep = rows.dimensions == 1   ? keepUsableIn<1>
                    : rows.dimensions == 2 ? keepUsableIn<2>
                                           : keepUsableIn<3>;
  return keep(rows, low, high, kept, missing, outside, invalid);
}

// The bin plus 1.5 * 2^52, which leaves it in the low bits.
SPLINES_INLINE Vec shiftedBins(Vec x, const Windows& windows) {
  return (x - windows.min) * windows.scale + 0x1.8p52;
}

SPLINES_INLINE Vec binsOf(Vec x, const Windows& windows) {
  return clamp(shiftedBins(x, windows) - 0x1.8p52, 0, double(windows.bins - 1));
}

SPLINES_INLINE void narrowWindow(const Windows& windows, size_t bin, double x) {
  if (!(x > windows.below[bin]) || !(x < windows.above[bin])) return;
  (x <= windows.targets[bin] ? windows.below : windows.above)[bin] = x;
}

// Where x is dense all the windows soon become tiny, and arithmetic rules out nearly every row.
SPLINES_INLINE bool anyNearTarget(const double* x, size_t count, const Windows& windows) {
  Vec nearest = splat(kInfinity);
  forVectors(count, [&](size_t i, size_t lanes) SPLINES_STEP {
    fetchAhead(x, i);
    const Vec position = (loadSome(x + i, lanes) - windows.min) * windows.scale;
    const Vec bin = roundNearest(position);
    const Vec turn = bin * windows.stride + windows.phase;
    const Vec target = clamp(bin + (turn - roundNearest(turn)) * 0.5, 0, double(windows.bins - 1));
    nearest = lesser(magnitude(position - target), nearest);
  });
  return anyLane(nearest <= windows.reach);
}

// Whether some x lies inside the window of its bin. After the first few thousand rows, few do.
SPLINES_INLINE bool anyInWindow(const double* x, size_t count, const Windows& windows,
                                int32_t* bins) {
#if SPLINES_LANES == 8
  if (windows.bins <= 32) {
    Vec below[4];
    Vec above[4];
    SPLINES_UNROLL
    for (size_t k = 0; k < 4; ++k) {
      below[k] = load(windows.below + k * kLanes);
      above[k] = load(windows.above + k * kLanes);
    }
    Vec deepest{};
    forVectors(count, [&](size_t i, size_t lanes) SPLINES_STEP {
      fetchAhead(x, i);
      const Vec value = loadSome(x + i, lanes);
      const auto bin = __m512i(shiftedBins(value, windows));
      deepest =
          greater(lesser(value - lookUp32(below, bin), lookUp32(above, bin) - value), deepest);
    });
    if (!(greatestOf(deepest) > 0)) return false;
  }
#endif
  forVectors(count, [&](size_t i, size_t lanes) SPLINES_STEP {
    fetchAhead(x, i);
    store(bins + i, __builtin_convertvector(binsOf(loadSome(x + i, lanes), windows), Ints));
  });
  Vec deepest{};
  forVectors(count, [&](size_t i, size_t lanes) SPLINES_STEP {
    const Vec below = gather(windows.below, bins + i);
    const Vec above = gather(windows.above, bins + i);
    const Vec value = loadSome(x + i, lanes);
    deepest = greater(lesser(value - below, above - value), deepest);
  });
  return greatestOf(deepest) > 0;
}

static void narrowWindows(const double* x, size_t count, const Windows& shared) {
  const Windows windows = shared;
  const auto binOf = [&](double value) { return size_t(binsOf(splat(value), windows)[0]); };
  // Sorted rows come in runs that lie on one side of one target, and then only their ends matter.
  const size_t bin = binOf(x[0]);
  if (bin == binOf(x[count / 8]) && bin == binOf(x[count / 2])) {
    const ColumnScan range = scanColumn(x, count);
    const double target = windows.targets[bin];
    if (binOf(range.min) == bin && binOf(range.max) == bin &&
        (range.max <= target || range.min > target)) {
      return narrowWindow(windows, bin, range.max <= target ? range.max : range.min);
    }
  }
  constexpr size_t kRun = 256;
  for (size_t first = 0; first < count; first += kRun) {
    const size_t size = count - first < kRun ? count - first : kRun;
    if (windows.reach < 1e-3 && !anyNearTarget(x + first, size, windows)) continue;
    alignas(64) int32_t bins[kRun];
    if (!anyInWindow(x + first, size, windows, bins)) continue;
    for (size_t i = 0; i < size; ++i) narrowWindow(windows, uint32_t(bins[i]), x[first + i]);
  }
}

}  // namespace splines::simd
