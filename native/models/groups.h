// One fit for each group of rows, in parallel over the groups.
#pragma once

#include <algorithm>
#include <thread>
#include <utility>
#include <variant>

#include "core/failure.h"
#include "core/table.h"

namespace splines {

struct GroupOptions {
  size_t column;  // Holds each row's group, from 0, or -1 for a row in none.
  size_t count;
};

// One group's rows. It has the columns of the whole table, but that of the groups is all 0.
class GroupTable : public MemoryTable {
 public:
  GroupTable(std::vector<ColumnView> columns, Array values, const uint32_t* members, size_t rows)
      : MemoryTable(std::move(columns), rows), values_(std::move(values)), members_(members) {}
  size_t callerRow(size_t row) const override { return members_[row]; }

 private:
  Array values_;
  const uint32_t* members_;
};

// A whole table, held in memory, with its rows listed group by group.
class GroupedRows {
 public:
  GroupedRows(const GroupOptions& options, Table& table, const Context& context);
  GroupTable gather(size_t group) const;

 private:
  void hold(Table& table, const Context& context);

  size_t groupColumn_;
  std::vector<ColumnView> columns_;
  Array copies_;
  std::vector<size_t> starts_;
  std::vector<uint32_t> order_;
};

// Calls fit(group, rows, context) for each group, and deliver(outcomes) on this thread with the
// results or failures of a few groups at a time, in order. So they never all wait in native memory,
// and turning them into objects never holds up the event loop for long.
template <class Result, class Fit, class Deliver>
void fitGroups(const GroupOptions& options, Table& table, const Context& context, Fit fit,
               Deliver deliver) {
  using Outcomes = std::vector<std::variant<Result, Failure>>;
  constexpr size_t kLeastBatch = 128;
  constexpr size_t kGroupsForEachThread = 8;
  const GroupedRows grouped(options, table, context);
  const Context serial = context.serial();
  const size_t batch = std::max(kLeastBatch, kGroupsForEachThread * context.threads());
  Outcomes finished;
  const std::thread::id caller = std::this_thread::get_id();
  const auto handOver = [&] {
    if (std::this_thread::get_id() != caller || finished.empty()) return;
    deliver(std::exchange(finished, {}));
  };
  for (size_t first = 0; first < options.count; first += batch) {
    Outcomes outcomes(std::min(batch, options.count - first));
    context.parallelFor(outcomes.size(), [&](size_t i) {
      // The calling thread delivers the last batch while the others start on this one.
      handOver();
      try {
        GroupTable rows = grouped.gather(first + i);
        outcomes[i] = fit(first + i, rows, serial);
      } catch (...) {
        context.checkpoint();
        outcomes[i] = currentFailure();
      }
    });
    handOver();
    finished = std::move(outcomes);
  }
  handOver();
}

}  // namespace splines
