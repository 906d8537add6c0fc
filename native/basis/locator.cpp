#include "basis/locator.h"

#include <algorithm>
#include <cmath>

#include "core/array.h"
#include "core/failure.h"

namespace splines {

std::vector<double> edgesOf(const std::vector<double>& breaks) {
  std::vector<double> edges = breaks;
  edges.front() = -HUGE_VAL;
  edges.back() = NAN;
  return edges;
}

std::vector<size_t> firstInEachInterval(const double* x, size_t count,
                                        const std::vector<double>& breaks) {
  auto firsts = hugeZeros<size_t>(breaks.size());
  for (size_t j = 1; j + 1 < breaks.size(); ++j) {
    // Gallop, so that the cost suits both few rows to an interval and many.
    size_t low = firsts[j - 1];
    size_t step = 1;
    for (; low + step < count && x[low + step] <= breaks[j]; step *= 2) low += step;
    firsts[j] = size_t(std::upper_bound(x + low, x + std::min(count, low + step), breaks[j]) - x);
  }
  firsts.back() = count;
  return firsts;
}

namespace {

// How many inner edges lie before each slot, and then all of them. Counting by the kernels' own
// formula for a slot leaves no room for rounding error.
std::vector<int32_t> edgesBeforeSlots(const double* edges, size_t pieces, size_t slots,
                                      double scale) {
  std::vector<int32_t> counts(slots + 1);
  for (size_t j = 1; j < pieces; ++j) {
    const double slot = (edges[j] - edges[1]) * scale;
    ++counts[1 + size_t(slot > 0 ? std::min(slot, double(slots - 1)) : 0)];
  }
  for (size_t slot = 0; slot < slots; ++slot) counts[slot + 1] += counts[slot];
  return counts;
}

// 0 if the inner edges have no usable spread.
double slotsPerUnit(const double* edges, size_t pieces, size_t slots) {
  const double scale = pieces > 2 ? double(slots) / (edges[pieces - 1] - edges[1]) : 0;
  return scale > 0 && std::isfinite(scale) ? scale : 0;
}

}  // namespace

LocatorTable::LocatorTable(const double* edges, size_t pieces, size_t lookups)
    : firstPiece_{0, int32_t(pieces - 1)}, locator_{edges, pieces, nullptr, 1, 0, 0, tree_, 0} {
  require(pieces >= 1 && pieces < (size_t{1} << 30) && std::isnan(edges[pieces]),
          "edges that end in NaN");
  if (pieces <= simd::kTreeNodes && lookups >= 64) buildTree();
  if (locator_.treeLevels == 5) buildSmallGrid();
  const size_t slots = std::min(lookups, std::max(std::min<size_t>(16 * pieces, 4096), 2 * pieces));
  const double scale = slotsPerUnit(edges, pieces, slots);
  if (slots * 8 >= pieces && slots >= 16 && scale > 0) {
    firstPiece_ = edgesBeforeSlots(edges, pieces, slots, scale);
    locator_.slots = slots;
    locator_.origin = edges[1];
    locator_.slotsPerUnit = scale;
    locator_.oneEdgeEach =
        std::adjacent_find(firstPiece_.begin(), firstPiece_.end(),
                           [](int32_t a, int32_t b) { return b - a > 1; }) == firstPiece_.end();
  }
  locator_.firstPiece = firstPiece_.data();
}

void LocatorTable::buildTree() {
  const size_t levels = locator_.pieces <= simd::kTreeNodes / 2 ? 5 : 6;
  for (size_t level = 0; level < levels; ++level) {
    for (size_t k = 0; k < (size_t{1} << level); ++k) {
      const size_t edge = (2 * k + 1) << (levels - 1 - level);
      tree_[(size_t{1} << level) + k] = locator_.edges[std::min(edge, locator_.pieces)];
    }
  }
  locator_.treeLevels = levels;
}

void LocatorTable::buildSmallGrid() {
  const size_t pieces = locator_.pieces;
  const double scale = slotsPerUnit(locator_.edges, pieces, simd::kSmallSlots);
  const std::vector<int32_t> before =
      edgesBeforeSlots(locator_.edges, pieces, simd::kSmallSlots, scale);
  for (size_t slot = 0; slot < simd::kSmallSlots; ++slot) {
    if (before[slot + 1] - before[slot] > 1 || scale == 0) return;
    smallFirstPiece_[slot] = int16_t(before[slot]);
  }
  for (size_t j = 0; j < std::size(nextEdges_); ++j)
    nextEdges_[j] = locator_.edges[std::min(j + 1, pieces)];
  locator_.smallFirstPiece = smallFirstPiece_;
  locator_.nextEdges = nextEdges_;
  locator_.smallSlotsPerUnit = scale;
}

}  // namespace splines
