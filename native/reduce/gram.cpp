#include "reduce/gram.h"

#include "core/aligned.h"
#include "core/failure.h"
#include "linalg/products.h"
#include "linalg/qr.h"
#include "reduce/pseudo_rows.h"

namespace splines {
namespace {

using simd::padToTile;

// A block of this many multiplications takes several milliseconds on any processor.
constexpr size_t kSlowProducts = 200'000'000;
// A floor over all the knots' columns gathers more rounding than one over an interval's five.
constexpr double kTrustedPlateFloor = 100 * kTrustedFloor;
// A pivot below this has few digits left, whatever the cause.
constexpr double kLostPivot = 1e-12;
// Weights within this ratio cannot be the cause of a weak pivot, and the penalty covers the others.
constexpr double kMostWeightRatio = 1e4;

// Makes the products those of y - shift.
void raisePilot(Matrix& products, size_t constant, double shift) {
  const size_t y = products.rows() - 1;
  for (size_t j = 0; j <= y; ++j) products(y, j) -= shift * products(constant, j);
  for (size_t i = 0; i <= y; ++i) products(i, y) -= shift * products(i, constant);
}

// The cross-products of the assembled rows, each first multiplied by `change` if that is given.
// `pilot` fixes what is subtracted from y; without it, each block picks its own.
Gram sumChanged(RowReader& reader, const ThinPlate& plate, const Matrix* change,
                std::optional<double> pilot) {
  require(reader.shape().dimensions == plate.dimensions(),
          "one column of x for each of the knots'");
  const simd::Plate frame = plate.frame();
  const size_t side = plate.columns() + 1;
  const size_t stride = frame.stride;
  const Matrix padded = change != nullptr ? change->padded(stride, change->columns()) : Matrix();
  const size_t batch = frame.stride <= 128 ? 48 : 64;
  const simd::Kernels& kernels = simd::kernels();

  const auto sumBlock = [&](Block& block) {
    const AlignedZeros products(stride * stride);
    const AlignedZeros assembled(batch * frame.stride);
    const AlignedZeros changed(change != nullptr ? batch * stride : 0);
    Gram part{Matrix(side, side), plate.constantColumn(), pilot.value_or(0), 0, plate.cardinals()};
    block.forChunks([&](const Rows& chunk) {
      if (part.rows == 0 && !pilot) part.pilot = block.pilot(chunk);
      part.rows += double(chunk.count);
      for (size_t first = 0; first < chunk.count; first += batch) {
        reader.context().checkpoint();
        const Rows rows = simd::someRows(chunk, first, batch);
        kernels.assemblePlate(frame, rows, part.pilot, assembled.data());
        const double* source = assembled.data();
        if (change != nullptr) {
          std::fill_n(changed.data(), batch * stride, 0.0);
          kernels.addProduct({padded.column(0), source, 1, frame.stride, stride,
                              padToTile(rows.count), padded.columns(), false},
                             changed.data());
          source = changed.data();
        }
        kernels.addProduct({source, source, stride, 1, stride, stride, rows.count, true},
                           products.data());
      }
    });
    for (size_t j = 0; j < side; ++j) {
      for (size_t i = j; i < side; ++i) {
        part.products(i, j) = part.products(j, i) = products.data()[j * stride + i];
      }
    }
    return part;
  };
  Gram total{Matrix(side, side), plate.constantColumn(), 0, 0, plate.cardinals()};
  const size_t blockRows = reader.shape().count < (1 << 17) ? 1 << 11 : 1 << 14;
  const Pace pace = blockRows * side * side > kSlowProducts ? Pace::kSlow : Pace::kUnknown;
  reader.reduce({blockRows, side * side * sizeof(double), pace}, sumBlock,
                [&](const Gram& part) { mergeGram(total, part); });
  if (!std::isfinite(kernels.scanColumn(total.products.column(0), side * side).sum)) {
    reader.explainOverflow();
  }
  return total;
}

// The map from an assembled row to the Gram columns and y.
Matrix changeOf(const ThinPlate& plate) {
  const size_t size = plate.columns();
  Matrix change(size + 1, plate.columns() + 1);
  change.place(0, 0, plate.gramBasis().transposed());
  change(size, plate.columns()) = 1;
  return change;
}

GramRows rowsOf(const GramFactor& factor, const Gram& gram, const ThinPlate& plate) {
  const size_t size = plate.columns();
  const size_t constant = plate.constantColumn();
  const size_t directions = plate.modelBasis().columns();
  const Matrix& products = gram.products;
  const double centred = products(size, size) - products(size, constant) *
                                                    products(size, constant) /
                                                    products(constant, constant);
  return {Matrix(size + 1, factor.rank, factor.rows.data()).transposed(), gram.pilot,
          std::max(factor.floor, 0.0), centred > 0 ? factor.floor / centred : 1,
          factor.rank < directions ? 0 : factor.pivots[directions - 1]};
}

bool hasUnequalWeights(RowReader& reader) {
  if (!reader.shape().weighted) return false;
  Range weights{HUGE_VAL, 0};
  reader.forChunksInOrder([&](const Rows& chunk) {
    const simd::ColumnScan scan = simd::kernels().scanColumn(chunk.weights, chunk.count);
    weights = {std::min(weights.min, scan.min), std::max(weights.max, scan.max)};
  });
  return weights.max > kMostWeightRatio * weights.min;
}

// The triangular factor of the assembled rows, which squares nothing.
GramRows factorAssembled(RowReader& reader, const ThinPlate& plate, double pilot) {
  constexpr size_t kFactorBlockRows = 1 << 13;
  const simd::Plate frame = plate.frame();
  const size_t side = plate.columns() + 1;
  const Context serial = reader.context().serial();
  const auto fold = [&](Matrix& factor, const Matrix& rows) {
    Matrix stacked = factor.padded(side + rows.rows(), side);
    stacked.place(side, 0, rows);
    factor = triangularFactor(stacked, serial);
  };
  const auto factorBlock = [&](Block& block) {
    const AlignedZeros assembled(simd::kChunkRows * frame.stride);
    Matrix factor(side, side);
    block.forChunks([&](const Rows& chunk) {
      simd::kernels().assemblePlate(frame, chunk, pilot, assembled.data());
      fold(factor, Matrix(frame.stride, chunk.count, assembled.data())
                       .block(0, 0, side, chunk.count)
                       .transposed());
    });
    return factor;
  };
  GramRows rows{Matrix(side, side), pilot};
  rows.assembled = true;
  reader.reduce({kFactorBlockRows, side * side * sizeof(double), Pace::kSlow}, factorBlock,
                [&](const Matrix& part) { fold(rows.rows, part); });
  return rows;
}

}  // namespace

Gram sumGram(RowReader& reader, const ThinPlate& plate) {
  if (!plate.isPreconditioned()) return sumChanged(reader, plate, nullptr, std::nullopt);
  const Matrix change = changeOf(plate);
  return sumChanged(reader, plate, &change, std::nullopt);
}

void mergeGram(Gram& total, const Gram& part) {
  const size_t constantColumn = total.constantColumn;
  const size_t side = total.products.rows();
  require(part.products.rows() == side && constantColumn + 1 < side, "products of the same size");
  if (part.rows == 0) return;
  if (total.rows == 0) {
    total.pilot = part.pilot;
    total.cardinals = part.cardinals;
  }
  require(total.cardinals == part.cardinals, "products in the same basis");
  total.rows += part.rows;
  const auto weightIn = [&](const Gram& gram) {
    return gram.products(constantColumn, constantColumn);
  };
  if (weightIn(total) < kLightShare * weightIn(part)) {
    raisePilot(total.products, constantColumn, part.pilot - total.pilot);
    total.pilot = part.pilot;
  }
  Matrix added = part.products;
  raisePilot(added, constantColumn, total.pilot - part.pilot);
  for (size_t k = 0; k < side * side; ++k) total.products.column(0)[k] += added.column(0)[k];
}

Gram inCardinalsOf(const ThinPlate& plate, Gram gram, const Context& context) {
  if (gram.cardinals == plate.cardinals()) return gram;
  const size_t size = plate.columns();
  require(gram.products.rows() == size + 1, "products that match the knots");
  Matrix change = plate.gramBasis().padded(size + 1, size + 1);
  change(size, size) = 1;
  gram.products =
      multiply(MatrixView(change).transposed(), multiply(gram.products, change, context), context);
  gram.cardinals = plate.cardinals();
  return gram;
}

GramRows factorPlateGram(const Gram& gram, const ThinPlate& plate, const Context& context) {
  require(gram.products.rows() == plate.columns() + 1, "products that match the knots");
  return rowsOf(factorGram(gram.products.column(0), plate.columns(), &context), gram, plate);
}

GramRows reduceRows(RowReader& reader, const ThinPlate& plate) {
  const size_t size = plate.columns();
  const Context& context = reader.context();
  const Gram gram = sumGram(reader, plate);
  const GramFactor factor = factorGram(gram.products.column(0), size, &context);
  GramRows rows = rowsOf(factor, gram, plate);
  if (rows.leastPivot < kLostPivot ||
      (rows.leastPivot < kTrustedPivot && hasUnequalWeights(reader)))
    return factorAssembled(reader, plate, gram.pilot);
  if (rows.floorShare >= kTrustedPlateFloor || gram.rows == 0) return rows;

  // Sum again with the least-squares residual in place of y, and add the fit back afterwards.
  const Matrix solution(size, 1, factor.solution.data());
  const Matrix trend = multiply(plate.gramBasis(), solution, context);
  Matrix change = changeOf(plate);
  for (size_t j = 0; j < plate.columns(); ++j) change(size, j) = -trend(j, 0);
  rows = factorPlateGram(sumChanged(reader, plate, &change, gram.pilot), plate, context);
  const Matrix fitted = multiply(rows.rows.block(0, 0, rows.rows.rows(), size), solution, context);
  for (size_t i = 0; i < fitted.rows(); ++i) rows.rows(i, size) += fitted(i, 0);
  rows.floorShare = 1;
  return rows;
}

}  // namespace splines
