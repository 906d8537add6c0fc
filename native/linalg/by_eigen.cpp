// This is the only file that includes Eigen, and it is compiled for the baseline instruction set
// alone, so the linker cannot mix Eigen's templates across sets.
#include "linalg/by_eigen.h"

#include <Eigen/QR>
#include <algorithm>

namespace splines {

Matrix solveTriangular(const Matrix& upper, Matrix right, const Context& context) {
  // A task has enough columns to repay Eigen's packing of R, and about this many multiplications.
  constexpr size_t kLeastColumns = 32;
  constexpr size_t kTaskProducts = size_t{1} << 21;
  requireFinite(upper);
  requireFinite(right);
  const size_t size = upper.rows();
  if (size == 0) return right;
  const size_t span = std::max(kLeastColumns, kTaskProducts / (size * size));
  context.parallelSpans(right.columns(), span, [&](size_t first, size_t last) {
    // Zeros at the foot of B stay zeros, which saves two thirds of the work of an inverse.
    size_t height = 1;
    for (size_t j = first; j < last; ++j) {
      size_t end = size;
      while (end > height && right(end - 1, j) == 0) --end;
      height = end;
    }
    using Stride = Eigen::OuterStride<>;
    const Stride stride{Eigen::Index(size)};
    const auto side = Eigen::Index(height);
    Eigen::Map<Eigen::MatrixXd, 0, Stride> columns(right.column(first), side,
                                                   Eigen::Index(last - first), stride);
    Eigen::Map<const Eigen::MatrixXd, 0, Stride>(upper.column(0), side, side, stride)
        .triangularView<Eigen::Upper>()
        .solveInPlace(columns);
  });
  return right;
}

PivotedRows pivotedRowsByEigen(const Matrix& square, double leastPivot) {
  const auto side = Eigen::Index(square.rows());
  Eigen::ColPivHouseholderQR<Eigen::MatrixXd> qr;
  qr.setThreshold(leastPivot)
      .compute(Eigen::Map<const Eigen::MatrixXd>(square.column(0), side, side));
  PivotedRows rows{Matrix(size_t(qr.rank()), square.columns()), {}};
  for (size_t j = 0; j < square.columns(); ++j) {
    rows.order.push_back(size_t(qr.colsPermutation().indices()[Eigen::Index(j)]));
    std::copy_n(&qr.matrixR()(0, Eigen::Index(j)), std::min(j + 1, rows.upper.rows()),
                rows.upper.column(j));
  }
  return rows;
}

}  // namespace splines
