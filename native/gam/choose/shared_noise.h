// Noise that rows with the same x, or nearly the same, have in common.
//
// The flights of one route share its luck, and the readings of one day share its weather. The means
// of narrow cells of x then scatter more than their rows explain, and with enough rows REML follows
// every one. Such scatter is alike at every fine scale and along most of x. Signal is not: a smooth
// curve has next to nothing at the finest scale, a cycle has one scale, and a spike has one place.
//
// So the cells' means are differenced, which removes any cubic, and standardised. Their
// squares estimate the dispersion as the curve meets it. This is done for single cells, for pairs
// and for fours, and counts if the three medians roughly agree and exceed the rows' own dispersion.
#pragma once

#include "gam/sums/cell_sums.h"
#include "gam/sums/sums.h"

namespace splines::gam {

// The dispersion by which to choose and judge the curve, if its rows share noise. `sums` are for
// one curve on fine knots. Without `dispersion`, the rows' own is taken from within the cells.
std::optional<double> sharedDispersion(const Sums& sums, std::optional<double> dispersion);
// The same from all the cells between such knots.
std::optional<double> sharedDispersion(std::vector<CellSums> cells, double dispersion);
// Whether such cells of residuals scatter beyond chance at some scale, as quick signal makes them.
bool holdsDetail(std::vector<CellSums> cells, double dispersion);

}  // namespace splines::gam
