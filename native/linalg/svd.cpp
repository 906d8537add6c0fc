#include "linalg/svd.h"

#include <algorithm>
#include <numeric>

#include "core/failure.h"
#include "linalg/panels.h"

namespace splines {
namespace {

// QR steps on a copy of B. Whatever acts from the left acts on z too, and whatever acts from the
// right on V, if that is not null.
class Sweeps {
 public:
  Sweeps(std::vector<double> diagonal, std::vector<double> upper, std::vector<double> z,
         OrthogonalFactor* v)
      : size_(diagonal.size()),
        diagonal_(std::move(diagonal)),
        upper_(std::move(upper)),
        z_(std::move(z)),
        v_(v),
        turns_(2 * size_) {}

  SingularValues diagonalise(double scale, const Context& context) {
    double norm = 0;
    for (size_t k = 0; k < size_; ++k)
      norm = std::max({norm, std::abs(diagonal_[k]), std::abs(upper_[k])});
    const double negligible = kNegligibleInMatrix * norm;
    const auto splitsAt = [&](size_t k) {
      return std::abs(upper_[k]) <=
             negligible + kNegligibleBesideDiagonal *
                              std::min(std::abs(diagonal_[k]), std::abs(diagonal_[k + 1]));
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
      if (++steps > kMostStepsForEach * size_)
        throw Failure("INTERNAL", "a singular value decomposition did not converge");
      context.checkpoint();
      step(first, last);
    }
    return sorted(scale);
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

  // From the last 2 by 2 block of B'B.
  double shift(size_t first, size_t last) const {
    const double above = last - 1 > first ? upper_[last - 2] : 0;
    const double top = diagonal_[last - 1] * diagonal_[last - 1] + above * above;
    const double corner = diagonal_[last] * diagonal_[last] + upper_[last - 1] * upper_[last - 1];
    const double off = diagonal_[last - 1] * upper_[last - 1];
    return wilkinsonShift(top, off, corner);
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
    if (v_ != nullptr) v_->rotate(first, last, &turns_[2 * first]);
  }

  SingularValues sorted(double scale) {
    std::vector<size_t> order(size_);
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](size_t a, size_t b) {
      return std::abs(diagonal_[a]) > std::abs(diagonal_[b]);
    });
    SingularValues result{{}, v_ != nullptr ? v_->columns(order) : Matrix(), {}};
    for (const size_t k : order) {
      result.values.push_back(std::abs(diagonal_[k]) * scale);
      result.rotated.push_back(diagonal_[k] < 0 ? -z_[k] : z_[k]);
    }
    return result;
  }

  size_t size_;
  std::vector<double> diagonal_;
  std::vector<double> upper_;  // Its last entry is 0.
  std::vector<double> z_;
  OrthogonalFactor* v_;
  std::vector<double> turns_;
};

}  // namespace

Bidiagonal::Bidiagonal(const Matrix& square, const double* z, const Context& context)
    : context_(context),
      scale_(scaleOf(square)),
      diagonal_(square.rows()),
      upper_(square.rows()),
      z_(square.rows()),
      v_(square.rows(), context) {
  const size_t size = square.rows();
  // The last column is z.
  const Panels a(size, size + 1);
  for (size_t j = 0; j < size; ++j) {
    for (size_t i = 0; i < size; ++i) a(i, j) = square(i, j) / scale_;
  }
  if (z != nullptr) std::copy_n(z, size, &a(0, size));
  const Panels vector(size, 1);
  double* const v = &vector(0, 0);
  for (size_t k = 0; k < size; ++k) {
    const size_t rest = size - k - 1;
    const Reflection left = reflectionBelow(a, k, k, size, v);
    reflectFromLeft(a.from(k, k + 1, rest + 1), vector.from(k, 0, 1).data, left.tau, context);
    diagonal_[k] = left.image;
    z_[k] = a(k, size);
    if (rest == 0) break;

    for (size_t j = 0; j + 1 < rest; ++j) v[j] = a(k, k + 2 + j);
    const Reflection right = reflectionOf(a(k, k + 1), v, rest - 1);
    reflectFromRight(a.from(k, k + 2, rest - 1), a.from(k, k + 1, 1).data, v, right.tau, context);
    v_.reflect(k + 1, v, rest - 1, right.tau);
    upper_[k] = right.image;
  }
}

SingularValues Bidiagonal::values() const {
  return Sweeps(diagonal_, upper_, z_, nullptr).diagonalise(scale_, context_);
}

SingularValues Bidiagonal::decompose() {
  return Sweeps(diagonal_, upper_, z_, &v_).diagonalise(scale_, context_);
}

// With m = sqrt(s) / scale, rotations take [B z; m I 0] to [C c], where C has two diagonals too.
// Row k of B absorbs the one extra row that starts at k. That leaves an entry at k + 1, which joins
// the next row of m I. Then W = V C^-1 / scale is the root, column by column, and b = W c.
Matrix Bidiagonal::ridge(double s) {
  // Beside entries of about 1 this is as good as infinite, and it can still be squared.
  constexpr double kMostRidge = 1e150;
  const size_t size = diagonal_.size();
  std::vector<size_t> order(size);
  std::iota(order.begin(), order.end(), 0);
  Matrix result(size, size + 1);
  result.place(0, 1, v_.columns(order));
  const double ridge = std::min(std::sqrt(s) / scale_, kMostRidge);
  double extra = ridge;
  double extraZ = 0;
  double above = 0;
  for (size_t k = 0; k < size; ++k) {
    const Rotation absorb(diagonal_[k], extra);
    double along = z_[k];
    absorb.apply(along, extraZ);
    for (size_t i = 0; i < size; ++i) {
      result(i, k + 1) = (result(i, k + 1) / scale_ - above * result(i, k)) / absorb.length;
      result(i, 0) += along * result(i, k + 1);
    }
    above = absorb.cosine * upper_[k];
    const Rotation join(ridge, -absorb.sine * upper_[k]);
    extra = join.length;
    extraZ *= join.sine;
  }
  return result;
}

SingularValues singularValues(const Matrix& square, const double* z, const Context& context) {
  if (square.rows() == 0) return {};
  return Bidiagonal(square, z, context).decompose();
}

}  // namespace splines
