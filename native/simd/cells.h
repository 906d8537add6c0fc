// Kernels that round rows to a grid and add them to their cells.
#pragma once

#include "simd/vector.h"

namespace splines::simd {

// A multiplication stands in for the two divisions, unless some row is so near the middle of two
// cells that the last bit could decide. Returns false if so.
template <size_t Dimensions, bool Divide>
static bool roundToGrid(const Rows rows, const GridAxis* grid, int32_t* cells) {
  GridAxis axes[Dimensions];
  double scale[Dimensions];
  double doubt = 0;
  for (size_t k = 0; k < Dimensions; ++k) {
    axes[k] = grid[k];
    scale[k] = 1 / axes[k].width / axes[k].step;
    doubt += 2e-15 * (__builtin_fabs(axes[k].firstKey) + axes[k].size);
    if (!Divide && !(scale[k] > 1e-300 && scale[k] < 1e300)) return false;
  }
  Vec farthest{};
  forVectors(rows.count, [&](size_t i, size_t lanes) SPLINES_STEP {
    Vec cell{};
    SPLINES_UNROLL
    for (size_t k = 0; k < Dimensions; ++k) {
      fetchAhead(rows.x[k], i);
      const Vec offset = loadSome(rows.x[k] + i, lanes) - axes[k].origin;
      const Vec position = Divide ? offset / axes[k].width / axes[k].step : offset * scale[k];
      const Vec key = roundNearest(position);
      farthest = greater(magnitude(position - key), farthest);
      const Vec index = clamp(key - axes[k].firstKey, 0, axes[k].size - 1);
      cell = k == 0 ? index : cell * axes[k].size + index;
    }
    store(cells + i, __builtin_convertvector(cell, Ints));
  });
  return greatestOf(farthest) < 0.5 - doubt;
}

template <size_t Dimensions>
static void gridCellsIn(const Rows& rows, const GridAxis* axes, int32_t* cells) {
  if (!roundToGrid<Dimensions, false>(rows, axes, cells)) {
    roundToGrid<Dimensions, true>(rows, axes, cells);
  }
}

static void gridCells(const Rows& rows, const GridAxis* axes, int32_t* cells) {
  if (rows.dimensions == 1) return gridCellsIn<1>(rows, axes, cells);
  if (rows.dimensions == 2) return gridCellsIn<2>(rows, axes, cells);
  gridCellsIn<3>(rows, axes, cells);
}

using Pair = double __attribute__((vector_size(16)));

template <bool Weighted>
static double addToCellsWith(const Rows rows, const int32_t* cells, double pilot,
                             const CellTable table) {
  constexpr size_t kSlots = Weighted ? 4 : 2;
  const int shift = __builtin_ctz(unsigned(table.copies * kSlots));
  const auto add = [&](size_t offset, Pair pair, double count) SPLINES_STEP {
    double* entry = table.sums + offset;
    store(entry, load<Pair>(entry) + pair);
    if (Weighted) entry[2] += count;
  };
  Vec squares{};
  const auto termsAt = [&](size_t i, size_t lanes, Vec& w) SPLINES_STEP {
    fetchAhead(rows.y, i);
    if (Weighted) fetchAhead(rows.weights, i);
    w = loadWeights(Weighted ? rows.weights : nullptr, i, lanes);
    const Vec y = loadSome(rows.y + i, lanes) - pilot;
    squares += w * y * y;
    return w * y;
  };
  constexpr size_t kRun = 256;
  for (size_t first = 0; first < rows.count; first += kRun) {
    const size_t size = rows.count - first < kRun ? rows.count - first : kRun;
    const int32_t* run = cells + first;
    if (allEqual(run, size)) {
      Vec weight{};
      Vec sum{};
      forVectors(size, [&](size_t i, size_t lanes) SPLINES_STEP {
        Vec w;
        sum += termsAt(first + i, lanes, w);
        weight += w;
      });
      add(size_t(uint32_t(run[0])) << shift, Pair{sumOf(weight), sumOf(sum)}, double(size));
      continue;
    }
    forVectors(size, [&](size_t i, size_t lanes) SPLINES_STEP {
      // The pairs of the even lanes, then those of the odd lanes.
      Vec pairs[2];
      pairs[1] = termsAt(first + i, lanes, pairs[0]);
      swapRuns<1>(pairs[0], pairs[1]);
      SPLINES_UNROLL
      for (size_t lane = 0; lane < lanes; ++lane) {
        const Vec& half = pairs[lane & 1];
        const size_t copy = lane & (table.copies - 1);
        add((size_t(uint32_t(run[i + lane])) << shift) + copy * kSlots,
            load<Pair>(reinterpret_cast<const char*>(&half) + lane / 2 * sizeof(Pair)), 1);
      }
    });
  }
  return sumOf(squares);
}

static double addToCells(const Rows& rows, const int32_t* cells, double pilot,
                         const CellTable& table) {
  return (rows.weights != nullptr ? addToCellsWith<true> : addToCellsWith<false>)(rows, cells,
                                                                                  pilot, table);
}

}  // namespace splines::simd
