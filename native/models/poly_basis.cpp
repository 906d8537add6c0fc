#include "models/poly_basis.h"

#include <algorithm>
#include <cmath>

#include "core/failure.h"
#include "core/limits.h"
#include "linalg/products.h"
#include "linalg/qr.h"

namespace splines {
namespace {

Range rangeOf(const Array& values, const char* name, bool rangeIsGiven) {
  const simd::ColumnScan scan = simd::kernels().scanColumn(values.data(), values.size());
  for (size_t i = 0; i < values.size() && !std::isfinite(scan.sum); ++i) {
    if (std::isinf(values[i])) refuseInfinite(name, values.data(), i, i + 1);
    if (std::isnan(values[i])) {
      throw Failure("MISSING", name + ("[" + text(i)) + "] is missing (NaN, null or undefined)");
    }
  }
  if (rangeIsGiven) return {scan.min, scan.max};
  if (!(scan.min < scan.max)) {
    throw Failure("DEGENERATE", std::string(name) +
                                    " must take at least 2 distinct values, or "
                                    "range must be given; all are equal");
  }
  return checkedRange(scan.min, scan.max);
}

void requireInside(const Array& values, const char* name, Range range) {
  for (size_t i = 0; i < values.size(); ++i) {
    if (values[i] >= range.min && values[i] <= range.max) continue;
    throw Failure("RANGE/widenRange", name + ("[" + text(i)) + "] must be within the range [" +
                                          text(range.min) + ", " + text(range.max) + "]; got " +
                                          text(values[i]));
  }
}

// The default range is that of `points`.
CurveBasis basisFor(const PolyKernel& options, const Array& points, const char* name) {
  const Range seen = rangeOf(points, name, options.range.has_value());
  const Range range = options.range.value_or(seen);
  if (seen.min < range.min || seen.max > range.max) requireInside(points, name, range);
  const Array& knots = options.knots;
  requireInside(knots, "knots", range);
  CurveBasis basis =
      polynomialBasis(options.order, options.form, range.min, range.max, knots.toVector());
  if (!options.rescale) return basis;
  const auto kernels = basis.columns.begin() + std::ptrdiff_t(basis.nullity);
  double diagonal = 0;
  std::for_each(kernels, basis.columns.end(), [&](const TwoSided& k) { diagonal += k.above[0]; });
  if (!(diagonal > 0)) {
    throw Failure("DEGENERATE",
                  "rescale needs a knot above the start of the range; the kernel is 0");
  }
  std::for_each(kernels, basis.columns.end(), [&](TwoSided& kernel) {
    for (size_t k = 0; k < simd::kSideTerms; ++k) {
      kernel.below[k] *= double(knots.size()) / diagonal;
      kernel.above[k] *= double(knots.size()) / diagonal;
    }
  });
  return basis;
}

void dropColumns(CurveBasis& basis, size_t count) {
  basis.columns.erase(basis.columns.begin(), basis.columns.begin() + std::ptrdiff_t(count));
  basis.nullity -= count;
}

}  // namespace

MatrixResult basisPoly(const BasisPolyOptions& options, const Context& context) {
  const Array& x = options.x;
  const size_t knots = options.kernel.knots.size();
  requireMatrixSize(std::max<size_t>(1, x.size()), knots);
  PolyKernel kernel = options.kernel;
  kernel.rescale = kernel.rescale && !options.ridge;
  CurveBasis basis = basisFor(kernel, x, "x");
  const int derivative = options.derivative;
  dropColumns(basis, options.intercept ? 0 : 1);
  const size_t columns = basis.columns.size();
  requireMatrixSize(x.size(), columns);
  if (!options.ridge) {
    const Array data = context.result(x.size() * columns);
    basis.design(x.data(), x.size(), derivative, data.data(), context);
    return {columns, data};
  }
  requireAtMost(knots, limits::kDenseKnots, "the knots of a ridge basis");
  const Matrix change =
      besideIdentity(basis.nullity, whitening(basis.roughnessRoot(kernel.order, context), context));
  const Array data = context.result(x.size() * change.columns());
  constexpr size_t kRowsAtOnce = 512;
  context.parallelSpans(x.size(), kRowsAtOnce, [&](size_t first, size_t last) {
    Matrix plain(last - first, columns);
    basis.design(&x[first], last - first, derivative, plain.column(0), context.serial());
    const Matrix ridge = multiply(plain, change, context.serial());
    for (size_t c = 0; c < ridge.columns(); ++c) {
      std::copy_n(ridge.column(c), ridge.rows(), &data[c * x.size() + first]);
    }
  });
  return {change.columns(), data};
}

MatrixResult penaltyPoly(const PolyKernel& options, const Context& context) {
  const Array& knots = options.knots;
  const size_t size = knots.size();
  requireMatrixSize(size, size);
  CurveBasis basis = basisFor(options, knots, "knots");
  dropColumns(basis, basis.nullity);
  const Array data = context.result(size * size);
  basis.design(knots.data(), size, 0, data.data(), context);
  // Rounding would leave the two halves a last bit apart. The side above a knot cancels least.
  for (size_t j = 0; j < size; ++j) {
    for (size_t i = 0; i < size; ++i) {
      if (knots[i] < knots[j]) data[j * size + i] = data[i * size + j];
    }
  }
  return {size, data};
}

}  // namespace splines
