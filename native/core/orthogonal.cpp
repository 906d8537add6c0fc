// The QR factor and the SVD of matrix.h, on our own kernels.
//
// Eigen's run on the baseline instruction set alone, and take several times as long. Its
// divide-and-conquer SVD also goes astray on some thin-plate problems, and its Jacobi SVD needs
// minutes at the most knots that we allow.
#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/aligned.h"
#include "core/failure.h"
#include "core/matrix.h"
#include "simd/kernels.h"

namespace splines {
namespace {

using simd::kTile;
using simd::padToTile;

// Columns with zeros below them, up to a multiple of kTile.
class Panels {
 public:
  // An odd number of cache lines between columns keeps them out of each other's cache sets.
  Panels(size_t rows, size_t columns)
      : length_(padToTile(rows)), stride_(length_ | kTile), values_(stride_ * (columns + 1)) {}

  double& operator()(size_t row, size_t column) const {
    return values_.data()[column * stride_ + row];
  }
  // `count` columns from `column`, from the tile that holds `row` down.
  simd::Panel from(size_t row, size_t column, size_t count) const {
    const size_t top = row / kTile * kTile;
    return {&(*this)(top, column), stride_, length_ - top, count};
  }

 private:
  size_t length_;
  size_t stride_;
  AlignedZeros values_;
};

// The reflection I - tau (1, v)(1, v)' takes (head, tail) to (image, 0).
struct Reflection {
  double tau;
  double image;
};

// Turns `tail` into v.
Reflection reflectionOf(double head, double* tail, size_t count) {
  const double squares = std::inner_product(tail, tail + count, tail, 0.0);
  // Squares that are nearly subnormal have too few digits to keep the reflection orthogonal.
  if (squares < 1e-290) return {0, head};
  const double image = -std::copysign(std::sqrt(head * head + squares), head);
  const double scale = 1 / (head - image);
  for (size_t i = 0; i < count; ++i) tail[i] *= scale;
  return {(image - head) / image, image};
}

struct Rotation {
  double cosine = 1;
  double sine = 0;
  double length;

  // Takes (a, b) to (length, 0).
  Rotation(double a, double b) : length(std::sqrt(a * a + b * b)) {
    if (length < 1e-145) return;
    cosine = a / length;
    sine = b / length;
  }
  void apply(double& a, double& b) const {
    const double first = cosine * a + sine * b;
    b = cosine * b - sine * a;
    a = first;
  }
};

// Golub and Kahan's method: reflect A to two diagonals, then rotate the upper one away by QR steps.
// Whatever acts from the left acts on z too, and whatever acts from the right on V.
class Bidiagonal {
 public:
  // No entry of `a` is above 1 in size. Its last column is z.
  Bidiagonal(const Panels& a, size_t size)
      : size_(size), diagonal_(size), upper_(size), z_(size), v_(size, size), turns_(2 * size) {
    const simd::Kernels& kernels = simd::kernels();
    const Panels vector(size, 1);
    double* const v = &vector(0, 0);
    for (size_t k = 0; k < size; ++k) v_(k, k) = 1;
    for (size_t k = 0; k < size; ++k) {
      const size_t rest = size - k - 1;
      std::fill_n(v, k, 0.0);
      v[k] = 1;
      std::copy_n(&a(k + 1, k), rest, v + k + 1);
      const Reflection left = reflectionOf(a(k, k), v + k + 1, rest);
      kernels.reflectWithin(a.from(k, k + 1, rest + 1), vector.from(k, 0, 1).data, left.tau);
      diagonal_[k] = left.image;
      z_[k] = a(k, size);
      if (rest == 0) break;

      for (size_t j = 0; j + 1 < rest; ++j) v[j] = a(k, k + 2 + j);
      const Reflection right = reflectionOf(a(k, k + 1), v, rest - 1);
      kernels.reflectAcross(a.from(k, k + 2, rest - 1), a.from(k, k + 1, 1).data, v, right.tau);
      kernels.reflectAcross(v_.from(0, k + 2, rest - 1), &v_(0, k + 1), v, right.tau);
      upper_[k] = right.image;
    }
  }

  SingularValues diagonalise() {
    double norm = 0;
    for (size_t k = 0; k < size_; ++k)
      norm = std::max({norm, std::abs(diagonal_[k]), std::abs(upper_[k])});
    const double negligible = 1e-17 * norm;
    const auto splitsAt = [&](size_t k) {
      return std::abs(upper_[k]) <=
             negligible + 1e-16 * std::min(std::abs(diagonal_[k]), std::abs(diagonal_[k + 1]));
    };
    size_t steps = 0;
    for (size_t last = size_ - 1; last > 0;) {
      size_t first = last;
      while (first > 0 && !splitsAt(first - 1) && std::abs(diagonal_[first - 1]) > negligible)
        --first;
      if (first > 0 && !splitsAt(first - 1)) clearRow(first - 1, last);
      if (first > 0) upper_[first - 1] = 0;
      if (first == last) {
        --last;
        continue;
      }
      if (++steps > 50 * size_)
        throw Failure("INTERNAL", "a singular value decomposition did not converge");
      step(first, last);
    }
    return sorted();
  }

 private:
  // A row whose diagonal entry is 0 can be emptied by the rows below it.
  void clearRow(size_t row, size_t last) {
    double stray = upper_[row];
    for (size_t k = row + 1; k <= last; ++k) {
      const Rotation rotation(diagonal_[k], stray);
      diagonal_[k] = rotation.length;
      rotation.apply(z_[k], z_[row]);
      stray = 0;
      rotation.apply(upper_[k], stray);
    }
  }

  // Wilkinson's shift: the eigenvalue of the last 2 by 2 block of B'B that is nearer its corner.
  double shift(size_t first, size_t last) const {
    const double above = last - 1 > first ? upper_[last - 2] : 0;
    const double top = diagonal_[last - 1] * diagonal_[last - 1] + above * above;
    const double corner = diagonal_[last] * diagonal_[last] + upper_[last - 1] * upper_[last - 1];
    const double off = diagonal_[last - 1] * upper_[last - 1];
    const double half = (top - corner) / 2;
    return corner - off * off / (half + std::copysign(std::sqrt(half * half + off * off), half));
  }

  // Chases the bulge that the shift makes down the diagonal.
  void step(size_t first, size_t last) {
    double kept = diagonal_[first] * diagonal_[first] - shift(first, last);
    double bulge = diagonal_[first] * upper_[first];
    for (size_t k = first; k < last; ++k) {
      const Rotation right(kept, bulge);
      if (k > first) upper_[k - 1] = right.length;
      turns_[2 * k] = right.cosine;
      turns_[2 * k + 1] = right.sine;
      bulge = 0;
      right.apply(diagonal_[k], upper_[k]);
      right.apply(bulge, diagonal_[k + 1]);

      const Rotation left(diagonal_[k], bulge);
      diagonal_[k] = left.length;
      bulge = 0;
      left.apply(upper_[k], diagonal_[k + 1]);
      left.apply(bulge, upper_[k + 1]);
      left.apply(z_[k], z_[k + 1]);
      kept = upper_[k];
    }
    simd::kernels().rotateNeighbours(v_.from(0, first, last - first + 1), &turns_[2 * first]);
  }

  SingularValues sorted() const {
    std::vector<size_t> order(size_);
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](size_t a, size_t b) {
      return std::abs(diagonal_[a]) > std::abs(diagonal_[b]);
    });
    SingularValues result{{}, Matrix(size_, size_), {}};
    for (const size_t k : order) {
      std::copy_n(&v_(0, k), size_, result.v.column(result.values.size()));
      result.values.push_back(std::abs(diagonal_[k]));
      result.rotated.push_back(diagonal_[k] < 0 ? -z_[k] : z_[k]);
    }
    return result;
  }

  size_t size_;
  std::vector<double> diagonal_;
  std::vector<double> upper_;  // Its last entry is 0.
  std::vector<double> z_;
  Panels v_;
  std::vector<double> turns_;
};

}  // namespace

// Folds a few rows at a time into the triangle. Both are held transposed.
Matrix triangularFactor(const Matrix& rows) {
  constexpr size_t kBatch = 64;
  const size_t size = rows.columns();
  requireFinite(rows);
  const Panels triangle(size, size);
  const Panels batch(size, kBatch);
  double v[kBatch];
  for (size_t first = 0; first < rows.rows(); first += kBatch) {
    const size_t count = std::min(kBatch, rows.rows() - first);
    for (size_t k = 0; k < size; ++k) {
      for (size_t i = 0; i < count; ++i) batch(k, i) = rows(first + i, k);
    }
    for (size_t k = 0; k < size; ++k) {
      for (size_t i = 0; i < count; ++i) v[i] = batch(k, i);
      const Reflection reflection = reflectionOf(triangle(k, k), v, count);
      if (reflection.tau == 0) continue;
      simd::kernels().reflectAcross(batch.from(k, 0, count), triangle.from(k, k, 1).data, v,
                                    reflection.tau);
      triangle(k, k) = reflection.image;
    }
  }
  Matrix upper(size, size);
  for (size_t j = 0; j < size; ++j) {
    for (size_t i = 0; i <= j; ++i) upper(i, j) = triangle(j, i);
  }
  requireFinite(upper);
  return upper;
}

SingularValues singularValues(const Matrix& square, const double* z) {
  const size_t size = square.rows();
  if (size == 0) return {};
  requireFinite(square);
  const simd::ColumnScan range = simd::kernels().scanColumn(square.column(0), size * size);
  const double scale = std::max({range.max, -range.min, 1e-300});
  const Panels a(size, size + 1);
  for (size_t j = 0; j < size; ++j) {
    for (size_t i = 0; i < size; ++i) a(i, j) = square(i, j) / scale;
  }
  if (z != nullptr) std::copy_n(z, size, &a(0, size));
  SingularValues result = Bidiagonal(a, size).diagonalise();
  for (double& value : result.values) value *= scale;
  return result;
}

}  // namespace splines
