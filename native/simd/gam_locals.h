// Kernels that make the rows' local values, and evaluate a model from them.
#pragma once

#include "simd/gam_kernels.h"
#include "simd/locate.h"

namespace splines::simd {

// A vector of at most four lanes, and how many of them make a quad.
constexpr size_t kNarrowLanes = kLanes < kQuad ? kLanes : kQuad;
constexpr size_t kNarrows = kQuad / kNarrowLanes;
using Narrow = double __attribute__((vector_size(kNarrowLanes * 8)));

static void addToHistogram(const Histogram& shared, const double* x, size_t count) {
  const Histogram histogram = shared;
  alignas(64) int32_t bins[kGamRows + kTile];
  forVectors(count, [&](size_t i, size_t lanes) SPLINES_STEP {
    fetchAhead(x, i);
    const Vec bin = (loadSome(x + i, lanes) - histogram.origin) * histogram.scale + 1;
    store(bins + i, __builtin_convertvector(clamp(bin, 0, double(histogram.bins - 1)), Ints));
  });
  // The count is kept below 0, so that one minimum updates all the slots, with no branch.
  alignas(32) constexpr double kSigns[kBinSlots] = {0, 1, -1, 0};
  alignas(32) constexpr double kOneRow[kBinSlots] = {1, 0, 0, 0};
  const auto add = [&](int32_t bin, double rows, double value) SPLINES_STEP {
    double* slots = histogram.slots + size_t(uint32_t(bin)) * kBinSlots;
    SPLINES_UNROLL
    for (size_t k = 0; k < kBinSlots; k += kNarrowLanes) {
      const Narrow held = load<Narrow>(slots + k) - load<Narrow>(kOneRow + k) * rows;
      const Narrow seen = load<Narrow>(kSigns + k) * value;
      store(slots + k, seen < held ? seen : held);
    }
  };
  constexpr size_t kGroup = 32;
  for (size_t first = 0; first < count; first += kGroup) {
    const size_t last = first + kGroup < count ? first + kGroup : count;
    if (last - first == kGroup && allEqual(bins + first, kGroup)) {
      Vec least = load(x + first);
      Vec greatest = least;
      for (size_t i = first + kLanes; i < last; i += kLanes) {
        least = lesser(load(x + i), least);
        greatest = greater(load(x + i), greatest);
      }
      add(bins[first], kGroup, leastOf(least));
      add(bins[first], 0, greatestOf(greatest));
      continue;
    }
    for (size_t i = first; i < last; ++i) add(bins[i], 1, x[i]);
  }
}

static bool markWindows(const double* x, size_t count, double origin, double scale,
                        double halfWidth, uint8_t* flags) {
  using Bytes = uint8_t __attribute__((vector_size(kLanes)));
  Mask any{};
  forVectors(count, [&](size_t i, size_t lanes) SPLINES_STEP {
    fetchAhead(x, i);
    const Vec position = (loadSome(x + i, lanes) - origin) * scale;
    const Mask inside = magnitude(position - roundNearest(position)) < halfWidth;
    store(flags + i, __builtin_convertvector(inside & 1, Bytes));
    any |= inside;
  });
  return anyLane(any);
}

static void placeSplines(const SplinePieces& shared, const double* x, size_t count, int32_t* cells,
                         double* values) {
  const SplinePieces pieces = shared;
  locate(pieces.locator, x, count, cells);
#if SPLINES_LANES == 8
  // Loads set the pace, so a cubic is read as two vectors: c0 + c2 t^2 beside c1 + c3 t^2.
  const auto halves = [&](size_t i) SPLINES_STEP {
    const size_t piece = uint32_t(cells[i]);
    const Vec t = splat((x[i] - pieces.lefts[piece]) * pieces.scale);
    const double* cubics = pieces.cubics + piece * kQuad * kQuad;
    const Vec sums = load(cubics + kLanes) * t * t + load(cubics);
    return Vec(_mm512_mask_mul_pd(sums, 0xf0, sums, t));
  };
#pragma GCC unroll 2
  for (size_t i = 0; i < count; i += 2) {
    const Vec a = halves(i);
    const Vec b = halves(i + 1 < count ? i + 1 : i);
    store(values + i * kQuad, SPLINES_SHUFFLE(a, b, 0, 1, 2, 3, 8, 9, 10, 11) +
                                  SPLINES_SHUFFLE(a, b, 4, 5, 6, 7, 12, 13, 14, 15));
  }
#else
#pragma GCC unroll 4
  for (size_t i = 0; i < count; ++i) {
    const size_t piece = uint32_t(cells[i]);
    // A vector from the start, so that both numbers are spread as they are loaded.
    const Narrow t = ((x[i] - Narrow{}) - (pieces.lefts[piece] - Narrow{})) * pieces.scale;
    const double* cubics = pieces.cubics + piece * kQuad * kQuad;
    SPLINES_UNROLL
    for (size_t k = 0; k < kQuad; k += kNarrowLanes) {
      Narrow value = load<Narrow>(cubics + 3 * kQuad + k);
      SPLINES_UNROLL
      for (size_t power = 3; power-- > 0;) {
        value = value * t + load<Narrow>(cubics + power * kQuad + k);
      }
      store(values + i * kQuad + k, value);
    }
  }
#endif
  const auto lastCell = int32_t(pieces.locator.pieces - 3);
  for (size_t i = 0; i < count; i += kLanes) {
    fetchAhead(x, i);
    const Ints cell = load<Ints>(cells + i) - 1;
    store(cells + i, cell < 0 ? 0 : cell > lastCell ? lastCell : cell);
  }
}

static void multiplyLocals(const double* values, size_t width, const double* quads, size_t count,
                           double* products) {
  for (size_t i = 0; i < count; ++i) {
    for (size_t j = i * width; j < (i + 1) * width; ++j) {
      SPLINES_UNROLL
      for (size_t k = 0; k < kQuad; k += kNarrowLanes) {
        store(products + j * kQuad + k, load<Narrow>(quads + i * kQuad + k) * values[j]);
      }
    }
  }
}

static bool combineIndices(const int32_t* a, size_t aStride, const int32_t* b, size_t bStride,
                           size_t count, int32_t* combined) {
  // Unsigned, since the lanes beyond `count` hold anything and may overflow.
  using Words = uint32_t __attribute__((vector_size(kLanes * 8)));
  constexpr size_t kWords = 2 * kLanes;
  size_t done = 0;
  for (; done + kWords <= count; done += kWords) {
    store(combined + done,
          load<Words>(a + done) * uint32_t(aStride) + load<Words>(b + done) * uint32_t(bStride));
  }
  for (size_t i = done; i < count; ++i) {
    combined[i] = int32_t(size_t(a[i]) * aStride + size_t(b[i]) * bStride);
  }
  // A few probes tell sorted rows from scattered ones. A wrong guess costs only time.
  constexpr size_t kProbes = 8;
  if (count < 4 * kProbes) return false;
  size_t equal = 0;
  for (size_t probe = 0; probe < kProbes; ++probe) {
    const size_t i = probe * (count / kProbes);
    equal += combined[i] == combined[i + 1] && combined[i] == combined[i + 3] ? 1 : 0;
  }
  return equal + 1 >= kProbes;
}

// sum += factor * (the row's local values times the entries of `vector` that they go with).
SPLINES_INLINE void addLocalDot(const Locals& term, size_t row, const double* vector, double factor,
                                Narrow* sum) {
  const double* from = vector + term.firsts[row];
  for (size_t run = 0; run < term.width / kQuad; ++run) {
    const double* values = term.values + row * term.width + run * kQuad;
    SPLINES_UNROLL
    for (size_t k = 0; k < kNarrows; ++k) {
      sum[k] += load<Narrow>(values + k * kNarrowLanes) * factor *
                load<Narrow>(from + term.runs[run] + k * kNarrowLanes);
    }
  }
}

// Calls add(row, sum) on each row's partial sums, with the commonest width known to the compiler.
template <class Add>
SPLINES_INLINE void forQuads(const Locals& shared, size_t count, double* quads, Add add) {
  const auto loop = [&](const Locals& term) SPLINES_STEP {
    for (size_t i = 0; i < count; ++i) {
      Narrow sum[kNarrows];
      __builtin_memcpy(sum, quads + i * kQuad, sizeof sum);
      add(term, i, sum);
      __builtin_memcpy(quads + i * kQuad, sum, sizeof sum);
    }
  };
  constexpr int32_t kOneRun[] = {0};
  if (shared.width == kQuad) return loop({shared.values, shared.firsts, kOneRun, kQuad});
  loop(Locals(shared));
}

static void addEffects(const Locals& term, const double* coefficients, size_t count,
                       double* quads) {
  if (term.width == 1) {
    for (size_t i = 0; i < count; ++i)
      quads[i * kQuad] += coefficients[term.firsts[i]] * (term.values ? term.values[i] : 1);
    return;
  }
  forQuads(term, count, quads, [&](const Locals& known, size_t i, Narrow* sum) SPLINES_STEP {
    addLocalDot(known, i, coefficients, 1, sum);
  });
}

static void addBilinear(const Locals& a, const Locals& shared, const double* matrix, size_t stride,
                        double factor, size_t count, double* quads) {
  const Locals b = shared;
  if (a.width == 1) {
    for (size_t i = 0; i < count; ++i) {
      const double* row = matrix + size_t(b.firsts[i]) * stride + size_t(a.firsts[i]);
      const double left = factor * (a.values ? a.values[i] : 1);
      if (b.width == 1) quads[i * kQuad] += left * (b.values ? b.values[i] : 1) * *row;
      for (size_t k = 0; b.width > 1 && k < b.width; ++k) {
        quads[i * kQuad] += left * b.values[i * b.width + k] *
                            row[(size_t(b.runs[k / kQuad]) + k % kQuad) * stride];
      }
    }
    return;
  }
  forQuads(a, count, quads, [&](const Locals& known, size_t i, Narrow* sum) SPLINES_STEP {
    const double* columns = matrix + size_t(b.firsts[i]) * stride;
    if (b.width == 1)
      return addLocalDot(known, i, columns, factor * (b.values ? b.values[i] : 1), sum);
    for (size_t run = 0; run < b.width / kQuad; ++run) {
      SPLINES_UNROLL
      for (size_t k = 0; k < kQuad; ++k) {
        addLocalDot(known, i, columns + (size_t(b.runs[run]) + k) * stride,
                    factor * b.values[i * b.width + run * kQuad + k], sum);
      }
    }
  });
}

// The sums of neighbouring lanes of a, and then of b.
SPLINES_INLINE Vec pairSums(Vec a, Vec b) {
#if SPLINES_LANES == 8
  return SPLINES_SHUFFLE(a, b, 0, 2, 4, 6, 8, 10, 12, 14) +
         SPLINES_SHUFFLE(a, b, 1, 3, 5, 7, 9, 11, 13, 15);
#elif SPLINES_LANES == 4
  return SPLINES_SHUFFLE(a, b, 0, 2, 4, 6) + SPLINES_SHUFFLE(a, b, 1, 3, 5, 7);
#else
  return SPLINES_SHUFFLE(a, b, 0, 2) + SPLINES_SHUFFLE(a, b, 1, 3);
#endif
}

static void sumQuads(const double* quads, size_t count, double* sums) {
  forVectors(count, [&](size_t i, size_t lanes) SPLINES_STEP {
    const double* from = quads + i * kQuad;
    storeSome(sums + i,
              pairSums(pairSums(load(from), load(from + kLanes)),
                       pairSums(load(from + 2 * kLanes), load(from + 3 * kLanes))),
              lanes);
  });
}

}  // namespace splines::simd
