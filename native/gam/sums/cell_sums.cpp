#include "gam/sums/cell_sums.h"

namespace splines::gam {
namespace {

using Tables = std::vector<std::unique_ptr<SplineTable>>;

// For each piece of each table: the sums of w, w t, w z and 1.
class CellSummer {
 public:
  CellSummer(const Target& target, const LinearPredictor& fit, const Tables& tables)
      : tables_(tables), reader_(target), fit_(fit) {
    for (const auto& table : tables) sums.emplace_back(table->pieceCount() * kQuad);
  }

  void clear() {
    for (size_t k = 0; k < sums.size(); ++k)
      std::fill_n(sums[k].data(), tables_[k]->pieceCount() * kQuad, 0.0);
  }

  void add(const Chunk& chunk) {
    const LossRows rows = reader_.workingRows(chunk, fit_.valuesAt(chunk), weights_, responses_);
    for (size_t i = 0; i < chunk.count; ++i) {
      double* quad = quads_ + i * kQuad;
      quad[0] = quad[1] = weights_.data[i];
      quad[2] = responses_.data[i] - weights_.data[i] * rows.etas[i];
      quad[3] = 1;
    }
    for (size_t k = 0; k < sums.size(); ++k) {
      simd::kernels().gam->addToCells(
          tables_[k]->locate(chunk.columns, chunk.count, pieces_, scratch_),
          chunk.columns[tables_[k]->margin().column], quads_, sums[k].data());
    }
  }

  std::vector<AlignedZeros> sums;

 private:
  RowValues scratch_;
  RowValues weights_;
  RowValues responses_;
  alignas(64) double quads_[kGamRows * kQuad] = {};
  alignas(64) int32_t pieces_[kGamRows + simd::kTile] = {};
  const Tables& tables_;
  TargetRows reader_;
  Evaluator fit_;
};

}  // namespace

std::vector<std::vector<CellSums>> sumResidualsInCells(const Frame& frame, const Target& target,
                                                       const LinearPredictor& fit,
                                                       const std::vector<Margin>& margins) {
  Tables tables;
  std::vector<std::vector<CellSums>> cells;
  size_t size = 0;
  for (const Margin& margin : margins) {
    tables.push_back(std::make_unique<SplineTable>(margin, SplineTable::kNoValues, frame.rows()));
    cells.emplace_back(margin.knots.size() - 1);
    size += tables.back()->pieceCount() * kQuad;
  }
  const auto merge = [&](const std::unique_ptr<CellSummer>& part) {
    for (size_t k = 0; k < tables.size(); ++k) {
      const simd::SplinePieces pieces = tables[k]->pieces();
      for (size_t piece = 0; piece < tables[k]->pieceCount(); ++piece) {
        const double* sums = part->sums[k].data() + piece * kQuad;
        CellSums& cell = cells[k][tables[k]->cellOf(piece)];
        cell.weight += sums[0];
        cell.moment += sums[1] + sums[0] * (pieces.lefts[piece] - pieces.lefts[0]) * pieces.scale;
        cell.response += sums[2];
        cell.rows += sums[3];
      }
    }
  };
  // A row costs so little here that a block must be long beside its tables.
  constexpr size_t kRowsPerSlot = 4;
  frame.reduce(
      target.columnsWith({fit.design.get()}), kRowsPerSlot * size,
      [&] { return std::make_unique<CellSummer>(target, fit, tables); }, merge);
  return cells;
}

}  // namespace splines::gam
