#include "gam/curve_solver.h"

#include <algorithm>
#include <numeric>

namespace splines::gam {
namespace {

using Trials = BandedProblem::Trials;

// All in log lambda. At the smooth end of the search, df is within 1e-6 of the null space's.
constexpr double kRoughReach = 14;
constexpr double kSmoothReach = 8;
constexpr double kBeyondSearch = 12;  // Here lambda is as good as 0, or infinite.
constexpr double kCurveScanStep = 1.5;
constexpr double kSearchDifference = 1e-2;
constexpr double kDfDifference = 2e-4;

// Carries sums from fine knots to some of them.
class Coarsening {
 public:
  Coarsening(const Spline& fine, const Spline& coarse)
      : size_(coarse.rawSize()), same_(fine.cells() == coarse.cells()) {
    for (size_t cell = 0, own = 0; !same_ && cell < fine.cells(); ++cell) {
      if (own + 1 < coarse.cells() && fine.knots()[cell] >= coarse.knots()[own + 1]) ++own;
      cells_.push_back(own);
      maps_.push_back(coarse.refinement(own, fine, cell));
    }
  }

  // From the raw coefficients of a design of one curve to our B-splines.
  std::vector<double> vector(const std::vector<double>& raw) const {
    if (same_) return {raw.begin() + 1, raw.begin() + 1 + std::ptrdiff_t(size_)};
    std::vector<double> coarse(size_);
    for (size_t i = 0; i < cells_.size() + 3; ++i) {
      const size_t cell = std::min(i, cells_.size() - 1);
      for (size_t k = 0; k < kQuad; ++k)
        coarse[cells_[cell] + k] += maps_[cell][i - cell][k] * raw[1 + i];
    }
    return coarse;
  }

  std::vector<CellBlock> blocks(std::vector<CellBlock> fine) const {
    if (same_) return fine;
    std::vector<CellBlock> coarse;
    for (const CellBlock& block : fine) {
      const size_t row = cells_[block.rowCell];
      const size_t column = cells_[block.columnCell];
      if (coarse.empty() || coarse.back().rowCell != row || coarse.back().columnCell != column) {
        coarse.push_back({row, column, {}});
      }
      for (size_t i = 0; i < kQuad; ++i) {
        Quad half{};
        for (size_t j = 0; j < kQuad; ++j)
          addScaled(half, block.values[i][j], maps_[block.columnCell][j]);
        for (size_t j = 0; j < kQuad; ++j)
          addScaled(coarse.back().values[j], maps_[block.rowCell][i][j], half);
      }
    }
    return coarse;
  }

 private:
  static void addScaled(Quad& sum, double factor, const Quad& values) {
    for (size_t k = 0; k < kQuad; ++k) sum[k] += factor * values[k];
  }

  size_t size_;
  bool same_;
  std::vector<size_t> cells_;
  std::vector<QuadSquare> maps_;
};

}  // namespace

CurveSolver::CurveSolver(const Margin& margin, const Context& context)
    : Solver(context), spline_(margin) {
  for (const SplineRow& row : spline_.penaltyRoot()) {
    size_t first = SIZE_MAX;
    for (size_t k = 0; k < kQuad; ++k) {
      const Tie tied = tie(row.first + k);
      first = std::min({first, tied.free[0], tied.free[1]});
    }
    SparseRow sparse{first, {}};
    for (size_t k = 0; k < 2 * kQuad; ++k) {
      const Tie tied = tie(row.first + k / 2);
      const size_t offset = tied.free[k % 2] - first;
      sparse.values.resize(std::max(sparse.values.size(), offset + 1));
      sparse.values[offset] += tied.weights[k % 2] * row.weights[k / 2];
    }
    for (const double value : sparse.values) penaltyTrace_ += value * value;
    penalty_.push_back(std::move(sparse));
  }
  std::stable_sort(penalty_.begin(), penalty_.end(),
                   [](const SparseRow& a, const SparseRow& b) { return a.first < b.first; });
}

Tie CurveSolver::tie(size_t raw) const {
  Tie tied = spline_.tie(raw);
  if (!spline_.periodic()) return tied;
  const size_t size = spline_.freeSize();
  for (size_t& free : tied.free) free = 2 * free < size ? 2 * free : 2 * (size - free) - 1;
  return tied;
}

std::vector<double> CurveSolver::toOwn(const std::vector<double>& raw) const {
  std::vector<double> own(spline_.freeSize());
  for (size_t i = 0; i < raw.size(); ++i) {
    const Tie tied = tie(i);
    for (size_t k = 0; k < 2; ++k) own[tied.free[k]] += tied.weights[k] * raw[i];
  }
  return own;
}

void CurveSolver::toRaw(const double* own, double* raw) const {
  double mean = 0;
  for (size_t i = 0; i < shares_.size(); ++i) {
    const Tie tied = tie(i);
    raw[1 + i] = tied.weights[0] * own[tied.free[0]] + tied.weights[1] * own[tied.free[1]];
    mean += shares_[i] * raw[1 + i];
  }
  raw[0] = mean;
  for (size_t i = 0; i < shares_.size(); ++i) raw[1 + i] -= mean;
}

void CurveSolver::reach(std::vector<size_t>& ends, size_t rowCell, size_t columnCell) const {
  size_t least = SIZE_MAX;
  size_t most = 0;
  for (size_t k = 0; k < 2 * kQuad; ++k) {
    const Tie tied = tie(k < kQuad ? rowCell + k : columnCell + k - kQuad);
    least = std::min({least, tied.free[0], tied.free[1]});
    most = std::max({most, tied.free[0], tied.free[1]});
  }
  ends[least] = std::max(ends[least], most + 1);
}

// Adds the block and its transpose.
void CurveSolver::addBlock(Band& band, const CellBlock& block) const {
  Tie columns[kQuad];
  for (size_t j = 0; j < kQuad; ++j) columns[j] = tie(block.columnCell + j);
  for (size_t i = 0; i < kQuad; ++i) {
    const Tie row = tie(block.rowCell + i);
    for (size_t a = 0; a < 2 && row.weights[a] != 0; ++a) {
      for (size_t j = 0; j < kQuad; ++j) {
        for (size_t b = 0; b < 2 && columns[j].weights[b] != 0; ++b) {
          const auto [low, high] = std::minmax(row.free[a], columns[j].free[b]);
          band.row(low)[high - low] +=
              (low == high ? 2 : 1) * row.weights[a] * columns[j].weights[b] * block.values[i][j];
        }
      }
    }
  }
}

void CurveSolver::load(const Sums& sums) {
  noteSizes(sums);
  const Coarsening coarsening(sums.plain.design().parts()[1].splines[0]->spline(), spline_);
  if (shares_.empty()) {
    shares_ = coarsening.vector(sums.plain.columnSums());
    const double rows = std::accumulate(shares_.begin(), shares_.end(), 0.0);
    for (double& share : shares_) share /= rows;
  }
  std::vector<std::pair<const CrossProducts*, BandedGram*>> parts{{&sums.plain, &plain_}};
  if (sums.lagged && sums.ends)
    parts.insert(parts.end(), {{&*sums.lagged, &lagged_}, {&*sums.ends, &ends_}});
  std::vector<std::vector<CellBlock>> blocks;
  std::vector<size_t> ends(spline_.freeSize());
  for (const auto& [products, gram] : parts) {
    blocks.push_back(coarsening.blocks(products->halfBlocks()));
    for (const CellBlock& block : blocks.back()) reach(ends, block.rowCell, block.columnCell);
  }
  for (size_t k = 0; k < parts.size(); ++k) {
    const auto [products, gram] = parts[k];
    *gram = {Band(ends), toOwn(coarsening.vector(products->response())), products->squares()};
    for (const CellBlock& block : blocks[k]) addBlock(gram->band, block);
  }
  problem_.reset();
  whiten(0);
  // As lambda grows, log |A| - log |S|+ tends to log |N'WN|.
  const double far = high_ + kBeyondSearch;
  scoreOffset_ = problem_->sweep({std::exp(far), 1, 1, 1}).logDeterminant[0] -
                 double(spline_.freeSize() - spline_.nullity()) * far;
}

void CurveSolver::whiten(double rho) {
  if (problem_ && rho == rho_) return;
  rho_ = rho;
  whitened_ = plain_;
  const LagWeights weights(rho);
  if (rho != 0) {
    weights.mix(whitened_.band.values().data(), lagged_.band.values().data(),
                ends_.band.values().data(), plain_.band.values().size());
    weights.mix(whitened_.response.data(), lagged_.response.data(), ends_.response.data(),
                plain_.response.size());
    weights.mix(&whitened_.squares, &lagged_.squares, &ends_.squares, 1);
  }
  std::vector<double> scales(plain_.band.size());
  for (size_t i = 0; i < scales.size(); ++i) scales[i] = weights.plain * plain_.band.row(i)[0];
  problem_ = std::make_unique<BandedProblem>(whitened_, scales, penalty_);
  const double trace = std::max(std::accumulate(scales.begin(), scales.end(), 0.0), 1e-200);
  high_ = std::log(trace) + kSmoothReach;
  low_ = std::min(std::log(trace / std::max(penaltyTrace_, 1.0)) - kRoughReach, high_);
}

Trials CurveSolver::remlScores(const Trials& logLambdas, const Selection& selection) {
  context_.checkpoint();
  Trials lambdas{};
  for (size_t k = 0; k < lambdas.size(); ++k) lambdas[k] = std::exp(logLambdas[k]);
  const BandedProblem::Outcome outcome = problem_->sweep(lambdas);
  const auto nullity = double(spline_.nullity());
  Trials scores{};
  for (size_t k = 0; k < scores.size(); ++k) {
    scores[k] = fitScore(problem_->floor() + outcome.excess[k], nullity, selection) +
                outcome.logDeterminant[k] - (double(spline_.freeSize()) - nullity) * logLambdas[k] -
                scoreOffset_;
  }
  return scores;
}

CurveSolver::Point CurveSolver::pointAt(double logLambda, double step) {
  context_.checkpoint();
  const double lambda = std::exp(logLambda);
  const auto [excess, logs] =
      problem_->sweep({lambda, lambda * std::exp(-step), lambda * std::exp(step), lambda});
  const auto size = double(spline_.freeSize());
  const double minimum = problem_->floor() + excess[0];
  return {std::clamp(size - (logs[2] - logs[1]) / (2 * step), double(spline_.nullity()), size),
          -(logs[2] - 2 * logs[0] + logs[1]) / (step * step), minimum,
          std::max(minimum - (excess[2] - excess[1]) / (2 * step), 0.0)};
}

// The end of the range, if no lambda gives this df.
double CurveSolver::logLambdaFor(double df) {
  double low = low_ - kBeyondSearch;
  double high = high_ + kBeyondSearch;
  double at = (low + high) / 2;
  for (size_t step = 0; step < 100 && high - low > 1e-9; ++step) {
    const Point point = pointAt(at, step < 4 ? kSearchDifference : kDfDifference);
    if (step >= 4 && std::abs(point.df - df) < 1e-8 * df) break;
    if (step >= 4 || std::abs(point.df - df) > 1e-3 * df) (point.df > df ? low : high) = at;
    const double next = at - std::log(point.df / df) * point.df / point.dfSlope;
    at = next > low && next < high ? next : (low + high) / 2;
  }
  return at;
}

Minimum CurveSolver::searchReml(const Selection& selection, double low) {
  double best = high_;
  if (!selection.start.empty() && selection.start[0] > 0) {
    best = std::log(selection.start[0]);
  } else {
    double least = HUGE_VAL;
    for (double top = high_; top > low - kCurveScanStep;
         top -= BandedProblem::kTrials * kCurveScanStep) {
      Trials logs{};
      for (size_t k = 0; k < logs.size(); ++k)
        logs[k] = std::max(top - double(k) * kCurveScanStep, low);
      const Trials scores = remlScores(logs, selection);
      for (size_t k = 0; k < logs.size(); ++k) {
        // Of equal scores, the smoother wins.
        if (!(scores[k] < least - 1e-6)) continue;
        least = scores[k];
        best = logs[k];
      }
    }
  }
  const auto criterion = [&](const std::vector<double>& at) {
    const Trials scores =
        remlScores({at[0], at[0] - kSearchDifference, at[0] + kSearchDifference, at[0]}, selection);
    return fromDifferences(scores[1], scores[0], scores[2], kSearchDifference);
  };
  return minimise(criterion, {best}, {low}, {high_}, context_);
}

// The rough end counts only if there is no other minimum, because GCV often dips again there.
Minimum CurveSolver::searchGcv(double low) {
  const auto score = [&](double logLambda) {
    const Point point = pointAt(logLambda, kSearchDifference);
    const double slack = std::max(rows_ - point.df, 1e-9);
    return rows_ * (std::log(std::max(point.rss, leastSquares_)) - 2 * std::log(slack));
  };
  double best = low;
  double least = HUGE_VAL;
  double smoother = HUGE_VAL;
  double here = score(high_);
  for (double at = high_; at > low; at -= kCurveScanStep / 2) {
    const double rougher = score(at - kCurveScanStep / 2);
    const bool interpolates = pointAt(at, kSearchDifference).df > 0.9 * rows_ && at < high_;
    if (here <= smoother && here <= rougher + 1e-6 && here < least - 1e-6 && !interpolates) {
      least = here;
      best = at;
    }
    smoother = std::exchange(here, rougher);
  }
  constexpr double kStep = 5 * kSearchDifference;
  const auto criterion = [&](const std::vector<double>& at) {
    return fromDifferences(score(at[0] - kStep), score(at[0]), score(at[0] + kStep), kStep);
  };
  return {minimise(criterion, {best}, {low}, {high_}, context_).at, true};
}

double CurveSolver::totalSquares() const {
  const std::vector<double>& response = whitened_.response;
  const double total = std::accumulate(response.begin(), response.end(), 0.0);
  return whitened_.squares - total * (total / squares(std::vector<double>(response.size(), 1)));
}

Solution CurveSolver::solveAt(const Selection& selection, bool scoreOnly) {
  whiten(selection.rho);
  Solution solution;
  const double given = selection.lambda(0);
  if (selection.df) {
    logLambda_ = logLambdaFor(*selection.df);
  } else if (!std::isnan(given)) {
    logLambda_ = std::clamp(std::log(given), low_ - kBeyondSearch, high_ + kBeyondSearch);
  } else {
    const auto search = [&](double low) {
      return selection.criterion == Criterion::kGcv ? searchGcv(low) : searchReml(selection, low);
    };
    Minimum found = search(low_);
    if (selection.mostDf < double(spline_.freeSize()) &&
        pointAt(found.at[0], kSearchDifference).df > selection.mostDf) {
      found = search(std::min(logLambdaFor(selection.mostDf), high_));
    }
    logLambda_ = found.at[0];
    solution.converged = found.converged;
  }
  solution.lambdas = {std::isnan(given) || selection.df ? std::exp(logLambda_) : given};
  solution.score = remlScores({logLambda_, logLambda_, logLambda_, logLambda_}, selection)[0];
  if (scoreOnly) return solution;
  const Point point = pointAt(logLambda_, kDfDifference);
  solution.df = point.df;
  solution.rss = point.rss;
  solution.tss = totalSquares();
  solution.own = problem_->coefficients();
  solution.raw.resize(1 + spline_.rawSize() + Design::kPadding + 1);
  toRaw(solution.own.data(), solution.raw.data());
  return solution;
}

double CurveSolver::penalty(const std::vector<double>& own,
                            const std::vector<double>& lambdas) const {
  double sum = 0;
  for (const SparseRow& row : penalty_) {
    const double value =
        std::inner_product(row.values.begin(), row.values.end(), &own[row.first], 0.0);
    sum += value * value;
  }
  return sum * std::min(lambdas[0], std::exp(high_ + kBeyondSearch));
}

double CurveSolver::squares(const std::vector<double>& own) const {
  return whitened_.band.quadratic(own);
}

Posterior CurveSolver::posterior() {
  pointAt(logLambda_, kDfDifference);
  const Matrix own = problem_->inverseRoot();
  Posterior posterior{Matrix(1 + spline_.rawSize() + Design::kPadding, own.columns()),
                      Matrix(0, own.columns()),
                      {}};
  for (size_t j = 0; j < own.columns(); ++j) toRaw(own.column(j), posterior.root.column(j));
  return posterior;
}

// Only the band of the B-splines, with the intercept left inside them.
Covariance CurveSolver::covariance() {
  const Matrix root = posterior().root;
  const size_t side = root.rows();
  const size_t last = spline_.rawSize();
  std::vector<Quad> band(side);
  for (size_t j = 0; j < root.columns(); ++j) {
    const double* column = root.column(j);
    for (size_t i = 1; i <= last; ++i) {
      for (size_t k = 0; k < kQuad; ++k)
        band[i][k] += (column[0] + column[i]) * (column[0] + column[i + k]);
    }
  }
  std::vector<double> dense(side * side);
  for (size_t i = 1; i <= last; ++i) {
    for (size_t k = 0; k < kQuad; ++k)
      dense[i * side + i + k] = dense[(i + k) * side + i] = band[i][k];
  }
  return {Array(std::move(dense)), {}, {}};
}

// The weights f of the chi-squares sum to df, and since df/d log lambda = -sum f (1 - f), their
// squares follow too. The intercept's weight, which is 1, is taken from both.
std::vector<TermSummary> CurveSolver::summarise() {
  // A periodic curve can shrink to nothing. Its test has a limit, which is reached well before.
  constexpr double kLeastTestDf = 1.02;
  TermSummary summary;
  const double df = pointAt(logLambda_, kDfDifference).df;
  const std::vector<double> own = problem_->coefficients();
  const std::vector<double> ones(own.size(), 1);
  summary.df = df - 1;
  summary.saturation = {1 / (1 + std::pow(2 * double(own.size()) / (3 * df), 4))};

  const Point test =
      pointAt(df < kLeastTestDf ? logLambdaFor(kLeastTestDf) : logLambda_, kSearchDifference);
  summary.statistic = totalSquares() - test.minimum;
  summary.nullSum = test.df - 1;
  summary.nullSquares = test.df - 1 + test.dfSlope;

  // The mean comes from the squares of b + 1 and b - 1, on the scale of b.
  const double weight = plain_.band.quadratic(ones);
  const double scale = std::sqrt(std::max(plain_.band.quadratic(own), 0.0) / weight);
  const auto spreadAbout = [&](double centre) {
    std::vector<double> shifted = own;
    for (double& value : shifted) value -= centre;
    return std::max(plain_.band.quadratic(shifted) / weight, 0.0);
  };
  summary.variance =
      scale > 0 ? spreadAbout((spreadAbout(-scale) - spreadAbout(scale)) / (4 * scale)) : 0;
  return {summary};
}

}  // namespace splines::gam
