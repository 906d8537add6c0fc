#include "solve/chain_smoother.h"

#include <algorithm>
#include <numeric>

#include "basis/locator.h"
#include "core/median.h"
#include "linalg/rotations.h"
#include "simd/chain_step.h"

namespace splines {
namespace {

using simd::kChainRowSlots;
using simd::kChainRowY;

// From this many knots, a sweep repays a second thread; and from this many, a coarser scan.
constexpr size_t kThreadedKnots = 500;
constexpr size_t kCostlyKnots = 2000;
// The least s, as a share of the least and of the median scale of an interval, and outright.
constexpr double kBelowLeastScale = 1e-18;
constexpr double kBelowMedianScale = 1e-22;
constexpr double kLeastS = 1e-120;
// Far above any scale, and far below the weight of a clamp.
constexpr double kMostS = 1e60;
// The scan's rough end is this far below the least scale, but this far above the least s.
constexpr double kRoughMargin = 1e3;
constexpr double kAboveLeastS = 1e6;
// A beam of length 1 under a load W at its middle bends by W / 48 for unit stiffness.
constexpr double kBeamStiffness = 48;
// A solve has lost its digits if its residuals exceed the filter's sum by this share of the total.
// It is then repeated with s this many times larger, up to this share of the smoothest scale.
constexpr double kLostShare = 1e-10;
constexpr double kRetryFactor = 100;
constexpr double kMostRetriedShare = 1e-20;

double dot(const double* row, const Cubic& cubic) {
  return row[0] * cubic[0] + row[1] * cubic[1] + row[2] * cubic[2] + row[3] * cubic[3];
}

}  // namespace

ChainSmoother::ChainSmoother(const BSplines& splines, const IntervalRows& rows,
                             const HeldOutRows* heldOut, const Context& context)
    : splines_(splines),
      intervalRows_(rows),
      heldOut_(heldOut),
      context_(context),
      firstRow_(rows.firstRow),
      rows_(rows.size() * kChainRowSlots) {
  require(rows.order == 4 && rows.intervals() + 1 == splines.knots() && rows.size() > 0,
          "cubic rows for each interval");
  firstRow_.push_back(firstRow_.back());
  context.parallelSpans(rows.intervals(), 1 << 15, [&](size_t first, size_t last) {
    for (size_t j = first; j < last; ++j) convertRows(j);
  });
  if (heldOut != nullptr) {
    firstHeldOut_ = firstInEachInterval(heldOut->rows.x[0], heldOut->rows.count, *heldOut->knots);
  }
  shape_.nullity = 2;
  shape_.rank = double(std::min(splines.size(), rows.size()));
  shape_.floor = rows.floor;
  shape_.total = rows.totalSquares();
  shape_.costly = splines.knots() > kCostlyKnots;
  shape_.serial = splines.knots() <= kThreadedKnots;
  shape_.givesBothSums = true;
  measureScales();
}

void ChainSmoother::convertRows(size_t j) {
  const double h = splines_.width(j);
  const size_t count = firstRow_[j + 1] - firstRow_[j];
  double* out = rows_.data() + firstRow_[j] * kChainRowSlots;
  if (count == 4) std::fill_n(out, 4 * kChainRowSlots, 0.0);
  for (size_t r = 0; r < count; ++r) {
    // Against powers of 1 - t. Grouped so that a row on the right knot gives exact zeros.
    const double* t = intervalRows_.row(firstRow_[j] + r);
    const double square = (t[0] - t[1]) - (t[1] - t[2]);
    const double cube = (t[0] - t[3]) + 3 * (t[2] - t[1]);
    double row[] = {h * h * cube / 6, h * h * (square / 2 - cube / 6), t[0], -h * (t[0] - t[1]),
                    t[kChainRowY]};
    // A triangle costs every sweep 10 rotations in place of 16.
    if (count == 4) {
      rotateInto(out, 4, kChainRowSlots, row);
    } else {
      std::copy_n(row, kChainRowSlots, out + r * kChainRowSlots);
    }
  }
}

// Weight w on an interval of width h balances the penalty at about s = w h^3.
void ChainSmoother::measureScales() {
  std::vector<double> scales;
  reserveHuge(scales, splines_.knots());
  double total = 0;
  for (size_t j = 0; j + 1 < splines_.knots(); ++j) {
    const double weight = intervalRows_.weightOn(j);
    const double h = splines_.width(j);
    if (weight > 0) scales.push_back(weight * h * h * h);
    total += weight;
  }
  require(!scales.empty(), "rows of positive weight");
  const double least = *std::min_element(scales.begin(), scales.end());
  const double median = medianOf(std::move(scales));
  // lambda = 0 is the limit from above, and this is that limit to rounding. Going lower would only
  // let the variance between the rows swamp their leverages.
  leastS_ = std::max({kBelowLeastScale * least, kBelowMedianScale * median, kLeastS});
  shape_.smoothest = total / kBeamStiffness;
  shape_.roughest = std::max(least / kRoughMargin, kAboveLeastS * leastS_);
}

double ChainSmoother::usable(double s) const { return std::clamp(s, leastS_, kMostS); }

simd::Chain ChainSmoother::chain(const Clamps& clamps) const {
  return {splines_.widths().data(), splines_.knots(), firstRow_.data(), rows_.data(),
          clamps.empty() ? nullptr : clamps.data()};
}

void ChainSmoother::evaluate(std::vector<Trial>& trials, Criterion criterion) {
  if (criterion == Criterion::kLeaveOneOut) {
    const Context serial = context_.serial();
    context_.parallelFor(trials.size(), [&](size_t i) {
      trials[i].leaveOneOut = leaveOneOut(solve(trials[i], {}, serial), serial);
    });
    return;
  }
  const simd::Kernels& kernels = simd::kernels();
  const Context& context = shape_.serial ? context_.serial() : context_;
  context.parallelSpans(trials.size(), kernels.lanes, [&](size_t first, size_t last) {
    simd::ChainTrials lanes{};
    for (size_t lane = 0; lane < kernels.lanes; ++lane) {
      lanes.s[lane] = usable(trials[std::min(first + lane, last - 1)].s);
    }
    const Array scratch(simd::chainScratchSize(splines_.knots()));
    kernels.sweepChain(chain({}), criterion == Criterion::kReml, scratch.data(), lanes);
    for (size_t i = first, lane = 0; i < last; ++i, ++lane) {
      trials[i] = {trials[i].s, lanes.df[lane], lanes.rss[lane], lanes.penalisedRss[lane],
                   lanes.logDeterminant[lane]};
    }
  });
}

ChainPosterior ChainSmoother::solve(Trial& trial, const Clamps& clamps,
                                    const Context& context) const {
  // Following y between knots that all but touch can swing the curve so far, between the others,
  // that it keeps no digits. The residuals then exceed the filter's sum, which includes them.
  for (double s = usable(trial.s);; s *= kRetryFactor) {
    ChainPosterior posterior = solveAt(s, trial, clamps, context);
    if (trial.rss <= trial.penalisedRss + kLostShare * shape_.total ||
        s > kMostRetriedShare * shape_.smoothest)
      return posterior;
  }
}

ChainPosterior ChainSmoother::solveAt(double s, Trial& trial, const Clamps& clamps,
                                      const Context& context) const {
  const simd::Chain problem = chain(clamps);
  const Array links = context.result(splines_.size() * simd::kLinkSlots);
  trial = {trial.s};
  simd::Information<double> known = simd::noInformation<double>();
  for (size_t j = 0; j < problem.knots; ++j) {
    trial.penalisedRss += simd::filterStep(problem, j, s, known);
    simd::storeLink(links.data(), j, simd::linkOf(known));
  }
  simd::Link<double> closing[2];
  simd::closingLinks(known, closing);
  simd::storeLink(links.data(), problem.knots, closing[0]);
  simd::storeLink(links.data(), problem.knots + 1, closing[1]);

  simd::Posterior<double> posterior = simd::lastPosterior(closing);
  for (size_t j = problem.knots; j-- > 0;) {
    const simd::Joint<double> joint = simd::extendLeft(posterior, simd::loadLink(links.data(), j));
    simd::scoreRows(problem, j, joint, trial.df, trial.rss);
    posterior = simd::posteriorAtLeft(joint, problem.widths[j]);
  }
  return {splines_, links};
}

ClampedFit ChainSmoother::solveClamped(double s, const Clamps& clamps) {
  ClampedFit fit{{s}, {}, std::vector<double>(splines_.size())};
  const ChainPosterior posterior = solve(fit.trial, clamps, context_.serial());
  fit.values = posterior.slopes();
  // The gradient in the B-spline coefficients. Slope variable k lifts all of them above k.
  posterior.walk(false, [&](size_t j, const IntervalPosterior& interval) {
    const std::array<Cubic, 4> local = splines_.on(j);
    const Cubic roughness =
        splines_.roughnessAgainst(j, local, interval.left[0], interval.right[0]);
    for (size_t k = 0; k < 4; ++k) fit.gradient[j + k] += usable(s) * roughness[k];
    for (size_t r = firstRow_[j]; r < firstRow_[j + 1]; ++r) {
      const double* row = intervalRows_.row(r);
      const double residual = dot(row, interval.mean) - row[kChainRowY];
      for (size_t k = 0; k < 4; ++k) fit.gradient[j + k] += residual * dot(row, local[k]);
    }
  });
  std::partial_sum(fit.gradient.rbegin(), fit.gradient.rend(), fit.gradient.rbegin());
  fit.gradient.erase(fit.gradient.begin());
  for (size_t k = 0; k < clamps.size(); ++k) {
    if (clamps[k] != 0) fit.values[k] = 0;
  }
  return fit;
}

double ChainSmoother::leaveOneOut(double s, const Clamps& clamps) {
  Trial trial{s};
  return leaveOneOut(solve(trial, clamps, context_.serial()), context_);
}

double ChainSmoother::leaveOneOut(const ChainPosterior& posterior, const Context& context) const {
  if (heldOut_ == nullptr) return NAN;
  const HeldOutRows& held = *heldOut_;
  // The walk is serial, so intervals wait in a batch for the threads to take their rows.
  constexpr size_t kBatch = 4096;
  constexpr size_t kRowsPerTask = size_t{1} << 16;
  constexpr size_t kRowsPerInterval = 64;  // What an interval itself costs, in rows.
  std::vector<std::array<double, simd::kHeldOutSlots>> batch(std::min(kBatch, splines_.knots()));
  std::vector<double> sums(batch.size());
  double total = 0;
  posterior.walk(true, [&](size_t j, const IntervalPosterior& interval) {
    double* cubics = batch[j % kBatch].data();
    for (size_t k = 0; k < 4; ++k) {
      cubics[k] = held.sign * interval.mean[k] + (k == 0 ? held.pilot : 0);
      std::copy_n(interval.spread[k].begin(), 4, cubics + 4 * (k + 1));
    }
    if (j % kBatch != 0) return;
    const size_t count = std::min(kBatch, splines_.knots() - 1 - j);
    const size_t rows = firstHeldOut_[j + count] - firstHeldOut_[j];
    const size_t span = divideUp(count, (rows + kRowsPerInterval * count) / kRowsPerTask + 1);
    context.parallelSpans(count, span, [&](size_t first, size_t last) {
      for (size_t i = first; i < last; ++i) {
        const size_t* start = &firstHeldOut_[j + i];
        const double* knot = &(*held.knots)[j + i];
        sums[i] = simd::kernels().leaveOneOut(
            simd::someRows(held.rows, start[0], start[1] - start[0]), knot[0],
            1 / (knot[1] - knot[0]), batch[i].data(), held.weightScale);
      }
    });
    total += std::accumulate(sums.begin(), sums.begin() + std::ptrdiff_t(count), 0.0);
  });
  return total / double(held.rows.count);
}

}  // namespace splines
