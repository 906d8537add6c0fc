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
static double addToCellsWith(const Rows rows, const int32_t* cells, double level,
                             const CellTable table, const Rows ahead) {
  constexpr size_t kSlots = Weighted ? 4 : 2;
  constexpr size_t kRun = 128;
  const auto copies = int32_t(table.copies);
  const int shift = __builtin_ctz(unsigned(table.copies * kSlots));
  Vec squares{};
  for (size_t first = 0; first < rows.count; first += kRun) {
    const Rows run = someRows(rows, first, kRun);
    const int32_t* runCells = cells + first;
    // Rows from the even lanes, then those from the odd lanes, of each vector.
    alignas(64) double pairs[2 * kRun];
    alignas(64) int32_t offsets[kRun];
    Vec weight{};
    Vec sum{};
    forVectors(run.count, [&](size_t i, size_t lanes) SPLINES_STEP {
      Vec w = loadWeights(Weighted ? run.weights : nullptr, i, lanes);
      const Vec y = loadSome(run.y + i, lanes) - level;
      Vec wy = w * y;
      squares += wy * y;
      weight += w;
      sum += wy;
      swapRuns<1>(w, wy);
      store(pairs + 2 * i, w);
      store(pairs + 2 * i + kLanes, wy);
      const Ints copy = (laneNumbers() + int32_t(i)) & (copies - 1);
      store(offsets + i, (load<Ints>(runCells + i) << shift) + copy * int32_t(kSlots));
    });
    const auto add = [&](size_t row, Pair pair, double count) SPLINES_STEP {
      double* entry = table.sums + uint32_t(offsets[row]);
      store(entry, load<Pair>(entry) + pair);
      if (Weighted) entry[2] += count;
    };
    if (allEqual(runCells, run.count)) {
      for (size_t i = 0; i < run.count; i += kTile) fetchAhead(ahead, first + i);
      add(0, Pair{sumOf(weight), sumOf(sum)}, double(run.count));
      continue;
    }
    forVectors(run.count, [&](size_t i, size_t lanes) SPLINES_STEP {
      if (i % kTile == 0) fetchAhead(ahead, first + i);
      SPLINES_UNROLL
      for (size_t lane = 0; lane < lanes; ++lane) {
        add(i + lane, load<Pair>(pairs + 2 * i + (lane & 1) * kLanes + (lane & ~size_t{1})), 1);
      }
    });
  }
  return sumOf(squares);
}

static double addToCells(const Rows& rows, const int32_t* cells, double level,
                         const CellTable& table, const Rows& ahead) {
  return rows.weights != nullptr ? addToCellsWith<true>(rows, cells, level, table, ahead)
                                 : addToCellsWith<false>(rows, cells, level, table, ahead);
}

}  // namespace splines::simd
