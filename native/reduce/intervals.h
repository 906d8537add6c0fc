// Reduces one-dimensional rows to a few pseudo-rows in each interval between breaks.
//
// Every basis function is a polynomial on an interval, so the sums of w t^k and w y t^k there give
// all the cross-products exactly. No n-by-knots matrix is ever formed.
#pragma once

#include <cstdint>
#include <vector>

#include "basis/interval_rows.h"
#include "reduce/row_reader.h"

namespace splines {

// The mergeable form: 16 slots for each interval, with t from -1 to 1 across it. They hold sum w
// t^k for k = 0 ... 8, sum w y t^k for k = 0 ... 4, and sum w y^2, with y centred on the interval's
// mean; and last, that mean less `pilot`.
struct Moments {
  std::vector<double> sums;
  double pilot = 0;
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

}  // namespace splines
