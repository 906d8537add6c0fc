#include "evaluate/values.h"

#include "evaluate/surface.h"

namespace splines {
namespace {

size_t dimensionsOf(const CurveTable& /*curve*/) { return 1; }
size_t dimensionsOf(const Surface& surface) { return surface.plate.dimensions(); }

void evaluateAt(const CurveTable& curve, const simd::Rows& at, double* values,
                const simd::Band& band, const Context& context) {
  evaluateCurve(curve, at.x[0], at.count, values, band, context);
}

void evaluateAt(const Surface& surface, const simd::Rows& at, double* values,
                const simd::Band& band, const Context& context) {
  evaluateSurface(surface.plate, surface.posterior, surface.partial, at, values, band, context);
}

template <class Shape>
Array valuesOf(const ValuesOptions<Shape>& options, const Context& context) {
  const simd::Rows at = rowsAt(options.x, dimensionsOf(options.shape));
  const Array values = options.out ? *options.out : context.result(at.count);
  require(values.size() == at.count, "out to be as long as x");
  if (at.count > 0) evaluateAt(options.shape, at, values.data(), {}, context);
  return options.out ? Array() : values;
}

template <class Shape>
Interval intervalOf(const IntervalOptions<Shape>& options, const Context& context) {
  const simd::Rows at = rowsAt(options.x, dimensionsOf(options.shape));
  Interval interval{context.result(at.count), context.result(at.count), context.result(at.count),
                    context.result(at.count)};
  const simd::Band band{interval.se.data(),  interval.lower.data(),    interval.upper.data(),
                        options.scale.noise, options.scale.multiplier, options.scale.sigma};
  if (at.count > 0) evaluateAt(options.shape, at, interval.fit.data(), band, context);
  return interval;
}

}  // namespace

simd::Rows rowsAt(const Points& points, size_t dimensions) {
  require(points.size() == dimensions, "one column of x for each dimension");
  simd::Rows at{{}, nullptr, nullptr, dimensions, points[0].size()};
  for (size_t axis = 0; axis < dimensions; ++axis) {
    require(points[axis].size() == at.count, "columns of x of one length");
    at.x[axis] = points[axis].data();
  }
  return at;
}

Array curveValues(const ValuesOptions<CurveTable>& options, const Context& context) {
  return valuesOf(options, context);
}

Array surfaceValues(const ValuesOptions<Surface>& options, const Context& context) {
  return valuesOf(options, context);
}

Interval curveInterval(const IntervalOptions<CurveTable>& options, const Context& context) {
  return intervalOf(options, context);
}

Interval surfaceInterval(const IntervalOptions<Surface>& options, const Context& context) {
  return intervalOf(options, context);
}

}  // namespace splines
