// The factorisations of matrix.h that Eigen does. This is the only file that includes Eigen, and it
// is compiled for the baseline instruction set alone, so the linker cannot mix Eigen's templates
// across sets.
#include <Eigen/Dense>

#include "core/failure.h"
#include "core/matrix.h"

namespace splines {
namespace {

using Dense = Eigen::MatrixXd;

Dense toEigen(const Matrix& matrix) {
  requireFinite(matrix);
  return Eigen::Map<const Dense>(matrix.column(0), Eigen::Index(matrix.rows()),
                                 Eigen::Index(matrix.columns()));
}

Matrix fromEigen(const Dense& matrix) {
  return {size_t(matrix.rows()), size_t(matrix.cols()), matrix.data()};
}

}  // namespace

Matrix solveTriangular(const Matrix& upper, const Matrix& right) {
  Dense solution = toEigen(right);
  if (solution.size() > 0) toEigen(upper).triangularView<Eigen::Upper>().solveInPlace(solution);
  return fromEigen(solution);
}

Matrix orthogonalComplement(const Matrix& a) {
  Dense work = toEigen(a);
  const Dense q = Eigen::HouseholderQR<Eigen::Ref<Dense>>(work).householderQ();
  return fromEigen(q).block(0, a.columns(), a.rows(), a.rows() - a.columns());
}

Matrix whitening(const Matrix& root) {
  if (root.columns() == 0) return {};
  Eigen::ColPivHouseholderQR<Dense> pivoted;
  pivoted.setThreshold(1e-10).compute(toEigen(triangularFactor(root)));
  const Eigen::Index rank = pivoted.rank();
  if (rank == 0) return {root.columns(), 0};
  const Dense leading = pivoted.matrixR().topRows(rank).triangularView<Eigen::Upper>();
  if (size_t(rank) == root.columns()) {
    const Matrix inverse = solveTriangular(fromEigen(leading), Matrix::identity(root.columns()));
    return fromEigen(pivoted.colsPermutation() * toEigen(inverse));
  }
  // T is the pseudo-inverse of the leading rows B. With B' = Q R, that is Q R'^-1.
  Dense work = pivoted.colsPermutation() * leading.transpose();
  const Eigen::HouseholderQR<Eigen::Ref<Dense>> second(work);
  Dense inverse = Dense::Zero(work.rows(), rank);
  inverse.topRows(rank) =
      toEigen(solveTriangular(fromEigen(work.topRows(rank)), Matrix::identity(size_t(rank))))
          .transpose();
  return fromEigen(second.householderQ() * inverse);
}

Eigenvalues eigenvalues(const Matrix& symmetric) {
  if (symmetric.rows() == 0) return {};
  const Eigen::SelfAdjointEigenSolver<Dense> solver(toEigen(symmetric));
  if (solver.info() != Eigen::Success) {
    throw Failure("INTERNAL", "an eigenvalue decomposition did not converge");
  }
  const Eigen::VectorXd& values = solver.eigenvalues();
  return {{values.begin(), values.end()}, fromEigen(solver.eigenvectors())};
}

}  // namespace splines
