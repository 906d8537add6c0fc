// Penalised least squares whose rows each span a few neighbouring columns, in linear time.
//
// The normal equations of a smoothing spline lose (knots / df)^4 in precision, so they are never
// formed with the penalty. X'WX alone is well scaled, and its Cholesky factor stands in for the
// data. Those rows and the penalty's are then folded into one triangle, by Gentleman's form of
// Givens rotations, which needs no square roots: A = U' diag(d) U with U unit upper triangular.
#pragma once

#include <array>
#include <vector>

#include "core/matrix.h"

namespace splines::gam {

// The upper part of a matrix, where row i has entries in columns i ... ends[i] - 1 and `ends`
// rises.
class Band {
 public:
  Band() = default;
  explicit Band(std::vector<size_t> ends);

  size_t size() const { return ends_.size(); }
  size_t width() const { return width_; }
  size_t length(size_t row) const { return ends_[row] - row; }
  double* row(size_t index) { return &values_[index * width_]; }
  const double* row(size_t index) const { return &values_[index * width_]; }
  std::vector<double>& values() { return values_; }
  const std::vector<double>& values() const { return values_; }
  // b'Mb, for the symmetric M with this upper part.
  double quadratic(const std::vector<double>& b) const;

 private:
  std::vector<size_t> ends_;
  size_t width_ = 0;
  std::vector<double> values_;
};

// [X z]' W [X z]
struct BandedGram {
  Band band;
  std::vector<double> response;
  double squares = 0;
};

// A row of the penalty's root. It lies inside the band's row `first`.
struct SparseRow {
  size_t first;
  std::vector<double> values;
};

class BandedProblem {
 public:
  // Several lambdas are tried in one sweep, whose time is mostly spent waiting for divisions.
  static constexpr size_t kTrials = 4;
  using Trials = std::array<double, kTrials>;
  struct Outcome {
    Trials excess;          // The penalised sum of squares, less floor().
    Trials logDeterminant;  // Of A.
  };

  // `penalty` ascends by first column, and must outlive this. `scales` holds the size of the terms
  // that were summed into each diagonal entry of `gram`.
  BandedProblem(const BandedGram& gram, const std::vector<double>& scales,
                const std::vector<SparseRow>& penalty);

  // The sum of squares that no coefficients can explain.
  double floor() const { return floor_; }
  Outcome sweep(const Trials& lambdas);

  // Of the first lambda in the last sweep.
  std::vector<double> coefficients() const;
  // R with R R' = A^-1.
  Matrix inverseRoot() const;

 private:
  using Lanes = double __attribute__((vector_size(8 * kTrials), aligned(8)));
  // One row of the triangle is d, its right-hand side, and then its entries beyond the diagonal.
  static constexpr size_t kRight = 1;

  bool factor(const BandedGram& gram, const std::vector<double>& scales, double ridge);
  const double* triangleRow(size_t row) const {
    return &triangle_[row * (data_.width() + 1) * kTrials];
  }

  const std::vector<SparseRow>& penalty_;
  Band data_;
  std::vector<double> right_;
  double floor_ = 0;
  std::vector<double> triangle_;
};

}  // namespace splines::gam
