// A fit's working residuals, summed in the cells between the knots of several margins at once.
#pragma once

#include "gam/sums/target.h"

namespace splines::gam {

// Sums of w, w x, w z and 1, with x on the margin's scale and from any origin.
struct CellSums {
  double weight = 0;
  double moment = 0;
  double response = 0;
  double rows = 0;
};

// For each margin, its cells in order. A row counts in those whose field it has.
std::vector<std::vector<CellSums>> sumResidualsInCells(const Frame& frame, const Target& target,
                                                       const LinearPredictor& fit,
                                                       const std::vector<Margin>& margins);

}  // namespace splines::gam
