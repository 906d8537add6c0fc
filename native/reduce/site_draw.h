// Chooses space-filling knots among the sites of one to three columns of x.
//
// From a seeded sample of the rows, each knot in turn is the site farthest from those before it.
// A few rounds of k-means then draw the knots in from the rim, toward where the data are.
#pragma once

#include "core/matrix.h"
#include "reduce/row_reader.h"

namespace splines {

// One knot a row. There are fewer than `count` if there are fewer distinct sites. Throws if the
// sites do not span their dimensions.
Matrix drawSites(RowReader& reader, size_t count, double seed);

// Every distinct site of the rows. Throws if there are more than a dense model may have as knots.
Matrix allSites(RowReader& reader);
void requireRoomForAll(size_t distinct);

// The distinct rows, in order of first appearance.
Matrix distinctSites(const Matrix& sites);

// The number of directions in which the points spread.
size_t spannedDimensions(const Matrix& points, const Context& context);

// Throws if a column of x is constant.
void requireVaryingColumns(const Survey& survey, size_t dimensions);
[[noreturn]] void refuseFlatSites(size_t dimensions);

}  // namespace splines
