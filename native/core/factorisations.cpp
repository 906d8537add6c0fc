// The factorisations of matrix.h. This is the only file that includes Eigen, and it is compiled for
// the baseline instruction set alone, so the linker cannot mix Eigen's templates across sets.
#include <Eigen/Dense>

#include "core/failure.h"
#include "core/matrix.h"

namespace splines {
namespace {

using Dense = Eigen::MatrixXd;

Dense toEigen(const Matrix& matrix) {
  Dense copy = Eigen::Map<const Dense>(matrix.column(0), Eigen::Index(matrix.rows()),
                                       Eigen::Index(matrix.columns()));
  if (!copy.allFinite()) {
    throw Failure("RANGE", "the data are too large or too small in magnitude to fit; rescale them");
  }
  return copy;
}

Matrix fromEigen(const Dense& matrix) {
  return {size_t(matrix.rows()), size_t(matrix.cols()), matrix.data()};
}

template <class Decomposition>
SingularValues fromSvd(const Decomposition& svd, double scale) {
  SingularValues result{fromEigen(svd.matrixU()), {}, fromEigen(svd.matrixV())};
  for (const double value : svd.singularValues()) result.values.push_back(value * scale);
  return result;
}

}  // namespace

Matrix triangularFactor(const Matrix& rows) {
  const size_t size = rows.columns();
  Matrix upper(size, size);
  if (rows.rows() == 0 || size == 0) return upper;
  Dense work = toEigen(rows);
  const Eigen::HouseholderQR<Eigen::Ref<Dense>> inPlace(work);
  for (size_t j = 0; j < size; ++j) {
    for (size_t i = 0; i <= j && i < rows.rows(); ++i) {
      upper(i, j) = work(Eigen::Index(i), Eigen::Index(j));
    }
  }
  return upper;
}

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
  // T is the pseudo-inverse of the leading rows B. With B' = Q R, that is Q R'^-1.
  const Dense leading = pivoted.matrixR().topRows(rank).triangularView<Eigen::Upper>();
  Dense work = pivoted.colsPermutation() * leading.transpose();
  const Eigen::HouseholderQR<Eigen::Ref<Dense>> second(work);
  Dense inverse = Dense::Zero(work.rows(), rank);
  inverse.topRows(rank) =
      toEigen(solveTriangular(fromEigen(work.topRows(rank)), Matrix::identity(size_t(rank))))
          .transpose();
  return fromEigen(second.householderQ() * inverse);
}

SingularValues singularValues(const Matrix& square) {
  if (square.rows() == 0) return {};
  Dense a = toEigen(square);
  const double largest = a.cwiseAbs().maxCoeff();
  const double scale = largest > 0 ? largest : 1;
  a /= scale;
  constexpr unsigned kVectors = Eigen::ComputeFullU | Eigen::ComputeFullV;
  Eigen::BDCSVD<Dense> fast;
  fast.setSwitchSize(6);  // Below this it uses Jacobi rotations, which are slow.
  fast.compute(a, kVectors);
  // Divide and conquer can go astray on clusters of equal values, so try its answer on a vector.
  const Eigen::VectorXd probe = Eigen::VectorXd::LinSpaced(a.cols(), 1, 2);
  const Eigen::VectorXd stretched = fast.singularValues().cwiseProduct(probe);
  const Eigen::VectorXd rotated = fast.matrixV() * probe;
  const double gap = (a * rotated - fast.matrixU() * stretched).norm();
  const double drift = (fast.matrixV().transpose() * rotated - probe).norm();
  if (gap <= 1e-12 * fast.singularValues()(0) * probe.norm() && drift <= 1e-11 * probe.norm()) {
    return fromSvd(fast, scale);
  }
  return fromSvd(Eigen::JacobiSVD<Dense>(a, kVectors), scale);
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
