#include "linalg/products.h"

#include <algorithm>

#include "core/aligned.h"
#include "simd/kernels.h"

namespace splines {
namespace {

// A block of each factor and one of the product fit in the L2 cache together.
constexpr size_t kBlockSide = 96;
constexpr size_t kBlockDepth = 128;
// Below this many multiplications, starting threads costs more than they save.
constexpr double kWorthThreads = 2e6;

// Copies a block to columns of `padded` rows. Returns whether any entry is not 0.
bool pack(const MatrixView& from, size_t padded, double* to) {
  for (size_t j = 0; j < from.columns; ++j) {
    const double* column = from.data + j * from.columnStep;
    double* packed = to + j * padded;
    if (from.rowStep == 1) {
      std::copy_n(column, from.rows, packed);
    } else {
      for (size_t i = 0; i < from.rows; ++i) packed[i] = column[i * from.rowStep];
    }
    std::fill(packed + from.rows, packed + padded, 0.0);
  }
  return std::any_of(to, to + padded * from.columns, [](double value) { return value != 0; });
}

}  // namespace

void addProduct(const ProductTarget& target, double factor, const MatrixView& left,
                const MatrixView& right, const Context& context) {
  const size_t down = divideUp(left.rows, kBlockSide);
  const size_t across = divideUp(right.columns, kBlockSide);
  const double work = double(left.rows) * double(left.columns) * double(right.columns);
  (work < kWorthThreads ? context.serial() : context).parallelFor(down * across, [&](size_t task) {
    const size_t row = task % down * kBlockSide;
    const size_t column = task / down * kBlockSide;
    if (target.lowerOnly && row < column) return;
    const size_t height = std::min(kBlockSide, left.rows - row);
    const size_t width = std::min(kBlockSide, right.columns - column);
    const size_t rows = simd::padToTile(height);
    const size_t columns = simd::padToTile(width);
    const AlignedZeros scratch(rows * columns +
                               (rows + columns) * std::min(kBlockDepth, left.columns));
    double* const sums = scratch.data();
    for (size_t k = 0; k < left.columns; k += kBlockDepth) {
      const size_t depth = std::min(kBlockDepth, left.columns - k);
      double* const a = sums + rows * columns;
      double* const b = a + rows * depth;
      if (!pack(left.block(row, k, height, depth), rows, a)) continue;
      if (!pack(right.block(k, column, depth, width).transposed(), columns, b)) continue;
      simd::kernels().addProduct(
          {a, b, columns, 1, rows, columns, depth, target.lowerOnly && row == column}, sums);
    }
    for (size_t j = 0; j < width; ++j) {
      double* to = target.data + (column + j) * target.stride + row;
      for (size_t i = 0; i < height; ++i) to[i] += factor * sums[j * rows + i];
    }
  });
}

Matrix multiply(const MatrixView& left, const MatrixView& right, const Context& context) {
  Matrix product(left.rows, right.columns);
  addProduct({product.column(0), left.rows}, 1, left, right, context);
  return product;
}

Matrix timesOwnTranspose(const MatrixView& root, const Context& context) {
  Matrix product(root.rows, root.rows);
  addProduct({product.column(0), root.rows, true}, 1, root, root.transposed(), context);
  for (size_t j = 0; j < root.rows; ++j) {
    for (size_t i = 0; i < j; ++i) product(i, j) = product(j, i);
  }
  return product;
}

}  // namespace splines
