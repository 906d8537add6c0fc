#include "gam/banded.h"

#include <algorithm>
#include <cmath>

#include "core/failure.h"

namespace splines::gam {
namespace {

// An empty row of the triangle has this weight, so that no rotation divides by 0.
constexpr double kEmptyWeight = 1e-150;

}  // namespace

Band::Band(std::vector<size_t> ends) : ends_(std::move(ends)) {
  for (size_t i = 0; i < ends_.size(); ++i) {
    ends_[i] = std::max({ends_[i], i + 1, i > 0 ? ends_[i - 1] : 0});
    width_ = std::max(width_, length(i));
  }
  values_.resize(size() * width_);
}

double Band::quadratic(const std::vector<double>& b) const {
  double sum = 0;
  for (size_t i = 0; i < size(); ++i) {
    for (size_t k = 0; k < length(i); ++k) sum += (k > 0 ? 2 : 1) * b[i] * row(i)[k] * b[i + k];
  }
  return sum;
}

// X'WX is singular where cells lack rows. The least ridge that outweighs its rounding errors makes
// the factor stable without pivoting.
BandedProblem::BandedProblem(const BandedGram& gram, const std::vector<double>& scales,
                             const std::vector<SparseRow>& penalty)
    : penalty_(penalty), triangle_(gram.band.size() * (gram.band.width() + 1) * kTrials) {
  for (double ridge = 1e-15; !factor(gram, scales, ridge); ridge *= 30) {
    if (!(ridge < 1)) {
      throw Failure("RANGE",
                    "the data are too large or too small in magnitude to fit; rescale them");
    }
  }
}

bool BandedProblem::factor(const BandedGram& gram, const std::vector<double>& scales,
                           double ridge) {
  data_ = gram.band;
  right_ = gram.response;
  floor_ = gram.squares;
  for (size_t i = 0; i < data_.size(); ++i) {
    double* row = data_.row(i);
    const size_t length = data_.length(i);
    const double pivot = row[0] + ridge * scales[i];
    if (scales[i] > 0 && !(pivot > 0.5 * ridge * scales[i])) return false;
    row[0] = pivot;
    const double scale = scales[i] > 0 ? 1 / std::sqrt(pivot) : 0;
    for (size_t k = 0; k < length; ++k) row[k] *= scale;
    right_[i] *= scale;
    floor_ -= right_[i] * right_[i];
    for (size_t k = 1; k < length; ++k) {
      double* below = data_.row(i + k);
      for (size_t l = k; l < length; ++l) below[l - k] -= row[k] * row[l];
      right_[i + k] -= row[k] * right_[i];
    }
  }
  return std::isfinite(floor_);
}

BandedProblem::Outcome BandedProblem::sweep(const Trials& lambdas) {
  const size_t stride = data_.width() + 1;
  auto* const triangle = reinterpret_cast<Lanes*>(triangle_.data());
  std::fill(triangle_.begin(), triangle_.end(), 0.0);
  for (size_t i = 0; i < data_.size(); ++i) triangle[i * stride] += kEmptyWeight;
  std::vector<double> scratch(data_.width() * kTrials);
  auto* const incoming = reinterpret_cast<Lanes*>(scratch.data());
  Lanes excess{};
  // Rows come in order of their first column, so none in the triangle reaches beyond this one's
  // end.
  const auto fold = [&](size_t first, const double* values, size_t count, double response,
                        const Lanes& startingWeight) {
    const size_t length = data_.length(first);
    for (size_t k = 0; k < length; ++k) incoming[k] = Lanes{} + (k < count ? values[k] : 0);
    Lanes weight = startingWeight;
    Lanes right = Lanes{} + response;
    for (size_t k = 0; k < length; ++k) {
      Lanes* row = triangle + (first + k) * stride;
      const Lanes lead = incoming[k];
      const Lanes total = row[0] + weight * lead * lead;
      const Lanes inverse = 1 / total;
      const Lanes kept = row[0] * inverse;
      const Lanes taken = weight * lead * inverse;
      const auto rotate = [&](Lanes& above, Lanes& below) {
        const Lanes before = below;
        below = before - lead * above;
        above = kept * above + taken * before;
      };
      row[0] = total;
      weight *= kept;
      rotate(row[kRight], right);
      for (size_t l = k + 1; l < length; ++l) rotate(row[kRight + l - k], incoming[l]);
    }
    excess += weight * right * right;
  };
  const Lanes penaltyWeight = *reinterpret_cast<const Lanes*>(lambdas.data());
  const Lanes dataWeight = Lanes{} + 1;
  Outcome outcome{};
  Trials product{1, 1, 1, 1};
  auto next = penalty_.begin();
  for (size_t i = 0; i < data_.size(); ++i) {
    for (; next != penalty_.end() && next->first == i; ++next) {
      fold(i, next->values.data(), next->values.size(), 0, penaltyWeight);
    }
    if (data_.row(i)[0] > 0) fold(i, data_.row(i), data_.length(i), right_[i], dataWeight);
    // Logarithms are slow, so one is taken only when the running product nears overflow.
    for (size_t trial = 0; trial < kTrials; ++trial) {
      product[trial] *= triangle[i * stride][trial];
      if (product[trial] > 1e-100 && product[trial] < 1e100 && i + 1 < data_.size()) continue;
      outcome.logDeterminant[trial] += std::log(product[trial]);
      product[trial] = 1;
    }
  }
  for (size_t trial = 0; trial < kTrials; ++trial) outcome.excess[trial] = excess[trial];
  return outcome;
}

std::vector<double> BandedProblem::coefficients() const {
  std::vector<double> b(data_.size());
  for (size_t i = b.size(); i-- > 0;) {
    const double* row = triangleRow(i);
    b[i] = row[kRight * kTrials];
    for (size_t k = 1; k < data_.length(i); ++k) b[i] -= row[(kRight + k) * kTrials] * b[i + k];
  }
  return b;
}

Matrix BandedProblem::inverseRoot() const {
  // Entries fade with distance from the diagonal, and would crawl through the subnormal numbers.
  constexpr double kNegligible = 1e-40;
  const size_t size = data_.size();
  Matrix root(size, size);
  for (size_t j = 0; j < size; ++j) {
    double* column = root.column(j);
    column[j] = 1 / std::sqrt(triangleRow(j)[0]);
    for (size_t i = j; i-- > 0;) {
      const double* row = triangleRow(i);
      double value = 0;
      for (size_t k = 1; k < data_.length(i); ++k)
        value -= row[(kRight + k) * kTrials] * column[i + k];
      column[i] = std::abs(value) < kNegligible * column[j] ? 0 : value;
    }
  }
  return root;
}

}  // namespace splines::gam
