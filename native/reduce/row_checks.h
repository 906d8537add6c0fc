// What a fit asks of its rows as a whole, and how many it left out.
#pragma once

#include "reduce/row_reader.h"

namespace splines {

struct Tally {
  size_t missing = 0;
  size_t outside = 0;
};

Tally tallyOf(RowReader& reader);

// Throws, with the reason, if no row is usable.
const Survey& requireRows(RowReader& reader);
// The data's range, which must not be a single point.
Range requireSpread(RowReader& reader);
[[noreturn]] void refuseEqualX(std::optional<double> value);

}  // namespace splines
