#include "linalg/cholesky.h"

#include <algorithm>
#include <cmath>

#include "linalg/products.h"

namespace splines {
namespace {

// Columns are factored a panel at a time, and the rest is updated by one product.
constexpr size_t kPanel = 32;

// column[first ... last) -= sum over k < count of factor(k) * source(k), four at a time.
template <class Source, class Factor>
void subtractColumns(double* column, size_t first, size_t last, size_t count, Source source,
                     Factor factor) {
  size_t k = 0;
  for (; k + 4 <= count; k += 4) {
    const double* from[] = {source(k), source(k + 1), source(k + 2), source(k + 3)};
    const double by[] = {factor(k), factor(k + 1), factor(k + 2), factor(k + 3)};
    for (size_t i = first; i < last; ++i) {
      column[i] -=
          (by[0] * from[0][i] + by[1] * from[1][i]) + (by[2] * from[2][i] + by[3] * from[3][i]);
    }
  }
  for (; k < count; ++k) {
    const double* from = source(k);
    const double by = factor(k);
    for (size_t i = first; i < last; ++i) column[i] -= by * from[i];
  }
}

// Fills in the diagonal block of R = L'^-1 that starts at `first`. With L = [A 0; B C], the block
// between its halves is -A'^-1 B' C'^-1.
void invertBlock(const Matrix& lower, Matrix& root, size_t first, size_t size,
                 const Context& context) {
  if (size <= kPanel) {
    for (size_t j = first; j < first + size; ++j) {
      if (!(lower(j, j) > 0)) continue;
      double* column = root.column(j);
      column[j] = 1;
      subtractColumns(
          column, first, j, j - first, [&](size_t k) { return root.column(first + k); },
          [&](size_t k) { return lower(j, first + k); });
      for (size_t i = first; i <= j; ++i) column[i] /= lower(j, j);
    }
    return;
  }
  const size_t head = divideUp(size / 2, 8) * 8;
  const size_t middle = first + head;
  const size_t tail = size - head;
  invertBlock(lower, root, first, head, context);
  invertBlock(lower, root, middle, tail, context);
  const Matrix half =
      multiply(MatrixView(root).block(first, first, head, head),
               MatrixView(lower).block(middle, first, tail, head).transposed(), context);
  addProduct({&root(first, middle), root.rows()}, -1, half,
             MatrixView(root).block(middle, middle, tail, tail), context);
}

}  // namespace

Cholesky::Cholesky(Matrix symmetric, double tolerance, const Context& context)
    : lower_(std::move(symmetric)) {
  const size_t size = lower_.rows();
  std::vector<double> least(size);
  for (size_t j = 0; j < size; ++j) least[j] = tolerance * std::abs(lower_(j, j));
  for (size_t first = 0; first < size; first += kPanel) {
    context.checkpoint();
    const size_t last = std::min(size, first + kPanel);
    for (size_t j = first; j < last; ++j) {
      double* column = lower_.column(j);
      subtractColumns(
          column, j, size, j - first, [&](size_t k) { return lower_.column(first + k); },
          [&](size_t k) { return lower_(j, first + k); });
      const double scale = column[j] > least[j] ? 1 / std::sqrt(column[j]) : 0;
      std::fill_n(column, j, 0.0);
      for (size_t i = j; i < size; ++i) column[i] *= scale;
    }
    if (last == size) break;
    const MatrixView panel = MatrixView(lower_).block(last, first, size - last, last - first);
    addProduct({&lower_(last, last), size, true}, -1, panel, panel.transposed(), context);
  }
}

double Cholesky::logDeterminant() const {
  double sum = 0;
  for (size_t j = 0; j < lower_.rows(); ++j) sum += keeps(j) ? 2 * std::log(lower_(j, j)) : 0;
  return sum;
}

void Cholesky::solve(double* b) const {
  const size_t size = lower_.rows();
  for (size_t j = 0; j < size; ++j) {
    const double* column = lower_.column(j);
    const double value = b[j] = keeps(j) ? b[j] / column[j] : 0;
    for (size_t i = j + 1; i < size; ++i) b[i] -= value * column[i];
  }
  for (size_t j = size; j-- > 0;) {
    if (!keeps(j)) continue;
    const double* column = lower_.column(j);
    double value = b[j];
    for (size_t i = j + 1; i < size; ++i) value -= column[i] * b[i];
    b[j] = value / column[j];
  }
}

Matrix Cholesky::inverseRoot(const Context& context) const {
  Matrix root(lower_.rows(), lower_.rows());
  invertBlock(lower_, root, 0, lower_.rows(), context);
  return root;
}

}  // namespace splines
