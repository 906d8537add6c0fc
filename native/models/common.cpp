#include "models/common.h"

#include "reduce/gram.h"
#include "reduce/intervals.h"

namespace splines {

Range checkedRange(double min, double max) {
  if (!(max - min >= 1e-280 && max - min <= 1e280)) {
    throw Failure("RANGE", "x must span from 1e-280 to 1e280; it runs from " + text(min) + " to " +
                               text(max));
  }
  return {min, max};
}

Range rangeFrom(const Record& settings) {
  const Array& range = settings.array("range", 2);
  return checkedRange(range[0], range[1]);
}

RowRule rowRuleFrom(const Record& settings, bool sampled) {
  RowRule rule{settings.flag("omitMissing"), settings.flag("omitOutside"), sampled};
  if (settings.has("range")) {
    const Range range = rangeFrom(settings);
    rule.low = range.min;
    rule.high = range.max;
  }
  return rule;
}

const Survey& requireRows(RowReader& reader) {
  const Survey& survey = reader.survey();
  const size_t count = reader.shape().count;
  if (survey.used > 0) return survey;
  throw Failure("NO_DATA", count == 0 ? "x and y must hold at least one row; got no rows"
                           : survey.missing == count
                               ? "x and y must hold a complete row; all " + text(count) +
                                     " rows have a missing value"
                               : "weights must not all be zero; no complete row of " + text(count) +
                                     " has a positive weight");
}

void refuseEqualX(std::optional<double> value) {
  throw Failure("DEGENERATE", "x must take at least 2 distinct values; all are equal" +
                                  (value ? " to " + text(*value) : ""));
}

Range requireSpread(RowReader& reader) {
  const Survey& survey = requireRows(reader);
  if (survey.min[0] == survey.max[0]) refuseEqualX(survey.min[0]);
  return checkedRange(survey.min[0], survey.max[0]);
}

const Record& sumsIn(const Record& settings) {
  const std::vector<Record>& sums = settings.records("sums");
  require(sums.size() == 1, "one set of sums");
  if (!(sums[0].number("n") >= 1)) {
    throw Failure("NO_DATA", "a fit needs at least one row of positive weight; got no rows");
  }
  return sums[0];
}

Selection selectionFor(const Record& settings, double n, double sPerLambda) {
  Selection selection = selectionFrom(settings);
  selection.n = n;
  selection.sPerLambda = sPerLambda;
  return selection;
}

Record toRecord(const Estimate& estimate, const Selection& selection) {
  Record record;
  record.set("n", selection.n).set("lambda", estimate.choice.lambda).set("df", estimate.trial.df);
  record.set("rss", estimate.rss()).set("tss", estimate.shape.total);
  if (estimate.choice.bound != Bound::kNone) {
    record.set("bound", estimate.choice.bound == Bound::kSmooth ? "smooth" : "rough");
  }
  if (!estimate.choice.converged) record.set("unconverged", 1.0);
  return record;
}

Record withTally(Record record, RowReader& reader) {
  const Survey& survey = reader.survey();
  if (survey.missing > 0) record.set("missing", double(survey.missing));
  if (survey.outside > 0) record.set("outside", double(survey.outside));
  return record;
}

void setCells(Record& record, std::vector<double> x, const CellSums& cells) {
  std::vector<double> y = cells.mean;
  for (double& mean : y) mean += cells.level;
  record.set("cellX", std::move(x)).set("cellY", std::move(y));
  record.set("cellCount", cells.count);
  if (cells.weight != cells.count) record.set("cellWeight", cells.weight);
}

void noteFloorShare(Record& record, double floorShare) {
  if (floorShare < 1e-12) record.set("impreciseRss", 1.0);
}

void requireMatrixSize(size_t rows, size_t columns) {
  if (double(rows) * double(columns) > double(limits::kMatrixEntries)) {
    throw Failure("LIMIT", "a matrix may hold at most " + text(limits::kMatrixEntries) +
                               " entries; this one would be " + text(rows) + " by " +
                               text(columns));
  }
}

Record mergeSums(const Record& settings, const Context& /*context*/) {
  const std::vector<Record>& sums = settings.records("sums");
  require(sums.size() == 2, "two sets of sums");
  const std::string& kind = sums[0].word("kind");
  if (kind == "cells") return toRecord(mergeCells(cellsFrom(sums[0]), cellsFrom(sums[1])));
  if (kind == "moments") {
    Moments total = momentsFrom(sums[0]);
    mergeMoments(total, momentsFrom(sums[1]));
    return toRecord(std::move(total));
  }
  Gram total = gramFrom(sums[0]);
  const size_t constant = sums[0].count("constant", 0, total.products.rows() - 2);
  mergeGram(total, gramFrom(sums[1]), constant);
  return toRecord(total, constant);
}

}  // namespace splines
