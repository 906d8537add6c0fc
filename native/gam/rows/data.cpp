#include "gam/rows/data.h"

#include <algorithm>

namespace splines::gam {
namespace {

constexpr size_t kSampleRows = size_t{1} << 15;

}  // namespace

Data::Data(Table& table, const SurveyOptions& options, const std::vector<size_t>& smoothed,
           const Context& context)
    : options_(options),
      survey_(surveyRows(table, options, context)),
      all_(table, options.columns.size(), options.usability(), survey_.usable, context),
      clumps_(options.columns.size()) {
  std::vector<Range> ranges;
  for (const size_t column : smoothed) {
    const Range range{survey_.columns[column].min, survey_.columns[column].max};
    if (range.min < range.max && !(range.width() >= 1e-280 && range.width() <= 1e280)) {
      throw Failure("RANGE", name(column) + " must span from 1e-280 to 1e280; it runs from " +
                                 text(range.min) + " to " + text(range.max));
    }
    ranges.push_back(range);
  }
  std::vector<std::vector<Clump>> found = findClumps(all_, smoothed, ranges);
  for (size_t k = 0; k < smoothed.size(); ++k) clumps_[smoothed[k]] = std::move(found[k]);
}

Sites Data::sites(size_t column, std::optional<Range> range, const Transform& transform) const {
  if (transform.isCycle()) return Sites::evenly({0, transform.calendar().length});
  const ColumnSurvey& seen = survey_.columns[column];
  // A constant column gets two knots, and its line is then found to repeat the intercept.
  const double end = seen.min < seen.max ? seen.max : seen.max + std::max(1.0, std::abs(seen.max));
  const Range own{seen.min, end};
  if (range || !transform.isNone()) return {clumps_[column], range.value_or(own), transform};
  return plainSites_.try_emplace(column, clumps_[column], own, transform).first->second;
}

const Frame& Data::few() {
  if (!isLarge()) return all_;
  if (!sample_) sample_.emplace(all_.sample(kSampleRows), context());
  return sample_->rows() > 1 ? *sample_ : all_;
}

}  // namespace splines::gam
