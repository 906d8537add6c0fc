#include "linalg/eigenvalues.h"

#include <algorithm>
#include <numeric>

#include "core/failure.h"
#include "linalg/panels.h"

namespace splines {
namespace {

// A = V T V'. Whatever acts on both sides of T acts on the right of V.
class Tridiagonal {
 public:
  Tridiagonal(const Matrix& symmetric, const Context& context)
      : size_(symmetric.rows()),
        scale_(scaleOf(symmetric)),
        diagonal_(size_),
        beside_(size_),
        v_(size_, context),
        turns_(2 * size_) {
    const Panels a(size_, size_);
    for (size_t j = 0; j < size_; ++j) {
      for (size_t i = j; i < size_; ++i) a(i, j) = a(j, i) = symmetric(i, j) / scale_;
    }
    const Panels vector(size_, 1);
    for (size_t k = 0; k + 1 < size_; ++k) {
      const size_t next = k + 1;
      const size_t rest = size_ - next;
      const Reflection reflection = reflectionBelow(a, next, k, size_, &vector(0, 0));
      diagonal_[k] = a(k, k);
      beside_[k] = reflection.image;
      const double* tail = &vector(next + 1, 0);
      reflectFromLeft(a.from(next, next, rest), vector.from(next, 0, 1).data, reflection.tau,
                      context);
      reflectFromRight(a.from(next, next + 1, rest - 1), a.from(next, next, 1).data, tail,
                       reflection.tau, context);
      v_.reflect(next, tail, rest - 1, reflection.tau);
    }
    diagonal_.back() = a(size_ - 1, size_ - 1);
  }

  Eigenvalues diagonalise() {
    // The largest entry of A is 1, so the norm is at least that.
    const auto splitsAt = [&](size_t k) {
      return std::abs(beside_[k]) <=
             kNegligibleInMatrix +
                 kNegligibleBesideDiagonal * (std::abs(diagonal_[k]) + std::abs(diagonal_[k + 1]));
    };
    size_t steps = 0;
    for (size_t last = size_ - 1; last > 0;) {
      size_t first = last;
      while (first > 0 && !splitsAt(first - 1)) --first;
      if (first > 0) beside_[first - 1] = 0;
      if (first == last) {
        --last;
        continue;
      }
      if (++steps > kMostStepsForEach * size_) {
        throw Failure("INTERNAL", "an eigenvalue decomposition did not converge");
      }
      step(first, last);
    }
    std::vector<size_t> order(size_);
    std::iota(order.begin(), order.end(), 0);
    std::sort(order.begin(), order.end(), [&](size_t a, size_t b) {
      return std::pair(diagonal_[a], a) < std::pair(diagonal_[b], b);
    });
    Eigenvalues result{{}, v_.columns(order)};
    for (const size_t k : order) result.values.push_back(diagonal_[k] * scale_);
    return result;
  }

 private:
  // Chases the bulge that the shift makes down the diagonal.
  void step(size_t first, size_t last) {
    double kept =
        diagonal_[first] - wilkinsonShift(diagonal_[last - 1], beside_[last - 1], diagonal_[last]);
    double bulge = beside_[first];
    for (size_t k = first; k < last; ++k) {
      const Rotation rotation(kept, bulge);
      if (k > first) beside_[k - 1] = rotation.cosine * kept + rotation.sine * bulge;
      turns_[2 * k] = rotation.cosine;
      turns_[2 * k + 1] = rotation.sine;
      // The rows of the 2 by 2 block, and then its columns.
      double below = beside_[k];
      rotation.apply(diagonal_[k], below);
      rotation.apply(beside_[k], diagonal_[k + 1]);
      rotation.apply(diagonal_[k], beside_[k]);
      rotation.apply(below, diagonal_[k + 1]);
      bulge = 0;
      rotation.apply(bulge, beside_[k + 1]);
      kept = beside_[k];
    }
    v_.rotate(first, last, &turns_[2 * first]);
  }

  size_t size_;
  double scale_;
  std::vector<double> diagonal_;
  std::vector<double> beside_;  // Its last entry is 0.
  OrthogonalFactor v_;
  std::vector<double> turns_;
};

}  // namespace

Eigenvalues eigenvalues(const Matrix& symmetric, const Context& context) {
  if (symmetric.rows() == 0) return {};
  return Tridiagonal(symmetric, context).diagonalise();
}

}  // namespace splines
