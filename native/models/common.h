// What every model does before and after its own mathematics.
#pragma once

#include "core/failure.h"
#include "core/limits.h"
#include "models/operations.h"
#include "reduce/cells.h"
#include "solve/search.h"

namespace splines {

struct Range {
  double min;
  double max;

  double width() const { return max - min; }
};

// Throws unless the width is one that arithmetic can work with.
Range checkedRange(double min, double max);
Range rangeFrom(const Record& settings);
RowRule rowRuleFrom(const Record& settings, bool sampled);

// Throws, with the reason, if no row is usable.
const Survey& requireRows(RowReader& reader);
// The data's range, which must not be a single point.
Range requireSpread(RowReader& reader);
[[noreturn]] void refuseEqualX(std::optional<double> value);

// The one set of sums in `settings`.
const Record& sumsIn(const Record& settings);
Selection selectionFor(const Record& settings, double n, double sPerLambda);

struct Estimate {
  Choice choice;
  Trial trial;
  SmootherShape shape;

  double rss() const { return shape.floor + trial.rss; }
};

Record toRecord(const Estimate& estimate, const Selection& selection);
// Adds how many rows were left out.
Record withTally(Record record, RowReader& reader);
// Adds the cells, with x for the column-major positions.
void setCells(Record& record, std::vector<double> x, const CellSums& cells);
// Notes if sums made in one pass have left the residual sum of squares few digits.
void noteFloorShare(Record& record, double floorShare);

void requireMatrixSize(size_t rows, size_t columns);

}  // namespace splines
