#include "core/matrix.h"

#include <algorithm>
#include <cmath>

#include "core/failure.h"
#include "core/limits.h"
#include "simd/kernels.h"

namespace splines {

Matrix Matrix::identity(size_t size) {
  Matrix result(size, size);
  for (size_t i = 0; i < size; ++i) result(i, i) = 1;
  return result;
}

Matrix Matrix::block(size_t row, size_t column, size_t rows, size_t columns) const {
  Matrix part(rows, columns);
  for (size_t j = 0; j < columns; ++j) {
    std::copy_n(this->column(column + j) + row, rows, part.column(j));
  }
  return part;
}

void Matrix::place(size_t row, size_t column, const Matrix& part) {
  for (size_t j = 0; j < part.columns(); ++j) {
    std::copy_n(part.column(j), part.rows(), this->column(column + j) + row);
  }
}

Matrix Matrix::transposed() const {
  Matrix result(columns_, rows_);
  for (size_t j = 0; j < columns_; ++j) {
    for (size_t i = 0; i < rows_; ++i) result(j, i) = (*this)(i, j);
  }
  return result;
}

Matrix Matrix::padded(size_t rows, size_t columns) const {
  Matrix result(rows, columns);
  result.place(0, 0, *this);
  return result;
}

void Matrix::scaleColumn(size_t index, double factor) {
  for (size_t i = 0; i < rows_; ++i) (*this)(i, index) *= factor;
}

double Matrix::columnNorm(size_t index) const {
  double sum = 0;
  for (size_t i = 0; i < rows_; ++i) sum += (*this)(i, index) * (*this)(i, index);
  return std::sqrt(sum);
}

void requireMatrixSize(size_t rows, size_t columns) {
  if (double(rows) * double(columns) > double(limits::kMatrixEntries)) {
    throw Failure("LIMIT", "a matrix may hold at most " + text(limits::kMatrixEntries) +
                               " entries; this one would be " + text(rows) + " by " +
                               text(columns));
  }
}

void requireFinite(const Matrix& matrix) {
  if (!std::isfinite(simd::kernels().scanColumn(matrix.column(0), matrix.values().size()).sum)) {
    throw Failure("RANGE", "the data are too large or too small in magnitude to fit; rescale them");
  }
}

Matrix besideIdentity(size_t size, const Matrix& block) {
  Matrix result = Matrix::identity(size).padded(size + block.rows(), size + block.columns());
  result.place(size, size, block);
  return result;
}

}  // namespace splines
