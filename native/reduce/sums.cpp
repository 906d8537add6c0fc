#include "reduce/sums.h"

namespace splines {

double requireRows(const Sums& sums) {
  const auto* cells = std::get_if<CellSums>(&sums);
  const auto* moments = std::get_if<Moments>(&sums);
  const double rows = cells != nullptr     ? cells->rows()
                      : moments != nullptr ? moments->rows
                                           : sumsOfKind<Gram>(sums).rows;
  if (rows >= 1) return rows;
  throw Failure("NO_DATA", "a fit needs at least one row of positive weight; got no rows");
}

Sums mergeSums(const SumsToMerge& sums, const Context& /*context*/) {
  if (const auto* cells = std::get_if<CellSums>(&sums.first)) {
    return mergeCells(*cells, sumsOfKind<CellSums>(sums.second));
  }
  if (const auto* moments = std::get_if<Moments>(&sums.first)) {
    Moments total = *moments;
    mergeMoments(total, sumsOfKind<Moments>(sums.second));
    return total;
  }
  Gram total = sumsOfKind<Gram>(sums.first);
  mergeGram(total, sumsOfKind<Gram>(sums.second));
  return total;
}

}  // namespace splines
