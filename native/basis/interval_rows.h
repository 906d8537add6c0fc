// What the reductions of a curve hand to its solvers: a few rows for each interval between breaks,
// which stand in for all the rows there. reduce/pseudo_rows.h says in what sense.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace splines {

// Pseudo-rows against 1, t, ... t^(order - 1), with t from 0 to 1 across the interval, then y.
struct IntervalRows {
  size_t order = 0;
  std::vector<uint32_t> firstRow;  // One offset for each interval, and the total.
  std::vector<double> entries;
  double pilot = 0;  // Already subtracted from y.
  double floor = 0;
  double floorShare = 1;  // Of the sum of squares that the floor was subtracted from.

  size_t intervals() const { return firstRow.size() - 1; }
  size_t size() const { return firstRow.back(); }
  const double* row(size_t index) const { return &entries[index * (order + 1)]; }
  double* row(size_t index) { return &entries[index * (order + 1)]; }
};

}  // namespace splines
