// Pools rows into cells.
//
//   key(x) = roundHalfEven(((x - origin) / width) / step), or x itself where step is 0
//
// One pass. Each cell keeps its weight and mean, and the spread within all cells is one number, so
// two sets of cells merge without cancellation.
#pragma once

#include <vector>

#include "reduce/row_reader.h"

namespace splines {

struct CellSums {
  size_t dimensions = 1;
  std::vector<double> keys;  // Cell by cell, in ascending order.
  std::vector<double> count;
  std::vector<double> weight;
  std::vector<double> mean;  // Of y - pilot.
  double pilot = 0;
  double within = 0;  // sum w (y - its cell's mean)^2

  size_t size() const { return count.size(); }
  double rows() const;
};

// The axis of keys for x from `low` to `high`, which may be infinite.
simd::GridAxis gridAxis(double origin, double width, double step, double low, double high);

CellSums poolCells(RowReader& reader, const std::vector<simd::GridAxis>& axes);
// The cells of either may be in any order, and may repeat.
CellSums mergeCells(const CellSums& first, const CellSums& second);

}  // namespace splines
