// From rows to pseudo-rows, on one interval. With t from -1 to 1 across it, its moments are
//
//   m_k = sum w t^k (k <= 8),    c_k = sum w y t^k (k <= 4),    q = sum w y^2,
//
// and a polynomial with coefficients b leaves the sum of squares q - 2 b'c + b'H b, H_ij = m_(i+j).
//
// Changing x's variable. The kernels sum powers of u = (x - centre) scale, with one scale for all
// intervals, and t = stretch u + shift. With M(j, k) = sum w t^j u^(k - j),
//
//   M(j + 1, k) = stretch M(j, k) + shift M(j, k - 1),
//
// so k such steps, in place, turn the kth moment of u into that of t.
//
// Moving y. Subtracting d from y takes c_k to c_k - d m_k, and q to q + d (d m_0 - 2 c_0). Each
// interval is kept centred on its own mean, and two are merged by moving both to their joint mean,
// so no large square is ever subtracted from another.
//
// Factoring. A pivoted Cholesky factor of [H c; c' q] is [R z], with a floor q - z'z. The sum of
// squares is then |z - R b|^2 + floor: a few rows. Each is a linear form in the powers of t, so its
// entries against the powers of (t + 1) / 2 follow from the step above with stretch = shift = 1/2.
//
// A second pass. The floor is a difference, and loses its digits when the polynomials explain
// nearly all of y. Then the moments of y - p are summed, where p is the first pass's polynomial.
// They give the floor directly, and z for y itself is their z plus R p.
#include "reduce/intervals.h"

#include <numeric>

#include "basis/locator.h"
#include "core/aligned.h"
#include "core/failure.h"
#include "linalg/panels.h"
#include "linalg/rotations.h"
#include "reduce/pseudo_rows.h"

namespace splines {
namespace {

using simd::kChunkRows;
using simd::kMaxOrder;
using simd::kMomentSlots;
// Where c_0, q and the mean are among an interval's slots. m_0 is first.
constexpr size_t kMomentsOfY = 9;
constexpr size_t kMomentOfSquares = 14;
constexpr size_t kMeanSlot = 15;
// A block is centred as a whole, so an interval's distance from the pilot costs digits too, though
// fewer: its square counts by this share.
constexpr double kShareOfOffset = 1e-2;
// Up to this many intervals, the kernels hold their centres in registers, and each lane has its own
// copy of the sums.
constexpr size_t kFewIntervals = 32;
// So few rows of one interval are factored as they are, and not through their moments.
constexpr size_t kFewRows = 24;

double centreOf(double left, double right) { return left + (right - left) / 2; }

// From the kernels' sums, in (x - centreOf(left, right)) scale, to those of Moments.
void fromKernelSums(const double* raw, double left, double right, double scale, double* sums) {
  // Where the kernels leave each slot; see simd::kMomentSlots.
  constexpr size_t kSource[kMeanSlot] = {0, 1, 2, 3, 4, 6, 14, 7, 15, 8, 9, 10, 11, 12, 13};
  for (size_t k = 0; k < kMeanSlot; ++k) sums[k] = raw[kSource[k]];
  const double stretch = 2 / ((right - left) * scale);
  // The centre was rounded, which matters where x is large, as timestamps are.
  const double shift = 2 * (centreOf(left, right) - left) / (right - left) - 1;
  for (const auto& [moments, count] :
       {std::pair(sums, kMomentsOfY), std::pair(sums + kMomentsOfY, kMaxOrder)}) {
    for (size_t power = 1; power < count; ++power) {
      for (size_t k = count - 1; k >= power; --k)
        moments[k] = stretch * moments[k] + shift * moments[k - 1];
    }
  }
}

// Makes the sums those of y - shift.
void raiseMean(double* sums, double shift) {
  sums[kMomentOfSquares] += shift * (shift * sums[0] - 2 * sums[kMomentsOfY]);
  for (size_t k = 0; k < kMaxOrder; ++k) sums[kMomentsOfY + k] -= shift * sums[k];
  sums[kMeanSlot] += shift;
}

void centre(double* sums) {
  if (sums[0] > 0) raiseMean(sums, sums[kMomentsOfY] / sums[0]);
}

double totalWeightOf(const Moments& moments) {
  double weight = 0;
  for (size_t start = 0; start < moments.sums.size(); start += kMomentSlots) {
    weight += moments.sums[start];
  }
  return weight;
}

// y as `trend` predicts it: kMaxOrder coefficients in the t of the moments, which is -1 to 1.
double trendAt(const double* trend, double t) {
  return (((trend[4] * t + trend[3]) * t + trend[2]) * t + trend[1]) * t + trend[0];
}

// Writes up to `order` pseudo-rows for centred sums of y - trend, and returns how many. `trend`
// then becomes the interval's least-squares polynomial.
size_t factorInterval(const double* sums, size_t order, double* trend, double* rows,
                      double& floor) {
  const size_t width = order + 1;
  double gram[(kMaxOrder + 1) * (kMaxOrder + 1)];
  for (size_t i = 0; i < order; ++i) {
    for (size_t j = 0; j < order; ++j) gram[i * width + j] = sums[i + j];
    gram[i * width + order] = gram[order * width + i] = sums[kMomentsOfY + i];
  }
  gram[order * width + order] = sums[kMomentOfSquares];
  const GramFactor factor = factorGram(gram, order);
  floor = factor.floor;
  trend[0] += sums[kMeanSlot];
  std::copy(factor.rows.begin(), factor.rows.end(), rows);
  for (size_t r = 0; r < factor.rank; ++r) {
    double* row = rows + r * width;
    for (size_t k = 0; k < order; ++k) row[order] += row[k] * trend[k];
    // From powers of t to powers of (t + 1) / 2, by repeated averaging.
    for (size_t power = 1; power < order; ++power) {
      for (size_t k = order - 1; k >= power; --k) row[k] = (row[k] + row[k - 1]) / 2;
    }
  }
  for (size_t k = 0; k < order; ++k) trend[k] += factor.solution[k];
  return factor.rank;
}

IntervalRows factorAll(const Moments& moments, size_t order, std::vector<double>& trends) {
  const size_t intervals = moments.sums.size() / kMomentSlots;
  IntervalRows rows{order, {0}, std::vector<double>(intervals * order * (order + 1))};
  rows.pilot = moments.pilot;
  trends.resize(intervals * kMaxOrder);
  double squares = 0;
  for (size_t j = 0; j < intervals; ++j) {
    const double* sums = &moments.sums[j * kMomentSlots];
    double floor = 0;
    const size_t rank =
        factorInterval(sums, order, &trends[j * kMaxOrder], rows.row(rows.size()), floor);
    rows.firstRow.push_back(uint32_t(rows.size() + rank));
    rows.floor += floor;
    squares +=
        sums[kMomentOfSquares] + kShareOfOffset * sums[0] * sums[kMeanSlot] * sums[kMeanSlot];
  }
  rows.floorShare = squares > 0 ? rows.floor / squares : 1;
  rows.floor = std::max(rows.floor, 0.0);
  return rows;
}

// The moments of y, or of y - pilot - trend.
Moments sumAbout(RowReader& reader, const std::vector<double>& breaks, double pilot,
                 const std::vector<double>* trends) {
  require(reader.shape().dimensions == 1 && breaks.size() >= 2, "one column of x, and two breaks");
  const size_t intervals = breaks.size() - 1;
  const std::vector<double> edges = edgesOf(breaks);
  const LocatorTable locator(edges.data(), intervals, reader.shape().count);
  std::vector<double> centres(std::max<size_t>(intervals, kFewIntervals));
  for (size_t j = 0; j < intervals; ++j) centres[j] = centreOf(breaks[j], breaks[j + 1]);
  const double scale = 2 * double(intervals) / (breaks.back() - breaks.front());
  const size_t copies = intervals <= kFewIntervals ? simd::kTile : 2;
  const auto sumBlock = [&](Block& block) {
    const AlignedZeros table(intervals * copies * kMomentSlots);
    Moments part;
    double residuals[kChunkRows];
    int32_t pieces[kChunkRows];
    block.forChunks([&](Rows chunk) {
      if (trends != nullptr) {
        simd::kernels().locate(locator.locator(), chunk.x[0], chunk.count, pieces);
        for (size_t i = 0; i < chunk.count; ++i) {
          const auto j = size_t(pieces[i]);
          residuals[i] = chunk.y[i] - pilot -
                         trendAt(&(*trends)[j * kMaxOrder],
                                 2 * (chunk.x[0][i] - breaks[j]) / (breaks[j + 1] - breaks[j]) - 1);
        }
        chunk.y = residuals;
      } else if (part.rows == 0) {
        part.pilot = block.pilot(chunk);
      }
      part.rows += double(chunk.count);
      simd::kernels().addMoments(chunk, part.pilot,
                                 {locator.locator(), centres.data(), scale, table.data(), copies});
    });
    part.sums.resize(intervals * kMomentSlots);
    for (size_t j = 0; j < intervals; ++j) {
      double* sums = &part.sums[j * kMomentSlots];
      double* raw = table.data() + j * copies * kMomentSlots;
      for (size_t k = kMomentSlots; k < copies * kMomentSlots; ++k) raw[k % kMomentSlots] += raw[k];
      fromKernelSums(raw, breaks[j], breaks[j + 1], scale, sums);
      centre(sums);
    }
    return part;
  };
  Moments total{std::vector<double>(intervals * kMomentSlots)};
  const size_t partBytes = intervals * kMomentSlots * sizeof(double);
  reader.reduce(
      {RowReader::blockRowsFor(32 * intervals * copies), partBytes, paceOfTable(partBytes)},
      sumBlock, [&](const Moments& part) { mergeMoments(total, part); });
  if (!std::isfinite(simd::kernels().scanColumn(total.sums.data(), total.sums.size()).sum)) {
    reader.explainOverflow();
  }
  return total;
}

void pointRow(const Rows& rows, size_t i, double left, double right, size_t order, double* row) {
  const double t = (rows.x[0][i] - left) / (right - left);
  row[0] = std::sqrt(weightOf(rows, i));
  row[order] = row[0] * rows.y[i];
  for (size_t k = 1; k < order; ++k) row[k] = row[k - 1] * t;
}

// Near 1 too, so that no square of a reflection can overflow or vanish.
bool haveLikeWeights(const Rows& rows) {
  constexpr double kMostRatio = 32;
  const auto isOrdinary = [](double w) { return w <= kMostRatio && w * kMostRatio >= 1; };
  return rows.weights == nullptr ||
         std::all_of(rows.weights, rows.weights + rows.count, isOrdinary);
}

// Householder's QR takes one square root for each column, where rotations take one for each entry.
// It needs rows of like weight.
double reflectFewRows(const Rows& rows, double left, double right, size_t order, double* out) {
  const size_t count = rows.count;
  double columns[kMaxOrder + 1][kFewRows];
  for (size_t i = 0; i < count; ++i) {
    const double t = (rows.x[0][i] - left) / (right - left);
    columns[0][i] = std::sqrt(weightOf(rows, i));
    for (size_t k = 1; k < order; ++k) columns[k][i] = columns[k - 1][i] * t;
    columns[order][i] = columns[0][i] * rows.y[i];
  }
  for (size_t k = 0; k < order; ++k) {
    double* v = columns[k] + k + 1;
    const size_t below = count - k - 1;
    const Reflection reflection = reflectionOf(columns[k][k], v, below);
    out[k * (order + 1) + k] = reflection.image;
    for (size_t j = k + 1; j <= order; ++j) {
      double* rest = columns[j] + k + 1;
      const double share = reflection.tau * std::inner_product(v, v + below, rest, columns[j][k]);
      for (size_t i = 0; i < below; ++i) rest[i] -= share * v[i];
      out[k * (order + 1) + j] = columns[j][k] - share;
    }
  }
  const double* residuals = columns[order];
  return std::inner_product(residuals + order, residuals + count, residuals + order, 0.0);
}

// Writes min(count, order) pseudo-rows over zeros, and returns their floor.
double reduceOneInterval(const Rows& rows, double left, double right, size_t order, double* out) {
  const size_t width = order + 1;
  double floor = 0;
  if (rows.count <= order) {
    for (size_t i = 0; i < rows.count; ++i) pointRow(rows, i, left, right, order, out + i * width);
    return floor;
  }
  if (rows.count <= kFewRows && haveLikeWeights(rows))
    return reflectFewRows(rows, left, right, order, out);
  if (rows.count > kFewRows) {
    const double scale = 2 / (right - left);
    double trend[kMaxOrder] = {pilotOf(rows)};
    double sums[kMomentSlots] = {};
    double raw[kMomentSlots] = {};
    simd::kernels().addIntervalMoments(rows, trend[0], centreOf(left, right), scale, raw);
    fromKernelSums(raw, left, right, scale, sums);
    const double squares = sums[kMomentOfSquares];
    centre(sums);
    const size_t rank = factorInterval(sums, order, trend, out, floor);
    if (rank == order && floor >= kTrustedFloor * squares) return floor;
    // Rotations are slower, but lose nothing to clustered x or tiny residuals.
    std::fill_n(out, order * width, 0.0);
    floor = 0;
  }
  for (size_t i = 0; i < rows.count; ++i) {
    double row[kMaxOrder + 1];
    pointRow(rows, i, left, right, order, row);
    rotateInto(out, order, width, row);
    floor += row[order] * row[order];
  }
  return floor;
}

}  // namespace

Moments sumMoments(RowReader& reader, const std::vector<double>& breaks) {
  return sumAbout(reader, breaks, 0, nullptr);
}

void mergeMoments(Moments& total, const Moments& part) {
  require(total.sums.size() == part.sums.size(), "moments over the same intervals");
  if (part.rows == 0) return;
  if (total.rows == 0) {
    total.pilot = part.pilot;
  } else if (totalWeightOf(total) < kLightShare * totalWeightOf(part)) {
    for (size_t start = 0; start < total.sums.size(); start += kMomentSlots) {
      if (total.sums[start] > 0) total.sums[start + kMeanSlot] += total.pilot - part.pilot;
    }
    total.pilot = part.pilot;
  }
  total.rows += part.rows;
  for (size_t start = 0; start < total.sums.size(); start += kMomentSlots) {
    double* sums = &total.sums[start];
    double added[kMomentSlots];
    std::copy_n(&part.sums[start], kMomentSlots, added);
    if (added[0] == 0) continue;
    const double gap = ((part.pilot - total.pilot) - sums[kMeanSlot]) + added[kMeanSlot];
    const double shift = gap * (added[0] / (sums[0] + added[0]));
    raiseMean(sums, shift);
    raiseMean(added, shift - gap);
    for (size_t k = 0; k < kMeanSlot; ++k) sums[k] += added[k];
  }
}

IntervalRows factorMoments(const Moments& moments, size_t order) {
  std::vector<double> trends;
  return factorAll(moments, order, trends);
}

IntervalRows reduceRows(RowReader& reader, const std::vector<double>& breaks, size_t order) {
  std::vector<double> trends;
  IntervalRows rows = factorAll(sumMoments(reader, breaks), order, trends);
  if (rows.floorShare >= kTrustedFloor) return rows;
  Moments residuals = sumAbout(reader, breaks, rows.pilot, &trends);
  residuals.pilot = rows.pilot;
  rows = factorAll(residuals, order, trends);
  rows.floorShare = 1;
  return rows;
}

IntervalRows reduceSorted(const Rows& rows, const std::vector<double>& breaks, size_t order,
                          const Context& context) {
  const size_t intervals = breaks.size() - 1;
  const std::vector<size_t> firsts = firstInEachInterval(rows.x[0], rows.count, breaks);
  IntervalRows reduced{order, std::vector<uint32_t>(intervals + 1), {}};
  for (size_t j = 0; j < intervals; ++j) {
    reduced.firstRow[j + 1] =
        reduced.firstRow[j] + uint32_t(std::min(order, firsts[j + 1] - firsts[j]));
  }
  reduced.entries = hugeZeros<double>((reduced.size() + 1) * (order + 1));
  const size_t span = divideUp(intervals, rows.count / RowReader::kBlockRows + 1);
  std::vector<double> floors(divideUp(intervals, span));
  context.parallelSpans(intervals, span, [&](size_t first, size_t last) {
    double floor = 0;
    for (size_t j = first; j < last; ++j) {
      floor += reduceOneInterval(simd::someRows(rows, firsts[j], firsts[j + 1] - firsts[j]),
                                 breaks[j], breaks[j + 1], order, reduced.row(reduced.firstRow[j]));
    }
    floors[first / span] = floor;
  });
  for (const double floor : floors) reduced.floor += floor;
  return reduced;
}

}  // namespace splines
