// The dense smoother, in Demmler-Reinsch form.
//
// The rows are [N Z z]: the null space, then directions whose penalty is the identity. A QR factor
// removes N, and one SVD of what is left of Z, U diag(d) V', diagonalises every lambda at once:
//
//   df = nullity + sum d^2 / (d^2 + s),    RSS = floor + sum (s / (d^2 + s))^2 (U'z)^2.
//
// No cross-product is formed, so the condition number is never squared.
//
// Those two need no V. So a large problem stops at the bidiagonal form, and solves for its one s
// from that, unless some d must be taken as 0.
#pragma once

#include <optional>

#include "linalg/svd.h"
#include "solve/smoother.h"

namespace splines {

class SpectralSmoother : public Smoother {
 public:
  // The first column of N is the constant. A d below `noise` is taken as 0.
  SpectralSmoother(const Matrix& rows, size_t nullity, double floor, double noise,
                   const Context& context);

  // The least share of a column of N that the columns before it do not explain.
  double nullSpaceSpread() const;

  SmootherShape shape() const override { return shape_; }
  void evaluate(std::vector<Trial>& trials, Criterion criterion) override;

  // The coefficients in column 0, then a root of (R'R + sP)^+.
  Matrix solve(double s);

 private:
  // For the penalised directions alone: their coefficients, then a root of their covariance.
  Matrix shrink(double s);

  const Context& context_;
  size_t nullity_;
  Matrix upper_;
  std::optional<Bidiagonal> bidiagonal_;  // Present if `svd_` has no V.
  SingularValues svd_;
  std::vector<double> rotated_;  // U'z, for the d above 0.
  SmootherShape shape_;
};

}  // namespace splines
