#include "gam/choose/shared_noise.h"

#include <algorithm>

#include "core/median.h"

namespace splines::gam {
namespace {

constexpr size_t kLeastCells = 48;
constexpr size_t kStencil = 5;
constexpr double kMedianChiSquare = 0.4549;
// Across the three scales, the scatter of a random walk grows 16 times, and a smooth's far more.
constexpr double kMostUnevenness = 8;
// In the mean, no square counts for more than this many times the typical one.
constexpr double kMostSquare = 25;
constexpr double kLeastExcess = 1.5;
// The log of a median of m squared normals has a standard deviation of this over the root of m.
constexpr double kLogMedianError = 2.33;
constexpr double kLeastExcessZ = 3;

using Cell = CellSums;

std::vector<Cell> occupiedCells(const CrossProducts& sums) {
  const Spline& spline = sums.design().curve().spline();
  std::vector<Cell> cells;
  for (const CellBlock& block : sums.halfBlocks()) {
    Cell cell{0, 0, sums.cellResponse(block.rowCell)};
    for (size_t k = 0; k < kQuad * kQuad; ++k) {
      const double weight = 2 * block.values[k / kQuad][k % kQuad];
      cell.weight += weight;
      cell.moment += weight * spline.greville(block.rowCell + k / kQuad);
    }
    if (cell.weight > 0) cells.push_back(cell);
  }
  return cells;
}

std::vector<Cell> inPairs(const std::vector<Cell>& cells) {
  std::vector<Cell> pairs;
  for (size_t k = 0; k + 1 < cells.size(); k += 2) {
    const Cell& a = cells[k];
    const Cell& b = cells[k + 1];
    pairs.push_back({a.weight + b.weight, a.moment + b.moment, a.response + b.response});
  }
  return pairs;
}

struct Scatter {
  double typical;  // From the median,
  double mean;     // and from all.
};

// From fourth divided differences.
Scatter scatterOf(const std::vector<Cell>& cells) {
  std::vector<double> places;
  std::vector<double> means;
  std::vector<double> variances;
  for (const Cell& cell : cells) {
    variances.push_back(1 / cell.weight);
    places.push_back(cell.moment * variances.back());
    means.push_back(cell.response * variances.back());
  }
  std::vector<double> squares;
  for (size_t first = 0; first + kStencil <= cells.size(); ++first) {
    const double* x = places.data() + first;
    const double scale = 1 / (x[kStencil - 1] - x[0]);
    double difference = 0;
    double variance = 0;
    for (size_t j = 0; j < kStencil; ++j) {
      double product = 1;
      for (size_t k = 0; k < kStencil; ++k) product *= k == j ? 1 : (x[j] - x[k]) * scale;
      const double factor = 1 / product;
      difference += means[first + j] * factor;
      variance += variances[first + j] * factor * factor;
    }
    const double square = difference * (difference / variance);
    squares.push_back(std::isfinite(square) ? square : 0);
  }
  const double typical = medianOf(squares) / kMedianChiSquare;
  double sum = 0;
  for (const double square : squares) sum += std::min(square, kMostSquare * typical);
  return {typical, sum / double(squares.size())};
}

std::vector<Cell> withoutEmpty(std::vector<Cell> cells) {
  const auto isEmpty = [](const Cell& cell) { return !(cell.weight > 0); };
  cells.erase(std::remove_if(cells.begin(), cells.end(), isEmpty), cells.end());
  return cells;
}

bool areEnough(size_t places, double rows) {
  return places >= kLeastCells && rows >= 2 * double(places);
}

std::optional<double> scatterBeyond(const std::vector<Cell>& cells, double dispersion) {
  if (cells.size() < kLeastCells) return std::nullopt;
  const auto count = double(cells.size());
  const double least =
      dispersion *
      std::max(kLeastExcess, std::exp(kLeastExcessZ * kLogMedianError / std::sqrt(count / 2)));
  const Scatter single = scatterOf(cells);
  if (!(single.typical > least)) return std::nullopt;
  const std::vector<Cell> pairs = inPairs(cells);
  const Scatter twofold = scatterOf(pairs);
  const Scatter fourfold = scatterOf(inPairs(pairs));
  const auto [lowest, highest] = std::minmax({single.typical, twofold.typical, fourfold.typical});
  if (!(lowest > least && highest < kMostUnevenness * lowest)) return std::nullopt;
  return std::max({single.mean, twofold.mean, fourfold.mean});
}

}  // namespace

std::optional<double> sharedDispersion(const Sums& sums, std::optional<double> dispersion) {
  if (sums.lagged || !areEnough(sums.plain.design().curve().spline().cells(), sums.rows))
    return std::nullopt;
  const std::vector<Cell> cells = occupiedCells(sums.plain);
  if (!dispersion) {
    double within = sums.plain.squares();
    for (const Cell& cell : cells) within -= cell.response * (cell.response / cell.weight);
    dispersion =
        std::max(within, 1e-12 * sums.plain.squares()) / (sums.rows - double(cells.size()));
  }
  return scatterBeyond(cells, *dispersion);
}

std::optional<double> sharedDispersion(std::vector<CellSums> cells, double dispersion) {
  double rows = 0;
  for (const Cell& cell : cells) rows += cell.rows;
  if (!areEnough(cells.size(), rows)) return std::nullopt;
  return scatterBeyond(withoutEmpty(std::move(cells)), dispersion);
}

bool holdsDetail(std::vector<CellSums> cells, double dispersion) {
  // Of a mean of m squared fourth differences of white noise, times m.
  constexpr double kVariance = 5.25;
  constexpr double kLeastZ = 3.5;
  for (cells = withoutEmpty(std::move(cells)); cells.size() >= kLeastCells / 2;
       cells = inPairs(cells)) {
    // The cube root of such a mean is close to normal.
    const double error = std::sqrt(kVariance / double(cells.size() + 1 - kStencil)) / 3;
    if (std::cbrt(scatterOf(cells).mean / dispersion) > 1 - error * error + kLeastZ * error)
      return true;
  }
  return false;
}

}  // namespace splines::gam
