#include "solve/chain_posterior.h"

#include <algorithm>
#include <cmath>

#include "simd/chain_step.h"

namespace splines {

void ChainPosterior::walk(
    bool withSpread, const std::function<void(size_t, const IntervalPosterior&)>& visit) const {
  const size_t knots = splines_.knots();
  const simd::Link<double> closing[] = {simd::loadLink(links_.data(), knots),
                                        simd::loadLink(links_.data(), knots + 1)};
  simd::Posterior<double> posterior = simd::lastPosterior(closing);
  IntervalPosterior interval{};
  for (size_t j = knots; j-- > 0;) {
    const double h = splines_.width(j);
    const simd::Joint<double> joint = simd::extendLeft(posterior, simd::loadLink(links_.data(), j));
    std::copy_n(posterior.mean, 3, interval.right);
    if (withSpread) {
      posterior = simd::posteriorAtLeft(joint, h);
    } else {
      simd::stateAtLeft(joint.mean, h, posterior.mean);
    }
    if (j + 1 == knots) continue;
    std::copy_n(posterior.mean, 3, interval.left);
    interval.mean = cubicOf(joint.mean, h);
    for (size_t k = 0; k < 4 && withSpread; ++k) {
      interval.spread[k] = cubicOf(joint.direction[k], h);
      const double deviation = std::sqrt(joint.variance[k]);
      for (double& term : interval.spread[k]) term *= deviation;
    }
    visit(j, interval);
  }
}

void ChainPosterior::propagate(const std::function<double(size_t)>& offsetOf,
                               double* coefficients) const {
  const size_t knots = splines_.knots();
  const double slope = offsetOf(knots + 1);
  double state[] = {0, offsetOf(knots) - gain(knots)[2] * slope, slope};
  coefficients[knots + 1] = state[1];
  for (size_t j = knots; j-- > 0;) {
    const double* gains = gain(j);
    const double wide[] = {
        offsetOf(j) - (gains[0] * state[0] + gains[1] * state[1] + gains[2] * state[2]), state[0],
        state[1], state[2]};
    simd::stateAtLeft(wide, splines_.width(j), state);
    coefficients[j + 1] = splines_.coefficientAt(j, state);
  }
  coefficients[0] = state[1];
}

std::vector<double> ChainPosterior::coefficients() const {
  std::vector<double> values(splines_.size());
  propagate([&](size_t k) { return mean(k); }, values.data());
  return values;
}

void ChainPosterior::covarianceRoot(double* out) const {
  const size_t size = splines_.size();
  for (size_t column = 0; column < size; ++column) {
    propagate([&](size_t k) { return k == column ? std::sqrt(variance(k)) : 0; },
              out + column * size);
  }
}

std::vector<double> ChainPosterior::slopes() const {
  std::vector<double> values(splines_.knots() + 1);
  walk(false, [&](size_t j, const IntervalPosterior& interval) {
    values[j + 1] = interval.right[2] - splines_.width(j) / 2 * interval.right[0];
    if (j == 0) values.front() = interval.left[2];
    if (j + 2 == splines_.knots()) values.back() = interval.right[2];
  });
  return values;
}

}  // namespace splines
