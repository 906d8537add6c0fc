#include "solve/jump_smoother.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/median.h"
#include "linalg/rotations.h"

namespace splines {
namespace {

using simd::JumpRow;
using simd::jumpSlot;
using simd::kMostJumpVariables;

// As shares of the median scale of an interval: the least s that is covered, and the least swept.
constexpr double kLeastCoveredShare = 1e-4;
constexpr double kLeastSweptShare = 1e-20;
// The search goes this far below the rough end that it is given.
constexpr double kSearchedBelow = 1e6;
// As shares of the rows' weight: the most s, and the largest scale of any kernel, about 1 / pi^2.
constexpr double kMostShare = 1e30;
constexpr double kSmoothestShare = 0.1;
// A pivot above this is an exact row's.
constexpr double kLeastExactPivot = 1e60;
// The sweep's RSS and that of the residuals must agree to this share.
constexpr double kRssAgreement = 1e-8;

bool tiesEnds(const EndCondition& condition) {
  return condition.atStart != 0 && condition.atEnd != 0;
}

// From a row against Taylor coefficients at some point, to one against those `step` to its right.
void expandToRight(double* row, size_t order, double step) {
  for (size_t power = 1; power < order; ++power) {
    for (size_t k = order - 1; k >= power; --k) row[k] -= step * row[k - 1];
  }
}

}  // namespace

JumpSmoother::JumpSmoother(const CurveBasis& basis, const std::vector<EndCondition>& conditions,
                           const IntervalRows& rows, const Context& context)
    : context_(context),
      order_(basis.order),
      jumping_(jumpingDerivative(basis)),
      variables_(order_ + size_t(std::count_if(conditions.begin(), conditions.end(), tiesEnds))) {
  const size_t intervals = basis.intervals();
  size_ = intervals + order_ - 1 - conditions.size();
  for (size_t j = 0; j < intervals; ++j) widths_.push_back(basis.unitWidth(j));
  shape_.nullity = double(basis.nullity);
  shape_.rank = double(std::min(size_, rows.size()));
  shape_.floor = rows.floor;
  shape_.total = rows.totalSquares();
  measureScales(rows);

  for (size_t j = 0; j < intervals; ++j) {
    if (j == 0) addConditions(conditions, true);
    const Matrix roughness = basis.roughnessOn(j, int(order_ / 2));
    addTriangle(JumpRow::kPenalty, j, roughness.padded(roughness.rows(), order_ + 1));
    Matrix data(rows.firstRow[j + 1] - rows.firstRow[j], order_ + 1);
    for (size_t r = 0; r < data.rows(); ++r) {
      for (size_t k = 0; k <= order_; ++k) {
        data(r, k) =
            rows.row(rows.firstRow[j] + r)[k] / std::sqrt(k < order_ ? weight_ : shape_.total);
      }
    }
    addTriangle(JumpRow::kData, j, data);
    if (j + 1 == intervals) addConditions(conditions, false);
    firstRow_.push_back(uint32_t(kinds_.size()));
  }
}

void JumpSmoother::addRow(JumpRow kind, const double* row) {
  kinds_.push_back(kind);
  rows_.insert(rows_.end(), row, row + variables_ + 1);
}

// `rows` are against the powers of t, then y. A triangle costs every sweep fewer rotations.
void JumpSmoother::addTriangle(JumpRow kind, size_t interval, const Matrix& rows) {
  const size_t width = variables_ + 1;
  double triangle[simd::kMaxOrder * (kMostJumpVariables + 1)] = {};
  for (size_t r = 0; r < rows.rows(); ++r) {
    double powers[simd::kMaxOrder];
    for (size_t k = 0; k < order_; ++k) powers[k] = rows(r, k);
    expandToRight(powers, order_, 1);
    double row[kMostJumpVariables + 1] = {};
    double scale = 1;
    for (size_t k = 0; k < order_; ++k, scale *= widths_[interval])
      row[jumpSlot(k, jumping_)] = powers[k] * scale;
    row[variables_] = rows(r, order_);
    // A few points keep their exact zeros as they are.
    if (kind == JumpRow::kData && rows.rows() < order_) {
      addRow(kind, row);
    } else {
      rotateInto(triangle, order_, width, row);
      shape_.floor += row[variables_] * row[variables_] * shape_.total;
    }
  }
  for (size_t k = 0; k < order_; ++k) {
    if (triangle[k * width + k] != 0) addRow(kind, triangle + k * width);
  }
}

void JumpSmoother::addConditions(const std::vector<EndCondition>& conditions, bool atStart) {
  size_t global = order_;
  for (const EndCondition& condition : conditions) {
    double row[kMostJumpVariables + 1] = {};
    if (tiesEnds(condition)) row[global++] = atStart ? -1 : 1;
    double taylor[simd::kMaxOrder] = {};
    taylor[condition.derivative] = atStart ? condition.atStart : condition.atEnd;
    if (taylor[condition.derivative] == 0) continue;
    if (atStart) expandToRight(taylor, order_, widths_[0]);
    for (size_t k = 0; k < order_; ++k) row[jumpSlot(k, jumping_)] = taylor[k];
    addRow(JumpRow::kExact, row);
  }
}

// Weight w on an interval of width h balances the penalty at about s = w h^(2m - 1).
void JumpSmoother::measureScales(const IntervalRows& rows) {
  std::vector<double> scales;
  for (size_t j = 0; j < widths_.size(); ++j) {
    const double weight = rows.weightOn(j);
    if (weight > 0) scales.push_back(weight * std::pow(widths_[j], double(jumping_)));
    weight_ += weight;
  }
  medianScale_ = medianOf(scales);
  leastS_ = kLeastSweptShare * medianScale_;
  shape_.smoothest = kSmoothestShare * weight_;
  shape_.roughest = std::max(kLeastCoveredShare * *std::min_element(scales.begin(), scales.end()),
                             kSearchedBelow * leastS_);
}

double JumpSmoother::leastCovered() const {
  // The sweep's vague weights must be nothing beside s times any power of a width.
  constexpr double kLeastShare = 1e-40;
  return std::max(kLeastCoveredShare * medianScale_, kLeastShare * weight_);
}

bool JumpSmoother::covers(double s) const {
  return s >= leastCovered() && s <= kMostShare * weight_;
}

void JumpSmoother::sweep(Trial* trials, size_t count, double* links) const {
  const simd::Kernels& kernels = simd::kernels();
  simd::ChainTrials lanes{};
  for (size_t lane = 0; lane < kernels.lanes; ++lane) {
    const double s = std::max(trials[std::min(lane, count - 1)].s, leastS_);
    lanes.s[lane] = std::min(s / weight_, kMostShare);
  }
  kernels.sweepJumps({order_, jumping_, variables_, widths_.size(), widths_.data(),
                      firstRow_.data(), rows_.data(), kinds_.data()},
                     links, lanes);
  // The sweep divides every pivot by s, which the penalty's rank is this far short of.
  const double unpenalised = double(widths_.size() + variables_ - 1 - size_) + shape_.nullity;
  for (size_t lane = 0; lane < count; ++lane) {
    trials[lane] = {trials[lane].s, lanes.df[lane], std::max(0.0, lanes.rss[lane]) * shape_.total,
                    lanes.penalisedRss[lane] * shape_.total,
                    lanes.logDeterminant[lane] + unpenalised * std::log(lanes.s[lane])};
  }
}

void JumpSmoother::evaluate(std::vector<Trial>& trials, Criterion /*criterion*/) {
  context_.parallelSpans(trials.size(), simd::kernels().lanes, [&](size_t first, size_t last) {
    sweep(&trials[first], last - first, nullptr);
  });
}

template <class Visit>
void JumpSmoother::walk(size_t index, double* variables, Visit visit) const {
  const size_t intervals = widths_.size();
  // A link is its weight, its gain for each variable after the first, and its mean.
  const auto follow = [&](size_t link) {
    const double* slots = &links_[link * (variables_ + 1)];
    double value = index == 0                       ? slots[variables_]
                   : link == noisyLinks_[index - 1] ? 1 / std::sqrt(slots[0])
                                                    : 0;
    for (size_t k = 1; k < variables_; ++k) value -= slots[k] * variables[k];
    return value;
  };
  std::fill_n(variables, variables_, 0.0);
  for (size_t k = variables_ - 1; k > 0; --k) variables[k] = follow(intervals + k - 1);
  // A link's noise reaches only the intervals from its own leftwards.
  const size_t end = index == 0 ? intervals : std::min(intervals, noisyLinks_[index - 1] + 1);
  for (size_t j = end; j-- > 0;) {
    const double beyond = std::exchange(variables[0], follow(j));
    visit(j, variables, beyond - variables[0]);
    // Each round of Horner's rule leaves one more Taylor coefficient about the left end.
    for (size_t k = 0; k + 1 < order_; ++k) {
      for (size_t i = order_ - 1; i > k; --i)
        variables[jumpSlot(i - 1, jumping_)] -= widths_[j] * variables[jumpSlot(i, jumping_)];
    }
  }
}

bool JumpSmoother::solve(Trial& trial) {
  const size_t links = widths_.size() + variables_ - 1;
  links_.resize(links * (variables_ + 1));
  sweep(&trial, 1, links_.data());
  noisyLinks_.clear();
  for (size_t link = 0; link < links; ++link) {
    if (links_[link * (variables_ + 1)] < kLeastExactPivot) noisyLinks_.push_back(link);
  }
  double squares = 0;
  double variables[kMostJumpVariables];
  walk(0, variables, [&](size_t j, const double* mean, double /*jump*/) {
    for (size_t r = firstRow_[j]; r < firstRow_[j + 1]; ++r) {
      if (kinds_[r] != JumpRow::kData) continue;
      const double* row = &rows_[r * (variables_ + 1)];
      double residual = row[variables_];
      for (size_t k = 0; k < order_; ++k) residual -= row[k] * mean[k];
      squares += residual * residual;
    }
  });
  const double swept = std::exchange(trial.rss, squares * shape_.total);
  return noisyLinks_.size() == size_ &&
         std::abs(swept - trial.rss) <= kRssAgreement * (shape_.floor + trial.rss);
}

JumpingCurve JumpSmoother::curve(size_t index) const {
  const double scale = (index == 0 ? std::sqrt(shape_.total) : 1) / std::sqrt(weight_);
  JumpingCurve curve{{}, std::vector<double>(widths_.size() + 1)};
  double variables[kMostJumpVariables];
  walk(index, variables,
       [&](size_t j, const double*, double jump) { curve.jumps[j + 1] = scale * jump; });
  curve.jumps[0] = scale * variables[0];
  for (size_t k = 0; k < order_; ++k) curve.start[k] = scale * variables[jumpSlot(k, jumping_)];
  return curve;
}

}  // namespace splines
