#include "reduce/row_reader.h"

#include "core/aligned.h"
#include "core/failure.h"
#include "core/random.h"

namespace splines {

using simd::kChunkRows;
using simd::someRows;

void Survey::merge(const Survey& other) {
  used += other.used;
  missing += other.missing;
  outside += other.outside;
  for (size_t axis = 0; axis < simd::kMaxDimensions; ++axis) {
    min[axis] = std::min(min[axis], other.min[axis]);
    max[axis] = std::max(max[axis], other.max[axis]);
  }
}

bool Block::passesAsItIs(const Rows& chunk) {
  const auto scan = simd::kernels().scanColumn;
  const RowRule& rule = reader_.rule_;
  if (rule.omitMissing && !std::isfinite(scan(chunk.y, chunk.count).sum)) return false;
  if (chunk.weights != nullptr) {
    const simd::ColumnScan weights = scan(chunk.weights, chunk.count);
    if (!std::isfinite(weights.sum) || weights.min <= 0) return false;
  }
  Survey seen;
  seen.used = chunk.count;
  for (size_t axis = 0; axis < chunk.dimensions; ++axis) {
    const simd::ColumnScan x = scan(chunk.x[axis], chunk.count);
    if (!std::isfinite(x.sum)) return false;
    seen.min[axis] = x.min;
    seen.max[axis] = x.max;
  }
  if (seen.min[0] < rule.low || seen.max[0] > rule.high) return false;
  survey_.merge(seen);
  return true;
}

Rows Block::keepUsable(const Rows& chunk, size_t first, Array& kept) {
  constexpr size_t kStride = kChunkRows + simd::kTile;
  if (kept.empty()) kept = Array((chunk.dimensions + 2) * kStride);
  const RowRule& rule = reader_.rule_;
  Survey seen;
  bool invalid = false;
  seen.used = simd::kernels().keepUsable(chunk, rule.low, rule.high, kept.data(), seen.missing,
                                         seen.outside, invalid);
  if (invalid || (seen.missing > 0 && !rule.omitMissing) ||
      (seen.outside > 0 && !rule.omitOutside)) {
    reader_.throwOnBadRow(chunk, first);
    throw Failure("INPUT_CHANGED", "the input changed while it was being read");
  }
  Rows usable = chunk;
  usable.count = seen.used;
  usable.y = &kept[chunk.dimensions * kStride];
  if (chunk.weights != nullptr) usable.weights = usable.y + kStride;
  for (size_t axis = 0; axis < chunk.dimensions; ++axis) {
    usable.x[axis] = &kept[axis * kStride];
    if (reader_.survey_) continue;
    const simd::ColumnScan x = simd::kernels().scanColumn(usable.x[axis], usable.count);
    seen.min[axis] = x.min;
    seen.max[axis] = x.max;
  }
  survey_.merge(seen);
  return usable;
}

Rows Block::take(size_t offset, size_t count, double* scratch) const {
  if (slice_.rows.y == nullptr) return reader_.source_.widen(first_ + offset, count, scratch);
  return someRows(slice_.rows, first_ - slice_.first + offset, count);
}

void Block::forChunks(const Visit& visit) {
  survey_ = {};
  const AlignedZeros widened(slice_.rows.y == nullptr ? kColumnCount * kChunkRows : 0);
  Array kept;
  bool lastWasWhole = true;
  for (size_t first = 0; first < count_; first += kChunkRows) {
    Rows chunk = take(first, std::min(kChunkRows, count_ - first), widened.data());
    // Missing values come in company, so after one the quick check is not worth trying.
    if (!reader_.allUsable_ && !(lastWasWhole && passesAsItIs(chunk))) {
      const size_t count = chunk.count;
      chunk = keepUsable(chunk, first_ + first, kept);
      lastWasWhole = chunk.count == count;
    }
    if (chunk.count > 0) visit(chunk);
  }
}

size_t RowReader::blockRowsFor(size_t entries) {
  size_t rows = kBlockRows;
  while (rows < kSliceRows && rows < 32 * entries) rows *= 2;
  return rows;
}

size_t RowReader::waveSize(size_t blockRows, size_t partBytes) const {
  constexpr size_t kWaitingBytes = size_t{4} << 20;
  const size_t threads = context_.threads();
  const size_t each = std::clamp<size_t>(kWaitingBytes / (partBytes + 256) / threads, 1, 256);
  return std::clamp<size_t>(divideUp(shape().count, blockRows), 1, each * threads);
}

void RowReader::forSlices(const std::function<void(const Slice&)>& visit) {
  if (!source_.isNarrow()) return source_.forEachSlice(visit);
  visit({{{}, nullptr, nullptr, shape().dimensions, shape().count}, nullptr, 0});
}

void RowReader::run(size_t blockRows, size_t wave, const std::function<void(Block&, size_t)>& sum,
                    const std::function<void(size_t)>& merge) {
  Survey total;
  std::vector<Survey> surveys(wave);
  std::vector<RowBuffer> samples(wave);
  forSlices([&](const Slice& slice) {
    const size_t blocks = divideUp(slice.rows.count, blockRows);
    for (size_t done = 0; done < blocks; done += wave) {
      const size_t count = std::min(wave, blocks - done);
      context_.parallelFor(count, [&](size_t slot) {
        Block block(*this, slice, (done + slot) * blockRows, blockRows);
        sum(block, slot);
        surveys[slot] = block.survey();
        if (rule_.sampled && !survey_) samples[slot] = block.sample();
      });
      for (size_t slot = 0; slot < count; ++slot) {
        total.merge(surveys[slot]);
        const Rows picked = samples[slot].rows();
        for (size_t i = 0; i < picked.count; ++i) sample_.push(picked, i);
        merge(slot);
      }
    }
  });
  if (survey_) return;
  survey_ = total;
  allUsable_ = total.used == shape().count;
}

void RowReader::forChunksInOrder(const std::function<void(const Rows&)>& visit) {
  survey();
  forSlices([&](const Slice& slice) { Block(*this, slice, 0, slice.rows.count).forChunks(visit); });
}

const Survey& RowReader::survey() {
  if (!survey_) {
    run(
        kBlockRows, waveSize(kBlockRows, 0),
        [](Block& block, size_t) { block.forChunks([](const Rows&) {}); }, [](size_t) {});
  }
  return *survey_;
}

Rows RowReader::sample() {
  survey();
  return sample_.rows();
}

size_t RowReader::samplePosition(size_t k, size_t picks, size_t size, double seed) {
  if (picks >= size) return k;
  const size_t first = k * size / picks;
  const size_t span = (k + 1) * size / picks - first;
  return first + size_t(Random(seed, k).uniform() * double(span));
}

RowBuffer Block::sample() const {
  const RowRule& rule = reader_.rule_;
  const size_t size = reader_.shape().count;
  const size_t count = std::min(size, RowReader::kSampleRows);
  std::vector<size_t> picks;
  for (size_t k = first_ * count / size; k < count; ++k) {
    const size_t position = RowReader::samplePosition(k, count, size, 0);
    if (position >= first_ + count_) break;
    if (position < first_) continue;
    picks.push_back(position - first_);
    if (slice_.rows.y != nullptr) __builtin_prefetch(slice_.rows.y + (position - slice_.first));
  }
  RowBuffer sample;
  sample.reserve(picks.size());
  for (const size_t index : picks) {
    double widened[kColumnCount];
    const Rows row = take(index, 1, widened);
    const double x = row.x[0][0];
    if (weightOf(row, 0) > 0 && std::isfinite(row.y[0]) && x >= rule.low && x <= rule.high) {
      sample.push(row, 0);
    }
  }
  return sample;
}

void RowReader::throwOnBadRow(const Rows& rows, size_t first) const {
  for (size_t i = 0; i < rows.count; ++i) {
    const auto name = [&](const char* column, size_t axis) {
      const bool several = column[0] == 'x' && rows.dimensions > 1;
      return column + (several ? "[" + text(axis) + "]" : "") + "[" +
             text(source_.origin(first + i)) + "]";
    };
    bool complete = true;
    const auto check = [&](const char* column, size_t axis, double value) {
      complete = complete && !std::isnan(value);
      if (std::isnan(value) && !rule_.omitMissing) {
        throw Failure("MISSING", name(column, axis) +
                                     " is missing (NaN, null or undefined); pass missing: 'omit' "
                                     "to leave such rows out");
      }
      if (column[0] == 'w' && (value < 0 || std::isinf(value))) {
        throw Failure("RANGE",
                      name(column, axis) + " must be finite and at least 0; got " + text(value));
      }
      if (std::isinf(value)) {
        throw Failure("RANGE", name(column, axis) + " must be finite; got " + text(value));
      }
    };
    for (size_t axis = 0; axis < rows.dimensions; ++axis) check("x", axis, rows.x[axis][i]);
    check("y", 0, rows.y[i]);
    check("weights", 0, weightOf(rows, i));
    const double x = rows.x[0][i];
    if (complete && weightOf(rows, i) > 0 && !rule_.omitOutside &&
        (x < rule_.low || x > rule_.high)) {
      throw Failure("RANGE", name("x", 0) + " must be within the range [" + text(rule_.low) + ", " +
                                 text(rule_.high) + "]; got " + text(x));
    }
  }
}

void RowReader::explainOverflow() {
  source_.forEachSlice([&](const Slice& slice) { throwOnBadRow(slice.rows, slice.first); });
  throw Failure("RANGE",
                "x, y or weights are too large in magnitude: their sums of squares must be finite; "
                "rescale them");
}

double pilotOf(const Rows& chunk) {
  const double a = chunk.y[0];
  const double b = chunk.y[chunk.count / 2];
  const double c = chunk.y[chunk.count - 1];
  return std::max(std::min(a, b), std::min(std::max(a, b), c));
}

}  // namespace splines
