// Chooses knots among the values of a one-dimensional x.
#pragma once

#include <vector>

#include "reduce/row_reader.h"

namespace splines {

// With u = (x - min) / (max - min), each x falls in bin round((count - 1) u). Every bin gets a
// seeded target in its middle half, and its knot is the x nearest that target. So the draw ignores
// the order of the rows, their repeats and the unit of x, and neighbouring knots seldom crowd.
std::vector<double> drawKnots(RowReader& reader, double min, double max, size_t count, double seed);
std::vector<double> drawKnots(const std::vector<double>& x, double min, double max, size_t count,
                              double seed);

// The distinct values of floor(i (size - 1) / (count - 1)) for i = 0 ... count - 1.
std::vector<size_t> spacedIndices(size_t size, size_t count);
std::vector<double> evenKnots(double min, double max, size_t count);

}  // namespace splines
