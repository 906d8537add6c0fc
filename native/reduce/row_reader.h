// Passes over the usable rows of a table: finite, of positive weight, and inside the range.
//
// The first pass checks x and the weights while they are in the cache anyway. A bad y shows as a
// sum that is not finite, which the caller reports with explainOverflow().
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/range.h"
#include "core/table.h"
#include "reduce/row_buffer.h"

namespace splines {

// Which columns of the table are x, y and the weights, and which rows to leave out.
struct RowOptions {
  std::vector<size_t> x;
  size_t y = 0;
  std::optional<size_t> weights;
  bool omitMissing = false;
  bool omitOutside = false;
};

// Whether the first pass keeps a sample, and beside it runs of rows that are neighbours in x.
enum class Sampling : uint8_t { kNone, kKept, kWithRuns };

struct RowShape {
  size_t count;
  size_t dimensions;
  bool weighted;
};

struct BlockPlan {
  size_t rows;
  size_t partBytes;  // Of one block's sums. It bounds how many wait at once.
  Pace pace;
};

// The pace of blocks that add each row to a table of sums of this size.
inline Pace paceOfTable(size_t bytes) {
  constexpr size_t kCachedBytes = size_t{1} << 17;
  return bytes <= kCachedBytes ? Pace::kQuick : Pace::kUnknown;
}

struct Survey {
  size_t used = 0;
  size_t missing = 0;
  size_t outside = 0;
  double min[simd::kMaxDimensions] = {HUGE_VAL, HUGE_VAL, HUGE_VAL};
  double max[simd::kMaxDimensions] = {-HUGE_VAL, -HUGE_VAL, -HUGE_VAL};

  void merge(const Survey& other);
};

class RowReader;

class Block {
 public:
  // `chunk` holds 1 to kChunkRows usable rows.
  using Visit = std::function<void(const Rows& chunk)>;

  Block(const RowReader& reader, const Stretch& rows) : reader_(reader), rows_(rows) {}
  // May be called more than once.
  void forChunks(const Visit& visit);
  // Its share of RowReader::sample().
  RowBuffer sample() const;
  // Its share of RowReader::runs(), end to end.
  RowBuffer runs() const;
  // pilotOf(chunk), unless the block has rows far heavier than any of this chunk's.
  double pilot(const Rows& chunk) const;
  size_t first() const { return rows_.first; }
  const Survey& survey() const { return survey_; }

 private:
  bool isUsable(const Rows& rows, size_t index) const;
  bool passesAsItIs(const Rows& chunk);
  Rows keepUsable(const Rows& chunk, size_t first, Array& kept);

  const RowReader& reader_;
  const Stretch& rows_;
  Survey survey_;
};

class RowReader {
 public:
  static constexpr size_t kBlockRows = size_t{1} << 16;
  // For a pass that does next to nothing with each row.
  static constexpr BlockPlan kScan{kBlockRows, 0, Pace::kQuick};

  // `range` bounds the first column of x.
  RowReader(Table& table, RowOptions options, const std::optional<Range>& range, Sampling sampling,
            const Context& context);

  const Context& context() const { return context_; }
  RowShape shape() const {
    return {table_.rows(), options_.x.size(), options_.weights.has_value()};
  }

  // A block size that makes light of a table of `entries` entries for each block.
  static size_t blockRowsFor(size_t entries);

  // Calls sum(block) in parallel, and merge(part) on the results in order.
  template <class Sum, class Merge>
  void reduce(const BlockPlan& plan, Sum sum, Merge merge) {
    std::vector<std::optional<decltype(sum(std::declval<Block&>()))>> parts(waveSize(plan));
    run(
        plan, parts.size(), [&](Block& block, size_t slot) { parts[slot] = sum(block); },
        // A part stays until the next replaces it. Freeing a whole wave would hand its pages back.
        [&](size_t slot) { merge(std::move(*parts[slot])); });
  }
  // Calls visit(chunk) on one thread, in order.
  void forChunksInOrder(const std::function<void(const Rows&)>& visit);

  // The first rows, as the caller numbers them, to which `mark` gives a positive number. It is
  // given rows that are not usable too.
  std::vector<size_t> firstRowsWhere(size_t most,
                                     const std::function<void(const Rows&, double*)>& mark);
  // A reader of the same rows, with each column of x divided by its unit. It keeps no sample.
  RowReader inUnits(const std::vector<double>& units);

  // All the rows, usable or not, if they are doubles that stay in memory.
  std::optional<Rows> resident() const;

  // For a caller that needs the survey first, and will then make a pass that can take the sample.
  // Where that spares converting y, this reads x alone.
  void surveyAhead();
  // These three make a pass only if there has been none.
  const Survey& survey();
  // The usable rows among at most kSampleRows that are spread over the table.
  Rows sample();
  static constexpr size_t kSampleRows = 2048;
  // Runs of consecutive rows along which x rises or falls. None if the sample holds every row.
  std::vector<Rows> runs();
  static constexpr size_t kRuns = 32;
  static constexpr size_t kRunRows = 32;
  // The kth of `picks` ascending positions below `size`, one from each of `picks` equal strata.
  static size_t samplePosition(size_t k, size_t picks, size_t size, double seed);

  // Throws an error that names the first bad value, or says that the values are too large.
  [[noreturn]] void explainOverflow();

 private:
  friend class Block;
  size_t waveSize(const BlockPlan& plan) const;
  void run(const BlockPlan& plan, size_t wave, const std::function<void(Block&, size_t)>& sum,
           const std::function<void(size_t)>& merge);
  void forBlocksInOrder(const std::function<void(const Stretch&)>& visit);
  void passOnce();
  bool areDoubles(const ColumnView* columns) const;
  // `count` rows from `first`. Narrow columns are widened into `scratch`.
  Rows take(const Stretch& stretch, size_t first, size_t count, double* scratch) const;
  void throwOnBadRow(const Rows& rows, size_t first) const;

  Table& table_;
  RowOptions options_;
  std::vector<size_t> columns_;
  Range bounds_;
  Sampling sampling_;
  const Context& context_;
  std::optional<Survey> survey_;
  bool allUsable_ = false;
  bool sampled_ = false;
  RowBuffer sample_;
  RowBuffer runs_;
  std::vector<double> units_;
};

// A value near the y of a chunk, to subtract before summing. One wild y does not move it, and nor
// do any number that have next to no weight.
double pilotOf(const Rows& chunk);
// Rows with less than this share of another's weight do not set the pilot.
constexpr double kLightShare = 1e-3;

}  // namespace splines
