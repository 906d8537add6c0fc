#include "reduce/ties.h"

#include <numeric>
#include <utility>

#include "core/failure.h"

namespace splines {
namespace {

constexpr size_t kSpan = size_t{1} << 14;

double quantile(const Rows& sorted, double share) {
  const double position = share * double(sorted.count - 1);
  const auto below = size_t(position);
  const double low = sorted.x[0][below];
  const double high = sorted.x[0][std::min(below + 1, sorted.count - 1)];
  return low + (position - double(below)) * (high - low);
}

double meanOf(const double* x, size_t count, const Context& context) {
  std::vector<double> sums(divideUp(count, kSpan));
  context.parallelSpans(count, kSpan, [&](size_t first, size_t last) {
    // Offsets from the first x keep the digits of timestamps.
    double partial[4] = {};
    size_t i = first;
    for (; i + 4 <= last; i += 4) {
      for (size_t k = 0; k < 4; ++k) partial[k] += x[i + k] - x[0];
    }
    for (; i < last; ++i) partial[0] += x[i] - x[0];
    sums[first / kSpan] = (partial[0] + partial[1]) + (partial[2] + partial[3]);
  });
  return x[0] + std::accumulate(sums.begin(), sums.end(), 0.0) / double(count);
}

// Marks the rows that open a cell, and returns how many there are in each span.
std::vector<size_t> markCells(const Rows& rows, double tolerance, uint8_t* opens,
                              const Context& context) {
  const double* x = rows.x[0];
  const double mean = tolerance > 0 ? meanOf(x, rows.count, context) : 0;
  const double farthest = std::max(mean - x[0], x[rows.count - 1] - mean);
  // Beyond 2^51 the keys are as fine as x itself.
  const double step = farthest < 0x1p51 * tolerance ? tolerance : 0;
  std::vector<size_t> counts(divideUp(rows.count, kSpan));
  context.parallelSpans(rows.count, kSpan, [&](size_t first, size_t last) {
    const size_t from = std::max<size_t>(first, 1);
    counts[first / kSpan] = (from - first) + simd::kernels().markChanges(x + from - 1, last - from,
                                                                         mean, step, opens + from);
  });
  opens[0] = 1;
  return counts;
}

struct SpanSums {
  double within = 0;
  double weight = 0;
};

// Pools whole cells: rows first to last, into the cells from `cell` on. Where ties are common a
// branch on them would be missed, so every row is written through to its cell.
template <bool Weighted>
SpanSums poolSpan(const Rows rows, const uint8_t* opens, size_t first, size_t last, size_t cell,
                  const TiedCells& cells, double* movedX) {
  double* const cellX = cells.x.data();
  double* const mean = cells.mean.data();
  double* const count = cells.count.data();
  double* const weight = Weighted ? cells.weight.data() : count;
  const double pilot = cells.pilot;
  size_t end = cell;
  double sum = 0;
  double total = 0;
  size_t opener = first;
  for (size_t i = first; i < last; ++i) {
    const size_t isOpener = opens[i];
    const auto carry = double(int(1 - isOpener));
    const double w = Weighted ? rows.weights[i] : 1;
    end += isOpener;
    opener += (i - opener) * isOpener;
    sum = sum * carry + w * (rows.y[i] - pilot);
    cellX[end - 1] = rows.x[0][opener];
    mean[end - 1] = sum;
    count[end - 1] = double(int64_t(i + 1 - opener));
    if (Weighted) weight[end - 1] = total = total * carry + w;
  }
  SpanSums sums;
  for (size_t k = cell; k < end; ++k) mean[k] /= weight[k];
  sums.weight = simd::kernels().scanColumn(weight + cell, end - cell).sum;
  end = cell;
  for (size_t i = first; i < last; ++i) {
    end += opens[i];
    const double residual = rows.y[i] - pilot - mean[end - 1];
    sums.within += (Weighted ? rows.weights[i] : 1) * residual * residual;
    if (movedX != nullptr) movedX[i] = cellX[end - 1];
  }
  return sums;
}

}  // namespace

double defaultTolerance(const Rows& sorted) {
  const double spread = quantile(sorted, 0.75) - quantile(sorted, 0.25);
  constexpr double kShareOfSpread = 1e-6;
  return kShareOfSpread * (spread > 0 ? spread : sorted.x[0][sorted.count - 1] - sorted.x[0][0]);
}

TiedCells poolTies(SortedRows& sorted, double tolerance, const Context& context) {
  const Rows rows = sorted.rows;
  const Array marks(rows.count / 8 + 1);
  auto* opens = reinterpret_cast<uint8_t*>(marks.data());
  std::vector<size_t> firstCells = markCells(rows, tolerance, opens, context);
  size_t size = 0;
  for (size_t& count : firstCells) size += std::exchange(count, size);

  const bool weighted = rows.weights != nullptr;
  TiedCells cells{context.result(size), context.result(size), context.result(size),
                  weighted ? context.result(size) : Array(), pilotOf(rows)};
  const bool tied = size < rows.count;
  if (tied && sorted.x.empty()) sorted.x = Array(rows.count);
  std::vector<SpanSums> sums(firstCells.size());
  context.parallelSpans(rows.count, kSpan, [&](size_t first, size_t last) {
    const size_t span = first / kSpan;
    // A cell belongs to the span in which it opens.
    first = size_t(std::find(opens + first, opens + last, 1) - opens);
    if (first == last) return;
    last = size_t(std::find(opens + last, opens + rows.count, 1) - opens);
    sums[span] =
        (weighted ? poolSpan<true> : poolSpan<false>)(rows, opens, first, last, firstCells[span],
                                                      cells, tied ? sorted.x.data() : nullptr);
  });
  if (tied) sorted.rows.x[0] = sorted.x.data();
  for (const SpanSums& part : sums) {
    cells.within += part.within;
    cells.totalWeight += part.weight;
  }
  return cells;
}

}  // namespace splines
