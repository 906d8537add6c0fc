#include "linalg/svd.h"

#include <algorithm>
#include <numeric>

#include "core/failure.h"
#include "linalg/panels.h"

namespace splines {
namespace {

// Whatever acts from the left acts on z too, and whatever acts from the right on V.
class Bidiagonal {
 public:
  // No entry of `a` is above 1 in size. Its last column is z.
  Bidiagonal(const Panels& a, size_t size, const Context& context)
      : size_(size), diagonal_(size), upper_(size), z_(size), v_(size, context), turns_(2 * size) {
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

  SingularValues diagonalise() {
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
    v_.rotate(first, last, &turns_[2 * first]);
  }

  SingularValues sorted() {
    std::vector<size_t> order(size_);
    std::iota(order.begin(), order.end(), 0);
    std::stable_sort(order.begin(), order.end(), [&](size_t a, size_t b) {
      return std::abs(diagonal_[a]) > std::abs(diagonal_[b]);
    });
    SingularValues result{{}, v_.columns(order), {}};
    for (const size_t k : order) {
      result.values.push_back(std::abs(diagonal_[k]));
      result.rotated.push_back(diagonal_[k] < 0 ? -z_[k] : z_[k]);
    }
    return result;
  }

  size_t size_;
  std::vector<double> diagonal_;
  std::vector<double> upper_;  // Its last entry is 0.
  std::vector<double> z_;
  OrthogonalFactor v_;
  std::vector<double> turns_;
};

}  // namespace

SingularValues singularValues(const Matrix& square, const double* z, const Context& context) {
  const size_t size = square.rows();
  if (size == 0) return {};
  const double scale = scaleOf(square);
  const Panels a(size, size + 1);
  for (size_t j = 0; j < size; ++j) {
    for (size_t i = 0; i < size; ++i) a(i, j) = square(i, j) / scale;
  }
  if (z != nullptr) std::copy_n(z, size, &a(0, size));
  SingularValues result = Bidiagonal(a, size, context).diagonalise();
  for (double& value : result.values) value *= scale;
  return result;
}

}  // namespace splines
