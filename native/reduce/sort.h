// Puts the usable rows in ascending order of x. Equal x keep their input order.
//
// Rows are dealt to buckets between quantiles of a sample, and each bucket, now small enough for
// the cache, is sorted by counting. Rows that are already in order are used where they lie.
#pragma once

#include "reduce/row_reader.h"

namespace splines {

struct SortedRows {
  Rows rows;
  Array x;  // These three are empty when `rows` points into the caller's memory.
  Array y;
  Array weights;
};

// What sortRows needs of its reader: it takes its buckets from the sample.
Sampling samplingForSort(size_t rows);
SortedRows sortRows(RowReader& reader);

// The indices that put finite x in ascending order.
std::vector<size_t> sortedOrder(const double* x, size_t count);

}  // namespace splines
