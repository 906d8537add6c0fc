#include "models/inspection.h"

#include "models/diagnostics.h"
#include "models/noise_checks.h"

namespace splines {
namespace {

// A fit overshoots if it leaves the range of y by this share of that range.
constexpr double kOvershootShare = 1.0 / 3;
constexpr size_t kSurfaceProbes = 64;
// Rounding that makes this share of the residual sum of squares overstates sigma by 12%.
constexpr double kMaterialRoundingShare = 0.2;
// An estimate of that share above this shows that x is not spread across its cells.
constexpr double kMostRoundingShare = 1.5;
// Residuals below this share of the variation are those of arithmetic.
constexpr double kExactFitShare = 1e-18;
constexpr size_t kNamedOutliers = 5;

Predictor predictorOf(const CurveTable& table, const Context& context) {
  return [&](const Rows& at, double* fitted) {
    evaluateCurve(table, at.x[0], at.count, fitted, {}, context);
  };
}

std::vector<double> fittedAt(const Rows& at, const Predictor& predict) {
  std::vector<double> fitted(at.count);
  predict(at, fitted.data());
  return fitted;
}

bool isExact(const Estimate& estimate) {
  return !(estimate.rss() > kExactFitShare * estimate.shape.total && estimate.shape.total > 0);
}

bool hasUnseenRows(const Inspection& inspection) {
  return double(inspection.sample.count) < inspection.estimate.n;
}

// With the rows' own weights.
double meanSquareOf(const Inspection& inspection) {
  return inspection.estimate.rss() / inspection.estimate.n / inspection.weightScale;
}

// The least and the most of a curve at the quarters of its pieces, between two x.
Range reachOf(const CurveTable& table, double from, double to) {
  Range reach{HUGE_VAL, -HUGE_VAL};
  for (size_t piece = 1; piece + 2 < table.edges.size(); ++piece) {
    const double left = table.edges[piece];
    const double width = table.edges[piece + 1] - left;
    const double* c = &table.pieces[piece * simd::kPieceSlots + simd::kPieceTerms];
    for (const double t : {0.25, 0.5, 0.75}) {
      if (left + t * width < from || left + t * width > to) continue;
      const double value = (((c[4] * t + c[3]) * t + c[2]) * t + c[1]) * t + c[0];
      reach = {std::min(reach.min, value), std::max(reach.max, value)};
    }
  }
  return reach;
}

// The same for a surface, midway between pairs of sites.
Range reachOf(const Predictor& predict, const Rows& sample) {
  const size_t half = sample.count / 2;
  const size_t count = std::min(half, kSurfaceProbes);
  Matrix middles(count, sample.dimensions);
  Rows at{{}, nullptr, nullptr, sample.dimensions, count};
  for (size_t axis = 0; axis < sample.dimensions; ++axis) {
    at.x[axis] = middles.column(axis);
    for (size_t k = 0; k < count; ++k) {
      const double* x = sample.x[axis] + k * half / count;
      middles(k, axis) = (x[0] + x[half]) / 2;
    }
  }
  const simd::ColumnScan reach = simd::kernels().scanColumn(fittedAt(at, predict).data(), count);
  return {reach.min, reach.max};
}

std::optional<Overshoot> overshootOf(const Inspection& inspection, Range reach) {
  Range y{HUGE_VAL, -HUGE_VAL};
  const auto widen = [&](const Rows& rows) {
    const simd::ColumnScan ends = simd::kernels().scanColumn(rows.y, rows.count);
    y = {std::min(y.min, ends.min), std::max(y.max, ends.max)};
  };
  const auto overshoots = [&] {
    return std::max(y.min - reach.min, reach.max - y.max) > kOvershootShare * y.width();
  };
  widen(inspection.sample);
  if (!(inspection.estimate.shape.total > 0) || !overshoots()) return std::nullopt;
  if (hasUnseenRows(inspection)) inspection.reader.forChunksInOrder(widen);
  if (!(y.width() > 0) || !overshoots()) return std::nullopt;
  return Overshoot{y.min - reach.min > reach.max - y.max ? reach.min : reach.max, y};
}

std::optional<double> shareOfRounding(const Inspection& inspection, const Predictor& predict,
                                      const std::vector<double>& fitted) {
  if (inspection.cells.empty() || isExact(inspection.estimate)) return std::nullopt;
  // Adding this and taking it away rounds half to even, with no call.
  constexpr double kRounder = 0x1.8p52;
  Rows at = inspection.sample;
  Matrix rounded(at.count, at.dimensions);
  for (size_t axis = 0; axis < at.dimensions; ++axis) {
    const auto [origin, step, most] = inspection.cells[axis];
    for (size_t i = 0; i < at.count; ++i) {
      const double key = ((at.x[axis][i] - origin) / step + kRounder) - kRounder;
      rounded(i, axis) = std::min(most, origin + key * step);
    }
    at.x[axis] = rounded.column(axis);
  }
  const std::vector<double> atCells = fittedAt(at, predict);
  double squares = 0;
  for (size_t i = 0; i < at.count; ++i) {
    squares += weightOf(at, i) * (fitted[i] - atCells[i]) * (fitted[i] - atCells[i]);
  }
  const double share = squares / double(at.count) / meanSquareOf(inspection);
  return share > kMaterialRoundingShare ? std::optional(std::min(share, 1.0)) : std::nullopt;
}

std::optional<Outliers> outliersOf(const Inspection& inspection, const Residuals& residuals,
                                   bool unseenRows, const Predictor& predict) {
  const std::optional<OutlierBound> bound = outlierBound(residuals, unseenRows);
  if (!bound) return std::nullopt;
  const Predictor& atRows = inspection.predictRows ? inspection.predictRows : predict;
  const std::vector<size_t> rows =
      inspection.reader.firstRowsWhere(kNamedOutliers, [&](const Rows& chunk, double* excess) {
        atRows(chunk, excess);
        for (size_t i = 0; i < chunk.count; ++i) {
          const double size = std::abs(chunk.y[i] - excess[i]) * residuals.unit;
          excess[i] = std::sqrt(weightOf(chunk, i)) * size - bound->residual;
        }
      });
  if (rows.empty()) return std::nullopt;
  return Outliers{{rows.begin(), rows.end()}, bound->size};
}

std::optional<double> noiseGrowthOf(const Inspection& inspection, const Residuals& residuals) {
  if (!inspection.runs.empty()) return correlatedGrowth(inspection.runs);
  const Estimate& estimate = inspection.estimate;
  if (estimate.trial.df > kSuspectDfShare * estimate.n) {
    return correlatedGrowth({inspection.sample});
  }
  if (!(residuals.neighbourScore() > kSuspectScore)) return std::nullopt;
  // A stiff fit takes the curvature out, and leaves the noise as it was.
  std::vector<double> plain = residuals.values;
  Rows run = inspection.sample;
  for (size_t i = 0; i < run.count; ++i) plain[i] /= std::sqrt(weightOf(run, i));
  run.y = plain.data();
  return correlatedGrowth({run});
}

Findings inspect(const Inspection& inspection, const Predictor& predict, Range reach) {
  const Rows& sample = inspection.sample;
  const Estimate& estimate = inspection.estimate;
  Findings found;
  found.overshoot = overshootOf(inspection, reach);
  if (found.overshoot) return found;
  std::vector<double> fitted = fittedAt(sample, predict);
  found.roundingShare = shareOfRounding(inspection, predict, fitted);
  if (!(estimate.shape.total > 0)) return found;

  const bool onCurve = sample.dimensions == 1;
  if (isNegligible(estimate)) {
    // Nothing is left to examine, but the fit may have run through correlated noise.
    if (onCurve && !found.roundingShare && estimate.trial.df > estimate.n / 2) {
      found.noiseGrowth =
          correlatedGrowth(inspection.runs.empty() ? std::vector<Rows>{sample} : inspection.runs);
    }
    return found;
  }
  const Residuals residuals(sample, std::move(fitted), std::sqrt(meanSquareOf(inspection)));
  // Rounding too makes the rows' residuals larger than the sample's.
  const bool unseenRows = hasUnseenRows(inspection) && !found.roundingShare;
  found.outliers = outliersOf(inspection, residuals, unseenRows, predict);
  if (found.outliers) found.roundingShare.reset();
  if (found.outliers || found.roundingShare) return found;
  if (onCurve) found.noiseGrowth = noiseGrowthOf(inspection, residuals);
  if (found.noiseGrowth) return found;
  found.structureLeft = onCurve && residuals.followX();
  if (!found.structureLeft) found.uneven = unevenNoise(residuals);
  return found;
}

}  // namespace

Findings inspectCurve(const Inspection& inspection, const CurveTable& table) {
  const Rows& sample = inspection.sample;
  if (sample.count < 2) return {};
  return inspect(inspection, predictorOf(table, inspection.reader.context()),
                 reachOf(table, sample.x[0][0], sample.x[0][sample.count - 1]));
}

Findings inspectSurface(const Inspection& inspection, const Predictor& predict) {
  if (inspection.sample.count < 2) return {};
  return inspect(inspection, predict, reachOf(predict, inspection.sample));
}

bool residualsFollowX(const Rows& sample, const CurveTable& table, const Estimate& estimate,
                      const Context& context) {
  return !isNegligible(estimate) && Residuals(sample, fittedAt(sample, predictorOf(table, context)),
                                              std::sqrt(estimate.rss() / estimate.n))
                                        .followX();
}

std::optional<double> roundingShare(const Inspection& inspection, const CurveTable& table) {
  const Predictor predict = predictorOf(table, inspection.reader.context());
  return shareOfRounding(inspection, predict, fittedAt(inspection.sample, predict));
}

std::optional<double> roundingShare(const PooledCells& cells, double step, const CurveTable& slopes,
                                    const Estimate& estimate, const Context& context) {
  if (isExact(estimate)) return std::nullopt;
  const Array& weights = cells.weight.empty() ? cells.count : cells.weight;
  const Rows at{{cells.x.data()}, nullptr, weights.data(), 1, weights.size()};
  const std::vector<double> slope = fittedAt(at, predictorOf(slopes, context));
  // A uniform error across a cell has the variance step^2 / 12.
  double squares = 0;
  for (size_t i = 0; i < at.count; ++i) squares += weights[i] * std::pow(slope[i] * step, 2) / 12;
  const double share = squares / estimate.rss();
  if (!(share > kMaterialRoundingShare && share < kMostRoundingShare)) return std::nullopt;
  return std::min(share, 1.0);
}

}  // namespace splines
