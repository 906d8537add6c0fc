// Cross-products of the thin-plate basis, [X y]' W [X y], without ever holding X.
//
// A few dozen rows at a time are assembled in the cache and folded in by a symmetric rank-k update.
#pragma once

#include "basis/thin_plate.h"
#include "reduce/row_reader.h"

namespace splines {

// The columns are those of ThinPlate::gramBasis(), then y - pilot.
struct Gram {
  Matrix products;
  size_t constantColumn = 0;
  double pilot = 0;
  double rows = 0;
  size_t cardinals = 0;  // See ThinPlate::cardinals().
};

// Cross-products place a direction to about 1e-16 over its pivot.
constexpr double kTrustedPivot = 1e-8;

struct GramRows {
  Matrix rows;  // Pseudo-rows against the same columns.
  double pilot = 0;
  double floor = 0;
  double floorShare = 1;   // Of the sum of squares that the floor was subtracted from.
  double leastPivot = 1;   // Over the model's directions. See GramFactor::pivots.
  bool assembled = false;  // Whether the columns are the assembled ones instead.
};

Gram sumGram(RowReader& reader, const ThinPlate& plate);
void mergeGram(Gram& total, const Gram& part);
// The same sums in the basis of `plate`. They must be in it already, or be of the plain kernels.
Gram inCardinalsOf(const ThinPlate& plate, Gram gram, const Context& context);
GramRows factorPlateGram(const Gram& gram, const ThinPlate& plate, const Context& context);

// sumGram and factorPlateGram, with a second pass if the residuals are too small for one. Where
// the cross-products drown a direction, as under very unequal weights, that pass makes a QR factor.
GramRows reduceRows(RowReader& reader, const ThinPlate& plate);

}  // namespace splines
