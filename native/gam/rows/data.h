// The rows of one fit, with what is learnt of them before any model is fitted.
#pragma once

#include <map>

#include "gam/rows/sites.h"
#include "gam/rows/survey.h"

namespace splines::gam {

class Data {
 public:
  // Above this many rows, iterations start from a fit to a sample.
  static constexpr size_t kFewRows = size_t{1} << 17;

  // `smoothed` lists the columns that have knots.
  Data(Table& table, const SurveyOptions& options, const std::vector<size_t>& smoothed,
       const Context& context);

  const Context& context() const { return all_.context(); }
  const Survey& survey() const { return survey_; }
  const std::string& name(size_t column) const { return options_.columns[column].name; }
  const std::vector<Clump>& clumps(size_t column) const { return clumps_[column]; }
  Sites sites(size_t column, std::optional<Range> range, const Transform& transform) const;

  const Frame& all() const { return all_; }
  // The same rows in another order, and perhaps with more columns.
  void reorder(Frame rows) { all_ = std::move(rows); }
  bool isLarge() const { return all_.rows() > kFewRows; }
  // All the rows if they are few, or else a sample.
  const Frame& few();

 private:
  const SurveyOptions& options_;
  Survey survey_;
  Frame all_;
  std::optional<Frame> sample_;
  std::vector<std::vector<Clump>> clumps_;
  // On a column's own range and scale, which growing knots ask for again and again.
  mutable std::map<size_t, Sites> plainSites_;
};

}  // namespace splines::gam
