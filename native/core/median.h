#pragma once

#include <algorithm>
#include <cstddef>
#include <vector>

namespace splines {

// The value that would stand at `rank`, from 0, if they were sorted.
inline double valueOfRank(std::vector<double> values, size_t rank) {
  const auto place = values.begin() + std::ptrdiff_t(rank);
  std::nth_element(values.begin(), place, values.end());
  return *place;
}

// Of an even count, the upper of the middle two. There is at least one value.
inline double medianOf(std::vector<double> values) {
  const size_t middle = values.size() / 2;
  return valueOfRank(std::move(values), middle);
}

}  // namespace splines
