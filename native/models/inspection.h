// Looks for the ways in which a finished fit may mislead.
//
// The checks share one sample of the rows and one evaluation of the fit at it. All the rows are
// read again only once a check has fired, to name the outliers or to confirm the range of y.
#pragma once

#include <functional>

#include "evaluate/curve_table.h"
#include "models/estimate.h"

namespace splines {

// Writes the fit at the x of these rows.
using Predictor = std::function<void(const Rows& at, double* fitted)>;

// A cell's x is origin + step * roundHalfEven((x - origin) / step), and at most `most`.
struct CellAxis {
  double origin;
  double step;
  double most = HUGE_VAL;
};

struct Inspection {
  RowReader& reader;
  Rows sample;  // Ascending, in one dimension.
  // Of neighbours in x, where the rows of `sample` are not.
  std::vector<Rows> runs;
  const Estimate& estimate;
  double weightScale = 1;       // From the rows' weights to those behind `estimate`.
  std::vector<CellAxis> cells;  // Empty without rounding.
  // The fit at the reader's rows, if their x is not in the terms of `sample`.
  Predictor predictRows;
};

Findings inspectCurve(const Inspection& inspection, const CurveTable& table);
Findings inspectSurface(const Inspection& inspection, const Predictor& predict);

// Whether neighbouring residuals of a sorted sample go together.
bool residualsFollowX(const Rows& sample, const CurveTable& table, const Estimate& estimate,
                      const Context& context);

// The share of the residual sum of squares that rounding makes, if that is material.
std::optional<double> roundingShare(const Inspection& inspection, const CurveTable& table);
// The same from the cells alone, for x spread evenly across each. `slopes` is the derivative.
std::optional<double> roundingShare(const PooledCells& cells, double step, const CurveTable& slopes,
                                    const Estimate& estimate, const Context& context);

}  // namespace splines
