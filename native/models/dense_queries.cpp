#include "models/dense_queries.h"

#include "evaluate/surface.h"
#include "linalg/products.h"

namespace splines {
namespace {

MatrixResult newDesign(size_t rows, size_t columns, const Context& context) {
  requireMatrixSize(rows, columns);
  return {columns, context.result(rows * columns)};
}

double multiplierOn(const Matrix& design, const Matrix& posterior, const BandDraws& draws,
                    const Context& context) {
  const Matrix root = posterior.block(0, 1, posterior.rows(), posterior.columns() - 1);
  return bandMultiplier(multiply(design, root, context), draws, context);
}

}  // namespace

CurveTable denseTable(const DenseCurve& curve, const Context& context) {
  return curveTable(curve.basis, curve.posterior, curve.derivative, context);
}

MatrixResult denseDesign(const CurveDesignOptions& options, const Context& context) {
  const simd::Rows at = rowsAt(options.x, 1);
  MatrixResult design = newDesign(at.count, options.basis.columns.size(), context);
  options.basis.design(at.x[0], at.count, 0, design.data.data(), context);
  return design;
}

MatrixResult plateDesign(const SurfaceDesignOptions& options, const Context& context) {
  const simd::Rows at = rowsAt(options.x, options.plate.dimensions());
  MatrixResult design = newDesign(at.count, options.plate.columns(), context);
  surfaceDesign(options.plate, true, -1, at, design.data.data(), context);
  return design;
}

double denseBand(const BandOptions<DenseCurve>& options, const Context& context) {
  const DenseCurve& curve = options.shape;
  const simd::Rows at = rowsAt(options.grid, 1);
  requireMatrixSize(at.count, curve.basis.columns.size());
  Matrix design(at.count, curve.basis.columns.size());
  curve.basis.design(at.x[0], at.count, curve.derivative, design.column(0), context.serial());
  return multiplierOn(design, curve.posterior, options.draws, context);
}

double surfaceBand(const BandOptions<Surface>& options, const Context& context) {
  const Surface& surface = options.shape;
  const simd::Rows at = rowsAt(options.grid, surface.plate.dimensions());
  requireMatrixSize(at.count, surface.plate.columns());
  Matrix design(at.count, surface.plate.columns());
  surfaceDesign(surface.plate, false, surface.partial, at, design.column(0), context.serial());
  return multiplierOn(design, surface.posterior, options.draws, context);
}

}  // namespace splines
