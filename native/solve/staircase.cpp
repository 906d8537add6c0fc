#include "solve/staircase.h"

#include <algorithm>
#include <cmath>

#include "basis/interval_rows.h"

namespace splines {

Staircase::Staircase(std::vector<double> weights, std::vector<double> means, double floor)
    : weights_(std::move(weights)), means_(std::move(means)) {
  std::vector<double> rows;
  shape_.smoothest = 0;
  shape_.roughest = HUGE_VAL;
  for (size_t j = 0; j < weights_.size(); ++j) {
    if (!(weights_[j] > 0)) continue;
    rows.insert(rows.end(), {std::sqrt(weights_[j]), std::sqrt(weights_[j]) * means_[j]});
    shape_.rank += 1;
    shape_.smoothest += weights_[j] * double(weights_.size()) / 4;
    shape_.roughest = std::min(shape_.roughest, weights_[j]);
  }
  shape_.nullity = 1;
  shape_.floor = floor;
  shape_.total = floor + squaresAboutMean(rows.data(), rows.data() + 1, rows.size() / 2, 2);
}

ClampedFit Staircase::solveClamped(double s, const Clamps& clamps) {
  const size_t size = weights_.size();
  // This far beyond the problem's own scales, s is 0 or infinite to rounding.
  constexpr double kFarBelow = 1e-30;
  constexpr double kFarAbove = 1e30;
  const double stiffness = std::clamp(s, kFarBelow * shape_.roughest, kFarAbove * shape_.smoothest);
  // What the groups up to j say about f_j: a mean and its precision.
  std::vector<double> precision(size);
  std::vector<double> estimate(size);
  for (size_t j = 0; j < size; ++j) {
    double carried = j > 0 ? precision[j - 1] : 0;
    if (j > 0 && clamps[j - 1] == 0) carried *= stiffness / (carried + stiffness);
    precision[j] = carried + weights_[j];
    const double before = j > 0 ? estimate[j - 1] : 0;
    estimate[j] =
        weights_[j] > 0 ? before + weights_[j] / precision[j] * (means_[j] - before) : before;
  }
  ClampedFit fit{{s}, std::vector<double>(size - 1), std::vector<double>(size - 1)};
  double height = estimate.back();
  double variance = 1 / precision.back();
  double pull = 0;
  for (size_t j = size; j-- > 0;) {
    if (j + 1 < size) {
      fit.gradient[j] = pull;
      if (clamps[j] == 0) {
        const double inverse = 1 / (precision[j] + stiffness);
        const double step = precision[j] * inverse * (height - estimate[j]);
        fit.values[j] = step;
        fit.trial.penalisedRss += stiffness * step * step;
        height -= step;
        variance = inverse + std::pow(stiffness * inverse, 2) * variance;
      }
    }
    const double residual = height - means_[j];
    pull += weights_[j] * residual;
    fit.trial.rss += weights_[j] * residual * residual;
    fit.trial.df += weights_[j] * variance;
  }
  fit.trial.penalisedRss += fit.trial.rss;
  return fit;
}

}  // namespace splines
