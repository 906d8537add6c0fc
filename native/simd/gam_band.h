// The sweep of gam/banded.h, with one lambda in each lane. Its time is spent waiting for divisions,
// so the other lanes come free.
#pragma once

#include "simd/gam_kernels.h"
#include "simd/vector.h"

namespace splines::simd {

// An empty row of the triangle has this weight, so that no rotation divides by 0.
constexpr double kEmptyWeight = 1e-150;

// Folds a row of weight `weight` into the triangle from row `first`, and returns the square that is
// left. Rows come in order of their first column, so none so far reaches beyond this one's end.
SPLINES_INLINE Vec foldRow(const BandSweep& sweep, size_t first, const double* values,
                           double response, Vec weight) {
  const size_t length = sweep.ends[first] - first;
  const size_t stride = (sweep.width + 1) * kLanes;
  double* const incoming = sweep.triangle + sweep.size * stride;
  for (size_t k = 0; k < length; ++k) store(incoming + k * kLanes, splat(values[k]));
  Vec right = splat(response);
  for (size_t k = 0; k < length; ++k) {
    double* row = sweep.triangle + (first + k) * stride;
    const Vec lead = load(incoming + k * kLanes);
    const Vec before = load(row);
    const Vec total = before + weight * lead * lead;
    const Vec inverse = 1 / total;
    const Vec kept = before * inverse;
    const Vec taken = weight * lead * inverse;
    const auto rotate = [&](double* entry, Vec below) SPLINES_STEP {
      const Vec above = load(entry);
      store(entry, kept * above + taken * below);
      return below - lead * above;
    };
    store(row, total);
    weight *= kept;
    right = rotate(row + kLanes, right);
    for (size_t l = k + 1; l < length; ++l) {
      store(incoming + l * kLanes, rotate(row + (1 + l - k) * kLanes, load(incoming + l * kLanes)));
    }
  }
  return weight * right * right;
}

static void sweepBand(const BandSweep& shared, const double* lambdas, double* excess,
                      double* logDeterminants) {
  const BandSweep sweep = shared;
  const size_t stride = (sweep.width + 1) * kLanes;
  Vec squares{};
  Vec logs{};
  size_t cleared = 0;
  size_t next = 0;
  for (size_t i = 0; i < sweep.size; ++i) {
    for (; cleared < sweep.ends[i]; ++cleared) {
      double* row = sweep.triangle + cleared * stride;
      store(row, splat(kEmptyWeight));
      for (size_t k = kLanes; k < stride; k += kLanes) store(row + k, Vec{});
    }
    for (; next < sweep.penaltyRows && sweep.penaltyFirsts[next] == i; ++next) {
      squares += foldRow(sweep, i, sweep.penalty + next * sweep.width, 0, load(lambdas));
    }
    const double* data = sweep.data + i * sweep.width;
    if (data[0] > 0) squares += foldRow(sweep, i, data, sweep.right[i], splat(1));
    logs += logarithm(load(sweep.triangle + i * stride));
  }
  store(excess, squares);
  store(logDeterminants, logs);
}

}  // namespace splines::simd
