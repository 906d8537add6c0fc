#include "reduce/row_reader.h"

#include "core/aligned.h"
#include "core/failure.h"
#include "core/random.h"

namespace splines {

using simd::kChunkRows;

namespace {

constexpr size_t kMostColumns = simd::kMaxDimensions + 2;

}  // namespace

RowReader::RowReader(Table& table, RowOptions options, const std::optional<Range>& range,
                     Sampling sampling, const Context& context)
    : table_(table),
      options_(std::move(options)),
      columns_(options_.x),
      bounds_(range.value_or(Range{-HUGE_VAL, HUGE_VAL})),
      sampling_(sampling),
      context_(context) {
  require(!columns_.empty() && columns_.size() <= simd::kMaxDimensions,
          "one to three columns of x");
  columns_.push_back(options_.y);
  if (options_.weights) columns_.push_back(*options_.weights);
  table.requireColumns(columns_);
}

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
  if (reader_.options_.omitMissing && !std::isfinite(scan(chunk.y, chunk.count).sum)) return false;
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
  if (seen.min[0] < reader_.bounds_.min || seen.max[0] > reader_.bounds_.max) return false;
  survey_.merge(seen);
  return true;
}

Rows Block::keepUsable(const Rows& chunk, size_t first, Array& kept) {
  constexpr size_t kStride = kChunkRows + simd::kTile;
  if (kept.empty()) kept = Array((chunk.dimensions + 2) * kStride);
  Survey seen;
  bool invalid = false;
  seen.used = simd::kernels().keepUsable(chunk, reader_.bounds_.min, reader_.bounds_.max,
                                         kept.data(), seen.missing, seen.outside, invalid);
  if (invalid || (seen.missing > 0 && !reader_.options_.omitMissing) ||
      (seen.outside > 0 && !reader_.options_.omitOutside)) {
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

void Block::forChunks(const Visit& visit) {
  survey_ = {};
  // Widening a chunk on every pass, in the cache, is several times faster than touching fresh
  // memory for whole columns.
  const AlignedZeros widened(reader_.areDoubles(rows_.columns) ? 0 : kMostColumns * kChunkRows);
  Array kept;
  bool lastWasWhole = true;
  const size_t end = rows_.first + rows_.count;
  for (size_t first = rows_.first; first < end; first += kChunkRows) {
    const size_t count = std::min(kChunkRows, end - first);
    Rows chunk = reader_.take(rows_, first, count, widened.data());
    // Missing values come in company, so after one the quick check is not worth trying.
    if (!reader_.allUsable_ && !(lastWasWhole && passesAsItIs(chunk))) {
      chunk = keepUsable(chunk, first, kept);
      lastWasWhole = chunk.count == count;
    }
    if (chunk.count > 0) visit(chunk);
    rows_.haveReadBefore(first + count);
  }
}

size_t RowReader::blockRowsFor(size_t entries) {
  constexpr size_t kMostRows = size_t{1} << 19;
  constexpr size_t kRowsPerEntry = 32;
  size_t rows = kBlockRows;
  while (rows < kMostRows && rows < kRowsPerEntry * entries) rows *= 2;
  return rows;
}

size_t RowReader::waveSize(const BlockPlan& plan) const {
  constexpr size_t kWaitingBytes = size_t{4} << 20;
  constexpr size_t kSlotBytes = 256;
  constexpr size_t kMostForEachThread = 256;
  const size_t threads = context_.threads();
  const size_t each = std::clamp<size_t>(kWaitingBytes / (plan.partBytes + kSlotBytes) / threads, 1,
                                         kMostForEachThread);
  return std::clamp<size_t>(divideUp(shape().count, plan.rows), 1, each * threads);
}

bool RowReader::areDoubles(const ColumnView* columns) const {
  return units_.empty() && std::all_of(columns_.begin(), columns_.end(), [&](size_t column) {
           return columns[column].type == ColumnType::kFloat64;
         });
}

Rows RowReader::take(const Stretch& stretch, size_t first, size_t count, double* scratch) const {
  size_t taken = 0;
  const auto read = [&](size_t column) {
    const bool narrow = stretch.columns[column].type != ColumnType::kFloat64;
    return stretch.doubles(column, first, count, narrow ? scratch + count * taken++ : nullptr);
  };
  Rows rows{{}, read(options_.y), nullptr, options_.x.size(), count};
  for (size_t axis = 0; axis < rows.dimensions; ++axis) {
    if (units_.empty()) {
      rows.x[axis] = read(options_.x[axis]);
      continue;
    }
    double* divided = scratch + count * taken++;
    const double* x = stretch.doubles(options_.x[axis], first, count, divided);
    const double unit = units_[axis];
    for (size_t i = 0; i < count; ++i) divided[i] = x[i] / unit;
    rows.x[axis] = divided;
  }
  if (options_.weights) rows.weights = read(*options_.weights);
  return rows;
}

std::optional<Rows> RowReader::resident() const {
  const ColumnView* columns = table_.resident();
  if (columns == nullptr || !areDoubles(columns)) return std::nullopt;
  return take({columns, 0, 0, table_.rows()}, 0, table_.rows(), nullptr);
}

void RowReader::run(const BlockPlan& plan, size_t wave,
                    const std::function<void(Block&, size_t)>& sum,
                    const std::function<void(size_t)>& merge) {
  Survey total;
  std::vector<Survey> surveys(wave);
  std::vector<RowBuffer> samples(wave);
  std::vector<RowBuffer> runs(wave);
  const auto sumBlock = [&](const Stretch& rows, size_t slot) {
    Block block(*this, rows);
    sum(block, slot);
    surveys[slot] = block.survey();
    if (sampling_ != Sampling::kNone && !sampled_) samples[slot] = block.sample();
    if (sampling_ == Sampling::kWithRuns && !sampled_) runs[slot] = block.runs();
  };
  runPass(table_, {columns_, plan.rows, wave, false, plan.pace}, context_, sumBlock,
          [&](size_t slot) {
            total.merge(surveys[slot]);
            sample_.append(samples[slot].rows());
            runs_.append(runs[slot].rows());
            merge(slot);
          });
  sampled_ = true;
  if (survey_) return;
  survey_ = total;
  allUsable_ = total.used == shape().count;
}

void RowReader::forBlocksInOrder(const std::function<void(const Stretch&)>& visit) {
  runPass(
      table_, {columns_, kBlockRows, 1, false, Pace::kQuick}, context_,
      [&](const Stretch& rows, size_t) { visit(rows); }, [](size_t) {});
}

void RowReader::forChunksInOrder(const std::function<void(const Rows&)>& visit) {
  survey();
  forBlocksInOrder([&](const Stretch& rows) { Block(*this, rows).forChunks(visit); });
}

void RowReader::passOnce() {
  run(
      kScan, waveSize(kScan), [](Block& block, size_t) { block.forChunks([](const Rows&) {}); },
      [](size_t) {});
}

void RowReader::surveyAhead() {
  if (survey_ || !table_.convertsAfresh() || shape().count == 0 || options_.x.size() > 1 ||
      options_.weights || options_.omitMissing) {
    return;
  }
  std::vector<simd::ColumnScan> scans(waveSize(kScan));
  const auto scanBlock = [&](const Stretch& rows, size_t slot) {
    simd::ColumnScan block{HUGE_VAL, -HUGE_VAL, 0};
    const size_t end = rows.first + rows.count;
    for (size_t first = rows.first; first < end; first += kChunkRows) {
      double widened[kChunkRows];
      const size_t count = std::min(kChunkRows, end - first);
      const simd::ColumnScan chunk =
          simd::kernels().scanColumn(rows.doubles(options_.x[0], first, count, widened), count);
      block = {std::min(block.min, chunk.min), std::max(block.max, chunk.max),
               block.sum + chunk.sum};
    }
    scans[slot] = block;
  };
  Survey total;
  total.used = shape().count;
  bool finite = true;
  runPass(table_, {options_.x, kScan.rows, scans.size(), false, kScan.pace}, context_, scanBlock,
          [&](size_t slot) {
            finite = finite && std::isfinite(scans[slot].sum);
            total.min[0] = std::min(total.min[0], scans[slot].min);
            total.max[0] = std::max(total.max[0], scans[slot].max);
          });
  // Otherwise the whole survey names the fault.
  if (!finite || total.min[0] < bounds_.min || total.max[0] > bounds_.max) return;
  survey_ = total;
  allUsable_ = true;
}

const Survey& RowReader::survey() {
  if (!survey_) passOnce();
  return *survey_;
}

Rows RowReader::sample() {
  if (!sampled_) passOnce();
  return sample_.rows();
}

std::vector<Rows> RowReader::runs() {
  if (!sampled_) passOnce();
  const Rows all = runs_.rows();
  std::vector<Rows> runs;
  for (size_t first = 0; first < all.count; first += kRunRows) {
    runs.push_back(simd::someRows(all, first, kRunRows));
  }
  return runs;
}

std::vector<size_t> RowReader::firstRowsWhere(
    size_t most, const std::function<void(const Rows&, double*)>& mark) {
  const Array widened(kMostColumns * kChunkRows);
  std::vector<double> marks(kChunkRows);
  std::vector<size_t> found;
  forBlocksInOrder([&](const Stretch& rows) {
    const size_t end = rows.first + rows.count;
    for (size_t first = rows.first; first < end && found.size() < most; first += kChunkRows) {
      const Rows chunk = take(rows, first, std::min(kChunkRows, end - first), widened.data());
      mark(chunk, marks.data());
      for (size_t i = 0; i < chunk.count && found.size() < most; ++i) {
        if (marks[i] > 0) found.push_back(table_.callerRow(first + i));
      }
    }
  });
  return found;
}

RowReader RowReader::inUnits(const std::vector<double>& units) {
  require(units.size() == options_.x.size(), "a unit for each column of x");
  Survey divided = survey();
  for (size_t axis = 0; axis < units.size(); ++axis) {
    divided.min[axis] /= units[axis];
    divided.max[axis] /= units[axis];
  }
  RowReader reader(table_, options_, std::nullopt, Sampling::kNone, context_);
  reader.survey_ = divided;
  reader.allUsable_ = allUsable_;
  reader.sampled_ = true;
  reader.units_ = units;
  return reader;
}

size_t RowReader::samplePosition(size_t k, size_t picks, size_t size, double seed) {
  if (picks >= size) return k;
  const size_t first = k * size / picks;
  const size_t span = (k + 1) * size / picks - first;
  return first + size_t(Random(seed, k).uniform() * double(span));
}

bool Block::isUsable(const Rows& rows, size_t index) const {
  for (size_t axis = 0; axis < rows.dimensions; ++axis) {
    if (!std::isfinite(rows.x[axis][index])) return false;
  }
  const double x = rows.x[0][index];
  return weightOf(rows, index) > 0 && std::isfinite(rows.y[index]) && x >= reader_.bounds_.min &&
         x <= reader_.bounds_.max;
}

RowBuffer Block::sample() const {
  const size_t size = reader_.shape().count;
  const size_t count = std::min(size, RowReader::kSampleRows);
  RowBuffer sample;
  if (count == size && survey_.used == rows_.count && reader_.areDoubles(rows_.columns)) {
    sample.append(reader_.take(rows_, rows_.first, rows_.count, nullptr));
    return sample;
  }
  const ColumnView& y = rows_.columns[reader_.options_.y];
  const size_t yBytes = bytesOf(y.type);
  std::vector<size_t> picks;
  for (size_t k = rows_.first * count / size; k < count; ++k) {
    const size_t position = RowReader::samplePosition(k, count, size, 0);
    if (position >= rows_.first + rows_.count) break;
    if (position < rows_.first) continue;
    picks.push_back(position);
    __builtin_prefetch(static_cast<const char*>(y.data) + (position - rows_.origin) * yBytes);
  }
  sample.reserve(picks.size());
  for (const size_t index : picks) {
    double widened[kMostColumns];
    const Rows row = reader_.take(rows_, index, 1, widened);
    if (isUsable(row, 0)) sample.push(row, 0);
  }
  return sample;
}

RowBuffer Block::runs() const {
  constexpr size_t kLength = RowReader::kRunRows;
  const size_t size = reader_.shape().count;
  RowBuffer runs;
  for (size_t k = 0; k < RowReader::kRuns && size > RowReader::kSampleRows; ++k) {
    // Blocks are powers of two, so a run that starts at a multiple of its length lies in one.
    const size_t first = k * (size / kLength) / RowReader::kRuns * kLength;
    if (first < rows_.first || first + kLength > rows_.first + rows_.count) continue;
    double widened[kMostColumns * kLength];
    const Rows run = reader_.take(rows_, first, kLength, widened);
    const double* x = run.x[0];
    bool kept = std::is_sorted(x, x + kLength) || std::is_sorted(x, x + kLength, std::greater<>());
    for (size_t i = 0; kept && i < kLength; ++i) kept = isUsable(run, i);
    if (kept) runs.append(run);
  }
  return runs;
}

double Block::pilot(const Rows& chunk) const {
  constexpr size_t kProbes = 32;
  double pilot = pilotOf(chunk);
  if (chunk.weights == nullptr || rows_.count <= kChunkRows) return pilot;
  double heavy = simd::kernels().scanColumn(chunk.weights, chunk.count).max / kLightShare;
  for (size_t k = 1; k <= kProbes; ++k) {
    double widened[kMostColumns];
    const Rows row = reader_.take(rows_, rows_.first + k * (rows_.count - 1) / kProbes, 1, widened);
    if (row.weights[0] > heavy && isUsable(row, 0)) {
      heavy = row.weights[0];
      pilot = row.y[0];
    }
  }
  return pilot;
}

void RowReader::throwOnBadRow(const Rows& rows, size_t first) const {
  for (size_t i = 0; i < rows.count; ++i) {
    const auto name = [&](const char* column, size_t axis) {
      const bool several = column[0] == 'x' && rows.dimensions > 1;
      return column + (several ? "[" + text(axis) + "]" : "") + "[" +
             text(table_.callerRow(first + i)) + "]";
    };
    bool complete = true;
    const auto check = [&](const char* column, size_t axis, double value) {
      complete = complete && !std::isnan(value);
      if (std::isnan(value) && !options_.omitMissing) {
        throw Failure("MISSING/omitRows",
                      name(column, axis) + " is missing (NaN, null or undefined)");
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
    if (complete && weightOf(rows, i) > 0 && !options_.omitOutside &&
        (x < bounds_.min || x > bounds_.max)) {
      throw Failure("RANGE", name("x", 0) + " must be within the range [" + text(bounds_.min) +
                                 ", " + text(bounds_.max) + "]; got " + text(x));
    }
  }
}

void RowReader::explainOverflow() {
  const Array widened(kMostColumns * kChunkRows);
  forBlocksInOrder([&](const Stretch& rows) {
    const size_t end = rows.first + rows.count;
    for (size_t first = rows.first; first < end; first += kChunkRows) {
      throwOnBadRow(take(rows, first, std::min(kChunkRows, end - first), widened.data()), first);
    }
  });
  throw Failure("RANGE",
                "x, y or weights are too large in magnitude: their sums of squares must be finite; "
                "rescale them");
}

double pilotOf(const Rows& chunk) {
  if (const double* w = chunk.weights) {
    const double heaviest = simd::kernels().scanColumn(w, chunk.count).max;
    if (std::min({w[0], w[chunk.count / 2], w[chunk.count - 1]}) < kLightShare * heaviest) {
      return chunk.y[std::find(w, w + chunk.count - 1, heaviest) - w];
    }
  }
  const double a = chunk.y[0];
  const double b = chunk.y[chunk.count / 2];
  const double c = chunk.y[chunk.count - 1];
  return std::max(std::min(a, b), std::min(std::max(a, b), c));
}

}  // namespace splines
