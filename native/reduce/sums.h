// The sums that an accumulator keeps, of whichever kind its model makes.
#pragma once

#include <variant>

#include "reduce/cells.h"
#include "reduce/gram.h"
#include "reduce/intervals.h"

namespace splines {

using Sums = std::variant<CellSums, Moments, Gram>;

template <class Kind>
const Kind& sumsOfKind(const Sums& sums) {
  require(std::holds_alternative<Kind>(sums), "sums of the kind that these settings make");
  return *std::get_if<Kind>(&sums);
}

// The number of rows behind the sums. Throws if there are none.
double requireRows(const Sums& sums);

struct SumsToMerge {
  Sums first;
  Sums second;
};

Sums mergeSums(const SumsToMerge& sums, const Context& context);

}  // namespace splines
