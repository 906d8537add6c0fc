// Reduces one-dimensional rows to a few pseudo-rows in each interval between breaks.
//
// Every basis function is a polynomial on an interval, so the sums of w t^k and w y t^k there give
// all the cross-products exactly. No n-by-knots matrix is ever formed.
#pragma once

#include <cstdint>
#include <vector>

#include "core/record.h"
#include "reduce/row_reader.h"

namespace splines {

// Pseudo-rows against 1, t, ... t^(order - 1), with t from 0 to 1 across the interval, then y.
struct IntervalRows {
  size_t order = 0;
  std::vector<uint32_t> firstRow;  // One offset for each interval, and the total.
  std::vector<double> entries;
  double level = 0;  // Already subtracted from y.
  double floor = 0;
  double floorShare = 1;  // Of the sum of squares that the floor was subtracted from.

  size_t intervals() const { return firstRow.size() - 1; }
  size_t size() const { return firstRow.back(); }
  const double* row(size_t index) const { return &entries[index * (order + 1)]; }
  double* row(size_t index) { return &entries[index * (order + 1)]; }
};

// The mergeable form: 16 slots for each interval, with t from -1 to 1 across it. They hold sum w
// t^k for k = 0 ... 8, sum w y t^k for k = 0 ... 4, and sum w y^2, with y centred on the interval's
// mean; and last, that mean less `level`.
struct Moments {
  std::vector<double> sums;
  double level = 0;
  double rows = 0;
};

Moments sumMoments(RowReader& reader, const std::vector<double>& breaks);
void mergeMoments(Moments& total, const Moments& part);
IntervalRows factorMoments(const Moments& moments, size_t order);

// sumMoments and factorMoments, with a second pass if the residuals are too small for one.
IntervalRows reduceRows(RowReader& reader, const std::vector<double>& breaks, size_t order);

// For rows in ascending order of x whose y is already centred. A row on a break counts to the left.
IntervalRows reduceSorted(const Rows& rows, const std::vector<double>& breaks, size_t order,
                          const Context& context);

// firsts[j] is the first of the ascending `x` in interval j, as reduceSorted counts them.
std::vector<size_t> firstInEachInterval(const double* x, size_t count,
                                        const std::vector<double>& breaks);

Record toRecord(Moments moments);
Moments momentsFrom(const Record& record);

}  // namespace splines
