#include "core/table.h"

#include <algorithm>

namespace splines {
namespace {

template <class Item>
const double* widen(const void* data, size_t first, size_t count, double* to) {
  std::copy_n(static_cast<const Item*>(data) + first, count, to);
  return to;
}

}  // namespace

const double* Stretch::doubles(size_t column, size_t row, size_t rows, double* scratch) const {
  const void* data = columns[column].data;
  const size_t at = row - origin;
  switch (columns[column].type) {
    case ColumnType::kInt8:
      return widen<int8_t>(data, at, rows, scratch);
    case ColumnType::kUint8:
      return widen<uint8_t>(data, at, rows, scratch);
    case ColumnType::kInt16:
      return widen<int16_t>(data, at, rows, scratch);
    case ColumnType::kUint16:
      return widen<uint16_t>(data, at, rows, scratch);
    case ColumnType::kInt32:
      return widen<int32_t>(data, at, rows, scratch);
    case ColumnType::kUint32:
      return widen<uint32_t>(data, at, rows, scratch);
    case ColumnType::kInt64:
      return widen<int64_t>(data, at, rows, scratch);
    case ColumnType::kUint64:
      return widen<uint64_t>(data, at, rows, scratch);
    case ColumnType::kFloat32:
      return widen<float>(data, at, rows, scratch);
    case ColumnType::kFloat64:
      break;
  }
  return static_cast<const double*>(data) + at;
}

void MemoryTable::forEachStretch(const Pass& /*pass*/,
                                 const std::function<void(const Stretch&)>& visit) {
  if (rows_ > 0) visit({columns_.data(), 0, 0, rows_});
}

void runPass(Table& table, const Pass& pass, const Context& context,
             const std::function<void(const Stretch& block, size_t slot)>& sum,
             const std::function<void(size_t slot)>& merge) {
  table.forEachStretch(pass, [&](const Stretch& stretch) {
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
