// Settings that one family of operations shares with another.
#pragma once

#include "binding/record.h"
#include "evaluate/bands.h"
#include "evaluate/curve_table.h"
#include "models/big_spline.h"
#include "models/smooth_spline.h"

namespace splines {

CurveType readCurveType(const Setting& type);

SmoothSplineOptions readSmoothSplineOptions(const Setting& settings);
Record writeSmoothSpline(const SmoothSplineResult& result);

int readDerivative(const Setting& settings);
BandDraws readDraws(const Setting& settings);
Record writeCurveTable(const CurveTable& table);
Record writeMatrix(const MatrixResult& matrix);
Record writeMultiplier(double multiplier);

}  // namespace splines
