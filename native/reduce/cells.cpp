#include "reduce/cells.h"

#include <numeric>

#include "core/failure.h"
#include "core/limits.h"
#include "reduce/key_index.h"

namespace splines {
namespace {

using simd::GridAxis;
using simd::kChunkRows;

// A spread within cells below this share of the sum of squares is summed again from residuals.
constexpr double kTrustedWithin = 1e-5;
// The copies of a table share this many doubles of the L1 cache.
constexpr size_t kCachedDoubles = 2048;
// A grid is used in place of a look-up if it has at most this many cells for each row, within these
// bounds, and if its keys are integers that a double counts exactly.
constexpr double kGridCellsPerRow = 4;
constexpr double kAlwaysGridCells = 2048;
constexpr double kMostGridCells = 1100000;
constexpr double kMostGridKey = 1e15;

double keyOf(const GridAxis& axis, double x) {
  return axis.step == 0 ? x : std::nearbyint((x - axis.origin) / axis.width / axis.step);
}

void resize(CellSums& cells, size_t size) {
  cells.count.resize(size);
  cells.weight.resize(size);
  cells.mean.resize(size);
}

// Adds cell i of `part` to cell slotOf(i) of `total`. Moving two means together adds their
// weighted gap to the spread within.
template <class SlotOf>
void addCells(CellSums& total, const CellSums& part, SlotOf slotOf) {
  const double shift = part.pilot - total.pilot;
  double within = part.within;
  for (size_t i = 0; i < part.size(); ++i) {
    if (part.count[i] == 0) continue;
    const size_t slot = slotOf(i);
    const double before = total.weight[slot];
    const double share = part.weight[i] / (before + part.weight[i]);
    const double gap = (shift - total.mean[slot]) + part.mean[i];
    within += before * share * gap * gap;
    total.mean[slot] += share * gap;
    total.weight[slot] += part.weight[i];
    total.count[slot] += part.count[i];
  }
  total.within += within;
}

// Sums one block. On a small grid a cell is its place in the grid; otherwise it is looked up.
class BlockPooler {
 public:
  BlockPooler(const std::vector<GridAxis>& axes, size_t gridSize, bool weighted)
      : axes_(axes), gridSize_(gridSize), slots_(weighted ? 4 : 2) {
    if (gridSize == 0) index_.emplace(axes.size());
    while (copies_ > 1 && copies_ * gridSize * slots_ > kCachedDoubles) copies_ /= 2;
    if (gridSize == 0) copies_ = 4;
  }

  CellSums pool(Block& block) {
    CellSums cells;
    cells.dimensions = axes_.size();
    const double squares = sum(block, cells, nullptr);
    // Where the cells explain nearly all of y, the difference of sums has lost its digits.
    if (cells.within < kTrustedWithin * squares) {
      const std::vector<double> means = cells.mean;
      if (std::any_of(cells.count.begin(), cells.count.end(), [](double n) { return n > 1; })) {
        sum(block, cells, &means);
      } else {
        cells.within = 0;
      }
    }
    cells.within = std::max(cells.within, 0.0);
    if (index_) cells.keys = index_->keys();
    return cells;
  }

 private:
  void findCells(const Rows& chunk, int32_t* cells) {
    if (!index_) return simd::kernels().gridCells(chunk, axes_.data(), cells);
    if (axes_[0].step == 0) return index_->number(chunk.x, 1, chunk.count, cells);
    double keys[simd::kMaxDimensions][kChunkRows];
    for (size_t axis = 0; axis < axes_.size(); ++axis) {
      for (size_t i = 0; i < chunk.count; ++i) keys[axis][i] = keyOf(axes_[axis], chunk.x[axis][i]);
    }
    const double* columns[] = {keys[0], keys[1], keys[2]};
    index_->number(columns, 1, chunk.count, cells);
  }

  // Sums y - pilot, less the cell's entry in `means` if given. Returns the sum of those squares.
  double sum(Block& block, CellSums& cells, const std::vector<double>* means) {
    const size_t stride = copies_ * slots_;
    std::vector<double> table(gridSize_ * stride);
    int32_t found[kChunkRows] = {};
    double residuals[kChunkRows];
    double squares = 0;
    bool hasPilot = means != nullptr;
    const auto knownMean = [&](size_t cell) {
      return means != nullptr && cell < means->size() ? (*means)[cell] : 0;
    };
    block.forChunks([&](Rows chunk) {
      if (!hasPilot) cells.pilot = block.pilot(chunk);
      hasPilot = true;
      findCells(chunk, found);
      if (index_) table.resize(index_->size() * stride);
      if (means != nullptr) {
        for (size_t i = 0; i < chunk.count; ++i) {
          residuals[i] = chunk.y[i] - cells.pilot - knownMean(size_t(found[i]));
        }
        chunk.y = residuals;
      }
      squares += simd::kernels().addToCells(chunk, found, means != nullptr ? 0 : cells.pilot,
                                            {table.data(), copies_});
    });
    resize(cells, table.size() / stride);
    double explained = 0;
    for (size_t cell = 0; cell < cells.size(); ++cell) {
      double weight = 0;
      double total = 0;
      double count = 0;
      for (size_t copy = 0; copy < copies_; ++copy) {
        const double* entry = &table[cell * stride + copy * slots_];
        weight += entry[0];
        total += entry[1];
        count += entry[slots_ - 2];
      }
      const double mean = weight > 0 ? total / weight : 0;
      explained += mean * total;
      cells.count[cell] = count;
      cells.weight[cell] = weight;
      cells.mean[cell] = knownMean(cell) + mean;
    }
    cells.within = squares - explained;
    return squares;
  }

  const std::vector<GridAxis>& axes_;
  size_t gridSize_;
  size_t slots_;
  size_t copies_ = 8;
  std::optional<KeyIndex> index_;
};

// Merges cells by key.
class KeyedTotal {
 public:
  explicit KeyedTotal(size_t dimensions) : index_(dimensions) { total_.dimensions = dimensions; }

  void add(const CellSums& part) {
    if (part.size() == 0) return;
    if (total_.size() == 0) total_.pilot = part.pilot;
    const double* keys = part.keys.data();
    const size_t last = total_.dimensions - 1;
    const double* columns[] = {keys, keys + std::min<size_t>(1, last), keys + last};
    std::vector<int32_t> slots(part.size());
    index_.number(columns, total_.dimensions, part.size(), slots.data());
    requireAtMost(index_.size(), limits::kCells, "the distinct values or occupied cells of x");
    resize(total_, index_.size());
    addCells(total_, part, [&](size_t i) { return size_t(slots[i]); });
  }

  CellSums sorted() const {
    const size_t dimensions = total_.dimensions;
    const double* keys = index_.keys().data();
    if (!std::all_of(keys, keys + index_.keys().size(),
                     [](double k) { return std::isfinite(k); })) {
      throw Failure("RANGE", "x divided by rounding must be finite; use a larger rounding");
    }
    std::vector<std::pair<double, size_t>> order(total_.size());
    for (size_t i = 0; i < order.size(); ++i) order[i] = {keys[i * dimensions], i * dimensions};
    std::sort(order.begin(), order.end(), [&](const auto& a, const auto& b) {
      if (a.first != b.first) return a.first < b.first;
      return std::lexicographical_compare(keys + a.second, keys + a.second + dimensions,
                                          keys + b.second, keys + b.second + dimensions);
    });
    CellSums cells{dimensions, {}, {}, {}, {}, total_.pilot, total_.within};
    for (const auto& [key, start] : order) {
      cells.keys.insert(cells.keys.end(), keys + start, keys + start + dimensions);
      cells.count.push_back(total_.count[start / dimensions]);
      cells.weight.push_back(total_.weight[start / dimensions]);
      cells.mean.push_back(total_.mean[start / dimensions]);
    }
    return cells;
  }

 private:
  KeyIndex index_;
  CellSums total_;
};

CellSums poolByKey(RowReader& reader, const std::vector<GridAxis>& axes) {
  KeyedTotal total(axes.size());
  reader.reduce(
      {2 * RowReader::kBlockRows, 1 << 15, Pace::kQuick},
      [&](Block& block) { return BlockPooler(axes, 0, reader.shape().weighted).pool(block); },
      [&](const CellSums& part) { total.add(part); });
  return total.sorted();
}

CellSums poolOnGrid(RowReader& reader, const std::vector<GridAxis>& axes, size_t gridSize) {
  CellSums total;
  total.dimensions = axes.size();
  resize(total, gridSize);
  bool hasPilot = false;
  const size_t partBytes = 3 * gridSize * sizeof(double);
  reader.reduce(
      {RowReader::blockRowsFor(16 * gridSize), partBytes, paceOfTable(partBytes)},
      [&](Block& block) {
        return BlockPooler(axes, gridSize, reader.shape().weighted).pool(block);
      },
      [&](const CellSums& part) {
        if (!hasPilot) total.pilot = part.pilot;
        hasPilot = hasPilot || part.rows() > 0;
        addCells(total, part, [](size_t i) { return i; });
      });
  size_t occupied = 0;
  for (size_t cell = 0; cell < gridSize; ++cell) {
    if (total.count[cell] == 0) continue;
    size_t span = gridSize;
    for (const GridAxis& axis : axes) {
      span /= size_t(axis.size);
      const size_t place = cell / span % size_t(axis.size);
      total.keys.push_back(axis.firstKey + double(place));
    }
    total.count[occupied] = total.count[cell];
    total.weight[occupied] = total.weight[cell];
    total.mean[occupied++] = total.mean[cell];
  }
  resize(total, occupied);
  return total;
}

}  // namespace

double CellSums::rows() const { return std::accumulate(count.begin(), count.end(), 0.0); }

GridAxis gridAxis(double origin, double width, double step, double low, double high) {
  GridAxis axis{origin, width, step, 0, 0};
  axis.firstKey = keyOf(axis, low);
  axis.size = keyOf(axis, high) - axis.firstKey + 1;
  return axis;
}

CellSums poolCells(RowReader& reader, const std::vector<GridAxis>& axes) {
  require(axes.size() == reader.shape().dimensions, "one axis for each column of x");
  double gridSize = 1;
  for (const GridAxis& axis : axes) {
    gridSize *=
        axis.step > 0 && axis.size >= 1 && std::abs(axis.firstKey) < kMostGridKey ? axis.size : NAN;
  }
  const double largestGrid =
      std::clamp(kGridCellsPerRow * double(reader.shape().count), kAlwaysGridCells, kMostGridCells);
  CellSums cells = gridSize <= largestGrid ? poolOnGrid(reader, axes, size_t(gridSize))
                                           : poolByKey(reader, axes);
  const double weight = std::accumulate(cells.weight.begin(), cells.weight.end(), 0.0);
  if (!std::isfinite(cells.within + cells.pilot + weight)) reader.explainOverflow();
  return cells;
}

CellSums mergeCells(const CellSums& first, const CellSums& second) {
  require(first.dimensions == second.dimensions, "cells of the same dimension");
  KeyedTotal total(first.dimensions);
  total.add(first);
  total.add(second);
  return total.sorted();
}

}  // namespace splines
