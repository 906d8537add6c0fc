// One fit for each group of rows, in parallel over the groups.
#include <thread>
#include <utility>

#include "models/common.h"

namespace splines {
namespace {

// A whole source, held in memory, with its rows listed group by group.
class GroupedRows {
 public:
  GroupedRows(RowSource& source, size_t groups) : starts_(groups + 1) {
    const RowShape shape = source.shape();
    require(shape.grouped, "a group for each row");
    requireAtMost(shape.count, UINT32_MAX, "the rows of fitGroups");
    all_ = source.resident() != nullptr ? *source.resident() : copyOf(source);
    // Read once, so that a column that changes meanwhile cannot lead an index astray.
    std::vector<uint32_t> groupOf(shape.count);
    for (size_t i = 0; i < shape.count; ++i) {
      const double group = all_.groups[i];
      require(group >= -1 && group < double(groups), "group numbers below the count");
      groupOf[i] = uint32_t(int64_t(group) + 1);
      if (groupOf[i] > 0) ++starts_[groupOf[i]];
    }
    for (size_t group = 0; group < groups; ++group) starts_[group + 1] += starts_[group];
    std::vector<size_t> next = starts_;
    order_.resize(starts_.back());
    for (size_t i = 0; i < shape.count; ++i) {
      if (groupOf[i] > 0) order_[next[groupOf[i] - 1]++] = uint32_t(i);
    }
  }

  const Rows& rows() const { return all_.rows; }
  const uint32_t* members(size_t group) const { return order_.data() + starts_[group]; }
  size_t size(size_t group) const { return starts_[group + 1] - starts_[group]; }

 private:
  Slice copyOf(RowSource& source) {
    const RowShape shape = source.shape();
    Slice copy{{{}, nullptr, nullptr, shape.dimensions, shape.count}, nullptr, 0};
    copies_ = Array(shape.count * (shape.dimensions + (shape.weighted ? 3 : 2)));
    source.forEachSlice([&](const Slice& slice) {
      double* column = copies_.data();
      const auto keep = [&](const double* from) {
        std::copy_n(from, slice.rows.count, column + slice.first);
        return std::exchange(column, column + shape.count);
      };
      for (size_t axis = 0; axis < shape.dimensions; ++axis) {
        copy.rows.x[axis] = keep(slice.rows.x[axis]);
      }
      copy.rows.y = keep(slice.rows.y);
      copy.groups = keep(slice.groups);
      if (shape.weighted) copy.rows.weights = keep(slice.rows.weights);
    });
    return copy;
  }

  Slice all_{};
  Array copies_;
  std::vector<size_t> starts_;
  std::vector<uint32_t> order_;
};

class OneGroup : public ResidentRows {
 public:
  OneGroup(const Slice& slice, const uint32_t* members) : ResidentRows(slice), members_(members) {}
  size_t origin(size_t row) const override { return members_[row]; }

 private:
  const uint32_t* members_;
};

Record fitGroup(RowOperation* fit, const Record& settings, const GroupedRows& grouped, size_t group,
                const Context& context) {
  try {
    Rows rows = grouped.rows();
    rows.count = grouped.size(group);
    const uint32_t* members = grouped.members(group);
    const Array gathered(rows.count * (rows.dimensions + 2));
    double* column = gathered.data();
    const auto gather = [&](const double*& from) {
      if (from == nullptr) return;
      for (size_t i = 0; i < rows.count; ++i) column[i] = from[members[i]];
      from = std::exchange(column, column + rows.count);
    };
    for (size_t axis = 0; axis < rows.dimensions; ++axis) gather(rows.x[axis]);
    gather(rows.y);
    gather(rows.weights);
    OneGroup source({rows, nullptr, 0}, members);
    if (!settings.has("knotCounts")) return fit(settings, source, context);
    Record own = settings;
    return fit(own.set("knotCount", settings.array("knotCounts")[group]), source, context);
  } catch (...) {
    context.checkpoint();
    const Failure failure = currentFailure();
    return Record().set("code", failure.code()).set("message", failure.what());
  }
}

}  // namespace

Record fitGroups(const Record& settings, RowSource& source, const Context& context) {
  const std::string& model = settings.word("model");
  RowOperation* fit = model == "bigSpline"      ? fitBigSpline
                      : model == "smoothSpline" ? fitSmoothSpline
                      : model == "bigTps"       ? fitBigTps
                                                : fitOrdSpline;
  const size_t groups = settings.count("groups", 0, source.shape().count);
  if (settings.has("knotCounts")) settings.array("knotCounts", groups);
  const GroupedRows grouped(source, groups);
  const Context serial = context.serial();
  // Results leave in batches, so that they never all wait in native memory, and so that turning
  // them into objects never holds up the event loop for long.
  const size_t batch = std::max<size_t>(128, 8 * context.threads());
  std::vector<Record> finished;
  const std::thread::id caller = std::this_thread::get_id();
  const auto handOver = [&] {
    if (std::this_thread::get_id() != caller || finished.empty()) return;
    context.emit(Record().set("results", std::exchange(finished, {})));
  };
  for (size_t first = 0; first < groups; first += batch) {
    std::vector<Record> results(std::min(batch, groups - first));
    context.parallelFor(results.size(), [&](size_t i) {
      // Only the calling thread may emit. It does so while the others start on this batch.
      handOver();
      results[i] = fitGroup(fit, settings, grouped, first + i, serial);
    });
    handOver();
    finished = std::move(results);
  }
  handOver();
  return {};
}

}  // namespace splines
