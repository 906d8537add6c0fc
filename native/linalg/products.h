// Matrix products on the kernels of simd/products.h: threaded, interruptible, and with the same
// bits for any number of threads.
#pragma once

#include "core/context.h"
#include "core/matrix.h"

namespace splines {

// Entry (i, j) is data[i * rowStep + j * columnStep].
struct MatrixView {
  const double* data;
  size_t rows;
  size_t columns;
  size_t rowStep;
  size_t columnStep;

  MatrixView(const double* values, size_t height, size_t width, size_t down, size_t across)
      : data(values), rows(height), columns(width), rowStep(down), columnStep(across) {}
  MatrixView(const Matrix& matrix)
      : MatrixView(matrix.column(0), matrix.rows(), matrix.columns(), 1, matrix.rows()) {}

  MatrixView transposed() const { return {data, columns, rows, columnStep, rowStep}; }
  MatrixView block(size_t row, size_t column, size_t height, size_t width) const {
    return {data + row * rowStep + column * columnStep, height, width, rowStep, columnStep};
  }
};

// Where a product is added: column-major, with columns `stride` apart.
struct ProductTarget {
  double* data;
  size_t stride;
  bool lowerOnly = false;  // Entries above the diagonal are then not to be relied on.
};

// target += factor * left * right. Blocks of zeros in either factor cost next to nothing.
void addProduct(const ProductTarget& target, double factor, const MatrixView& left,
                const MatrixView& right, const Context& context);

Matrix multiply(const MatrixView& left, const MatrixView& right, const Context& context);
// root * root'
Matrix timesOwnTranspose(const MatrixView& root, const Context& context);

}  // namespace splines
