// What QR, the SVD and the eigenvalues are built from: reflections and rotations of padded columns.
//
// The kernels treat each row, or each column, by itself. So sharing those among threads, or putting
// off work until it can be done in the cache, changes no bit.
#pragma once

#include <cmath>
#include <vector>

#include "core/aligned.h"
#include "core/context.h"
#include "core/matrix.h"
#include "simd/kernels.h"

namespace splines {

// Rows are shared out in multiples of this, which is the widest strip that a kernel takes.
constexpr size_t kStripRows = 32;

// Columns with zeros below them, up to a multiple of kTile.
class Panels {
 public:
  // An odd number of cache lines between columns keeps them out of each other's cache sets.
  Panels(size_t rows, size_t columns)
      : length_(simd::padToTile(rows)),
        stride_(length_ | simd::kTile),
        values_(stride_ * (columns + 1)) {}

  size_t length() const { return length_; }
  double& operator()(size_t row, size_t column) const {
    return values_.data()[column * stride_ + row];
  }
  // `count` columns from `column`, from the tile that holds `row` down, and at most `most` rows.
  simd::Panel from(size_t row, size_t column, size_t count, size_t most = SIZE_MAX) const {
    const size_t top = row / simd::kTile * simd::kTile;
    return {&(*this)(top, column), stride_, std::min(length_ - top, most), count};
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
Reflection reflectionOf(double head, double* tail, size_t count);
// The reflection that clears a(row + 1 ... rows - 1, column). `vector` gets (0 ... 0, 1, v).
Reflection reflectionBelow(const Panels& a, size_t row, size_t column, size_t rows, double* vector);

// The kernels' reflectWithin and reflectAcross, on several threads if the panel is large.
void reflectFromLeft(const simd::Panel& panel, const double* v, double tau, const Context& context);
void reflectFromRight(const simd::Panel& panel, double* head, const double* v, double tau,
                      const Context& context);

// For entries of at most about 1.
struct Rotation {
  // Below this, the squares in a length have lost their digits.
  static constexpr double kLeastLength = 1e-145;

  double cosine = 1;
  double sine = 0;
  double length;

  // Takes (a, b) to (length, 0).
  Rotation(double a, double b) : length(std::sqrt(a * a + b * b)) {
    if (length < kLeastLength) return;
    cosine = a / length;
    sine = b / length;
  }
  void apply(double& a, double& b) const {
    const double first = cosine * a + sine * b;
    b = cosine * b - sine * a;
    a = first;
  }
};

// The eigenvalue of [top off; off corner] that is nearer its corner.
inline double wilkinsonShift(double top, double off, double corner) {
  const double half = (top - corner) / 2;
  return corner - off * off / (half + std::copysign(std::sqrt(half * half + off * off), half));
}

// When a QR iteration takes an entry beside the diagonal for 0: below the first share of the whole
// matrix, plus the second of its neighbours on the diagonal.
constexpr double kNegligibleInMatrix = 1e-17;
constexpr double kNegligibleBesideDiagonal = 1e-16;
// Two or three steps for each value are usual.
constexpr size_t kMostStepsForEach = 50;

// The size of the largest entry, or a tiny number if all are 0. Throws if one is not finite.
double scaleOf(const Matrix& matrix);

// An orthogonal matrix: the identity times a series of transforms. They are gathered, and applied
// to a strip of rows at a time.
class OrthogonalFactor {
 public:
  OrthogonalFactor(size_t size, const Context& context);

  // Of column `head` and the `count` after it.
  void reflect(size_t head, const double* v, size_t count, double tau);
  // Of columns `first` and the next, and so on up to `last`. `turns` holds each cosine and sine.
  void rotate(size_t first, size_t last, const double* turns);
  // The factor's columns, in this order.
  Matrix columns(const std::vector<size_t>& order);

 private:
  struct Transform {
    bool isReflection;
    size_t first;
    size_t count;
    size_t offset;  // Into `numbers_`.
    double tau;
  };
  void add(const Transform& transform, const double* numbers, size_t count);
  void applyWaiting();

  size_t size_;
  const Context& context_;
  Panels values_;
  std::vector<Transform> waiting_;
  std::vector<double> numbers_;
};

}  // namespace splines
