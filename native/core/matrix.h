// A column-major matrix. Its products and factorisations are in native/linalg.
#pragma once

#include <cstddef>
#include <vector>

#include "core/array.h"

namespace splines {

class Matrix {
 public:
  Matrix() = default;
  Matrix(size_t rows, size_t columns)
      : rows_(rows), columns_(columns), values_(hugeZeros<double>(rows * columns)) {}
  Matrix(size_t rows, size_t columns, const double* values)
      : rows_(rows), columns_(columns), values_(values, values + rows * columns) {}
  static Matrix identity(size_t size);

  size_t rows() const { return rows_; }
  size_t columns() const { return columns_; }
  double& operator()(size_t row, size_t column) { return values_[column * rows_ + row]; }
  double operator()(size_t row, size_t column) const { return values_[column * rows_ + row]; }
  double* column(size_t index) { return values_.data() + index * rows_; }
  const double* column(size_t index) const { return values_.data() + index * rows_; }
  const std::vector<double>& values() const { return values_; }

  Matrix block(size_t row, size_t column, size_t rows, size_t columns) const;
  void place(size_t row, size_t column, const Matrix& part);
  Matrix transposed() const;
  // A copy with zeros added to the right and below.
  Matrix padded(size_t rows, size_t columns) const;
  void scaleColumn(size_t index, double factor);
  double columnNorm(size_t index) const;

 private:
  size_t rows_ = 0;
  size_t columns_ = 0;
  std::vector<double> values_;
};

// A matrix on its way to JavaScript, in memory from Context::result.
struct MatrixResult {
  size_t columns;
  Array data;
};

// [I 0; 0 block], with an identity of the given size.
Matrix besideIdentity(size_t size, const Matrix& block);

// Throws if a matrix of this size would be above the limit.
void requireMatrixSize(size_t rows, size_t columns);
// Throws if an entry has overflowed.
void requireFinite(const Matrix& matrix);

}  // namespace splines
