// The polynomial through a function's values at the Chebyshev points of an interval.
#pragma once

#include <algorithm>
#include <array>
#include <cmath>
#include <utility>
#include <vector>

namespace splines {

class Chebyshev {
 public:
  static constexpr size_t kNodes = 16;

  // In descending order.
  static std::vector<double> nodes(double low, double high) {
    std::vector<double> positions(kNodes);
    for (size_t i = 0; i < kNodes; ++i) positions[i] = low + (high - low) * (1 + node(i)) / 2;
    return positions;
  }

  Chebyshev(double low, double high, const std::vector<double>& values) : low_(low), high_(high) {
    for (size_t i = 0; i < kNodes; ++i) {
      const double t = node(i);
      double previous = t;
      double current = 1;
      for (size_t k = 0; k < kNodes; ++k) {
        terms_[k] += (values[i] - values[0]) * current * (k == 0 ? 1.0 : 2.0) / kNodes;
        previous = std::exchange(current, 2 * t * current - previous);
      }
    }
    terms_[0] += values[0];
  }

  // The last terms against the first: NaN if a value was not finite.
  double relativeError() const {
    return (std::abs(terms_[kNodes - 1]) + std::abs(terms_[kNodes - 2])) /
           (std::abs(terms_[1]) + std::abs(terms_[2]));
  }

  double at(double position) const { return sum(2 * (position - low_) / (high_ - low_) - 1).value; }

  double lowestPoint() const {
    constexpr int kSteps = 16;
    double best = -1;
    double least = HUGE_VAL;
    for (int step = -kSteps; step <= kSteps; ++step) {
      const double value = sum(double(step) / kSteps).value;
      if (value < least) best = double(step) / kSteps;
      least = std::min(least, value);
    }
    double left = std::max(-1.0, best - 1.0 / kSteps);
    double right = std::min(1.0, best + 1.0 / kSteps);
    for (int halving = 0; halving < 44; ++halving) {
      const double middle = (left + right) / 2;
      (sum(middle).slope < 0 ? left : right) = middle;
    }
    return low_ + (high_ - low_) * (1 + left) / 2;
  }

 private:
  struct Sum {
    double value;
    double slope;
  };

  static double node(size_t i) { return std::cos(3.141592653589793 * (double(i) + 0.5) / kNodes); }

  // T_k' = k U_(k - 1), and both kinds obey the same recurrence.
  Sum sum(double t) const {
    Sum total{0, 0};
    double first[] = {t, 1};
    double second[] = {-1, 0};
    for (size_t k = 0; k < kNodes; ++k) {
      total.value += terms_[k] * first[1];
      total.slope += terms_[k] * double(k) * second[1];
      first[0] = std::exchange(first[1], 2 * t * first[1] - first[0]);
      second[0] = std::exchange(second[1], 2 * t * second[1] - second[0]);
    }
    return total;
  }

  double low_;
  double high_;
  std::array<double, kNodes> terms_{};
};

}  // namespace splines
