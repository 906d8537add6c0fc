#include "reduce/locator.h"

#include <algorithm>
#include <cmath>

#include "core/failure.h"

namespace splines {

std::vector<double> edgesOf(const std::vector<double>& breaks) {
  std::vector<double> edges = breaks;
  edges.front() = -HUGE_VAL;
  edges.back() = NAN;
  return edges;
}

LocatorTable::LocatorTable(const double* edges, size_t pieces, size_t lookups)
    : firstPiece_{0, int32_t(pieces - 1)}, locator_{edges, pieces, nullptr, 1, 0, 0, tree_, 0} {
  require(pieces >= 1 && pieces < (size_t{1} << 30) && std::isnan(edges[pieces]),
          "edges that end in NaN");
  if (pieces <= simd::kTreeNodes && lookups >= 64) {
    const size_t levels = pieces <= simd::kTreeNodes / 2 ? 5 : 6;
    for (size_t level = 0; level < levels; ++level) {
      for (size_t k = 0; k < (size_t{1} << level); ++k) {
        const size_t edge = (2 * k + 1) << (levels - 1 - level);
        tree_[(size_t{1} << level) + k] = edges[std::min(edge, pieces)];
      }
    }
    locator_.treeLevels = levels;
  }
  const size_t slots = std::min(lookups, std::max(std::min<size_t>(32 * pieces, 4096), 2 * pieces));
  const double scale = pieces > 2 ? double(slots) / (edges[pieces - 1] - edges[1]) : 0;
  if (slots * 8 >= pieces && slots >= 16 && scale > 0 && std::isfinite(scale)) {
    // Counting the edges by the kernel's own formula for a slot leaves no room for rounding error.
    firstPiece_.assign(slots + 1, 0);
    for (size_t j = 1; j < pieces; ++j) {
      const double slot = (edges[j] - edges[1]) * scale;
      ++firstPiece_[1 + size_t(slot > 0 ? std::min(slot, double(slots - 1)) : 0)];
    }
    for (size_t slot = 0; slot < slots; ++slot) firstPiece_[slot + 1] += firstPiece_[slot];
    locator_.slots = slots;
    locator_.origin = edges[1];
    locator_.slotsPerUnit = scale;
  }
  locator_.firstPiece = firstPiece_.data();
}

}  // namespace splines
