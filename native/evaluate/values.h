// A fit's values at the caller's points, alone or with a band around them.
#pragma once

#include <optional>

#include "basis/thin_plate.h"
#include "evaluate/curve_table.h"

namespace splines {

struct Surface {
  PlateFrame plate;
  Matrix posterior;  // The coefficients, then a root of their covariance if a band is wanted.
  int partial;       // The axis to differentiate along, or -1.
};

// One column for each dimension, all of one length.
using Points = std::vector<Array>;

simd::Rows rowsAt(const Points& points, size_t dimensions);

// `Shape` is CurveTable or Surface.
template <class Shape>
struct ValuesOptions {
  Shape shape;
  Points x;
  std::optional<Array> out;
};

// se = sigma sqrt(variance + noise), and the band is multiplier * se to either side.
struct BandScale {
  double noise;
  double multiplier;
  double sigma;
};

template <class Shape>
struct IntervalOptions {
  Shape shape;
  Points x;
  BandScale scale;
};

struct Interval {
  Array fit;
  Array se;
  Array lower;
  Array upper;
};

// These two return no values if they went to `out`.
Array curveValues(const ValuesOptions<CurveTable>& options, const Context& context);
Array surfaceValues(const ValuesOptions<Surface>& options, const Context& context);

Interval curveInterval(const IntervalOptions<CurveTable>& options, const Context& context);
Interval surfaceInterval(const IntervalOptions<Surface>& options, const Context& context);

}  // namespace splines
