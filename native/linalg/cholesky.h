// The Cholesky factor of a symmetric matrix that may be only semi-definite.
//
// Columns are taken in order, and one that those before it explain is left out, as if its
// coefficient were fixed at 0. The test is relative to the column's own diagonal entry, so scaling
// the columns changes nothing.
#pragma once

#include <vector>

#include "core/context.h"
#include "core/matrix.h"

namespace splines {

class Cholesky {
 public:
  // Reads the lower triangle. A column is left out if at most `tolerance` of it is unexplained.
  Cholesky(Matrix symmetric, double tolerance, const Context& context);

  bool keeps(size_t column) const { return lower_(column, column) > 0; }
  // Of the columns that are kept.
  double logDeterminant() const;
  // L, with A = L L' and zeros in the columns that are left out.
  const Matrix& lower() const { return lower_; }
  // Overwrites b with A^-1 b.
  void solve(double* b) const;
  // The upper triangle R = L'^-1, with R R' = A^-1.
  Matrix inverseRoot(const Context& context) const;

 private:
  Matrix lower_;
};

}  // namespace splines
