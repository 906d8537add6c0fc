// Householder reflections and plane rotations of the columns of a panel.
#pragma once

#include "simd/vector.h"

namespace splines::simd {

// Calls step(first, width) over a padded length: four vectors at a time, then fewer.
template <class Step>
SPLINES_INLINE void forStrips(size_t length, Step step) {
  size_t first = 0;
  for (; first + 4 * kLanes <= length; first += 4 * kLanes) step(first, 4);
  if (first + 2 * kLanes <= length) {
    step(first, 2);
    first += 2 * kLanes;
  }
  if (first < length) step(first, 1);
}

static void reflectAcross(const Panel& shared, double* head, const double* v, double tau) {
  const Panel panel = shared;
  forStrips(panel.length, [&](size_t first, size_t width) SPLINES_STEP {
    Vec sums[4];
    SPLINES_UNROLL
    for (size_t k = 0; k < width; ++k) sums[k] = load(head + first + k * kLanes);
    for (size_t j = 0; j < panel.count; ++j) {
      const double* column = panel.data + j * panel.stride + first;
      SPLINES_UNROLL
      for (size_t k = 0; k < width; ++k) sums[k] += v[j] * load(column + k * kLanes);
    }
    const auto subtract = [&](double* column, double share) SPLINES_STEP {
      SPLINES_UNROLL
      for (size_t k = 0; k < width; ++k) {
        store(column + k * kLanes, load(column + k * kLanes) - share * sums[k]);
      }
    };
    subtract(head + first, tau);
    for (size_t j = 0; j < panel.count; ++j)
      subtract(panel.data + j * panel.stride + first, tau * v[j]);
  });
}

static void reflectWithin(const Panel& shared, const double* v, double tau) {
  const Panel panel = shared;
  for (size_t j = 0; j < panel.count; ++j) {
    double* column = panel.data + j * panel.stride;
    Vec sums[4] = {};
    forStrips(panel.length, [&](size_t first, size_t width) SPLINES_STEP {
      SPLINES_UNROLL
      for (size_t k = 0; k < width; ++k) {
        sums[k] += load(column + first + k * kLanes) * load(v + first + k * kLanes);
      }
    });
    const double share = tau * sumOf((sums[0] + sums[1]) + (sums[2] + sums[3]));
    for (size_t i = 0; i < panel.length; i += kLanes) {
      store(column + i, load(column + i) - share * load(v + i));
    }
  }
}

static void rotateNeighbours(const Panel& shared, const double* turns) {
  const Panel panel = shared;
  forStrips(panel.length, [&](size_t first, size_t width) SPLINES_STEP {
    double* column = panel.data + first;
    Vec carried[4];
    SPLINES_UNROLL
    for (size_t k = 0; k < width; ++k) carried[k] = load(column + k * kLanes);
    for (size_t j = 0; j + 1 < panel.count; ++j, column += panel.stride) {
      const double cosine = turns[2 * j];
      const double sine = turns[2 * j + 1];
      SPLINES_UNROLL
      for (size_t k = 0; k < width; ++k) {
        const Vec next = load(column + panel.stride + k * kLanes);
        store(column + k * kLanes, cosine * carried[k] + sine * next);
        carried[k] = cosine * next - sine * carried[k];
      }
    }
    SPLINES_UNROLL
    for (size_t k = 0; k < width; ++k) store(column + k * kLanes, carried[k]);
  });
}

}  // namespace splines::simd
