// What the reductions of a curve hand to its solvers: a few rows for each interval between breaks,
// which stand in for all the rows there. reduce/pseudo_rows.h says in what sense.
#pragma once

#include <cstddef>
#include <cstdint>
#include <vector>

namespace splines {

// sum (z - mean * one)^2 over pseudo-rows, where `one` is their constant column.
inline double squaresAboutMean(const double* one, const double* z, size_t count, size_t step) {
  double weight = 0;
  double sum = 0;
  for (size_t i = 0; i < count * step; i += step) {
    weight += one[i] * one[i];
    sum += one[i] * z[i];
  }
  const double mean = sum / weight;
  double squares = 0;
  for (size_t i = 0; i < count * step; i += step) {
    squares += (z[i] - mean * one[i]) * (z[i] - mean * one[i]);
  }
  return squares;
}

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

  double weightOn(size_t j) const {
    double weight = 0;
    for (size_t r = firstRow[j]; r < firstRow[j + 1]; ++r) weight += row(r)[0] * row(r)[0];
    return weight;
  }
  // The weighted sum of squares of y about its mean.
  double totalSquares() const {
    return floor + squaresAboutMean(row(0), row(0) + order, size(), order + 1);
  }
};

}  // namespace splines
