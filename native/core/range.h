// An interval of x.
#pragma once

#include "core/failure.h"

namespace splines {

struct Range {
  double min;
  double max;

  double width() const { return max - min; }
};

// Throws unless the width, and the scales that are made from it, stay far from overflow.
inline Range checkedRange(double min, double max) {
  constexpr double kLeastWidth = 1e-280;
  constexpr double kMostWidth = 1e280;
  if (!(max - min >= kLeastWidth && max - min <= kMostWidth)) {
    throw Failure("RANGE", "x must span from 1e-280 to 1e280; it runs from " + text(min) + " to " +
                               text(max));
  }
  return {min, max};
}

}  // namespace splines
