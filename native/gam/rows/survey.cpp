#include "gam/rows/survey.h"

#include <algorithm>
#include <numeric>

#include "core/failure.h"
#include "core/limits.h"
#include "gam/rows/level_index.h"
#include "reduce/key_index.h"

namespace splines::gam {
namespace {

struct LevelCounts {
  KeyIndex index{1};
  std::vector<double> counts;

  // `repeats` is null when each value is one row.
  void add(const double* values, const double* repeats, size_t count, const std::string& name) {
    int32_t numbers[simd::kGamRows];
    index.number(&values, 1, count, numbers);
    if (index.size() > limits::kGamLevels) {
      throw Failure("LIMIT", "the levels of " + name + " must number at most " +
                                 text(limits::kGamLevels) + "; got more");
    }
    counts.resize(index.size());
    for (size_t i = 0; i < count; ++i) counts[size_t(numbers[i])] += repeats ? repeats[i] : 1;
  }
};

// The means hold sums until the end.
class Surveyor {
 public:
  Surveyor(const Table& table, const SurveyOptions& options)
      : table_(table),
        options_(options),
        usability_(options.usability()),
        levels_(options.columns.size()) {
    survey_.columns.resize(options.columns.size());
    survey_.sample.columns.resize(options.columns.size());
    for (size_t k = 0; k < levels_.size(); ++k) {
      if (options.columns[k].isLevel) levels_[k].emplace();
    }
  }

  void read(const Stretch& block, const Pass& pass) {
    ChunkReader reader(levels_.size(), pass.columns);
    std::vector<simd::ColumnScan> scans(levels_.size());
    const size_t end = block.first + block.count;
    for (size_t row = block.first; row < end; row += simd::kGamRows) {
      Chunk chunk = reader.read(block, row, std::min(simd::kGamRows, end - row));
      if (!scan(chunk, scans)) {
        checkRows(chunk, row, scans);
        chunk = reader.keepUsable(usability_);
        scan(chunk, scans);
      }
      if (chunk.count > 0) add(chunk, scans);
      if (options_.keepSample) sampleFrom(chunk, row / simd::kGamRows);
      block.haveReadBefore(std::min(row + simd::kGamRows, end));
    }
  }

  void merge(const Surveyor& other) {
    survey_.usable += other.survey_.usable;
    survey_.rows += other.survey_.rows;
    survey_.missing += other.survey_.missing;
    survey_.weight += other.survey_.weight;
    survey_.logWeights += other.survey_.logWeights;
    const RowSample& sample = other.survey_.sample;
    append(survey_.sample.columns, sample.columns);
    survey_.sample.runs.insert(survey_.sample.runs.end(), sample.runs.begin(), sample.runs.end());
    for (size_t k = 0; k < levels_.size(); ++k) {
      const ColumnSurvey& seen = other.survey_.columns[k];
      widen(survey_.columns[k], {seen.min, seen.max, seen.mean}, seen.weightedMean);
      survey_.columns[k].missing += seen.missing;
      survey_.columns[k].lacking += seen.lacking;
      if (!levels_[k] || !other.levels_[k]) continue;
      const LevelCounts& more = *other.levels_[k];
      for (size_t first = 0; first < more.counts.size(); first += simd::kGamRows) {
        levels_[k]->add(&more.index.keys()[first], &more.counts[first],
                        std::min(simd::kGamRows, more.counts.size() - first),
                        options_.columns[k].name);
      }
    }
  }

  Survey finish() {
    for (size_t k = 0; k < levels_.size() && survey_.usable > 0; ++k) {
      ColumnSurvey& column = survey_.columns[k];
      const double present = survey_.rows - column.missing;
      if (present == 0) column.min = column.max = 0;
      column.mean = std::clamp(column.mean / std::max(present, 1.0), column.min, column.max);
      column.weightedMean =
          std::clamp(column.weightedMean / survey_.weight, column.min, column.max);
      if (!levels_[k]) continue;
      const LevelCounts& found = *levels_[k];
      const std::vector<double>& keys = found.index.keys();
      std::vector<size_t> order(keys.size());
      std::iota(order.begin(), order.end(), 0);
      std::sort(order.begin(), order.end(), [&](size_t a, size_t b) { return keys[a] < keys[b]; });
      for (const size_t level : order) {
        column.levels.push_back(keys[level]);
        column.counts.push_back(found.counts[level]);
      }
    }
    return std::move(survey_);
  }

  const Survey& sums() const { return survey_; }

 private:
  static void widen(ColumnSurvey& column, const simd::ColumnScan& scan, double weightedSum) {
    column.min = std::min(column.min, scan.min);
    column.max = std::max(column.max, scan.max);
    column.mean += scan.sum;
    column.weightedMean += weightedSum;
  }

  // A run starts each of some evenly spaced chunks.
  void sampleFrom(const Chunk& chunk, size_t index) {
    const size_t chunks = divideUp(table_.rows(), simd::kGamRows);
    const size_t runs = std::min(chunks, RowSample::kMostRuns);
    if (chunk.count == 0 || index * runs % chunks >= runs) return;
    const size_t length = std::min(chunk.count, RowSample::kRows / runs);
    survey_.sample.runs.push_back(length);
    for (size_t k = 0; k < levels_.size(); ++k) {
      std::vector<double>& column = survey_.sample.columns[k];
      column.insert(column.end(), chunk.columns[k], chunk.columns[k] + length);
    }
  }

  bool isWithinRule(size_t k, const simd::ColumnScan& scan) const {
    const ColumnRule& rule = options_.columns[k];
    if (rule.mayBeMissing && scan.min > scan.max) return true;
    return std::isfinite(scan.min) && std::isfinite(scan.max) && scan.min >= rule.low &&
           scan.max <= rule.high && (k != options_.weights || scan.min >= 0);
  }

  // Returns whether every row is usable and valid.
  bool scan(const Chunk& chunk, std::vector<simd::ColumnScan>& scans) const {
    bool clean = true;
    for (size_t k = 0; k < scans.size(); ++k) {
      scans[k] = simd::kernels().scanColumn(chunk.columns[k], chunk.count);
      clean = clean && isWithinRule(k, scans[k]) &&
              (!std::isnan(scans[k].sum) || options_.columns[k].mayBeMissing) &&
              (k != options_.weights || scans[k].min > 0);
    }
    return clean;
  }

  void checkRows(const Chunk& chunk, size_t first, const std::vector<simd::ColumnScan>& scans) {
    uint8_t missing[simd::kGamRows] = {};
    bool valid = true;
    for (size_t k = 0; k < scans.size(); ++k) {
      valid = valid && isWithinRule(k, scans[k]);
      if (!std::isnan(scans[k].sum) || options_.columns[k].mayBeMissing) continue;
      for (size_t i = 0; i < chunk.count; ++i) {
        if (!std::isnan(chunk.columns[k][i])) continue;
        missing[i] = 1;
        ++survey_.columns[k].lacking;
      }
    }
    survey_.missing += size_t(std::count(missing, missing + chunk.count, 1));
    if (valid && options_.omitMissing) return;
    for (size_t i = 0; i < chunk.count; ++i) {
      const bool usable =
          missing[i] == 0 && (!options_.weights || chunk.columns[*options_.weights][i] > 0);
      for (size_t k = 0; k < scans.size(); ++k)
        checkValue(k, first + i, chunk.columns[k][i], usable);
    }
  }

  void checkValue(size_t k, size_t row, double value, bool usable) const {
    const ColumnRule& rule = options_.columns[k];
    const auto name = [&] { return rule.name + "[" + text(table_.callerRow(row)) + "]"; };
    const auto refuse = [&](const std::string& wanted) {
      throw Failure("RANGE", name() + " must be " + wanted + "; got " + text(value));
    };
    if (std::isnan(value) && !options_.omitMissing) {
      throw Failure("MISSING/omitRows", name() + " is missing (NaN, null or undefined)");
    }
    if (k == options_.weights && (value < 0 || std::isinf(value))) refuse("finite and at least 0");
    if (std::isinf(value)) refuse("finite");
    if (usable && (value < rule.low || value > rule.high)) refuse(rule.rule);
  }

  void add(const Chunk& chunk, std::vector<simd::ColumnScan>& scans) {
    survey_.usable += chunk.count;
    survey_.weight += options_.weights ? scans[*options_.weights].sum : double(chunk.count);
    if (options_.weights) {
      survey_.logWeights +=
          simd::kernels().gam->sumLogarithms(chunk.columns[*options_.weights], chunk.count);
    }
    survey_.rows += options_.repeats ? scans[*options_.repeats].sum : double(chunk.count);
    for (size_t k = 0; k < scans.size(); ++k) {
      const double* values = chunk.columns[k];
      double filled[simd::kGamRows];
      if (std::isnan(scans[k].sum) && options_.columns[k].mayBeMissing) {
        scans[k].sum = 0;
        for (size_t i = 0; i < chunk.count; ++i) {
          const bool isMissing = std::isnan(values[i]);
          scans[k].sum += isMissing ? 0 : values[i];
          filled[i] = !isMissing ? values[i] : levels_[k] ? kMissingLevel : 0;
          if (isMissing)
            survey_.columns[k].missing +=
                options_.repeats ? chunk.columns[*options_.repeats][i] : 1;
        }
        values = filled;
      }
      const auto sumBy = [&](std::optional<size_t> column) {
        if (!column) return scans[k].sum;
        const double* factors = chunk.columns[*column];
        const size_t whole = chunk.count / simd::kTile * simd::kTile;
        double sum = 0;
        simd::kernels().multiplyRows(values, whole, 1, factors, &sum);
        return std::inner_product(values + whole, values + chunk.count, factors + whole, sum);
      };
      widen(survey_.columns[k], {scans[k].min, scans[k].max, sumBy(options_.repeats)},
            sumBy(options_.weights));
      if (!levels_[k]) continue;
      levels_[k]->add(values, options_.repeats ? chunk.columns[*options_.repeats] : nullptr,
                      chunk.count, options_.columns[k].name);
    }
  }

  const Table& table_;
  const SurveyOptions& options_;
  Usability usability_;
  Survey survey_;
  std::vector<std::optional<LevelCounts>> levels_;
};

[[noreturn]] void refuseNoRows(size_t rows, size_t missing) {
  if (rows == 0) throw Failure("NO_DATA", "the data must hold at least one row; got no rows");
  throw Failure("NO_DATA", missing == rows ? "the data must hold a complete row; all " +
                                                 text(rows) + " rows have a missing value"
                                           : "weights must not all be zero; no complete row of " +
                                                 text(rows) + " has a positive weight");
}

}  // namespace

Usability SurveyOptions::usability() const {
  Usability usability{weights};
  for (size_t k = 0; k < columns.size(); ++k) {
    if (columns[k].mayBeMissing) usability.optional.push_back(k);
  }
  return usability;
}

Survey surveyRows(Table& table, const SurveyOptions& options, const Context& context) {
  require(options.columns.size() <= table.columns(), "a column for each name");
  const Frame frame(table, options.columns.size(), {}, table.rows(), context);
  Pass pass = frame.passFor(frame.allColumns(), 0);
  // Each block's levels are merged on one thread, so blocks are long.
  pass.blockRows = 4 * Frame::kBlockRows;
  Surveyor total(table, options);
  std::vector<std::unique_ptr<Surveyor>> parts(pass.wave);
  runPass(
      table, pass, context,
      [&](const Stretch& block, size_t slot) {
        parts[slot] = std::make_unique<Surveyor>(table, options);
        parts[slot]->read(block, pass);
      },
      [&](size_t slot) { total.merge(*parts[slot]); });
  if (total.sums().usable == 0 && !options.allowNoRows)
    refuseNoRows(table.rows(), total.sums().missing);
  return total.finish();
}

}  // namespace splines::gam
