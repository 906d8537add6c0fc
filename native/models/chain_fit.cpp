#include "models/chain_fit.h"

#include "core/limits.h"

namespace splines {
namespace {

// lambda = ratio 256^(3 spar - 1)
constexpr double kLogLambdaPerSpar = 16.635532333438686;
// Any spar gives a finite lambda.
constexpr double kMostLambda = 1e300;
// The mean weight must leave room for squares of y, and within rounding of 1 it is left alone.
constexpr double kLeastWeightScale = 1e-280;
constexpr double kMostWeightScale = 1e280;
constexpr double kUnitWeightSlack = 1e-13;

double lambdaOf(double spar, double ratio) {
  return std::min(kMostLambda, ratio * std::exp(kLogLambdaPerSpar * (spar - 1.0 / 3)));
}

// Returns the factor.
double scaleWeights(IntervalRows& rows, double n) {
  double total = 0;
  for (size_t r = 0; r < rows.size(); ++r) total += rows.row(r)[0] * rows.row(r)[0];
  const double scale = n / total;
  if (!(scale > kLeastWeightScale && scale < kMostWeightScale)) {
    throw Failure("RANGE", "weights must average from 1e-280 to 1e280; got " + text(total / n));
  }
  if (std::abs(scale - 1) < kUnitWeightSlack) return 1;
  const double root = std::sqrt(scale);
  for (double& entry : rows.entries) entry *= root;
  rows.floor *= scale;
  return scale;
}

// The bands of X'WX, then X'Wy.
Array crossProducts(const BSplines& splines, const IntervalRows& rows, const Context& context) {
  const size_t size = splines.size();
  Array sums = context.result((kBands + 1) * size);
  std::fill(sums.begin(), sums.end(), 0.0);
  for (size_t j = 0; j < rows.intervals(); ++j) {
    const std::array<Cubic, 4> local = splines.on(j);
    for (size_t r = rows.firstRow[j]; r < rows.firstRow[j + 1]; ++r) {
      const double* row = rows.row(r);
      Cubic values{};
      for (size_t a = 0; a < 4; ++a) {
        for (size_t k = 0; k < 4; ++k) values[a] += row[k] * local[a][k];
      }
      for (size_t a = 0; a < 4; ++a) {
        for (size_t b = a; b < 4; ++b) sums[(b - a) * size + j + a] += values[a] * values[b];
        sums[kBands * size + j + a] += values[a] * (row[rows.order] + rows.pilot * row[0]);
      }
    }
  }
  return sums;
}

// tr X'WX / tr P, leaving out the ends as R does.
double traceRatio(const BSplines& splines, const Array& products) {
  const size_t size = splines.size();
  const size_t first = size < 6 ? 0 : 2;
  const size_t last = size < 6 ? size : size - 3;
  double data = 0;
  double penalty = 0;
  for (size_t i = first; i < last; ++i) data += products[i];
  for (size_t j = 0; j + 1 < splines.knots(); ++j) {
    const std::array<Cubic, 4> local = splines.on(j);
    const double h = splines.width(j);
    for (size_t a = 0; a < 4; ++a) {
      const double square = local[a][2];
      const double cube = local[a][3];
      if (j + a < first || j + a >= last) continue;
      penalty += (4 * square * square + 12 * cube * (square + cube)) / (h * h * h);
    }
  }
  // With given knots, the middle B-splines may have no data at all.
  for (size_t i = 0; i < size && !(data > 0); ++i) data += products[i];
  return data / penalty;
}

void applySpar(const ChainOptions& options, double ratio, Selection& selection) {
  if (options.spar) selection.lambdas = {lambdaOf(*options.spar, ratio)};
  if (options.lowSpar) selection.lowest = lambdaOf(*options.lowSpar, ratio);
  if (options.highSpar) selection.highest = lambdaOf(*options.highSpar, ratio);
  if (options.sparTolerance) selection.tolerance = kLogLambdaPerSpar * *options.sparTolerance;
  selection.relativeTolerance = options.relativeTolerance;
  selection.origin = std::log(lambdaOf(0, ratio));
  if (options.maxTrials) selection.maxTrials = *options.maxTrials;
}

}  // namespace

ChainFit fitChain(const std::vector<double>& knots, IntervalRows rows, const Rows* heldOut,
                  const ChainOptions& options, Selection selection, const Context& context) {
  require(selection.criterion != Criterion::kLeaveOneOut || heldOut != nullptr,
          "the rows, to leave one out");
  const Array knotArray = context.result(knots.size());
  std::copy(knots.begin(), knots.end(), knotArray.begin());
  const BSplines splines(knotArray);
  require(rows.intervals() + 1 == knots.size(), "sums over the knots' intervals");
  const double weightScale = scaleWeights(rows, selection.n);
  const Array products = crossProducts(splines, rows, context);
  const double ratio = traceRatio(splines, products);
  applySpar(options, ratio, selection);

  // A decreasing fit is an increasing fit to -y.
  const double sign = signOf(options.monotone);
  for (size_t r = 0; r < rows.size() && sign < 0; ++r) rows.row(r)[rows.order] *= -1;
  const HeldOutRows held{heldOut != nullptr ? *heldOut : Rows{}, &knots, rows.pilot, sign,
                         weightScale};
  ChainSmoother smoother(splines, rows, heldOut != nullptr ? &held : nullptr, context);
  Estimate estimate{{}, {}, smoother.shape(), selection.n};
  Clamps clamps;
  std::vector<double> slopes;
  if (options.monotone != Monotone::kNone) {
    requireAtMost(knots.size(), limits::kMonotoneKnots, "the knots of a monotone smoothSpline");
    ActiveSetSmoother constrained(smoother, context);
    estimate.choice = chooseLambda(constrained, selection);
    slopes = constrained.minimise(estimate.choice.lambda).values;
    clamps = constrained.clamps();
  } else {
    estimate.choice = chooseLambda(smoother, selection);
  }
  estimate.trial.s = estimate.choice.lambda;
  ChainPosterior posterior = smoother.solve(estimate.trial, clamps, context);

  const double leaveOneOut = smoother.leaveOneOut(posterior, context);
  if (sign < 0) posterior.negate();
  for (double& slope : slopes) slope = sign * slope + 0.0;
  return {std::move(estimate), knotArray, posterior.links(), products,   std::move(slopes),
          rows.pilot,          ratio,     weightScale,       leaveOneOut};
}

}  // namespace splines
