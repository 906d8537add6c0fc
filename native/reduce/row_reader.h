// Passes over the usable rows of a source: finite, of positive weight, and inside the range.
//
// Rows are cut into blocks by their index alone, each block is summed by itself, and the sums are
// merged in order. So the thread count never changes a bit of the result.
//
// The first pass checks x and the weights while they are in the cache anyway. A bad y shows as a
// sum that is not finite, which the caller reports with explainOverflow().
#pragma once

#include <algorithm>
#include <cmath>
#include <optional>

#include "core/context.h"
#include "reduce/row_source.h"

namespace splines {

struct RowRule {
  bool omitMissing = false;
  bool omitOutside = false;
  bool sampled = false;    // Whether the first pass keeps a sample. One-dimensional x only.
  double low = -HUGE_VAL;  // The bounds of the first column of x.
  double high = HUGE_VAL;
};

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

  // Up to `most` rows of the slice, from its row `offset`.
  Block(const RowReader& reader, const Slice& slice, size_t offset, size_t most)
      : reader_(reader),
        slice_(slice),
        first_(slice.first + offset),
        count_(std::min(most, slice.rows.count - offset)) {}
  // May be called more than once.
  void forChunks(const Visit& visit);
  // Its share of RowReader::sample().
  RowBuffer sample() const;
  size_t first() const { return first_; }
  const Survey& survey() const { return survey_; }

 private:
  // Rows of this block. Narrow ones are widened into `scratch`.
  Rows take(size_t offset, size_t count, double* scratch) const;
  bool passesAsItIs(const Rows& chunk);
  Rows keepUsable(const Rows& chunk, size_t first, Array& kept);

  const RowReader& reader_;
  const Slice& slice_;
  size_t first_;
  size_t count_;
  Survey survey_;
};

class RowReader {
 public:
  static constexpr size_t kBlockRows = size_t{1} << 16;

  RowReader(RowSource& source, const RowRule& rule, const Context& context)
      : source_(source), rule_(rule), context_(context) {}

  const Context& context() const { return context_; }
  RowSource& source() const { return source_; }
  RowShape shape() const { return source_.shape(); }

  // A block size that makes light of a table of `entries` entries for each block.
  static size_t blockRowsFor(size_t entries);

  // Calls sum(block) in parallel, and merge(part) on the results in order.
  // `partBytes` bounds how many parts wait at once.
  template <class Sum, class Merge>
  void reduce(size_t blockRows, size_t partBytes, Sum sum, Merge merge) {
    std::vector<std::optional<decltype(sum(std::declval<Block&>()))>> parts(
        waveSize(blockRows, partBytes));
    run(
        blockRows, parts.size(), [&](Block& block, size_t slot) { parts[slot] = sum(block); },
        // A part stays until the next replaces it. Freeing a whole wave would hand its pages back.
        [&](size_t slot) { merge(std::move(*parts[slot])); });
  }
  // Calls visit(chunk) on one thread, in order.
  void forChunksInOrder(const std::function<void(const Rows&)>& visit);

  // These two make a pass only if there has been none.
  const Survey& survey();
  // The usable rows among at most kSampleRows that are spread over the source.
  Rows sample();
  static constexpr size_t kSampleRows = 2048;
  // The kth of `picks` ascending positions below `size`, one from each of `picks` equal strata.
  static size_t samplePosition(size_t k, size_t picks, size_t size, double seed);

  // Throws an error that names the first bad value, or says that the values are too large.
  [[noreturn]] void explainOverflow();

 private:
  friend class Block;
  // A narrow source comes as one slice without columns, which its blocks widen for themselves.
  void forSlices(const std::function<void(const Slice&)>& visit);
  size_t waveSize(size_t blockRows, size_t partBytes) const;
  void run(size_t blockRows, size_t wave, const std::function<void(Block&, size_t)>& sum,
           const std::function<void(size_t)>& merge);
  void throwOnBadRow(const Rows& rows, size_t first) const;

  RowSource& source_;
  RowRule rule_;
  const Context& context_;
  std::optional<Survey> survey_;
  bool allUsable_ = false;
  RowBuffer sample_;
};

// A value near the y of a chunk, to subtract before summing. One wild y does not move it.
double pilotOf(const Rows& chunk);

}  // namespace splines
