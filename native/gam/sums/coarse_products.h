// The sums of a model, from those of the same model on finer knots.
//
// A spline on some of the knots is also one on all of them, so X = X_fine T for a sparse T, and
// X'WX = T' (X_fine' W X_fine) T. One pass then serves every coarser choice of knots.
#pragma once

#include "gam/sums/products.h"

namespace splines::gam {

// The half of X'WX that forHalfEntries gives, in one piece.
Matrix halfOf(const Products& products);

// Whether the models differ only in that plain curves of `coarse` have some of the knots of `fine`.
bool isCoarsening(const Model& fine, const Model& coarse);

class CoarseProducts : public Products {
 public:
  // `half` is halfOf(fine). `design` must outlive this.
  CoarseProducts(const Products& fine, const Matrix& half, const Design& design);

  const Design& design() const override { return design_; }
  void forHalfEntries(const std::function<void(const Entries&)>& visit) const override;
  std::optional<size_t> carrier() const override { return carrier_; }
  std::vector<CellBlock> halfBlocks() const override;
  std::vector<double> response() const override { return response_; }
  double squares() const override { return squares_; }
  std::vector<double> columnSums() const override { return columnSums_; }

 private:
  const Design& design_;
  std::optional<size_t> carrier_;
  double squares_;
  Matrix half_;
  std::vector<double> response_;
  std::vector<double> columnSums_;
};

}  // namespace splines::gam
