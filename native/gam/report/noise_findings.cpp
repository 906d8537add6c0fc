#include "gam/report/noise_findings.h"

#include <algorithm>
#include <map>
#include <numeric>

#include "models/diagnostics.h"
#include "models/noise_checks.h"

namespace splines::gam {
namespace {

// As shares of y's variation: residuals that are those of arithmetic, and residuals so small that
// they may be the knots' doing, and not noise.
constexpr double kArithmeticShare = 1e-16;
constexpr double kLeastNoiseShare = 1e-4;
// Above this correlation, the sizes of residuals go together too much for the test of evenness.
constexpr double kMostRhoForEvenness = 0.3;
// All the rows are read for outliers if one row may hold this share of the sum of squares.
constexpr double kLeastWildestShare = 0.03;
// A curve is taken to spend at most this share of the rows, so that some are left to divide by.
constexpr double kMostDfShare = 0.9;
constexpr double kPi = 3.141592653589793;

std::vector<size_t> fieldsOf(const Term& term) {
  std::vector<size_t> columns;
  for (const Margin& margin : term.margins) columns.push_back(margin.column);
  if (term.numberColumn) columns.push_back(*term.numberColumn);
  return columns;
}

// Whether the residuals follow each other in the eighth of the rows about x, as missed detail does.
bool followAround(const splines::Residuals& residuals, double x) {
  const Rows& rows = residuals.rows;
  const size_t count = rows.count / 8;
  const auto middle = size_t(std::lower_bound(rows.x[0], rows.x[0] + rows.count, x) - rows.x[0]);
  const size_t first = std::min(middle - std::min(middle, count / 2), rows.count - count);
  const splines::Residuals near(simd::someRows(rows, first, count), std::vector<double>(count),
                                1 / residuals.unit);
  return near.neighbourScore() > kSuspectScore;
}

// The sample's rows in some order, with their residuals as y.
struct Lineup {
  std::vector<size_t> order;
  std::vector<double> x;
  std::vector<double> y;
  std::vector<double> weights;

  Rows rows() const { return {{x.data()}, y.data(), weights.data(), 1, x.size()}; }
  Lineup plus(const std::vector<double>& effect) const {
    Lineup sum = *this;
    for (size_t i = 0; i < y.size(); ++i) sum.y[i] += effect[i];
    return sum;
  }
};

class NoiseInspector {
 public:
  NoiseInspector(const Data& data, const Choice& choice, const std::vector<double>& termDf,
                 bool ignoresVariance)
      : data_(data),
        fit_(choice.fit),
        termDf_(termDf),
        target_(choice.problem.target),
        sample_(data.survey().sample),
        frame_(sample_.columns, data.context()),
        ignoresVariance_(ignoresVariance),
        rootMeanSquare_(std::sqrt(fit_.solution.rss / data.survey().rows)) {
    // The sample is in the table's own order.
    target_.neighbours.reset();
    if (ignoresVariance) target_.logScale.reset();
    residuals_ = residualsOf(frame_, target_, fit_.predictor);
    std::vector<double> places(frame_.rows());
    std::iota(places.begin(), places.end(), 0.0);
    inOrder_ = linedUpBy(places);
    if (ignoresVariance)
      rootMeanSquare_ *= std::sqrt(scaled(inOrder_).squares / double(frame_.rows()));
    for (const Term& term : fit_.model().terms) {
      for (const size_t column : fieldsOf(term)) {
        if (fields_.count(column) == 0) fields_.emplace(column, linedUpBy(sample_.columns[column]));
      }
    }
  }

  std::optional<WildRows> wildRows() const {
    std::optional<OutlierBound> bound;
    for (const auto& [column, lineup] : fields_) {
      // The first is quick. The second tells a wild row from a step or a peak that the fit rounds.
      bound = outlierBound(scaled(lineup), false);
      if (!bound) break;
      std::vector<double> effect = effectOf(column, lineup);
      const Lineup partial = lineup.plus(effect);
      bound = outlierBound({partial.rows(), std::move(effect), rootMeanSquare_}, false);
      if (!bound) break;
    }
    if (fields_.empty()) bound = outlierBound(scaled(inOrder_), false);
    if (!bound) return std::nullopt;
    for (const Term& term : fit_.model().terms) {
      if (!term.levelColumn) continue;
      if (!outlierBound(scaled(linedUpBy(sample_.columns[*term.levelColumn])), false))
        return std::nullopt;
    }
    return wildRowsIn(frame_, *bound, {HUGE_VAL, -HUGE_VAL}, 0);
  }

  // These have no known neighbours. So that a step cannot pass for them, their y must lie well
  // outside the sample's.
  std::optional<WildRows> unseenWildRows() const {
    if (isWhole() || fit_.solution.rho != 0) return std::nullopt;
    const simd::ColumnScan seen =
        simd::kernels().scanColumn(sample_.columns[target_.y].data(), frame_.rows());
    const simd::ColumnScan misses =
        simd::kernels().scanColumn(residuals_.values.data(), frame_.rows());
    const double margin = std::max(misses.max, -misses.min);
    const Range ordinary{seen.min - margin, seen.max + margin};
    const ColumnSurvey& y = data_.survey().columns[target_.y];
    const double excess = std::max(y.max - ordinary.max, ordinary.min - y.min);
    if (!(excess > 0)) return std::nullopt;
    const splines::Residuals residuals = scaled(inOrder_);
    // Without the variance, the sum of squares of all the rows is not known, only that of the
    // wildest.
    const double wildest = excess / margin * residuals.largest;
    const bool isSuspect = ignoresVariance_
                               ? wildest * wildest > kLeastWildestShare * data_.survey().rows
                               : lacksSquares(residuals);
    if (!isSuspect) return std::nullopt;
    return wildRowsIn(data_.all(), boundBeyond(residuals), ordinary, kMaterialOutlierShare);
  }

  std::optional<CorrelatedNoise> correlatedNoise() const {
    const std::vector<Term>& terms = fit_.model().terms;
    for (size_t j = 0; j < terms.size(); ++j) {
      if (terms[j].margins.size() != 1 || terms[j].margins[0].periodic) continue;
      if (const auto growth = growthAlong(j))
        return CorrelatedNoise{terms[j].margins[0].column, *growth};
    }
    if (!(scaled(inOrder_).neighbourScore() > kSuspectScore)) return std::nullopt;
    const auto growth = correlatedGrowth(runsOf(inOrder_));
    return growth ? std::optional(CorrelatedNoise{std::nullopt, *growth}) : std::nullopt;
  }

  // Neighbours that agree this closely leave a fifth of the residuals' variance to noise, at most.
  std::optional<size_t> missedDetail() const {
    constexpr double kLeastCorrelation = 0.8;
    const std::vector<Term>& terms = fit_.model().terms;
    for (size_t j = 0; j < terms.size(); ++j) {
      if (!terms[j].isPlainCurve() || !terms[j].margins[0].automatic) continue;
      const Lineup& along = fields_.at(terms[j].margins[0].column);
      const splines::Residuals residuals = scaled(along);
      if (residuals.followX() && residuals.products > kLeastCorrelation * residuals.squares)
        return j;
    }
    return std::nullopt;
  }

  std::optional<UnevenNoise> unevenSizes() const {
    std::optional<UnevenNoise> worst;
    const auto keep = [&](size_t column, std::optional<UnevenNoise> found) {
      if (!found || (worst && worst->ratio >= found->ratio)) return;
      found->axis = column;
      for (double* place : {&found->quietAt, &found->loudAt}) {
        if (*place > data_.survey().columns[column].max) *place = NAN;
      }
      worst = found;
    };
    for (const auto& [column, lineup] : fields_) {
      const splines::Residuals residuals = scaled(lineup);
      // What the fit has missed is not noise.
      if (residuals.followX()) return std::nullopt;
      const std::optional<UnevenNoise> found = unevenNoise(residuals);
      if (found && !followAround(residuals, found->loudAt)) keep(column, found);
    }
    for (const Term& term : fit_.model().terms) {
      if (!term.levelColumn || term.levels.size() > kMostComparedLevels) continue;
      const Lineup byLevel = linedUpBy(sample_.columns[*term.levelColumn]);
      keep(*term.levelColumn, unevenLevels(scaled(byLevel)));
    }
    return worst;
  }

 private:
  bool isWhole() const { return frame_.rows() == data_.all().rows(); }

  // Missing values come last, as one.
  Lineup linedUpBy(std::vector<double> x) const {
    const double greatest = std::max(simd::kernels().scanColumn(x.data(), x.size()).max, 0.0);
    std::replace_if(
        x.begin(), x.end(), [](double value) { return std::isnan(value); }, 2 * greatest + 1);
    Lineup lineup;
    lineup.order = orderWithTiesShuffled(x.data(), x.size());
    lineup.x = lineup.y = lineup.weights = x;
    for (size_t i = 0; i < x.size(); ++i) {
      const size_t row = lineup.order[i];
      lineup.x[i] = x[row];
      lineup.y[i] = residuals_.values[row];
      lineup.weights[i] = residuals_.weights[row];
    }
    return lineup;
  }

  splines::Residuals scaled(const Lineup& lineup) const {
    return {lineup.rows(), std::vector<double>(lineup.x.size()), rootMeanSquare_};
  }

  // Of a lineup in the order of the rows: those of the sample's runs along which x rises or falls.
  std::vector<Rows> runsOf(const Lineup& lineup) const {
    std::vector<Rows> runs;
    size_t first = 0;
    for (const size_t length : isWhole() ? std::vector{frame_.rows()} : sample_.runs) {
      const double* x = &lineup.x[first];
      if (std::is_sorted(x, x + length) || std::is_sorted(x, x + length, std::greater<>()))
        runs.push_back(simd::someRows(lineup.rows(), first, length));
      first += length;
    }
    return runs;
  }

  // Only in a whole sample are a row's neighbours along a field known, unless the rows come so.
  std::optional<double> growthAlong(size_t term) const {
    const size_t column = fit_.model().terms[term].margins[0].column;
    Lineup lineup = isWhole() ? fields_.at(column) : inOrder_;
    if (!isWhole()) lineup.x = sample_.columns[column];
    // Taking the slowest share of its frequencies out of white noise leaves this correlation.
    const double share = std::min(termDf_[term] / data_.survey().rows, kMostDfShare);
    const double ofWhiteNoise = -std::sin(kPi * share) / (kPi * (1 - share));
    const splines::Residuals residuals = scaled(lineup);
    const double excess = residuals.products - ofWhiteNoise * residuals.squares;
    if (!(excess > kSuspectScore * std::sqrt(residuals.productSquares))) return std::nullopt;
    // Counts scatter on their own, on top of what they share, which blunts the test of growth. And
    // automatic knots leave no detail that could be taken for it.
    constexpr double kClearScore = 4;
    constexpr double kLeastExcess = 0.1;
    const bool isPlain = !target_.isLeastSquares() &&
                         fit_.model().terms[term].margins[0].automatic &&
                         excess > std::max(kClearScore * std::sqrt(residuals.productSquares),
                                           kLeastExcess * residuals.squares);
    // A rough curve has taken much of the noise in.
    if (share > kSuspectDfShare) lineup = lineup.plus(effectOf(column, lineup));
    const std::optional<double> growth = correlatedGrowth(runsOf(lineup));
    return isPlain ? growth.value_or(1) : growth;
  }

  // Of the terms that vary with a field, at a lineup's rows.
  std::vector<double> effectOf(size_t column, const Lineup& lineup) const {
    std::vector<size_t> terms;
    for (size_t j = 0; j < termDf_.size(); ++j) {
      const std::vector<size_t> fields = fieldsOf(fit_.model().terms[j]);
      if (std::count(fields.begin(), fields.end(), column) > 0) terms.push_back(j);
    }
    const Design design(fit_.model(), frame_.rows(), {std::move(terms), {}});
    Placement placement(design);
    RowValues values;
    std::vector<double> effect;
    frame_.forChunksInOrder(design.columns(), [&](const Chunk& chunk) {
      placement.place(chunk);
      placement.predict(fit_.predictor.raw, values.data);
      effect.insert(effect.end(), values.data, values.data + chunk.count);
    });
    std::vector<double> inLine(effect.size());
    for (size_t i = 0; i < effect.size(); ++i) inLine[i] = effect[lineup.order[i]];
    return inLine;
  }

  // If the rows beyond the bound, whose y is not ordinary, hold over this share of the squares.
  std::optional<WildRows> wildRowsIn(const Frame& frame, const OutlierBound& bound, Range ordinary,
                                     double leastShare) const {
    WildRows found{0, bound.size};
    double largest = 0;
    double wildSquares = 0;
    double squares = 0;
    forResiduals(frame, target_, fit_.predictor, [&](const Chunk& chunk, ChunkResiduals rows) {
      for (size_t i = 0; i < chunk.count; ++i) {
        const double size = std::sqrt(rows.weights[i]) * std::abs(rows.values[i]) / rootMeanSquare_;
        const double y = chunk.columns[target_.y][i];
        squares += size * size;
        if (!(size > bound.residual) || (y >= ordinary.min && y <= ordinary.max)) continue;
        wildSquares += size * size;
        if (size > largest) found.y = y;
        largest = std::max(largest, size);
      }
    });
    return wildSquares > leastShare * squares ? std::optional(found) : std::nullopt;
  }

  const Data& data_;
  const Fit& fit_;
  const std::vector<double>& termDf_;
  Target target_;
  const RowSample& sample_;
  Frame frame_;
  bool ignoresVariance_;
  double rootMeanSquare_;
  Residuals residuals_;
  Lineup inOrder_;
  std::map<size_t, Lineup> fields_;  // By column.
};

}  // namespace

NoiseFindings inspectNoise(const Choice& choice, const std::vector<double>& termDf,
                           const NoiseOptions& noise) {
  const Data& data = *choice.data;
  const Solution& solution = choice.fit.solution;
  const Survey& survey = data.survey();
  if (survey.sample.runs.empty() || !(solution.rss > kArithmeticShare * solution.tss)) return {};
  // A variance that nobody asked for swells around a wild row, and would hide it.
  const bool ignoresVariance = choice.scale && noise.variance == Variance::kIfShown;
  const NoiseInspector inspector(data, choice, termDf, ignoresVariance);
  // Any other family says itself how large its noise is.
  const bool showsSizes = choice.problem.target.isLeastSquares() && solution.df < survey.rows / 2 &&
                          solution.rss > kLeastNoiseShare * solution.tss;
  NoiseFindings found;
  if (showsSizes) found.wild = inspector.wildRows();
  if (found.wild) return found;
  if (noise.assumesIndependence) found.correlated = inspector.correlatedNoise();
  if (found.correlated || !showsSizes) return found;
  if (noise.assumesIndependence) found.missedDetail = inspector.missedDetail();
  if (found.missedDetail) return found;
  if (noise.assumesEvenness && std::abs(solution.rho) < kMostRhoForEvenness)
    found.uneven = inspector.unevenSizes();
  if (!found.uneven) found.wild = inspector.unseenWildRows();
  return found;
}

}  // namespace splines::gam
