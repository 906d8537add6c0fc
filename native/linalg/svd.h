// The singular value decomposition, by Golub and Kahan's method: reflect A to two diagonals, then
// rotate the upper one away by QR steps. U is never formed: it acts on one vector z instead.
//
// Eigen's cannot be interrupted, and must form all of U. Its divide and conquer is sound as it
// comes, but silently wrong on some thin-plate problems once it is tuned for small matrices. Its
// Jacobi SVD needs minutes at the most knots that we allow. bench/linalg.cpp shows all three.
#pragma once

#include <vector>

#include "linalg/panels.h"

namespace splines {

// A = U diag(values) V' for square A, with the values descending.
struct SingularValues {
  std::vector<double> values;
  Matrix v;
  std::vector<double> rotated;  // U'z
};

// The first stage: A = scale U B V', where B has a diagonal and one more above it.
class Bidiagonal {
 public:
  // A is not empty. `z` may be null.
  Bidiagonal(const Matrix& square, const double* z, const Context& context);

  // Leaves out V, and so takes O(size^2).
  SingularValues values() const;
  // Ends this object's use.
  SingularValues decompose();
  // The b that minimises |z - A b|^2 + s |b|^2 in column 0, then a root of (A'A + s I)^-1.
  // It needs no SVD. A must be of full rank if s is 0.
  Matrix ridge(double s);

 private:
  const Context& context_;
  double scale_;
  std::vector<double> diagonal_;
  std::vector<double> upper_;  // Its last entry is 0.
  std::vector<double> z_;
  OrthogonalFactor v_;
};

// `z` may be null.
SingularValues singularValues(const Matrix& square, const double* z, const Context& context);

}  // namespace splines
