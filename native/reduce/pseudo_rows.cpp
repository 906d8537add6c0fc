#include "reduce/pseudo_rows.h"

#include <algorithm>
#include <cmath>

namespace splines {
namespace {

// As shares of a column's own sum of squares: a pivot that may be only rounding, and the least that
// one which is kept is taken to be.
constexpr double kWeakPivot = 1e-12;
constexpr double kLeastPivotKept = 1e-14;
// A correlation of y with a weak direction that rounding alone could make.
constexpr double kNoiseInY = 1e-11;

}  // namespace

GramFactor factorGram(const double* gram, size_t size, const Context* context) {
  const size_t width = size + 1;
  const auto diagonal = [&](size_t j) { return gram[j * width + j]; };
  GramFactor factor;
  factor.rows.reserve(size * width);
  factor.floor = diagonal(size);
  std::vector<double> remaining(size);
  for (size_t j = 0; j < size; ++j) remaining[j] = diagonal(j);
  std::vector<size_t> pivots;
  std::vector<double> row(width);
  std::vector<char> taken(size);
  for (bool weak = false; !weak && pivots.size() < size;) {
    if (context != nullptr) context->checkpoint();
    size_t pivot = size;
    double best = -1;
    for (size_t j = 0; j < size; ++j) {
      if (taken[j] == 0 && diagonal(j) > 0 && remaining[j] > best * diagonal(j)) {
        best = remaining[j] / diagonal(j);
        pivot = j;
      }
    }
    if (pivot == size) break;
    std::copy_n(gram + pivot * width, width, row.begin());
    for (size_t k = 0; k < pivots.size(); ++k) {
      const double* earlier = &factor.rows[k * width];
      const double share = earlier[pivot];
      for (size_t j = 0; j < width; ++j) row[j] -= share * earlier[j];
    }
    // A pivot at the level of rounding is a real direction only if y has a part along it. Dropping
    // such a direction would err by the root of the pivot, where keeping it errs by the pivot.
    weak = best < kWeakPivot;
    const double noise = kNoiseInY * std::sqrt(diagonal(pivot)) * std::sqrt(diagonal(size));
    if (weak && std::abs(row[size]) <= noise) break;
    const double root = std::sqrt(std::max(remaining[pivot], kLeastPivotKept * diagonal(pivot)));
    for (size_t j = 0; j < width; ++j) {
      row[j] = j < size && taken[j] != 0 ? 0 : row[j] / root;
      if (j < size) remaining[j] -= row[j] * row[j];
    }
    row[pivot] = root;
    factor.floor -= row[size] * row[size];
    factor.rows.insert(factor.rows.end(), row.begin(), row.end());
    taken[pivot] = 1;
    pivots.push_back(pivot);
    factor.pivots.push_back(best);
  }
  factor.rank = pivots.size();
  factor.solution.resize(size);
  for (size_t k = factor.rank; k-- > 0;) {
    const double* entries = &factor.rows[k * width];
    double rest = entries[size];
    for (size_t j = 0; j < size; ++j) rest -= entries[j] * factor.solution[j];
    factor.solution[pivots[k]] = rest / entries[pivots[k]];
  }
  return factor;
}

}  // namespace splines
