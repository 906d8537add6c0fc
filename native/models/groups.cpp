#include "models/groups.h"

#include <numeric>

namespace splines {

GroupedRows::GroupedRows(const GroupOptions& options, Table& table, const Context& context)
    : groupColumn_(options.column) {
  const size_t rows = table.rows();
  table.requireColumns({groupColumn_});
  require(options.count <= rows, "no more groups than rows");
  requireAtMost(rows, UINT32_MAX, "the rows of fitGroups");
  hold(table, context);
  starts_.resize(options.count + 1);
  // Read once, so that a column that changes meanwhile cannot lead an index astray. An entry is 1
  // more than the group.
  std::vector<uint32_t> groupOf(rows);
  constexpr size_t kRowsAtOnce = 1024;
  double widened[kRowsAtOnce];
  const Stretch all{columns_.data(), 0, 0, rows};
  for (size_t first = 0; first < rows; first += kRowsAtOnce) {
    context.checkpoint();
    const size_t count = std::min(kRowsAtOnce, rows - first);
    const double* groups = all.doubles(groupColumn_, first, count, widened);
    for (size_t i = 0; i < count; ++i) {
      const double group = groups[i];
      require(group == -1 || (group >= 0 && group < double(options.count)),
              "group numbers below the count");
      const auto entry = uint32_t(int64_t(group) + 1);
      groupOf[first + i] = entry;
      if (entry > 0) ++starts_[entry];
    }
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  std::vector<size_t> next = starts_;
  order_.resize(starts_.back());
  for (size_t i = 0; i < rows; ++i) {
    if (groupOf[i] > 0) order_[next[groupOf[i] - 1]++] = uint32_t(i);
  }
}

void GroupedRows::hold(Table& table, const Context& context) {
  if (const ColumnView* resident = table.resident()) {
    columns_.assign(resident, resident + table.columns());
    return;
  }
  constexpr size_t kRowsInBlock = size_t{1} << 15;
  const size_t rows = table.rows();
  copies_ = Array(rows * table.columns());
  Pass pass{{}, kRowsInBlock, divideUp(rows + 1, kRowsInBlock), false, Pace::kQuick};
  for (size_t column = 0; column < table.columns(); ++column) {
    pass.columns.push_back(column);
    columns_.push_back({copies_.data() + column * rows});
  }
  const auto copyBlock = [&](const Stretch& block, size_t /*slot*/) {
    for (const size_t column : pass.columns) {
      double* to = &copies_[column * rows + block.first];
      const double* from = block.doubles(column, block.first, block.count, to);
      if (from != to) std::copy_n(from, block.count, to);
    }
  };
  runPass(table, pass, context, copyBlock, [](size_t) {});
}

GroupTable GroupedRows::gather(size_t group) const {
  const uint32_t* members = order_.data() + starts_[group];
  const size_t rows = starts_[group + 1] - starts_[group];
  const Array values(rows * columns_.size());
  std::vector<ColumnView> columns(columns_.size());
  for (size_t column = 0; column < columns.size(); ++column) {
    double* to = values.data() + column * rows;
    if (column == groupColumn_) {
      std::fill_n(to, rows, 0.0);
    } else {
      gatherDoubles(columns_[column], members, rows, to);
    }
    columns[column] = {to};
  }
  return {std::move(columns), values, members, rows};
}

}  // namespace splines
