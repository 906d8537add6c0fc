// The thin-plate basis: 1, x, and r^3, r^2 log r or -r at the distance r from each knot.
//
// Everything here is in the coordinates v = (x - centre) / scale, which put the knots in [-1, 1].
// That changes the kernel by a constant factor, plus a term that the knot constraint cancels.
#pragma once

#include <optional>

#include "basis/curve_basis.h"
#include "core/matrix.h"

namespace splines {

class PlateFrame {
 public:
  // One knot a row.
  explicit PlateFrame(const Matrix& knots);

  size_t dimensions() const { return knots_.columns(); }
  size_t knotCount() const { return knots_.rows(); }
  size_t nullity() const { return dimensions() + 1; }
  size_t columns() const { return knotCount() + nullity(); }
  const Matrix& knots() const { return knots_; }
  const std::vector<double>& centre() const { return centre_; }
  double scale() const { return scale_; }
  // A penalty in x's units is this times the penalty in v.
  double penaltyScale() const;

  simd::Plate frame(int partial = -1) const;
  // Coefficients run 1, v, kernels. The kernels assemble kernels, 1, v, so that vectors align.
  Matrix toAssembledOrder(const Matrix& coefficients) const;
  // One dimension only.
  CurveBasis curveBasis() const;

 protected:
  const Matrix& scaledKnots() const { return scaled_; }

 private:
  Matrix knots_;
  std::vector<double> centre_;
  double scale_ = 0;
  Matrix scaled_;  // Padded to the length of an assembled row.
};

// The frame, with the constraints on the knot coefficients solved.
class ThinPlate : public PlateFrame {
 public:
  // `rank` is a count of eigenvectors, or a share below 1. Sums that exist pass their `cardinals`.
  ThinPlate(const Matrix& knots, double rank, const Context& context,
            std::optional<size_t> cardinals = std::nullopt);

  size_t rank() const { return rank_; }
  // Maps the model's columns, the null space and then directions of unit penalty, to coefficients.
  const Matrix& modelBasis() const { return modelBasis_; }

  // Cross-products square the condition number. When crowded knots make it large, each row's
  // kernels are first mapped to the cardinal functions, which are about 1 at one knot and 0 at the
  // rest, at three times the cost. Unlike eigenvectors those are unique, so that the sums of two
  // machines can be merged.
  bool isPreconditioned() const { return cardinals_ > 0; }
  // The directions that those functions span, or 0 if the kernels are summed as they are. Rounding
  // can tip this choice, so sums record it.
  size_t cardinals() const { return cardinals_; }
  size_t constantColumn() const { return knotCount(); }
  // Assembled columns times gramBasis() are the Gram columns; those times gramToModel(), the
  // model's.
  const Matrix& gramBasis() const { return gramBasis_; }
  const Matrix& gramToModel() const { return gramToModel_; }

 private:
  Matrix leadingEigenvectors(Matrix kernel, double rank, const Context& context) const;
  void precondition(const Matrix& kernel, const Matrix& null, const Matrix& whitened,
                    const Context& context);

  size_t rank_;
  Matrix modelBasis_;
  size_t cardinals_ = 0;
  Matrix gramBasis_;
  Matrix gramToModel_;
};

}  // namespace splines
