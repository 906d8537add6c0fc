#include "solve/search.h"

#include <algorithm>
#include <cstdio>
#include <utility>

#include "core/failure.h"
#include "solve/chebyshev.h"

namespace splines {
namespace {

constexpr double kDecade = 2.302585092994046;
constexpr size_t kBatch = Chebyshev::kNodes;

// Sums of squares and scales must neither overflow nor vanish on the way to a score.
constexpr double kLeastTotal = 1e-270;
constexpr double kMostTotal = 1e290;
constexpr double kLeastRoughest = 1e-250;
constexpr double kMostSmoothest = 1e200;
constexpr double kMostLogS = 600;
// As shares of the total: a floor too small to divide by, and residuals that are only rounding.
constexpr double kLeastFloorShare = 1e-200;
constexpr double kRoundingShare = 1e-24;
// GCV is infinite once less than this share of the rows' df is left.
constexpr double kLeastDfLeft = 1e-9;
// The fit has stopped changing this near its most df, and is the null space this near its least.
constexpr double kNearFullRank = 1e-6;
constexpr double kNearNullity = 1e-5;
// A fit that spends this share of the rows' df all but interpolates.
constexpr double kInterpolatingShare = 0.999;
// The rough end's residual is believed if the rows have this share of noise, and if the penalised
// sum, which is worked out another way, agrees with it this closely.
constexpr double kLeastProbedFloor = 1e-6;
constexpr double kProbeAgreement = 1e-6;
// Values of log s this close are one. Where df jumps, a finer minimum would mean nothing.
constexpr double kSameLogS = 1e-9;
constexpr double kFinestMinimum = 1e-12;
constexpr double kFinestJumpingMinimum = 1e-3;
// An interpolant of the score cannot be asked to beat the score's own rounding.
constexpr double kLeastInterpolationError = 1e-9;
// As shares of a df: how far a target may lie beyond the ends, and how near it must be reached.
constexpr double kDfSlack = 1e-7;
constexpr double kDfTolerance = 1e-12;

struct Point {
  double at;  // log s
  double df;
  double score;  // Any increasing function of the criterion.
  double rss;
  double penalisedRss;
};

bool scoresLower(const Point& a, const Point& b) { return a.score < b.score; }

class Search {
 public:
  Search(Smoother& smoother, const Selection& selection)
      : smoother_(smoother), selection_(selection), shape_(smoother.shape()) {}

  Choice run() {
    if (selection_.df) {
      reachDf(*selection_.df);
    } else if (selection_.lambdas.size() == 1) {
      choice_.lambda = selection_.lambdas[0];
    } else if (selection_.lambdas.empty()) {
      minimise();
    } else {
      pickFromList();
    }
    return choice_;
  }

 private:
  double logS(double lambda) const { return std::log(lambda) + std::log(selection_.sPerLambda); }
  double lambdaAt(double at) const { return std::exp(at) / selection_.sPerLambda; }
  size_t trialsLeft() const {
    return selection_.maxTrials - std::min(selection_.maxTrials, choice_.trace.size());
  }

  // log(floor + excess), less a constant that would round its changes away.
  double logAboveFloor(double excess) const {
    const double floor = shape_.floor;
    return floor > kLeastFloorShare * shape_.total ? std::log1p(excess / floor) : std::log(excess);
  }

  double scoreOf(const Trial& trial, Criterion criterion) const {
    const double n = selection_.n;
    double score = 0;
    if (criterion == Criterion::kGcv) {
      const double spent = (selection_.dfOffset + selection_.alpha * trial.df) / n;
      score =
          spent < 1 - kLeastDfLeft ? logAboveFloor(trial.rss) - 2 * std::log1p(-spent) : HUGE_VAL;
    } else if (criterion == Criterion::kReml) {
      score = (n - shape_.nullity) * logAboveFloor(trial.penalisedRss) + trial.logDeterminant;
    } else if (criterion == Criterion::kLeaveOneOut) {
      score = std::log(trial.leaveOneOut);
    }
    return std::isnan(score) ? HUGE_VAL : score;
  }

  double reportedScore(const Trial& trial, Criterion criterion) const {
    if (criterion == Criterion::kLeaveOneOut) return trial.leaveOneOut;
    if (criterion == Criterion::kReml) return scoreOf(trial, criterion);
    return gcvOf(shape_.floor + trial.rss, trial.df, selection_);
  }

  std::vector<Point> evaluate(const std::vector<double>& positions) {
    const Criterion criterion = selection_.df ? Criterion::kNone : selection_.criterion;
    std::vector<Trial> trials(positions.size());
    for (size_t i = 0; i < trials.size(); ++i) trials[i].s = std::exp(positions[i]);
    smoother_.evaluate(trials, criterion);
    std::vector<Point> points;
    for (size_t i = 0; i < trials.size(); ++i) {
      const Trial& trial = trials[i];
      points.push_back(
          {positions[i], trial.df, scoreOf(trial, criterion), trial.rss, trial.penalisedRss});
      choice_.trace.push_back({lambdaAt(positions[i]), trial.df, reportedScore(trial, criterion)});
    }
    return points;
  }

  void pickFromList() {
    // From smooth to rough, so that ties go to the smoother fit.
    std::vector<double> lambdas = selection_.lambdas;
    std::sort(lambdas.rbegin(), lambdas.rend());
    std::vector<double> positions(lambdas.size());
    std::transform(lambdas.begin(), lambdas.end(), positions.begin(),
                   [&](double lambda) { return logS(lambda); });
    const std::vector<Point> points = evaluate(positions);
    const auto best = std::min_element(points.begin(), points.end(), scoresLower);
    choice_.lambda = lambdas[size_t(best - points.begin())];
  }

  // The ends of the search: the caller's, or these many decades beyond the problem's own scales.
  std::pair<double, double> ends(double roughDecades, double smoothDecades) const {
    double low = std::log(shape_.roughest) - roughDecades * kDecade;
    double high = std::log(shape_.smoothest) + smoothDecades * kDecade;
    if (selection_.lowest) low = logS(*selection_.lowest);
    if (selection_.highest) high = logS(*selection_.highest);
    if (!selection_.highest) high = std::max(high, low);
    if (!selection_.lowest) low = std::min(low, high);
    return {std::clamp(low, -kMostLogS, kMostLogS), std::clamp(high, -kMostLogS, kMostLogS)};
  }

  // No rougher lambda can matter: the fit has stopped changing, or all but interpolates, or even
  // the least residual could not pay for its df.
  bool scanIsOver(const Point& point, double bestScore, double leastRss) const {
    if (selection_.lowest) return false;
    if (point.df > shape_.rank - kNearFullRank || point.df > kInterpolatingShare * selection_.n)
      return true;
    Trial ideal;
    ideal.df = point.df;
    ideal.rss = leastRss;
    return selection_.criterion == Criterion::kGcv && !shape_.jumps &&
           scoreOf(ideal, Criterion::kGcv) > bestScore;
  }

  // The residual only grows with s, so that of the rough end is the least. Knowing it early saves
  // about a third of the scan on few noisy rows.
  bool probesRoughEnd(size_t gridSize) const {
    return shape_.givesBothSums && !shape_.jumps && !selection_.lowest &&
           selection_.criterion == Criterion::kGcv && gridSize + 1 < selection_.maxTrials / 2 &&
           shape_.floor > kLeastProbedFloor * shape_.total;
  }

  std::vector<Point> scan() {
    const auto [low, high] = ends(6, 7);
    // Above a thousand times the largest scale, the score is monotone.
    const double start = std::max(low, std::min(high, std::log(shape_.smoothest) + 3 * kDecade));
    const double usualStep = (shape_.jumps ? 0.125 : 0.5) * (shape_.costly ? 2 : 1) * kDecade;
    const double affordable = std::max(1.0, double(selection_.maxTrials) / 2 - 2);
    const double step = std::max(usualStep, (start - low) / affordable);
    // Steps this long can pass over a minimum.
    if (step > 4 * kDecade) choice_.converged = false;
    std::vector<double> grid{high};
    for (size_t k = 0; grid.back() > low; ++k) {
      const double at = std::max(low, start - double(k) * step);
      if (at < grid.back()) grid.push_back(at);
    }
    grid.resize(std::min(grid.size(), selection_.maxTrials));

    std::vector<Point> points;
    double bestScore = HUGE_VAL;
    // Half a batch fills the widest vector. More give other threads theirs, but overshoot the end.
    size_t batch = kBatch;
    if (!shape_.jumps) batch = shape_.costly ? 2 * kBatch : shape_.serial ? kBatch / 2 : kBatch;
    bool probes = grid.size() > 2 * batch && probesRoughEnd(grid.size());
    double leastRss = 0;
    for (auto next = grid.begin(); next != grid.end();) {
      const auto last = next + std::min(std::ptrdiff_t(batch - size_t(probes)), grid.end() - next);
      std::vector<double> positions(next, last);
      if (probes) positions.push_back(low);
      std::vector<Point> scanned = evaluate(positions);
      if (std::exchange(probes, false)) {
        const Point& end = scanned.back();
        if (std::abs(end.rss - end.penalisedRss) < kProbeAgreement * end.rss) leastRss = end.rss;
        scanned.pop_back();
      }
      for (const Point& point : scanned) {
        // Where the fit is still the null space, scores differ by rounding alone.
        if (!points.empty() && !shape_.jumps && point.df < shape_.nullity + kNearNullity &&
            point.at > low) {
          continue;
        }
        points.push_back(point);
        // y lies in the null space, to rounding.
        if (points[0].rss <= kRoundingShare * shape_.total) return points;
        if (points.size() > 1 && scanIsOver(point, bestScore, leastRss)) return points;
        bestScore = std::min(bestScore, point.score);
      }
      next = last;
    }
    return points;
  }

  // Indices of the local minima, lowest first. GCV often dips again where the fit interpolates, so
  // there the rough end counts only if there is no other.
  std::vector<size_t> localMinima(const std::vector<Point>& points) const {
    std::vector<size_t> minima;
    const size_t last = points.size() - 1;
    for (size_t i = 0; i <= last; ++i) {
      if (i > 0 && !(points[i].score < points[i - 1].score)) continue;
      const bool rises = i < last && points[i + 1].score >= points[i].score;
      if (rises || (i == last && (minima.empty() || points[i].df <= selection_.n / 2))) {
        minima.push_back(i);
      }
    }
    std::stable_sort(minima.begin(), minima.end(),
                     [&](size_t a, size_t b) { return points[a].score < points[b].score; });
    return minima;
  }

  // Returns the best point between `low` and `high`; its df and rss are those of a neighbour.
  Point refine(double low, double high, Point best) {
    const double tolerance = std::max(
        selection_.tolerance + selection_.relativeTolerance * std::abs(best.at - selection_.origin),
        shape_.jumps ? kFinestJumpingMinimum : kFinestMinimum);
    while (high - low > tolerance) {
      if (trialsLeft() < kBatch) {
        choice_.converged = false;
        break;
      }
      const std::vector<Point> points = evaluate(Chebyshev::nodes(low, high));
      std::vector<double> scores;
      scores.reserve(points.size());
      for (const Point& point : points) scores.push_back(point.score);
      const Chebyshev curve(low, high, scores);
      if (!shape_.jumps && curve.relativeError() <= std::max(tolerance, kLeastInterpolationError)) {
        best.at = curve.lowestPoint();
        best.score = curve.at(best.at);
        break;
      }
      best =
          std::min(best, *std::min_element(points.begin(), points.end(), scoresLower), scoresLower);
      for (const Point& point : points) {
        if (point.at < best.at) low = std::max(low, point.at);
        if (point.at > best.at) high = std::min(high, point.at);
      }
    }
    return best;
  }

  void minimise() {
    const std::vector<Point> points = scan();
    const std::vector<size_t> minima = localMinima(points);
    const size_t last = points.size() - 1;
    std::optional<Point> best;
    for (size_t k = 0; k < minima.size() && k < (shape_.costly ? 1U : 3U); ++k) {
      const size_t i = minima[k];
      const size_t smoother = i - std::min<size_t>(i, 1);
      const size_t rougher = std::min(i + 1, last);
      // Refining cannot gain more than the climb to a neighbour.
      const double climb =
          std::max(points[smoother].score, points[rougher].score) - points[i].score;
      if (best && points[i].score - climb >= best->score) continue;
      const bool atOpenEnd = (i == 0 && !selection_.highest) || (i == last && !selection_.lowest);
      const Point found =
          atOpenEnd ? points[i] : refine(points[rougher].at, points[smoother].at, points[i]);
      if (!best || found.score < best->score) best = found;
    }
    const double at = best.value_or(points[0]).at;
    choice_.lambda = lambdaAt(at);
    if (at <= points[last].at + kSameLogS) choice_.bound = Bound::kRough;
    if (at >= points[0].at - kSameLogS) choice_.bound = Bound::kSmooth;
  }

  void reachDf(double target) {
    const auto [low, high] = ends(12, 12);
    // The unpenalised fit is the rough end, unless the caller set another.
    std::vector<Point> bracket = evaluate({high, low, selection_.lowest ? low : -HUGE_VAL});
    const double least = bracket[0].df;
    const double most = std::max(least, bracket[2].df);
    const double slack = kDfSlack * most;
    if (!(target >= least - slack && target <= most + slack)) {
      const auto rounded = [](double df) { return text(std::round(df * 1e5) / 1e5); };
      const double knots = std::ceil(1.25 * target);
      throw Failure(target > most ? "RANGE/knotsForDf/" + text(knots) : "RANGE/df",
                    "must be from " + rounded(least) + " to " + rounded(most) +
                        " for these data and knots; got " + text(target));
    }
    if (target <= least || target >= bracket[1].df) {
      choice_.lambda = lambdaAt(target <= least ? high : bracket[2].at);
      return;
    }
    Point smooth = bracket[0];
    Point rough = bracket[1];
    const auto miss = [&](const Point& point) { return std::abs(point.df - target); };
    const auto narrow = [&](const std::vector<double>& positions) {
      for (const Point& point : evaluate(positions)) {
        if (point.at < smooth.at && point.at > rough.at)
          (point.df < target ? smooth : rough) = point;
      }
    };
    while (smooth.at - rough.at > kSameLogS &&
           std::min(miss(smooth), miss(rough)) > kDfTolerance * target) {
      if (trialsLeft() < kBatch) {
        choice_.converged = false;
        break;
      }
      // A guess by the secant, points ever nearer to it on both sides, and the midpoint.
      const double width = smooth.at - rough.at;
      const double guess = rough.at + width * miss(rough) / (miss(rough) + miss(smooth));
      std::vector<double> positions{guess, rough.at + width / 2};
      for (const double share : {3e-2, 1e-3, 1e-5}) {
        positions.push_back(std::min(smooth.at, guess + share * width));
        positions.push_back(std::max(rough.at, guess - share * width));
      }
      narrow(width > 2 ? Chebyshev::nodes(rough.at, smooth.at) : positions);
    }
    choice_.lambda = lambdaAt(miss(smooth) < miss(rough) ? smooth.at : rough.at);
  }

  Smoother& smoother_;
  const Selection& selection_;
  SmootherShape shape_;
  Choice choice_;
};

}  // namespace

Choice chooseLambda(Smoother& smoother, const Selection& selection) {
  const SmootherShape shape = smoother.shape();
  if (!(shape.total < kMostTotal) || (shape.total > 0 && shape.total < kLeastTotal) ||
      !(shape.smoothest < kMostSmoothest && shape.roughest > kLeastRoughest)) {
    throw Failure("RANGE",
                  "y or weights are too large or too small in magnitude to fit; their "
                  "weighted sum of squares is " +
                      text(shape.total) + ". Rescale them");
  }
  const double leastCost = selection.dfOffset + selection.alpha * shape.nullity;
  if (selection.searches() && selection.criterion == Criterion::kGcv && leastCost >= selection.n &&
      shape.rank > shape.nullity && selection.n > shape.nullity) {
    throw Failure("RANGE", "dfOffset + " + text(shape.nullity) +
                               " alpha must be below n, which is " + text(selection.n) +
                               ", or GCV is infinite for every fit; got " + text(leastCost));
  }
  return Search(smoother, selection).run();
}

}  // namespace splines
