// A fitted cubic smoothing spline, as the Markov chain that simd/chain_step.h leaves behind.
//
// Five numbers a knot hold the curve and its whole covariance. Walking from right to left gives
// each interval's mean and a root of its covariance in constant time.
#pragma once

#include <functional>

#include "basis/b_splines.h"
#include "core/failure.h"
#include "simd/kernels.h"

namespace splines {

// The spline on one interval: its mean, and four cubics whose squares sum to its variance.
struct IntervalPosterior {
  Cubic mean;
  Cubic spread[4];
  double left[3];  // The mean curvature, value and slope at each end.
  double right[3];
};

// (g, G, F, P) as a cubic in t.
inline Cubic cubicOf(const double* wide, double h) {
  const double bend = h * h / 6;
  return {wide[2] - h * wide[3] + bend * (wide[0] + 2 * wide[1]),
          h * wide[3] - 3 * bend * (wide[0] + wide[1]), 3 * bend * wide[0],
          bend * (wide[1] - wide[0])};
}

class ChainPosterior {
 public:
  // One link for each knot, then two that close the chain.
  ChainPosterior(const BSplines& splines, Array links)
      : splines_(splines), links_(std::move(links)) {
    require(links_.size() == splines.size() * simd::kLinkSlots, "five numbers for each link");
  }

  const BSplines& splines() const { return splines_; }
  const Array& links() const { return links_; }
  const double* gain(size_t j) const { return &links_[j * simd::kLinkSlots]; }
  double mean(size_t j) const { return links_[j * simd::kLinkSlots + simd::kLinkMean]; }
  double variance(size_t j) const { return links_[j * simd::kLinkSlots + simd::kLinkVariance]; }

  // Makes this the posterior of -y.
  void negate() {
    for (size_t j = 0; j < splines_.size(); ++j)
      links_[j * simd::kLinkSlots + simd::kLinkMean] *= -1;
  }

  // Visits the intervals from last to first. Without `withSpread`, only the means are filled in.
  void walk(bool withSpread,
            const std::function<void(size_t, const IntervalPosterior&)>& visit) const;

  std::vector<double> coefficients() const;
  // Column-major and square. Column k is the response of the coefficients to link k's noise.
  void covarianceRoot(double* out) const;
  // The B-spline coefficients of the slope: knots + 1 of them.
  std::vector<double> slopes() const;

 private:
  // The coefficients when link k is offset by offsetOf(k).
  void propagate(const std::function<double(size_t)>& offsetOf, double* coefficients) const;

  const BSplines& splines_;
  Array links_;
};

}  // namespace splines
