#include "gam/terms/placement.h"

#include <algorithm>
#include <numeric>

namespace splines::gam {
namespace {

constexpr size_t kBufferRows = kGamRows + simd::kTile;

}  // namespace

Placement::Placement(const Design& design)
    : design_(design), quads_(kBufferRows * kQuad), products_(0), marginCells_(kBufferRows) {
  for (const Part& part : design.parts()) {
    const bool oneIndex = part.splines.size() + (part.levels ? 1 : 0) <= 1;
    parts_.push_back({AlignedZeros(part.hasValues() ? kBufferRows * part.width : 0),
                      std::vector<int32_t>(kBufferRows),
                      std::vector<int32_t>(oneIndex ? 0 : kBufferRows)});
    if (part.splines.size() > 1) products_ = AlignedZeros(kBufferRows * kQuad * kQuad);
  }
}

simd::Locals Placement::locals(size_t part, size_t row) const {
  const Part& shape = design_.parts()[part];
  const PlacedPart& placed = parts_[part];
  return {shape.hasValues() ? placed.values.data() + row * shape.width : nullptr,
          &(placed.firsts.empty() ? placed.cells : placed.firsts)[row], shape.runs.data(),
          shape.width};
}

void Placement::placeSlopes(const Part& part, const Chunk& chunk, double* values) const {
  for (size_t k = 0; k < part.terms.size(); ++k) {
    const Term& term = *part.terms[k];
    const size_t column = term.numberColumn.value_or(0);
    const double* x = chunk.columns[column];
    const bool slope = design_.view().orderIn(column) > 0;
    for (size_t i = 0; i < count_; ++i) {
      values[i * part.width + k] =
          std::isnan(x[i]) ? 0 : (slope ? 1 : x[i] - term.centre) * term.scale;
    }
  }
}

void Placement::placeSplines(const Part& part, const Chunk& chunk, bool newRows,
                             PlacedPart& placed) {
  const simd::GamKernels& kernels = *simd::kernels().gam;
  // The products grow in two buffers by turns, and must end in the part's own.
  double* into = placed.values.data();
  double* other = products_.data();
  if (part.splines.size() % 2 == 0) std::swap(into, other);
  size_t width = 1;
  for (const auto& table : part.splines) {
    const bool leads = width == 1 && !part.levels;
    const Margin& margin = table->margin();
    table->place(chunk.columns[margin.column], count_, newRows,
                 (leads ? placed.cells : marginCells_).data(), width == 1 ? into : quads_.data());
    if (!leads) {
      const bool second = width == (part.levels ? 1 : kQuad);
      kernels.combineIndices((second ? placed.cells : placed.firsts).data(), margin.rawSize(),
                             marginCells_.data(), 1, count_, placed.firsts.data());
      kernels.combineIndices(placed.cells.data(), margin.cells(), marginCells_.data(), 1, count_,
                             placed.cells.data());
    }
    if (width > 1) {
      kernels.multiplyLocals(into, width, quads_.data(), count_, other);
      std::swap(into, other);
    }
    width *= kQuad;
  }
  const Term& term = *part.terms[0];
  for (size_t k = 0; part.multiple != 1 && k < count_ * width; ++k) into[k] *= part.multiple;
  if (!term.numberColumn || !part.keepsNumber) return;
  const double* by = chunk.columns[*term.numberColumn];
  for (size_t i = 0; i < count_; ++i) {
    const double factor = std::isnan(by[i]) ? term.centre : by[i];
    for (size_t k = i * width; k < (i + 1) * width; ++k) into[k] *= factor;
  }
}

void Placement::place(const Chunk& chunk, bool newRows) {
  count_ = chunk.count;
  for (size_t index = 0; index < parts_.size(); ++index) {
    const Part& part = design_.parts()[index];
    PlacedPart& placed = parts_[index];
    if (part.levels) {
      part.levels->find(chunk.columns, count_, int32_t(newRows ? part.terms[0]->levels.size() : 0),
                        placed.cells.data());
    }
    if (part.splines.empty() && !part.sumsToOne()) placeSlopes(part, chunk, placed.values.data());
    if (!part.splines.empty()) placeSplines(part, chunk, newRows, placed);
  }
}

void Placement::predict(const std::vector<double>& raw, double* values) {
  const simd::GamKernels& kernels = *simd::kernels().gam;
  const std::vector<Part>& parts = design_.parts();
  const bool withIntercept = !parts.empty() && parts[0].terms.empty();
  const double intercept = withIntercept ? raw[0] : 0;
  std::fill_n(quads_.data(), count_ * kQuad, 0.0);
  for (size_t index = withIntercept ? 1 : 0; index < parts.size(); ++index) {
    kernels.addEffects(locals(index), &raw[parts[index].start], count_, quads_.data());
  }
  kernels.sumQuads(quads_.data(), count_, values);
  for (size_t i = 0; i < count_; ++i) values[i] += intercept;
}

void Placement::covariances(const Placement& other, const Covariance& covariance, double* values) {
  std::fill_n(quads_.data(), count_ * kQuad, 0.0);
  const bool symmetric = &other == this;
  for (size_t a = 0; a < parts_.size(); ++a) {
    for (size_t b = symmetric ? a : 0; b < other.parts_.size(); ++b) {
      covariance.add({design_.parts()[a], locals(a)}, {other.design_.parts()[b], other.locals(b)},
                     symmetric && a != b ? 2 : 1, count_, quads_.data());
    }
  }
  simd::kernels().gam->sumQuads(quads_.data(), count_, values);
}

void Placement::variances(const Covariance& covariance, double* values) {
  covariances(*this, covariance, values);
  for (size_t i = 0; i < count_; ++i) values[i] = values[i] < 0 ? 0 : values[i];
}

Evaluator::Evaluator(const LinearPredictor& predictor)
    : design_(*predictor.design), raw_(predictor.raw) {
  if (design_.model().terms.empty()) std::fill_n(values_.data, kGamRows, raw_[0]);
  const std::vector<Term>& terms = design_.model().terms;
  const auto isCurve = [](const Term& term) {
    return term.isPlainCurve() && !term.margins[0].hasMissing;
  };
  if (!std::all_of(terms.begin(), terms.end(), isCurve)) return;
  for (size_t j = 0; j < terms.size(); ++j) {
    const SplineTable& table = *design_.parts()[j + 1].splines[0];
    std::vector<double>& cubics = cubics_.emplace_back(table.pieceCount() * kQuad);
    for (size_t k = 0; k < cubics.size(); ++k) {
      const double* splines = table.pieces().cubics + k * kQuad;
      const double* coefficients = &raw_[design_.startOf(j) + table.cellOf(k / kQuad)];
      const double intercept = j == 0 && k % kQuad == 0 ? raw_[0] : 0.0;
      cubics[k] = std::inner_product(splines, splines + kQuad, coefficients, intercept);
    }
  }
}

const double* Evaluator::valuesAt(const simd::LocatedRows& rows) {
  simd::kernels().gam->evaluateCubics(rows, cubics_[0].data(), values_.data);
  return values_.data;
}

const double* Evaluator::valuesAt(const Chunk& chunk) {
  if (design_.model().terms.empty()) return values_.data;
  for (size_t j = 0; j < cubics_.size(); ++j) {
    alignas(64) int32_t pieces[kBufferRows];
    const SplineTable& table = *design_.parts()[j + 1].splines[0];
    simd::kernels().gam->evaluateCubics(table.locate(chunk.columns, chunk.count, pieces, scratch_),
                                        cubics_[j].data(), (j == 0 ? values_ : effects_).data);
    for (size_t i = 0; j > 0 && i < kGamRows; ++i) values_.data[i] += effects_.data[i];
  }
  if (!cubics_.empty()) return values_.data;
  if (!placement_) placement_.emplace(design_);
  placement_->place(chunk);
  placement_->predict(raw_, values_.data);
  return values_.data;
}

void Evaluator::variances(const Chunk& chunk, const Covariance& covariance, double* values) {
  if (!placement_) placement_.emplace(design_);
  if (!cubics_.empty() || design_.model().terms.empty()) placement_->place(chunk);
  placement_->variances(covariance, values);
}

Range rangeOver(const Frame& frame, const Design& design, const std::vector<double>& raw) {
  Placement placement(design);
  RowValues values;
  Range range{HUGE_VAL, -HUGE_VAL};
  frame.forChunksInOrder(design.columns(), [&](const Chunk& chunk) {
    placement.place(chunk);
    placement.predict(raw, values.data);
    const simd::ColumnScan scan = simd::kernels().scanColumn(values.data, chunk.count);
    range = {std::min(range.min, scan.min), std::max(range.max, scan.max)};
  });
  return range;
}

}  // namespace splines::gam
