#include "reduce/sort.h"

#include <utility>

#include "basis/locator.h"
#include "core/failure.h"

namespace splines {
namespace {

using simd::kChunkRows;

// A bucket of this many rows is sorted in the L2 cache.
constexpr size_t kBucketRows = 8192;
// Dealing to more buckets than this would miss the TLB on every row.
constexpr size_t kMostBuckets = 512;

struct Entry {
  double x;
  size_t row;
};

void insertionSort(Entry* entries, size_t count) {
  for (size_t i = 1; i < count; ++i) {
    if (!(entries[i].x < entries[i - 1].x)) continue;
    const Entry moving = entries[i];
    size_t j = i;
    for (; j > 0 && moving.x < entries[j - 1].x; --j) entries[j] = entries[j - 1];
    entries[j] = moving;
  }
}

// Sorts entryAt(0) ... entryAt(count - 1) into `sorted`. Counting on an even grid leaves each entry
// within a few places of home, and slots that are crowded get a grid of their own.
template <class EntryAt>
void countingSort(EntryAt entryAt, size_t count, double min, double max, int depth, Entry* sorted);

void sortCrowd(Entry* entries, size_t count, int depth) {
  const auto byX = [](const Entry& a, const Entry& b) { return a.x < b.x; };
  if (std::is_sorted(entries, entries + count, byX)) return;
  if (depth > 4) return std::stable_sort(entries, entries + count, byX);
  const std::vector<Entry> copy(entries, entries + count);
  const auto [least, most] = std::minmax_element(copy.begin(), copy.end(), byX);
  countingSort([&](size_t i) { return copy[i]; }, count, least->x, most->x, depth + 1, entries);
}

template <class EntryAt>
void countingSort(EntryAt entryAt, size_t count, double min, double max, int depth, Entry* sorted) {
  constexpr size_t kCrowd = 32;
  const size_t slots = std::min<size_t>(2 * count, 1 << 20);
  const double scale = std::min(double(slots - 1) / (max - min), 1e300);
  const auto last = double(slots - 1);
  const auto slotOf = [=](double x) {
    const double slot = (x - min) * scale;
    return size_t(int32_t(slot < last ? std::max(slot, 0.0) : last));
  };
  std::vector<uint32_t> ends(slots);
  for (size_t i = 0; i < count; ++i) ++ends[slotOf(entryAt(i).x)];
  std::vector<std::pair<uint32_t, uint32_t>> crowds;
  uint32_t start = 0;
  for (uint32_t& end : ends) {
    const uint32_t size = end;
    if (size > kCrowd) crowds.emplace_back(start, size);
    end = start;
    start += size;
  }
  for (size_t i = 0; i < count; ++i) {
    const Entry entry = entryAt(i);
    sorted[ends[slotOf(entry.x)]++] = entry;
  }
  for (const auto& [first, size] : crowds) sortCrowd(sorted + first, size, depth);
  insertionSort(sorted, count);
}

void sortBucket(const SortedRows& all, size_t first, size_t count) {
  double* x = all.x.data() + first;
  if (simd::kernels().isAscending(x, count)) return;
  const simd::ColumnScan range = simd::kernels().scanColumn(x, count);
  const std::unique_ptr<Entry[]> sorted(new Entry[count]);
  countingSort(
      [=](size_t i) {
        return Entry{x[i], i};
      },
      count, range.min, range.max, 0, sorted.get());
  // Until x is written back, its place serves to reorder the other columns.
  for (const Array* column : {&all.y, &all.weights}) {
    if (column->empty()) continue;
    double* values = column->data() + first;
    std::copy_n(values, count, x);
    for (size_t i = 0; i < count; ++i) values[i] = x[sorted[i].row];
  }
  for (size_t i = 0; i < count; ++i) x[i] = sorted[i].x;
}

// The first pass over the rows, which also surveys them.
bool isInOrder(RowReader& reader) {
  struct Run {
    bool ascending = true;
    double first = HUGE_VAL;
    double last = -HUGE_VAL;

    void append(const Run& next) {
      ascending = ascending && next.ascending && last <= next.first;
      first = std::min(first, next.first);
      last = std::max(last, next.last);
    }
  };
  Run all;
  const auto runOf = [](Block& block) {
    Run run;
    block.forChunks([&](const Rows& chunk) {
      const double* x = chunk.x[0];
      if (!run.ascending) return;
      run.append({simd::kernels().isAscending(x, chunk.count), x[0], x[chunk.count - 1]});
    });
    return run;
  };
  reader.reduce(RowReader::kScan, runOf, [&](const Run& run) { all.append(run); });
  return all.ascending;
}

std::vector<double> bucketEdges(RowReader& reader, size_t buckets) {
  std::vector<double> edges{-HUGE_VAL};
  if (buckets > 1) {
    const Rows sample = reader.sample();
    const std::vector<size_t> order = sortedOrder(sample.x[0], sample.count);
    for (size_t k = 1; k < buckets && !order.empty(); ++k) {
      const double quantile = sample.x[0][order[k * order.size() / buckets]];
      if (quantile > edges.back()) edges.push_back(quantile);
    }
  }
  edges.push_back(NAN);
  return edges;
}

// Deals the rows out, and returns where each bucket starts.
std::vector<size_t> dealToBuckets(RowReader& reader, const std::vector<double>& edges,
                                  const SortedRows& into) {
  const size_t buckets = edges.size() - 1;
  const LocatorTable table(edges.data(), buckets, into.x.size());
  const auto forLocated = [&](Block& block, auto visit) {
    int32_t found[kChunkRows];
    block.forChunks([&](const Rows& chunk) {
      simd::kernels().locate(table.locator(), chunk.x[0], chunk.count, found);
      visit(chunk, found);
    });
    return true;
  };
  const size_t blockRows = RowReader::blockRowsFor(16 * buckets);
  const size_t blocks = divideUp(reader.shape().count, blockRows);
  // Block b fills bucket k from places[b][k] to places[b + 1][k].
  std::vector<std::vector<size_t>> places(blocks + 1, std::vector<size_t>(buckets));
  const auto countBlock = [&](Block& block) {
    size_t* counts = places[block.first() / blockRows].data();
    return forLocated(block, [=](const Rows& chunk, const int32_t* found) {
      for (size_t i = 0, count = chunk.count; i < count; ++i) ++counts[found[i]];
    });
  };
  reader.reduce({blockRows, 0, Pace::kQuick}, countBlock, [](bool) {});
  size_t total = 0;
  for (size_t k = 0; k < buckets; ++k) {
    for (std::vector<size_t>& row : places) total += std::exchange(row[k], total);
  }
  const auto changed = [] {
    return Failure("INPUT_CHANGED", "x changed while it was being sorted");
  };
  if (total != into.x.size()) throw changed();

  const auto dealBlock = [&](Block& block) {
    std::vector<size_t> next = places[block.first() / blockRows];
    const size_t* ends = places[block.first() / blockRows + 1].data();
    double* x = into.x.data();
    double* y = into.y.data();
    double* weights = into.weights.data();
    forLocated(block, [&](const Rows chunk, const int32_t* found) {
      for (size_t i = 0; i < chunk.count; ++i) {
        const size_t place = next[size_t(found[i])]++;
        if (place >= ends[found[i]]) throw changed();
        x[place] = chunk.x[0][i];
        y[place] = chunk.y[i];
        if (weights != nullptr) weights[place] = chunk.weights[i];
      }
    });
    if (!std::equal(next.begin(), next.end(), ends)) throw changed();
    return true;
  };
  // The first blocks wait for fresh pages in every bucket.
  reader.reduce({blockRows, 0, Pace::kUnknown}, dealBlock, [](bool) {});
  places[0].push_back(total);
  return places[0];
}

}  // namespace

std::vector<size_t> sortedOrder(const double* x, size_t count) {
  if (count == 0) return {};
  const simd::ColumnScan range = simd::kernels().scanColumn(x, count);
  std::vector<Entry> sorted(count);
  countingSort(
      [=](size_t i) {
        return Entry{x[i], i};
      },
      count, range.min, range.max, 0, sorted.data());
  std::vector<size_t> order(count);
  for (size_t i = 0; i < count; ++i) order[i] = sorted[i].row;
  return order;
}

Sampling samplingForSort(size_t rows) {
  return rows >= kBucketRows ? Sampling::kKept : Sampling::kNone;
}

SortedRows sortRows(RowReader& reader) {
  const RowShape shape = reader.shape();
  require(shape.dimensions == 1, "one column of x");
  requireAtMost(shape.count, UINT32_MAX, "the rows of smoothSpline");
  const bool inOrder = isInOrder(reader);
  const size_t count = reader.survey().used;
  const std::optional<Rows> resident = reader.resident();
  if (inOrder && resident && count == shape.count) return {*resident, {}, {}, {}};

  SortedRows sorted{{}, Array(count), Array(count), shape.weighted ? Array(count) : Array()};
  sorted.rows = {{sorted.x.data()}, sorted.y.data(), sorted.weights.data(), 1, count};
  const size_t buckets = inOrder ? 1 : std::clamp<size_t>(count / kBucketRows, 1, kMostBuckets);
  const std::vector<size_t> starts = dealToBuckets(reader, bucketEdges(reader, buckets), sorted);
  if (inOrder) return sorted;
  reader.context().parallelFor(starts.size() - 1, [&](size_t k) {
    sortBucket(sorted, starts[k], starts[k + 1] - starts[k]);
  });
  return sorted;
}

}  // namespace splines
