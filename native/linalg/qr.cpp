#include "linalg/qr.h"

#include <algorithm>
#include <numeric>

#include "linalg/by_eigen.h"
#include "linalg/panels.h"

namespace splines {
namespace {

// triangularFactor folds this many rows at a time into the triangle.
constexpr size_t kFoldedRows = 64;
// Below this many columns, it does so on one thread.
constexpr size_t kSharedColumns = 256;
// A pivot below this share of the largest is taken as 0.
constexpr double kLeastPivot = 1e-10;
// A squared length that has been reduced to this share of its last measure is measured again, since
// the subtractions have left it half its digits.
constexpr double kStaleSquares = 1.5e-8;

enum class Pivoting : uint8_t { kNone, kLongestFirst };

// A P = Q R, for A with at least as many rows as columns.
class Householder {
 public:
  Householder(const Matrix& a, Pivoting pivoting, const Context& context)
      : rows_(a.rows()),
        columns_(a.columns()),
        context_(context),
        work_(rows_, columns_),
        vectors_(rows_, columns_),
        taus_(columns_),
        order_(columns_) {
    requireFinite(a);
    std::iota(order_.begin(), order_.end(), 0);
    for (size_t j = 0; j < columns_; ++j) std::copy_n(a.column(j), rows_, &work_(0, j));
    for (size_t j = 0; j < columns_ && pivoting != Pivoting::kNone; ++j) {
      lengths_.push_back(measure(0, j));
    }
    for (size_t k = 0; k < columns_; ++k) {
      if (pivoting != Pivoting::kNone) bringLongestTo(k);
      const Reflection reflection = reflectionBelow(work_, k, k, rows_, &vectors_(0, k));
      taus_[k] = reflection.tau;
      work_(k, k) = reflection.image;
      reflectFromLeft(work_.from(k, k + 1, columns_ - k - 1), vectors_.from(k, k, 1).data,
                      reflection.tau, context);
      for (size_t j = k + 1; j < lengths_.size(); ++j) {
        lengths_[j].squares -= work_(k, j) * work_(k, j);
        if (lengths_[j].squares <= kStaleSquares * lengths_[j].measured) {
          lengths_[j] = measure(k + 1, j);
        }
      }
    }
  }

  // Column j of R comes from column order()[j] of A.
  const std::vector<size_t>& order() const { return order_; }

  size_t rank() const {
    size_t rank = 0;
    while (rank < columns_ && std::abs(work_(rank, rank)) > kLeastPivot * std::abs(work_(0, 0))) {
      ++rank;
    }
    return rank;
  }

  // The first `rows` rows of R.
  Matrix upper(size_t rows) const {
    Matrix upper(rows, columns_);
    for (size_t j = 0; j < columns_; ++j) {
      std::copy_n(&work_(0, j), std::min(rows, j + 1), upper.column(j));
    }
    return upper;
  }

  // Q B
  Matrix timesQ(Matrix b) const {
    const Panels product(rows_, b.columns());
    for (size_t j = 0; j < b.columns(); ++j) std::copy_n(b.column(j), rows_, &product(0, j));
    for (size_t k = columns_; k-- > 0;) {
      reflectFromLeft(product.from(k, 0, b.columns()), vectors_.from(k, k, 1).data, taus_[k],
                      context_);
    }
    for (size_t j = 0; j < b.columns(); ++j) std::copy_n(&product(0, j), rows_, b.column(j));
    return b;
  }

 private:
  // Of a column, below the rows that are finished.
  struct Length {
    double squares;
    double measured;
  };

  Length measure(size_t row, size_t column) const {
    const double* first = &work_(row, column);
    const double squares = std::inner_product(first, first + (rows_ - row), first, 0.0);
    return {squares, squares};
  }

  void bringLongestTo(size_t k) {
    size_t longest = k;
    for (size_t j = k + 1; j < columns_; ++j) {
      if (lengths_[j].squares > lengths_[longest].squares) longest = j;
    }
    if (longest == k) return;
    std::swap_ranges(&work_(0, k), &work_(rows_, k), &work_(0, longest));
    std::swap(lengths_[k], lengths_[longest]);
    std::swap(order_[k], order_[longest]);
  }

  size_t rows_;
  size_t columns_;
  const Context& context_;
  Panels work_;
  Panels vectors_;
  std::vector<double> taus_;
  std::vector<size_t> order_;
  std::vector<Length> lengths_;
};

// Folds `count` rows into a triangle of side `size`. Both are held transposed, so that a strip is a
// few of their columns. The reflections that clear one strip are found within it, and then meet
// each later strip while that is in the L1 cache.
void foldRows(const Panels& triangle, const Panels& batch, size_t size, size_t count,
              std::vector<double>& vectors, const Context& context) {
  const auto reflect = simd::kernels().reflectAcross;
  double taus[kStripRows];
  for (size_t first = 0; first < size; first += kStripRows) {
    const size_t end = std::min(first + kStripRows, triangle.length());
    const size_t cleared = std::min(kStripRows, size - first);
    for (size_t k = first; k < first + cleared; ++k) {
      double* v = &vectors[(k - first) * kFoldedRows];
      for (size_t i = 0; i < count; ++i) v[i] = batch(k, i);
      const Reflection reflection = reflectionOf(triangle(k, k), v, count);
      taus[k - first] = reflection.tau;
      if (reflection.tau == 0) continue;
      const size_t top = k / simd::kTile * simd::kTile;
      reflect(batch.from(top, 0, count, end - top), &triangle(top, k), v, reflection.tau);
      triangle(k, k) = reflection.image;
    }
    const size_t rest = triangle.length() - end;
    const Context threads = rest < kSharedColumns ? context.serial() : context;
    threads.parallelSpans(rest, kStripRows, [&](size_t offset, size_t /*last*/) {
      const size_t row = end + offset;
      for (size_t k = 0; k < cleared; ++k) {
        if (taus[k] == 0) continue;
        reflect(batch.from(row, 0, count, kStripRows), &triangle(row, first + k),
                &vectors[k * kFoldedRows], taus[k]);
      }
    });
  }
}

PivotedRows pivotedRows(const Matrix& square, const Context& context) {
  if (square.rows() <= kMostForEigensPivoting) return pivotedRowsByEigen(square, kLeastPivot);
  const Householder pivoted(square, Pivoting::kLongestFirst, context);
  return {pivoted.upper(pivoted.rank()), pivoted.order()};
}

Matrix withRowsAt(const Matrix& matrix, const std::vector<size_t>& places) {
  Matrix moved(matrix.rows(), matrix.columns());
  for (size_t j = 0; j < matrix.columns(); ++j) {
    for (size_t i = 0; i < matrix.rows(); ++i) moved(places[i], j) = matrix(i, j);
  }
  return moved;
}

}  // namespace

Matrix triangularFactor(const Matrix& rows, const Context& context) {
  const size_t size = rows.columns();
  requireFinite(rows);
  const Panels triangle(size, size);
  const Panels batch(size, kFoldedRows);
  std::vector<double> vectors(std::min(size, kStripRows) * kFoldedRows);
  for (size_t first = 0; first < rows.rows(); first += kFoldedRows) {
    context.checkpoint();
    const size_t count = std::min(kFoldedRows, rows.rows() - first);
    for (size_t k = 0; k < size; ++k) {
      for (size_t i = 0; i < count; ++i) batch(k, i) = rows(first + i, k);
    }
    foldRows(triangle, batch, size, count, vectors, context);
  }
  Matrix upper(size, size);
  for (size_t j = 0; j < size; ++j) {
    for (size_t i = 0; i <= j; ++i) upper(i, j) = triangle(j, i);
  }
  requireFinite(upper);
  return upper;
}

Matrix orthogonalComplement(const Matrix& a, const Context& context) {
  Matrix later(a.rows(), a.rows() - a.columns());
  for (size_t j = 0; j < later.columns(); ++j) later(a.columns() + j, j) = 1;
  return Householder(a, Pivoting::kNone, context).timesQ(std::move(later));
}

Matrix whitening(const Matrix& root, const Context& context) {
  const size_t size = root.columns();
  if (size == 0) return {};
  const auto [leading, order] = pivotedRows(triangularFactor(root, context), context);
  const size_t rank = leading.rows();
  if (rank == 0) return {size, 0};
  if (rank == size) {
    return withRowsAt(solveTriangular(leading, Matrix::identity(size), context), order);
  }
  // T is the pseudo-inverse of the leading rows B. With B' = Q R, that is Q R'^-1.
  const Householder second(withRowsAt(leading.transposed(), order), Pivoting::kNone, context);
  const Matrix inverse = solveTriangular(second.upper(rank), Matrix::identity(rank), context);
  return second.timesQ(inverse.transposed().padded(size, rank));
}

}  // namespace splines
