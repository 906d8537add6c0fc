// Pools sorted rows whose x are tied.
//
//   key(x) = roundHalfEven((x - mean x) / tolerance), or x itself where the tolerance is 0
//
// Rows with one key form a cell, which lies at their smallest x.
#pragma once

#include "reduce/sort.h"

namespace splines {

struct TiedCells {
  Array x;
  Array mean;  // Of y - pilot.
  Array count;
  Array weight;  // Empty when the rows have no weights.
  double pilot = 0;
  double within = 0;
  double totalWeight = 0;

  Rows rows() const {
    return {{x.data()}, mean.data(), weight.empty() ? count.data() : weight.data(), 1, x.size()};
  }
};

// A millionth of the interquartile range (R's type 7), or of the range where that is 0.
double defaultTolerance(const Rows& sorted);

// Also moves each row's x in `sorted` to its cell's, without touching the caller's memory.
TiedCells poolTies(SortedRows& sorted, double tolerance, const Context& context);

}  // namespace splines
