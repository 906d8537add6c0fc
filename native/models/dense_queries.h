// What can be asked of a finished bigSpline, bigTps or ordSpline, which JavaScript holds as plain
// arrays. A `posterior` has the coefficients in column 0, and then a root of their covariance.
#pragma once

#include "evaluate/bands.h"
#include "evaluate/values.h"

namespace splines {

struct DenseCurve {
  CurveBasis basis;
  Matrix posterior;
  int derivative;
};

struct CurveDesignOptions {
  CurveBasis basis;
  Points x;
};

struct SurfaceDesignOptions {
  PlateFrame plate;
  Points x;
};

// `Shape` is DenseCurve or Surface.
template <class Shape>
struct BandOptions {
  Shape shape;
  Points grid;
  BandDraws draws;
};

CurveTable denseTable(const DenseCurve& curve, const Context& context);

MatrixResult denseDesign(const CurveDesignOptions& options, const Context& context);
// In x's own units.
MatrixResult plateDesign(const SurfaceDesignOptions& options, const Context& context);

// The multipliers of simultaneous bands.
double denseBand(const BandOptions<DenseCurve>& options, const Context& context);
double surfaceBand(const BandOptions<Surface>& options, const Context& context);

}  // namespace splines
