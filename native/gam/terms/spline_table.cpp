#include "gam/terms/spline_table.h"

#include <cmath>
#include <cstring>

namespace splines::gam {
namespace {

// Where the curve levels off, or bends up to its end, its last knot belongs to the last cell.
std::vector<double> edgesAround(const Spline& spline, bool levelsOff) {
  std::vector<double> edges{-HUGE_VAL};
  edges.insert(edges.end(), spline.knots().begin(), spline.knots().end());
  if (levelsOff || spline.order() == 3) edges.back() = std::nextafter(edges.back(), HUGE_VAL);
  edges.push_back(NAN);
  return edges;
}

size_t tablesFor(const Margin& margin, size_t derivative) {
  if (derivative == SplineTable::kNoValues) return 0;
  return margin.transform.isNone() ? 1 : std::max<size_t>(derivative, 1);
}

}  // namespace

SplineTable::SplineTable(const Margin& margin, size_t derivative, size_t lookups)
    : margin_(margin),
      spline_(margin),
      derivative_(derivative),
      tables_(tablesFor(margin, derivative)),
      edges_(edgesAround(spline_, margin.levelsOff)),
      cubics_(tables_ * (margin.knots.size() + 1) * kQuad * kQuad),
      locator_(edges_.data(), margin.knots.size() + 1, lookups) {
  for (size_t piece = 0; piece <= margin.knots.size(); ++piece)
    lefts_.push_back(spline_.knots()[piece == 0 ? 0 : piece - 1]);
  for (size_t k = 0; k < tables_ * pieceCount(); ++k) {
    const QuadSquare cubics =
        spline_.piece(k % pieceCount(), derivative + 1 - tables_ + k / pieceCount());
    std::memcpy(cubics_.data() + k * kQuad * kQuad, cubics.data(), sizeof cubics);
  }
}

const double* SplineTable::onScale(const double* x, size_t count, double* scratch) const {
  return margin_.transform.apply(x, count, scratch);
}

simd::LocatedRows SplineTable::locate(const double* const* columns, size_t count, int32_t* pieces,
                                      RowValues& scratch) const {
  const double* u = onScale(columns[margin_.column], count, scratch.data);
  simd::kernels().locate(locator_.locator(), u, count, pieces);
  return {u, pieces, lefts_.data(), spline_.scale(), count};
}

// Faa di Bruno's formula. `values` come in as the first derivatives in u.
void SplineTable::applyChainRule(const double* x, const double* u, size_t count,
                                 double* values) const {
  const AlignedZeros higher(2 * (kGamRows + simd::kTile) * kQuad);
  double* seconds = higher.data();
  double* thirds = seconds + (kGamRows + simd::kTile) * kQuad;
  alignas(64) int32_t unused[kGamRows + simd::kTile];
  for (size_t k = 1; k < tables_; ++k)
    simd::kernels().gam->placeSplines(pieces(k), u, count, unused, k == 1 ? seconds : thirds);
  for (size_t i = 0; i < count; ++i) {
    const auto [first, second, third] = margin_.transform.slopes(x[i]);
    const double factors[3][3] = {
        {first}, {second, first * first}, {third, 3 * first * second, first * first * first}};
    const double* by = factors[derivative_ - 1];
    for (size_t k = i * kQuad; k < (i + 1) * kQuad; ++k)
      values[k] = by[0] * values[k] + by[1] * seconds[k] + by[2] * thirds[k];
  }
}

void SplineTable::place(const double* x, size_t count, bool newRows, int32_t* cells,
                        double* values) const {
  alignas(64) double scratch[kGamRows + simd::kTile];
  alignas(64) double held[kGamRows + simd::kTile];
  const double* u = x;
  if (newRows && margin_.levelsOff && !margin_.periodic) {
    // Any x beyond the knots is as good as another, and one that is near them has a logarithm.
    const double low = margin_.knots.front();
    const double least = margin_.transform.kind() == Transform::Kind::kLog ? low / 2 : -HUGE_VAL;
    for (size_t i = 0; i < count; ++i) held[i] = x[i] < least ? least : x[i];
    x = held;
  }
  u = onScale(x, count, scratch);
  if (newRows && margin_.periodic && !margin_.transform.isCycle()) {
    const double start = spline_.knots().front();
    const double end = spline_.knots().back();
    for (size_t i = 0; i < count; ++i) {
      const double past = u[i] >= start && u[i] < end ? NAN : std::fmod(u[i] - start, end - start);
      scratch[i] = std::isnan(past) ? u[i] : past + (past < 0 ? end : start);
    }
    u = scratch;
  }
  simd::kernels().gam->placeSplines(pieces(), u, count, cells, values);
  if (derivative_ > 0 && !margin_.transform.isNone()) applyChainRule(x, u, count, values);
  if (!(newRows || margin_.hasMissing) || !std::isnan(simd::kernels().scanColumn(x, count).sum))
    return;
  for (size_t i = 0; i < count; ++i) {
    if (!std::isnan(x[i])) continue;
    cells[i] = int32_t(margin_.cells() - 1);
    std::fill_n(values + i * kQuad, kQuad, 0.0);
    values[(i + 1) * kQuad - 1] = margin_.hasMissing && derivative_ == 0 ? 1 : 0;
  }
}

}  // namespace splines::gam
