#include "gam/sums/cross_products.h"

#include <algorithm>
#include <numeric>

#include "core/limits.h"

namespace splines::gam {
namespace {

// A table by cells is quicker, since its blocks are aligned, as long as it stays in the L2 cache.
constexpr size_t kMostByCell = size_t{1} << 16;
// With this many levels, neighbouring rows seldom write to overlapping coefficients.
constexpr size_t kManyLevels = 32;

// The kernels take a single local value to be 1, so a random slope's goes into the weights.
const double* timesSlope(const simd::Locals& part, const double* weights, size_t count,
                         double* to) {
  if (part.width > 1 || part.values == nullptr) return weights;
  for (size_t i = 0; i < count; ++i) to[i] = part.values[i] * (weights != nullptr ? weights[i] : 1);
  return to;
}

}  // namespace

ProductLayout::ProductLayout(std::shared_ptr<const Design> design, const Neighbours* neighbours)
    : design_(std::move(design)), lagged_(neighbours != nullptr) {
  const std::vector<Part>& parts = design_->parts();
  for (size_t k = parts.size(); k-- > 1;) {
    if (parts[k].sumsToOne() && !parts[k].isRandom()) carrier_ = k;
  }
  for (size_t k = carrier_ ? 1 : 0; k < parts.size(); ++k) summed_.push_back(k);
  responseStarts_.resize(parts.size());
  for (const size_t a : summed_) {
    responseStarts_[a] = reserve(2 * double(parts[a].cells * parts[a].width));
    // Along one curve, the few neighbours in different cells are kept apart, as crossings.
    const bool keepsLevel =
        parts[a].levels && (!lagged_ || neighbours->keepLevel(*parts[a].terms[0]));
    const bool keepsCell =
        !lagged_ || neighbours->alongCurve || (keepsLevel && parts[a].width == 1);
    addTable(a, a, keepsCell ? Reach::kCell : keepsLevel ? Reach::kLevel : Reach::kAll);
    for (const size_t b : summed_) {
      if (b <= a) continue;
      const bool sharesLevel = keepsLevel && parts[a].terms[0]->isGroupedAs(*parts[b].terms[0]);
      addTable(a, b, sharesLevel ? Reach::kLevel : Reach::kAll);
    }
  }
}

size_t ProductLayout::reserve(double doubles) {
  if (double(size_) + doubles > double(limits::kMatrixEntries)) {
    throw Failure("LIMIT", "the sums of a model's pairs of terms must hold at most " +
                               text(limits::kMatrixEntries) +
                               " numbers; these terms need more. Give its tensors fewer knots");
  }
  const size_t start = size_;
  size_ += simd::padToTile(size_t(doubles));
  return start;
}

void ProductLayout::addTable(size_t a, size_t b, Reach reach) {
  const std::vector<Part>& parts = design_->parts();
  // The kernel takes a four at a time, so a single value must be b. Otherwise b is the wider.
  if (parts[b].width > 1 && (parts[a].width == 1 || parts[a].width > parts[b].width))
    std::swap(a, b);
  const Part& left = parts[a];
  const Part& right = parts[b];
  const size_t block = left.width * right.width;
  if (reach == Reach::kCell)
    return tables_.push_back({a, b, reach, true, block, 0, reserve(double(left.cells * block))});
  if (reach == Reach::kLevel) {
    const size_t stride = right.cellsPerLevel() * block;
    const double size = double(left.cells) * double(stride) + double(right.cells) * double(block);
    return tables_.push_back({a, b, reach, true, stride, block, reserve(size)});
  }
  const bool byCell = left.cells * right.cells * block <= kMostByCell &&
                      (right.width > 1 || right.cells < kManyLevels);
  const size_t stride = byCell ? left.cells * block : left.size * right.width;
  tables_.push_back({a, b, reach, byCell, byCell ? block : right.width, stride,
                     reserve(double(stride) * double(right.cells))});
}

void CrossProducts::addToTable(const Table& table, const Placement& rows, size_t aRow, size_t bRow,
                               size_t count, const double* weights, const double* responses) {
  const simd::GamKernels& kernels = *simd::kernels().gam;
  const simd::Locals a = rows.locals(table.a, aRow);
  const simd::Locals b = rows.locals(table.b, bRow);
  alignas(64) int32_t offsets[kGamRows];
  const bool inRuns =
      kernels.combineIndices(table.byCell ? rows.cells(table.a, aRow) : a.firsts, table.aStride,
                             rows.cells(table.b, bRow), table.bStride, count, offsets);
  alignas(64) double scaled[kGamRows];
  weights = timesSlope(a, timesSlope(b, weights, count, scaled), count, scaled);
  for (size_t run = 0; run * kQuad < a.width; ++run) {
    const size_t shift = (table.byCell ? run * kQuad : size_t(a.runs[run])) * b.width;
    kernels.addOuterProducts({a.width > 1 ? a.values + run * kQuad : nullptr, a.width, b.values,
                              b.width, weights, offsets, count, inRuns, responses},
                             sums_.data() + table.start + shift);
  }
}

void CrossProducts::addScaled(size_t part, size_t start, const Placement& rows, size_t first,
                              size_t count, const double* factors) {
  const simd::GamKernels& kernels = *simd::kernels().gam;
  const simd::Locals a = rows.locals(part, first);
  const int32_t* cells = rows.cells(part, first);
  alignas(64) int32_t offsets[kGamRows];
  const bool inRuns = kernels.combineIndices(cells, a.width, cells, 0, count, offsets);
  alignas(64) double scaled[kGamRows];
  factors = timesSlope(a, factors, count, scaled);
  for (size_t run = 0; run * kQuad < a.width; ++run) {
    kernels.addOuterProducts({a.width > 1 ? a.values + run * kQuad : nullptr, a.width, nullptr, 1,
                              factors, offsets, count, inRuns},
                             sums_.data() + start + run * kQuad);
  }
}

void CrossProducts::add(const Placement& rows, size_t first, size_t count, const double* weights,
                        const double* responses) {
  for (const Table& table : layout_->tables_) addToTable(table, rows, first, first, count, weights);
  if (responses == nullptr) return;
  for (const size_t part : layout_->summed_) {
    addScaled(part, layout_->responseStarts_[part], rows, first, count, responses);
  }
}

bool CrossProducts::packs(const Table& table) const {
  return table.reach == Reach::kCell && design().parts()[table.a].width == kQuad;
}

void CrossProducts::addPacked(const Placement& rows, const double* weights,
                              const double* responses) {
  for (const Table& table : layout_->tables_) {
    const bool isPacked = packs(table);
    addToTable(table, rows, 0, 0, rows.count(), weights, isPacked ? responses : nullptr);
    if (table.a == table.b && !isPacked)
      addScaled(table.a, layout_->responseStarts_[table.a], rows, 0, rows.count(), responses);
  }
}

void CrossProducts::unpack() {
  for (const Table& table : layout_->tables_) {
    for (size_t cell = 0; packs(table) && cell < design().parts()[table.a].cells; ++cell) {
      double* block = sums_.data() + table.start + cell * table.aStride;
      double* responses = sums_.data() + layout_->responseStarts_[table.a] + cell * kQuad;
      for (size_t k = 0; k < kQuad; ++k) {
        const size_t at = simd::kPackedResponses[k];
        responses[k] = std::exchange(block[at], block[at % kQuad * kQuad + at / kQuad]);
      }
    }
  }
}

void CrossProducts::addColumnSums(const Placement& rows, const double* repeats) {
  hasColumnSums_ = true;
  for (const size_t index : layout_->summed_) {
    const Part& part = design().parts()[index];
    if (!part.sumsToOne() || (part.isRandom() && part.width == 1)) continue;
    addScaled(index, layout_->responseStarts_[index] + part.cells * part.width, rows, 0,
              rows.count(), repeats);
  }
}

void CrossProducts::addLagged(const Placement& rows, const double* weights, const double* z) {
  const size_t count = rows.count() - 1;
  RowValues factors;
  for (const Table& table : layout_->tables_) {
    if (table.reach != Reach::kCell) {
      addToTable(table, rows, 1, 0, count, weights);
      if (table.a != table.b) addToTable(table, rows, 0, 1, count, weights);
      continue;
    }
    const int32_t* cells = rows.cells(table.a);
    const double* values = rows.locals(table.a).values;
    for (size_t i = 0; i < count; ++i) {
      factors.data[i] = cells[i] == cells[i + 1] ? weights[i] : 0;
      if (cells[i] == cells[i + 1] || weights[i] == 0 || values == nullptr) continue;
      QuadSquare& block = crossings_[{cells[i + 1], cells[i]}];
      for (size_t j = 0; j < kQuad; ++j) {
        for (size_t k = 0; k < kQuad; ++k) {
          block[j][k] += weights[i] * values[(i + 1) * kQuad + j] * values[i * kQuad + k];
        }
      }
    }
    addToTable(table, rows, 1, 0, count, factors.data);
  }
  for (size_t i = 0; i <= count; ++i) {
    factors.data[i] =
        (i > 0 ? weights[i - 1] * z[i - 1] : 0) + (i < count ? weights[i] * z[i + 1] : 0);
  }
  squares_ += std::inner_product(z, z + count + 1, factors.data, 0.0);
  for (const size_t part : layout_->summed_) {
    addScaled(part, layout_->responseStarts_[part], rows, 0, count + 1, factors.data);
  }
}

void CrossProducts::addCell(size_t cell, const QuadSquare& products, const Quad& responses,
                            const Quad& columnSums) {
  hasColumnSums_ = true;
  double* block = sums_.data() + layout_->tables_[0].start + cell * kQuad * kQuad;
  double* scaled = sums_.data() + layout_->responseStarts_[1] + cell * kQuad;
  for (size_t j = 0; j < kQuad; ++j) {
    for (size_t k = 0; k < kQuad; ++k) block[j * kQuad + k] += products[j][k];
    scaled[j] += responses[j];
    scaled[design().parts()[1].cells * kQuad + j] += columnSums[j];
  }
}

void CrossProducts::merge(const CrossProducts& other) {
  double* sums = sums_.data();
  const double* more = other.sums_.data();
  for (size_t k = 0, size = layout_->size(); k < size; ++k) sums[k] += more[k];
  squares_ += other.squares_;
  hasColumnSums_ = hasColumnSums_ || other.hasColumnSums_;
  for (const auto& [cells, values] : other.crossings_) {
    QuadSquare& block = crossings_[cells];
    for (size_t k = 0; k < kQuad * kQuad; ++k)
      block[k / kQuad][k % kQuad] += values[k / kQuad][k % kQuad];
  }
}

void CrossProducts::clear() {
  std::fill_n(sums_.data(), layout_->size(), 0.0);
  squares_ = 0;
  crossings_.clear();
}

void CrossProducts::forEntriesOf(const Table& table,
                                 const std::function<void(const Entries&)>& visit) const {
  const Part& a = design().parts()[table.a];
  const Part& b = design().parts()[table.b];
  // A part's products with itself in the same row are symmetric already.
  const double share = table.a == table.b && !layout_->lagged_ ? 0.5 : 1;
  // The raw coefficient of each row of blocks.
  std::vector<size_t> rows(table.byCell ? a.cells * a.width : a.size);
  std::iota(rows.begin(), rows.end(), a.start);
  for (size_t cell = 0; table.byCell && cell < a.cells; ++cell) {
    const size_t first = a.start + a.firstOfCell(cell);
    for (size_t k = 0; k < a.width; ++k) rows[cell * a.width + k] = first + a.offsetOfLocal(k);
  }
  for (size_t cell = 0; cell < b.cells; ++cell) {
    const size_t first = b.start + b.firstOfCell(cell);
    size_t from = 0;
    size_t to = rows.size();
    const double* sums = sums_.data() + table.start + cell * table.bStride;
    if (table.reach == Reach::kCell) to = (from = cell * a.width) + a.width;
    if (table.reach == Reach::kLevel) {
      const size_t own = cell / b.cellsPerLevel() * a.cellsPerLevel();
      for (size_t k = 0; k < a.cellsPerLevel() * b.width; ++k) {
        const size_t other = own + k / b.width;
        visit({first + b.offsetOfLocal(k % b.width), &rows[other * a.width],
               sums + other * table.aStride + k % b.width, b.width, a.width, share});
      }
      continue;
    }
    for (size_t k = 0; k < b.width; ++k) {
      visit({first + b.offsetOfLocal(k), &rows[from], sums + from * b.width + k, b.width, to - from,
             share});
    }
  }
}

std::vector<double> CrossProducts::foldScaled(bool columnSums) const {
  std::vector<double> folded(design().rawSize());
  for (const size_t index : layout_->summed_) {
    const Part& part = design().parts()[index];
    const double* sums =
        sums_.data() + layout_->responseStarts_[index] + (columnSums ? part.cells * part.width : 0);
    for (size_t cell = 0; cell < part.cells; ++cell) {
      const size_t first = part.start + part.firstOfCell(cell);
      for (size_t k = 0; k < part.width; ++k) {
        folded[first + part.offsetOfLocal(k)] += sums[cell * part.width + k];
        if (index == layout_->carrier_) folded[0] += sums[cell * part.width + k];
      }
    }
  }
  return folded;
}

std::vector<double> CrossProducts::response() const { return foldScaled(false); }

double CrossProducts::cellResponse(size_t cell) const {
  const double* sums = sums_.data() + layout_->responseStarts_[1] + cell * kQuad;
  return std::accumulate(sums, sums + kQuad, 0.0);
}

std::vector<double> CrossProducts::columnSums() const {
  if (hasColumnSums_) return foldScaled(true);
  std::vector<double> sums(design().rawSize());
  for (const Table& table : layout_->tables_) {
    if (table.a != table.b || !design().parts()[table.a].sumsToOne()) continue;
    forEntriesOf(table, [&](const Entries& entries) {
      for (size_t i = 0; i < entries.count; ++i)
        sums[entries.rows[i]] += entries.values[i * entries.step];
    });
  }
  return sums;
}

void CrossProducts::forHalfEntries(const std::function<void(const Entries&)>& visit) const {
  for (const Table& table : layout_->tables_) forEntriesOf(table, visit);
  for (const auto& [cells, values] : crossings_) {
    size_t rows[kQuad];
    std::iota(rows, rows + kQuad, design().startOf(0) + cells.second);
    for (size_t k = 0; k < kQuad; ++k)
      visit({design().startOf(0) + cells.first + k, rows, values[k].data(), 1, kQuad, 1});
  }
}

std::optional<size_t> CrossProducts::carrier() const {
  return layout_->carrier_ ? design().parts()[*layout_->carrier_].term : std::nullopt;
}

std::vector<CellBlock> CrossProducts::halfBlocks() const {
  const double* sums = sums_.data() + layout_->tables_[0].start;
  const double share = layout_->lagged_ ? 1 : 0.5;
  std::vector<CellBlock> blocks;
  blocks.reserve(design().parts()[1].cells + crossings_.size());
  for (size_t cell = 0; cell < design().parts()[1].cells; ++cell, sums += kQuad * kQuad) {
    if (std::all_of(sums, sums + kQuad * kQuad, [](double sum) { return sum == 0; })) continue;
    CellBlock& block = blocks.emplace_back(CellBlock{cell, cell, {}});
    for (size_t k = 0; k < kQuad * kQuad; ++k) block.values[k / kQuad][k % kQuad] = share * sums[k];
  }
  for (const auto& [cells, values] : crossings_)
    blocks.push_back({cells.first, cells.second, values});
  return blocks;
}

}  // namespace splines::gam
