#include "reduce/row_checks.h"

namespace splines {

Tally tallyOf(RowReader& reader) { return {reader.survey().missing, reader.survey().outside}; }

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

}  // namespace splines
