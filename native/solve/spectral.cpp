#include "solve/spectral.h"

#include <algorithm>
#include <cmath>

#include "basis/interval_rows.h"
#include "linalg/by_eigen.h"
#include "linalg/products.h"
#include "linalg/qr.h"

namespace splines {

SpectralSmoother::SpectralSmoother(const Matrix& rows, size_t nullity, double floor, double noise,
                                   const Context& context)
    : context_(context), nullity_(nullity), upper_(triangularFactor(rows, context)) {
  // The SVD places each d to about this share of the largest.
  constexpr double kResolution = 1e-14;
  // Up to this size, V costs under a millisecond.
  constexpr size_t kMostForWholeSvd = 128;
  const size_t last = rows.columns() - 1;
  const size_t size = last - nullity;
  const Matrix square = upper_.block(nullity, nullity, size, size);
  const double* z = upper_.column(last) + nullity;
  const auto isSeen = [&](double d) { return d > std::max(noise, kResolution * svd_.values[0]); };
  if (size <= kMostForWholeSvd) {
    svd_ = singularValues(square, z, context);
  } else {
    Bidiagonal form(square, z, context);
    svd_ = form.values();
    if (isSeen(svd_.values.back())) {
      bidiagonal_.emplace(std::move(form));
    } else {
      svd_ = form.decompose();
    }
  }
  shape_.total = floor + squaresAboutMean(rows.column(0), rows.column(last), rows.rows(), 1);
  shape_.floor = floor + upper_(last, last) * upper_(last, last);
  for (size_t k = 0; k < size; ++k) {
    const double along = svd_.rotated[k];
    if (isSeen(svd_.values[k])) {
      rotated_.push_back(along);
    } else {
      shape_.floor += along * along;
    }
  }
  shape_.nullity = double(nullity);
  shape_.rank = double(nullity + rotated_.size());
  if (!rotated_.empty()) {
    shape_.smoothest = std::pow(svd_.values[0], 2);
    shape_.roughest = std::pow(svd_.values[rotated_.size() - 1], 2);
  }
}

double SpectralSmoother::nullSpaceSpread() const {
  double least = 1;
  for (size_t j = 0; j < nullity_; ++j) {
    const double norm = upper_.columnNorm(j);
    least = std::min(least, norm > 0 ? std::abs(upper_(j, j)) / norm : 0);
  }
  return least;
}

void SpectralSmoother::evaluate(std::vector<Trial>& trials, Criterion criterion) {
  for (Trial& trial : trials) {
    trial = {trial.s, shape_.nullity};
    for (size_t k = 0; k < rotated_.size(); ++k) {
      const double signal = svd_.values[k] * svd_.values[k] / trial.s;
      const double shrinkage = 1 / (1 + signal);
      const double square = rotated_[k] * rotated_[k];
      trial.df += signal > 1 ? 1 - shrinkage : signal * shrinkage;
      trial.rss += shrinkage * shrinkage * square;
      trial.penalisedRss += shrinkage * square;
      if (criterion == Criterion::kReml) trial.logDeterminant += std::log1p(signal);
    }
  }
}

Matrix SpectralSmoother::shrink(double s) {
  if (bidiagonal_) return bidiagonal_->ridge(s);
  const size_t size = svd_.values.size();
  Matrix shrunk(size, 1 + size);
  for (size_t k = 0; k < size; ++k) {
    const bool seen = k < rotated_.size();
    const double precision = s + (seen ? svd_.values[k] * svd_.values[k] : 0);
    const double weight = seen ? svd_.values[k] * rotated_[k] / precision : 0;
    const double spread = precision > 0 ? 1 / std::sqrt(precision) : 0;
    for (size_t i = 0; i < size; ++i) {
      shrunk(i, 0) += weight * svd_.v(i, k);
      shrunk(i, 1 + k) = spread * svd_.v(i, k);
    }
  }
  return shrunk;
}

Matrix SpectralSmoother::solve(double s) {
  const size_t size = svd_.values.size();
  const size_t columns = 1 + nullity_ + size;
  Matrix penalised(size, columns);
  const Matrix shrunk = shrink(s);
  std::copy_n(shrunk.column(0), size, penalised.column(0));
  std::copy_n(shrunk.column(1), size * size, penalised.column(1 + nullity_));
  Matrix rest = multiply(upper_.block(0, nullity_, nullity_, size), penalised, context_);
  for (size_t j = 0; j < columns; ++j) rest.scaleColumn(j, -1);
  for (size_t i = 0; i < nullity_; ++i) {
    rest(i, 0) += upper_(i, nullity_ + size);
    rest(i, 1 + i) = 1;
  }
  Matrix solution(nullity_ + size, columns);
  solution.place(0, 0, solveTriangular(upper_.block(0, 0, nullity_, nullity_), rest, context_));
  solution.place(nullity_, 0, penalised);
  return solution;
}

}  // namespace splines
