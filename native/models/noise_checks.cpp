// Correlation. A fit that chases correlated noise leaves residuals that look independent, so the
// test uses none. Let e_h be a row's distance from the line through its hth neighbours, scaled so
// that white noise gives every h one variance. On even x that variance is proportional to
//
//   1                            for white noise,
//   3 - 4 rho^h + rho^(2h)       for AR(1) noise, which at most doubles when h does,
//   1 + c h^4                    for white noise about a smooth curve.
//
// So correlated noise grows from h = 1 to 2, and no faster from 2 to 4; curvature speeds up. Two
// lags are compared by the mean of (b^2 - a^2) / (b^2 + a^2). It is bounded and has mean 0 when a
// and b are alike, so outliers, steps and uneven noise do not sway it. For independent normals
// whose standard deviations are in the ratio k, it is (k - 1) / (k + 1).
//
// Evenness. The mean size of the residuals is compared among stretches of x.
//
// Outliers. A wild row is far from the fit on the scale of the median residual, and also far from
// its own neighbours on their scale, which a noisy stretch or a missed peak is not.
#include "models/noise_checks.h"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "core/median.h"

namespace splines {
namespace {

// Neighbouring residuals go together if their correlation is above this, and this many standard
// errors from 0.
constexpr double kMaterialCorrelation = 0.2;
constexpr double kStandardErrors = 4.5;

constexpr size_t kFarthestLag = 4;
constexpr double kFewestContrasts = 30;
// The standard deviation of a mean of m contrasts of white noise, times the root of m.
constexpr double kContrastSpread = 0.75;
// The standard errors that the contrasts of lag 1 with lags 2 and 4 must reach.
constexpr double kNearErrors = 2;
constexpr double kFarErrors = 3.3;
// AR(1) noise of about 0.25 gives this contrast of lags 1 and 4.
constexpr double kMaterialContrast = 0.08;
// A random walk's contrast of lags 1 and 2 is 0.2, and a noiseless curve's 0.88.
constexpr double kMostNoiseContrast = 0.42;
// The contrast of lags 2 and 4 may pass that of 1 and 2 by this, and by kNearErrors.
constexpr double kContrastSlack = 0.08;

constexpr size_t kMostStretches = 8;
constexpr size_t kFewestInStretch = 20;
constexpr double kMaterialRatio = 2;
constexpr double kRatioErrors = 4.2;
// The variance of |z| over its squared mean, for a normal z: pi / 2 - 1.
constexpr double kNormalSizeVariance = 0.5708;

// The median of |z|.
constexpr double kNormalMedianSize = 0.6745;
// Outliers are looked for only if the mean square is this many times the squared mean size. It is
// pi / 2 for normal noise, and about 2 once outliers matter.
constexpr double kSuspectShape = 1.8;
// An outlier is this many standard deviations from the fit, and this many from its neighbours.
constexpr double kOutlierSize = 7;
constexpr double kLocalOutlierSize = 7;
constexpr size_t kNeighbours = 24;
constexpr size_t kMostSuspects = 64;
// Rows outside the sample are suspected if the sample's mean square is this many errors too small.
constexpr double kUnseenErrors = 6;
// The bound is this share of the least outlier seen, so that rows like it pass too.
constexpr double kBoundShare = 0.9;

// e_h^2, up to a factor that is the same for every h.
double squaredDistance(const Rows& run, size_t i, size_t lag) {
  const double* x = run.x[0];
  const double after = (x[i] - x[i - lag]) / (x[i + lag] - x[i - lag]);
  const double before = 1 - after;
  const double distance =
      before * (run.y[i - lag] - run.y[i]) + after * (run.y[i + lag] - run.y[i]);
  const double* w = run.weights;
  return distance * distance /
         (w != nullptr ? 1 / w[i] + before * before / w[i - lag] + after * after / w[i + lag]
                       : 1 + before * before + after * after);
}

double spreadOf(std::vector<double> values) {
  for (double& value : values) value = std::abs(value);
  return medianOf(std::move(values)) / kNormalMedianSize;
}

// Judges by y itself, less the local median slope and level, since an outlier drags the fit.
bool standsOutOnCurve(const Rows& rows, size_t row) {
  const size_t count = std::min(rows.count, kNeighbours + 1);
  const size_t first = std::min(row - std::min(row, count / 2), rows.count - count);
  const double* y = rows.y + first;
  std::vector<double> local(count - 1);
  for (size_t j = 1; j < count; ++j) local[j - 1] = y[j] - y[j - 1];
  // Noise makes the median step a poor slope, so a level stretch is tried as well.
  for (const double slope : {0.0, medianOf(local)}) {
    local.resize(count);
    for (size_t j = 0; j < count; ++j) local[j] = y[j] - slope * double(j);
    const double level = medianOf(local);
    for (size_t j = 0; j < count; ++j) {
      local[j] = (local[j] - level) * std::sqrt(weightOf(rows, first + j));
    }
    // Where most neighbours are equal, y is a count or a flag, and its rare values are not errors.
    const double spread = spreadOf(local);
    if (!(spread > 0)) return false;
    if (std::abs(local[row - first]) > kLocalOutlierSize * spread) return true;
  }
  return false;
}

bool standsOutOnSurface(const Residuals& residuals, size_t row) {
  const Rows& rows = residuals.rows;
  std::vector<std::pair<double, size_t>> byDistance(rows.count);
  for (size_t i = 0; i < rows.count; ++i) {
    byDistance[i].second = i;
    for (size_t axis = 0; axis < rows.dimensions; ++axis) {
      const double gap = rows.x[axis][i] - rows.x[axis][row];
      byDistance[i].first += gap * gap;
    }
  }
  const size_t count = std::min(rows.count - 1, kNeighbours);
  std::nth_element(byDistance.begin(), byDistance.begin() + std::ptrdiff_t(count),
                   byDistance.end());
  std::vector<double> local(count);
  for (size_t j = 0; j < count; ++j) local[j] = residuals.values[byDistance[j].second];
  const double level = medianOf(local);
  for (double& value : local) value -= level;
  return std::abs(residuals.values[row] - level) > kLocalOutlierSize * spreadOf(local);
}

std::optional<OutlierBound> boundInSample(const Residuals& residuals) {
  const std::vector<double>& values = residuals.values;
  const double shape = residuals.squares * double(values.size()) / std::pow(residuals.sizes, 2);
  if (!(shape > kSuspectShape)) return std::nullopt;
  // Many outliers on one side shift the whole fit.
  const double level = medianOf(values);
  std::vector<double> sizes = values;
  for (double& size : sizes) size = std::abs(size - level);
  const double spread = spreadOf(sizes);
  std::vector<size_t> suspects;
  double suspected = 0;
  for (size_t i = 0; i < sizes.size(); ++i) {
    if (!(sizes[i] > kOutlierSize * spread)) continue;
    suspects.push_back(i);
    suspected += values[i] * values[i];
  }
  const double material = kMaterialOutlierShare * residuals.squares;
  if (!(suspected > material && spread > 0)) return std::nullopt;
  std::sort(suspects.begin(), suspects.end(),
            [&](size_t a, size_t b) { return sizes[a] > sizes[b]; });
  suspects.resize(std::min(suspects.size(), kMostSuspects));
  double examined = 0;
  double confirmed = 0;
  double least = 0;
  for (const size_t row : suspects) {
    examined += values[row] * values[row];
    if (residuals.rows.dimensions == 1 ? standsOutOnCurve(residuals.rows, row)
                                       : standsOutOnSurface(residuals, row)) {
      confirmed += values[row] * values[row];
      least = std::abs(values[row]);
    }
  }
  if (!(suspected * confirmed > material * examined)) return std::nullopt;
  return OutlierBound{kBoundShare * least, kBoundShare * least / spread};
}

struct NoiseStretch {
  double count = 0;
  double sizes = 0;
  double squares = 0;
  double at = 0;

  void add(double residual) {
    ++count;
    sizes += std::abs(residual);
    squares += residual * residual;
  }
  double meanSize() const { return sizes / count; }
  double varianceOfLog() const {
    return std::max(kNormalSizeVariance, squares * count / (sizes * sizes) - 1) / count;
  }
};

// Equal counts along a curve, and equal widths along an axis of a surface.
std::vector<NoiseStretch> stretchesAlong(const Residuals& residuals, size_t axis) {
  const Rows& rows = residuals.rows;
  const double* x = rows.x[axis];
  const size_t count = std::min(kMostStretches, rows.count / kFewestInStretch);
  std::vector<NoiseStretch> stretches(count);
  if (count < 2) return {};
  if (rows.dimensions == 1) {
    for (size_t k = 0; k < count; ++k) {
      const size_t first = k * rows.count / count;
      const size_t last = (k + 1) * rows.count / count;
      NoiseStretch stretch{0, 0, 0, x[(first + last) / 2]};
      for (size_t i = first; i < last; ++i) stretch.add(residuals.values[i]);
      stretches[k] = stretch;
    }
    return stretches;
  }
  const simd::ColumnScan ends = simd::kernels().scanColumn(x, rows.count);
  const double width = (ends.max - ends.min) / double(count);
  for (size_t k = 0; k < count; ++k) stretches[k].at = ends.min + (double(k) + 0.5) * width;
  for (size_t i = 0; i < rows.count; ++i) {
    const double place = (x[i] - ends.min) / width;
    if (place >= 0) stretches[size_t(std::min(place, double(count - 1)))].add(residuals.values[i]);
  }
  return stretches;
}

void keepMostUneven(const std::vector<NoiseStretch>& stretches, size_t axis,
                    std::optional<UnevenNoise>& worst) {
  for (const NoiseStretch& loud : stretches) {
    for (const NoiseStretch& quiet : stretches) {
      if (std::min(loud.count, quiet.count) < kFewestInStretch || !(quiet.sizes > 0)) continue;
      const double ratio = loud.meanSize() / quiet.meanSize();
      if (ratio > (worst ? worst->ratio : kMaterialRatio) &&
          std::log(ratio) >
              kRatioErrors * std::sqrt(loud.varianceOfLog() + quiet.varianceOfLog())) {
        worst = {axis, quiet.at, loud.at, ratio};
      }
    }
  }
}

}  // namespace

Residuals::Residuals(const Rows& sample, std::vector<double> fitted, double rootMeanSquare)
    : rows(sample), unit(1 / rootMeanSquare), values(std::move(fitted)) {
  const double scale = unit;
  for (size_t i = 0; i < sample.count; ++i) values[i] = (sample.y[i] - values[i]) * scale;
  for (size_t i = 0; i < sample.count && sample.weights != nullptr; ++i) {
    values[i] *= std::sqrt(sample.weights[i]);
  }
  // Locals, which the compiler knows that `values` does not alias.
  std::array<double, 4> sums{};
  double most = 0;
  double previous = 0;
  for (const double value : values) {
    const double product = value * previous;
    sums = {sums[0] + std::abs(value), sums[1] + value * value, sums[2] + product,
            sums[3] + product * product};
    most = std::max(most, std::abs(value));
    previous = value;
  }
  sizes = sums[0];
  squares = sums[1];
  products = sums[2];
  productSquares = sums[3];
  largest = most;
}

double Residuals::neighbourScore() const { return products / std::sqrt(productSquares); }

bool Residuals::followX() const {
  return products > kMaterialCorrelation * squares && neighbourScore() > kStandardErrors;
}

std::optional<double> correlatedGrowth(const std::vector<Rows>& runs) {
  const auto contrast = [](double a, double b) { return (b - a) / (b + a); };
  double count = 0;
  double near = 0;
  double far = 0;
  double outer = 0;
  for (const Rows& run : runs) {
    const double* x = run.x[0];
    for (size_t i = kFarthestLag; i + kFarthestLag < run.count; ++i) {
      // Tied rows have no order but that of their arrival.
      if (x[i - 1] == x[i] || x[i] == x[i + 1]) continue;
      const double first = squaredDistance(run, i, 1);
      const double second = squaredDistance(run, i, 2);
      const double fourth = squaredDistance(run, i, kFarthestLag);
      if (!(first > 0 && second > 0 && fourth > 0)) continue;
      ++count;
      near += contrast(first, second);
      far += contrast(first, fourth);
      outer += contrast(second, fourth);
    }
  }
  if (count < kFewestContrasts) return std::nullopt;
  near /= count;
  far /= count;
  outer /= count;
  const double error = kContrastSpread / std::sqrt(count);
  const bool grows =
      near > kNearErrors * error && far > std::max(kMaterialContrast, kFarErrors * error);
  const bool curves =
      near > kMostNoiseContrast || outer > near + kContrastSlack + kNearErrors * error;
  return grows && !curves ? std::optional((1 + far) / (1 - far)) : std::nullopt;
}

std::optional<UnevenNoise> unevenNoise(const Residuals& residuals) {
  std::optional<UnevenNoise> worst;
  for (size_t axis = 0; axis < residuals.rows.dimensions; ++axis)
    keepMostUneven(stretchesAlong(residuals, axis), axis, worst);
  return worst;
}

std::optional<UnevenNoise> unevenLevels(const Residuals& residuals) {
  const double* x = residuals.rows.x[0];
  std::vector<NoiseStretch> levels;
  for (size_t i = 0; i < residuals.rows.count; ++i) {
    if (i == 0 || x[i] != x[i - 1]) levels.push_back({0, 0, 0, x[i]});
    levels.back().add(residuals.values[i]);
  }
  std::optional<UnevenNoise> worst;
  keepMostUneven(levels, 0, worst);
  return worst;
}

// The mean square of all the rows is 1, so what the sample's lacks of that lies elsewhere.
bool lacksSquares(const Residuals& residuals) {
  const auto count = double(residuals.values.size());
  const double meanSquare = residuals.squares / count;
  if (!(meanSquare > 0 && meanSquare < 1 - kMaterialOutlierShare)) return false;
  double fourths = 0;
  for (const double value : residuals.values) fourths += value * value * value * value;
  return 1 - meanSquare >= kUnseenErrors * std::sqrt(fourths) / count;
}

OutlierBound boundBeyond(const Residuals& residuals) {
  const double spread = std::sqrt(residuals.squares / double(residuals.values.size()));
  const double bound = std::max(kOutlierSize * spread, 2 * residuals.largest);
  return {bound, bound / spread};
}

std::optional<OutlierBound> outlierBound(const Residuals& residuals, bool unseenRows) {
  if (residuals.values.size() < kNeighbours / 2 || !std::isfinite(residuals.squares)) {
    return std::nullopt;
  }
  const std::optional<OutlierBound> seen = boundInSample(residuals);
  return seen || !unseenRows || !lacksSquares(residuals) ? seen : boundBeyond(residuals);
}

}  // namespace splines
