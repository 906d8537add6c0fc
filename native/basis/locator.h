// Builds the look-up tables with which the kernels find the piece of an x.
#pragma once

#include <cstdint>
#include <vector>

#include "simd/kernels.h"

namespace splines {

// Edges for a Locator whose pieces lie between these breaks; the outer two pieces are unbounded.
std::vector<double> edgesOf(const std::vector<double>& breaks);

// firsts[j] is the first of the ascending `x` in interval j. An x on a break counts to the left.
std::vector<size_t> firstInEachInterval(const double* x, size_t count,
                                        const std::vector<double>& breaks);

class LocatorTable {
 public:
  // `edges` must outlive this. Tables are built only if `lookups` would repay them.
  LocatorTable(const double* edges, size_t pieces, size_t lookups);
  LocatorTable(const LocatorTable&) = delete;
  LocatorTable& operator=(const LocatorTable&) = delete;

  const simd::Locator& locator() const { return locator_; }

 private:
  void buildTree();
  void buildSmallGrid();

  std::vector<int32_t> firstPiece_;
  double tree_[simd::kTreeNodes] = {};
  int16_t smallFirstPiece_[simd::kSmallSlots] = {};
  double nextEdges_[simd::kTreeNodes / 2] = {};
  simd::Locator locator_;
};

}  // namespace splines
