// What the checks of a finished fit can find. TypeScript words them as warnings.
#pragma once

#include <optional>
#include <vector>

#include "core/range.h"

namespace splines {

// What shows that a fit has too few knots.
enum class KnotShortage : uint8_t { kNone, kDf, kResiduals };

struct UnevenNoise {
  size_t axis;
  double quietAt;
  double loudAt;
  double ratio;  // Of the residuals' sizes at those two x.
};

struct Outliers {
  std::vector<double> firstRows;
  double size;  // Each is at least this many standard deviations of the other rows from the fit.
};

struct Overshoot {
  double value;
  Range y;
};

// One cause disturbs the evidence for the others, so at most one of the first five is set.
struct Findings {
  std::optional<Overshoot> overshoot;
  std::optional<double> roundingShare;  // Of the residual sum of squares.
  std::optional<Outliers> outliers;
  std::optional<double> noiseGrowth;  // See correlatedGrowth.
  std::optional<UnevenNoise> uneven;
  // Whether neighbouring residuals go together, and none of those explains it.
  bool structureLeft = false;
  std::optional<Range> gap;
  std::optional<double> gridStep;  // Of x, where a period was taken from the data.
  std::optional<size_t> sites;     // The distinct x in the sample, where lambda is 0.
};

}  // namespace splines
