// Kernels over distances: rows of the thin-plate basis, and the spreading of its knots.
#pragma once

#include "simd/vector.h"

namespace splines::simd {

// r^3, r^2 log r or -r, from r^2.
template <size_t Dimensions>
SPLINES_INLINE Vec plateKernel(Vec square) {
  if (Dimensions == 1) return square * squareRoot(square);
  if (Dimensions == 2) return 0.5 * square * logarithm(square);
  return -squareRoot(square);
}

// The kernel's derivative in r, over r. At the tip of the cone -r, the slope is taken as 0.
template <size_t Dimensions>
SPLINES_INLINE Vec plateSlope(Vec square) {
  if (Dimensions == 1) return 3 * squareRoot(square);
  if (Dimensions == 2) return logarithm(square) + 1;
  return square > 0 ? -1 / squareRoot(square) : square;
}

template <size_t Dimensions, bool Partial>
static void assemblePlateIn(const Plate plate, const Rows rows, double pilot, double* block) {
  const auto partial = size_t(Partial ? plate.partial : 0);
  for (size_t i = 0; i < rows.count; ++i) {
    double* row = block + i * plate.stride;
    double v[Dimensions];
    for (size_t k = 0; k < Dimensions; ++k) {
      v[k] = (rows.x[k][i] - plate.centre[k]) * plate.inverseScale;
    }
    const double factor = Partial                   ? plate.inverseScale
                          : rows.weights != nullptr ? __builtin_sqrt(rows.weights[i])
                                                    : 1;
    for (size_t j = 0; j < plate.knotCount; j += kLanes) {
      Vec square{};
      SPLINES_UNROLL
      for (size_t k = 0; k < Dimensions; ++k) {
        const Vec gap = v[k] - load(plate.knots + k * plate.stride + j);
        square = k == 0 ? gap * gap : square + gap * gap;
      }
      if (Partial) {
        const Vec gap = v[partial] - load(plate.knots + partial * plate.stride + j);
        store(row + j, factor * gap * plateSlope<Dimensions>(square));
      } else {
        store(row + j, factor * plateKernel<Dimensions>(square));
      }
    }
    double* rest = row + plate.knotCount;
    rest[0] = Partial ? 0 : factor;
    for (size_t k = 0; k < Dimensions; ++k) {
      rest[1 + k] = Partial ? (k == partial ? factor : 0) : factor * v[k];
    }
    rest[1 + Dimensions] = rows.y != nullptr ? factor * (rows.y[i] - pilot) : 0;
  }
}

template <size_t Dimensions>
static void assemblePlateIn(const Plate& plate, const Rows& rows, double pilot, double* block) {
  if (plate.partial >= 0) return assemblePlateIn<Dimensions, true>(plate, rows, pilot, block);
  assemblePlateIn<Dimensions, false>(plate, rows, pilot, block);
}

static void assemblePlate(const Plate& plate, const Rows& rows, double pilot, double* block) {
  if (rows.dimensions == 1) return assemblePlateIn<1>(plate, rows, pilot, block);
  if (rows.dimensions == 2) return assemblePlateIn<2>(plate, rows, pilot, block);
  assemblePlateIn<3>(plate, rows, pilot, block);
}

static void claimNearer(const Rows& shared, size_t site, double claimant, double* distances,
                        double* owners) {
  const Rows points = shared;
  const double from[] = {points.x[0][site], points.x[1][site], points.x[2][site]};
  forVectors(points.count, [&](size_t i, size_t lanes) SPLINES_STEP {
    Vec square{};
    SPLINES_UNROLL
    for (size_t k = 0; k < kMaxDimensions; ++k) {
      const Vec gap = loadSome(points.x[k] + i, lanes) - from[k];
      square += gap * gap;
    }
    const Vec known = loadSome(distances + i, lanes);
    storeSome(owners + i, square < known ? splat(claimant) : loadSome(owners + i, lanes), lanes);
    storeSome(distances + i, lesser(square, known), lanes);
  });
}

}  // namespace splines::simd
