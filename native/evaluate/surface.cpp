#include "evaluate/surface.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "core/aligned.h"
#include "core/failure.h"

namespace splines {
namespace {

constexpr size_t kPointsAtOnce = 32;
constexpr size_t kPointsInTask = 2048;

// Calls visit(first row, count, assembled rows) on batches of rows first ... last - 1.
template <class Visit>
void forAssembled(const simd::Plate& plate, const simd::Rows& at, size_t first, size_t last,
                  Visit visit) {
  for (size_t axis = 0; axis < at.dimensions; ++axis) {
    const simd::ColumnScan range = simd::kernels().scanColumn(at.x[axis] + first, last - first);
    if (range.min == -HUGE_VAL || range.max == HUGE_VAL) {
      refuseInfinite(at.dimensions > 1 ? "x[" + text(axis) + "]" : "x", at.x[axis], first, last);
    }
  }
  const AlignedZeros block(kPointsAtOnce * plate.stride);
  for (; first < last; first += kPointsAtOnce) {
    const simd::Rows rows = simd::someRows(at, first, std::min(kPointsAtOnce, last - first));
    simd::kernels().assemblePlate(plate, rows, 0, block.data());
    visit(first, rows.count, block.data());
  }
}

}  // namespace

void evaluateSurface(const PlateFrame& plate, const Matrix& posterior, int partial,
                     const simd::Rows& at, double* values, const simd::Band& band,
                     const Context& context) {
  require(posterior.rows() == plate.columns() && posterior.columns() >= 1 &&
              at.dimensions == plate.dimensions(),
          "one coefficient for each column");
  const simd::Kernels& kernels = simd::kernels();
  const simd::Plate frame = plate.frame(partial);
  Matrix ordered = plate.toAssembledOrder(posterior).padded(frame.stride, posterior.columns());
  // The constant may dwarf the rest, so it is added last.
  const double constant = partial < 0 ? std::exchange(ordered(plate.knotCount(), 0), 0) : 0;
  const size_t parts = simd::padToTile(posterior.columns() - 1);
  const Matrix root = ordered.block(0, 1, plate.columns(), posterior.columns() - 1)
                          .transposed()
                          .padded(parts, plate.columns());
  context.parallelSpans(at.count, kPointsInTask, [&](size_t first, size_t last) {
    const AlignedZeros spread(kPointsAtOnce * parts);
    forAssembled(frame, at, first, last, [&](size_t start, size_t count, const double* block) {
      kernels.multiplyRows(block, frame.stride, count, ordered.column(0), values + start);
      for (size_t i = start; i < start + count; ++i) values[i] += constant;
      if (band.se == nullptr) return;
      std::fill_n(spread.data(), kPointsAtOnce * parts, 0.0);
      kernels.addProduct({root.column(0), block, 1, frame.stride, parts, simd::padToTile(count),
                          plate.columns(), false},
                         spread.data());
      kernels.multiplyRows(spread.data(), parts, count, nullptr, band.se + start);
      for (size_t i = start; i < start + count; ++i) {
        band.se[i] = band.sigma * std::sqrt(band.se[i] + band.noise);
        band.lower[i] = values[i] - band.multiplier * band.se[i];
        band.upper[i] = values[i] + band.multiplier * band.se[i];
      }
    });
  });
}

void surfaceDesign(const PlateFrame& plate, bool ownUnits, int partial, const simd::Rows& at,
                   double* out, const Context& context) {
  require(at.dimensions == plate.dimensions(), "one column of x for each of the knots'");
  simd::Plate frame = plate.frame(partial);
  const Matrix ownKnots = plate.knots().padded(frame.stride, plate.dimensions());
  if (ownUnits) frame = {ownKnots.column(0), plate.knotCount(), frame.stride, {}, 1, partial};
  context.parallelSpans(at.count, kPointsInTask, [&](size_t first, size_t last) {
    forAssembled(frame, at, first, last, [&](size_t start, size_t count, const double* block) {
      for (size_t c = 0; c < plate.columns(); ++c) {
        const double* source = block + (c + plate.knotCount()) % plate.columns();
        for (size_t i = 0; i < count; ++i) out[c * at.count + start + i] = source[i * frame.stride];
      }
    });
  });
}

}  // namespace splines
