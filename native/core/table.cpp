#include "core/table.h"

#include <algorithm>

#include "core/failure.h"

namespace splines {
namespace {

constexpr size_t kCacheLine = 64;
constexpr size_t kMostRowsAhead = 1024;

// Calls use(items), with the column's data as a pointer to its own type.
template <class Use>
auto withItems(const ColumnView& column, Use use) {
  switch (column.type) {
    case ColumnType::kInt8:
      return use(static_cast<const int8_t*>(column.data));
    case ColumnType::kUint8:
      return use(static_cast<const uint8_t*>(column.data));
    case ColumnType::kInt16:
      return use(static_cast<const int16_t*>(column.data));
    case ColumnType::kUint16:
      return use(static_cast<const uint16_t*>(column.data));
    case ColumnType::kInt32:
      return use(static_cast<const int32_t*>(column.data));
    case ColumnType::kUint32:
      return use(static_cast<const uint32_t*>(column.data));
    case ColumnType::kInt64:
      return use(static_cast<const int64_t*>(column.data));
    case ColumnType::kUint64:
      return use(static_cast<const uint64_t*>(column.data));
    case ColumnType::kFloat32:
      return use(static_cast<const float*>(column.data));
    case ColumnType::kFloat64:
      break;
  }
  return use(static_cast<const double*>(column.data));
}

}  // namespace

size_t bytesOf(ColumnType type) {
  return withItems({nullptr, type}, [](const auto* items) { return sizeof *items; });
}

void gatherDoubles(const ColumnView& column, const uint32_t* rows, size_t count, double* to) {
  withItems(column, [=](const auto* items) {
    for (size_t i = 0; i < count; ++i) to[i] = double(items[rows[i]]);
  });
}

const double* Stretch::doubles(size_t column, size_t row, size_t rows, double* scratch) const {
  const ColumnView& view = columns[column];
  const size_t at = row - origin;
  if (view.type == ColumnType::kFloat64) return static_cast<const double*>(view.data) + at;
  withItems(view, [=](const auto* items) {
    // The next rows can load while these are summed.
    for (size_t i = 0; i < std::min(rows, kMostRowsAhead); i += kCacheLine / sizeof *items) {
      __builtin_prefetch(items + at + rows + i);
    }
    std::copy_n(items + at, rows, scratch);
  });
  return scratch;
}

void Table::requireColumns(const std::vector<size_t>& wanted) const {
  for (const size_t column : wanted) require(column < columns(), "every column that is named");
}

void MemoryTable::forEachStretch(const Pass& pass,
                                 const std::function<void(const Stretch&)>& visit) {
  requireColumns(pass.columns);
  if (rows_ > 0) visit({columns_.data(), 0, 0, rows_});
}

void runPass(Table& table, const Pass& pass, const Context& context, const SumBlock& sum,
             const MergeBlock& merge) {
  table.requireColumns(pass.columns);
  table.sumBlocks(pass, context, sum, merge);
}

void Table::sumBlocks(const Pass& pass, const Context& context, const SumBlock& sum,
                      const MergeBlock& merge) {
  forEachStretch(pass, [&](const Stretch& stretch) {
    const size_t blocks = divideUp(stretch.count, pass.blockRows);
    for (size_t done = 0; done < blocks; done += pass.wave) {
      const size_t count = std::min(pass.wave, blocks - done);
      context.parallelFor(count, [&](size_t slot) {
        const size_t skipped = (done + slot) * pass.blockRows;
        sum({stretch.columns, stretch.origin, stretch.first + skipped,
             std::min(pass.blockRows, stretch.count - skipped)},
            slot);
      });
      for (size_t slot = 0; slot < count; ++slot) merge(slot);
    }
  });
}

}  // namespace splines
