// One step of the cubic smoothing spline as a square-root information filter.
//
// On an interval of width h, a C2 cubic spline is fixed by its curvature g at the left knot and its
// curvature G, value F and slope P at the right knot. At the left knot it then has
//
//   value = F - h P + h^2 (g / 6 + G / 3),    slope = P - h (g + G) / 2,
//
// since f'' runs linearly from g to G. Its roughness, as a sum of squares, is
//
//   h / 3 (g^2 + g G + G^2) = h / 3 (g + G / 2)^2 + h / 4 G^2.
//
// Nothing divides by h, and the penalty never touches F or P, so close knots and huge lambdas cost
// no accuracy: this is where a banded Cholesky factor of the B-spline system fails.
//
// The way out. Minimised over everything further left, the objective up to a knot is a constant
// plus three weighted squares in the curvature, value and slope there:
//
//   w1 (curvature + a value + b slope - z1)^2 + w2 (value + c slope - z2)^2 + w3 (slope - z3)^2.
//
// Putting in the formulas above makes them rows against the next interval's (g, G, F, P):
//
//   curvature   1 + a h^2 / 6 - b h / 2    a h^2 / 3 - b h / 2    a    b - a h
//   value           h^2 / 6 - c h / 2        h^2 / 3 - c h / 2    1      c - h
//   slope                     - h / 2                  - h / 2    0          1
//
// These, the two rows of s times the roughness, and the interval's data are rotated into a unit
// upper triangle. Gentleman's rotation needs no square root. It folds a row x of weight w into a
// row r of weight d that starts with 1 at entry k, and leaves x with 0 there:
//
//   d' = d + w x_k^2,    r' = (d r + w x_k x) / d',    x' = x - x_k r,    w' = w d / d'.
//
// What is left of a row after all four is its part of the penalised sum of squares. Only the
// triangle's first row has g in it, so g can always make that row 0. It is kept as a Link, and the
// other three are the squares at the next knot.
//
// The way back. Read as a log density, the first row says that g, given (G, F, P), is normal with
// variance 1 / its weight. So the links are a Markov chain from right to left. Each step adds one
// independent direction of noise to the three that it was handed, and then folds the four into
// three again. A data row x has leverage x' Cov x, and the leverages sum to df. The determinant of
// the whole system is the product of the links' weights, up to a factor that is free of s.
//
// Clamps. The slope is a quadratic spline, whose B-spline coefficient j is the slope at knot j less
// h0 g / 2, where h0 is the width before that knot. It is 0 when
//
//   g + h / (h0 + h) G - 2 / (h0 + h) P = 0,
//
// which is a first row of overwhelming weight.
//
// `T` is double, or a vector with one lambda in each lane.
#pragma once

#include "simd/kernels.h"

#define SPLINES_CHAIN_INLINE static inline __attribute__((always_inline))

namespace splines::simd {
namespace {  // NOLINT(cert-dcl59-cpp): each instruction set needs its own copy

// Weights that stand for 0 and infinity. Their product and their quotient are still finite.
constexpr double kNoInformation = 1e-150;
constexpr double kCertainty = 1e150;
// Added to a variance, so that one of 0 can be divided by.
constexpr double kLeastVariance = 1e-280;

// sum_k weight[k] (x_k + sum_{j > k} row[k][j] x_j - row[k][y])^2 over x = (g, G, F, P).
template <class T>
struct Information {
  T weight[4];
  T row[4][kChainRowSlots];
};

// Given the state to its right, g is mean - gain . (G, F, P), with this variance.
template <class T>
struct Link {
  T gain[3];
  T mean;
  T variance;
};

// The posterior of (G, F, P) at a knot: mean + sum_k sqrt(variance[k]) z_k direction[k].
template <class T>
struct Posterior {
  T mean[3];
  T direction[3][3];
  T variance[3];
};

// The same for (g, G, F, P) on an interval.
template <class T>
struct Joint {
  T mean[4];
  T direction[4][4];
  T variance[4];
};

// Givens rotations without square roots: folds entries From ... To - 1 of a weighted row in.
template <size_t From, size_t To, class T>
SPLINES_CHAIN_INLINE void rotateIn(Information<T>& known, T* x, T& weight) {
#pragma GCC unroll 4
  for (size_t k = From; k < To; ++k) {
    const T pull = weight * x[k];
    const T total = known.weight[k] + pull * x[k];
    const T inverse = 1 / total;
    const T keep = known.weight[k] * inverse;
    const T take = pull * inverse;
#pragma GCC unroll 4
    for (size_t j = k + 1; j < kChainRowSlots; ++j) {
      const T entry = x[j];
      x[j] = entry - x[k] * known.row[k][j];
      known.row[k][j] = keep * known.row[k][j] + take * entry;
    }
    known.weight[k] = total;
    weight *= keep;
  }
}

// Returns what the row adds to the penalised residual sum of squares.
template <size_t From, class T>
SPLINES_CHAIN_INLINE T absorb(Information<T>& known, T* x, T weight) {
  rotateIn<From, 4>(known, x, weight);
  return weight * x[kChainRowY] * x[kChainRowY];
}

template <class T>
SPLINES_CHAIN_INLINE Information<T> noInformation() {
  Information<T> known{};
#pragma GCC unroll 4
  for (T& weight : known.weight) weight += kNoInformation;
  return known;
}

// Moves `known` across interval j, and returns what that adds to the penalised sum of squares.
// The last step has width 0; its G is a dummy that nothing depends on.
template <class T>
SPLINES_CHAIN_INLINE T filterStep(const Chain& chain, size_t j, T s, Information<T>& known) {
  const double h = chain.widths[j];
  const T zero{};
  const T one = zero + 1;
  const double half = h / 2;
  const double sixth = h * h * (1.0 / 6);
  const Information<T> old = known;
  const T bendG = old.row[1][2] * sixth - old.row[1][3] * half;
  const T bendF = sixth - old.row[2][3] * half;
  T curvature[] = {1 + bendG, bendG + old.row[1][2] * sixth, old.row[1][2],
                   old.row[1][3] - old.row[1][2] * h, old.row[1][kChainRowY]};
  T value[] = {bendF, bendF + sixth, one, old.row[2][3] - h, old.row[2][kChainRowY]};
  T slope[] = {zero - half, zero - half, zero, one, old.row[3][kChainRowY]};

  const bool last = j + 1 == chain.knots;
  known = noInformation<T>();
  known.weight[1] = last ? one : s * (h / 4);
  T residual = zero;
  if (chain.clamped != nullptr && (chain.clamped[j] != 0 || last)) {
    if (chain.clamped[j] != 0) {
      const double span = h + (j > 0 ? chain.widths[j - 1] : 0);
      known.weight[0] = zero + kCertainty;
      known.row[0][1] = zero + h / span;
      known.row[0][3] = zero - 2 / span;
    }
    if (last && chain.clamped[j + 1] != 0) known.weight[3] = zero + kCertainty;
    T roughness[] = {one, zero + 0.5, zero, zero, zero};
    residual += absorb<0>(known, roughness, s * (h * (1.0 / 3)));
    residual += absorb<0>(known, slope, old.weight[3]);
    residual += absorb<0>(known, value, old.weight[2]);
  } else {
    known.weight[0] += s * (h * (1.0 / 3));
    known.row[0][1] = zero + (last ? 0 : 0.5);
    // The rows for F and P are still empty, so what is left of these two becomes them.
    T slopeWeight = old.weight[3];
    rotateIn<0, 2>(known, slope, slopeWeight);
    T valueWeight = old.weight[2];
    known.weight[3] += slopeWeight;
    known.row[3][kChainRowY] = slope[kChainRowY];
    rotateIn<0, 2>(known, value, valueWeight);
    known.weight[2] += valueWeight;
    known.row[2][3] = value[3];
    known.row[2][kChainRowY] = value[kChainRowY];
  }
  residual += absorb<0>(known, curvature, old.weight[1]);

  for (size_t r = chain.firstRow[j]; r < chain.firstRow[j + 1]; ++r) {
    const double* row = chain.rows + r * kChainRowSlots;
    T x[] = {row[0] - zero, row[1] - zero, row[2] - zero, row[3] - zero, row[kChainRowY] - zero};
    if (row[0] != 0) {
      residual += absorb<0>(known, x, one);
    } else if (row[1] != 0) {
      residual += absorb<1>(known, x, one);
    } else if (row[2] != 0) {
      residual += absorb<2>(known, x, one);
    } else {
      residual += absorb<3>(known, x, one);
    }
  }
  return residual;
}

template <class T>
SPLINES_CHAIN_INLINE Link<T> linkOf(const Information<T>& known) {
  return {{known.row[0][1], known.row[0][2], known.row[0][3]},
          known.row[0][kChainRowY],
          1 / known.weight[0]};
}

SPLINES_CHAIN_INLINE Link<double> loadLink(const double* links, size_t j) {
  const double* slots = links + j * kLinkSlots;
  return {{slots[0], slots[1], slots[2]}, slots[kLinkMean], slots[kLinkVariance]};
}

SPLINES_CHAIN_INLINE void storeLink(double* links, size_t j, const Link<double>& link) {
  double* slots = links + j * kLinkSlots;
  for (size_t k = 0; k < 3; ++k) slots[k] = link.gain[k];
  slots[kLinkMean] = link.mean;
  slots[kLinkVariance] = link.variance;
}

// After the last step, F given P and then P alone close the chain, as two more links.
template <class T>
SPLINES_CHAIN_INLINE void closingLinks(const Information<T>& known, Link<T>* links) {
  links[0] = {{T{}, T{}, known.row[2][3]}, known.row[2][kChainRowY], 1 / known.weight[2]};
  links[1] = {{T{}, T{}, T{}}, known.row[3][kChainRowY], 1 / known.weight[3]};
}

template <class T>
SPLINES_CHAIN_INLINE Posterior<T> lastPosterior(const Link<T>* closing) {
  const T zero{};
  const T gain = closing[0].gain[2];
  return {{zero, closing[0].mean - gain * closing[1].mean, closing[1].mean},
          {{zero, zero + 1, zero}, {zero, -gain, zero + 1}, {zero, zero, zero}},
          {closing[0].variance, closing[1].variance, zero}};
}

template <class T>
SPLINES_CHAIN_INLINE Joint<T> extendLeft(const Posterior<T>& right, const Link<T>& link) {
  Joint<T> joint{};
  const auto extend = [&](const T* state, T* wide) __attribute__((always_inline)) {
    wide[0] = -(link.gain[0] * state[0] + link.gain[1] * state[1] + link.gain[2] * state[2]);
    wide[1] = state[0];
    wide[2] = state[1];
    wide[3] = state[2];
  };
  extend(right.mean, joint.mean);
  joint.mean[0] += link.mean;
#pragma GCC unroll 3
  for (size_t k = 0; k < 3; ++k) {
    extend(right.direction[k], joint.direction[k]);
    joint.variance[k] = right.variance[k];
  }
  joint.direction[3][0] += 1;
  joint.variance[3] = link.variance;
  return joint;
}

// (g, G, F, P) to the curvature, value and slope at the interval's left knot.
template <class T>
SPLINES_CHAIN_INLINE void stateAtLeft(const T* wide, double h, T* state) {
  state[0] = wide[0];
  state[1] = wide[2] - h * wide[3] + h * h * (1.0 / 6) * (wide[0] + 2 * wide[1]);
  state[2] = wide[3] - h / 2 * (wide[0] + wide[1]);
}

// Weighted Gram-Schmidt folds the four directions back into three without squaring anything.
template <class T>
SPLINES_CHAIN_INLINE Posterior<T> posteriorAtLeft(const Joint<T>& joint, double h) {
  Posterior<T> left{};
  stateAtLeft(joint.mean, h, left.mean);
  T moved[4][3];
#pragma GCC unroll 4
  for (size_t k = 0; k < 4; ++k) stateAtLeft(joint.direction[k], h, moved[k]);
  constexpr size_t kValueSlopeCurvature[] = {1, 2, 0};
#pragma GCC unroll 3
  for (size_t stage = 0; stage < 3; ++stage) {
    const size_t lead = kValueSlopeCurvature[stage];
    T weighted[4];
    T total = T{} + kLeastVariance;
#pragma GCC unroll 4
    for (size_t k = 0; k < 4; ++k) {
      weighted[k] = joint.variance[k] * moved[k][lead];
      total += weighted[k] * moved[k][lead];
    }
    left.variance[stage] = total;
    left.direction[stage][lead] += 1;
    const T inverse = 1 / total;
#pragma GCC unroll 2
    for (size_t later = stage + 1; later < 3; ++later) {
      const size_t other = kValueSlopeCurvature[later];
      const T share = ((weighted[0] * moved[0][other] + weighted[1] * moved[1][other]) +
                       (weighted[2] * moved[2][other] + weighted[3] * moved[3][other])) *
                      inverse;
#pragma GCC unroll 4
      for (size_t k = 0; k < 4; ++k) moved[k][other] -= share * moved[k][lead];
      left.direction[stage][other] = share;
    }
  }
  return left;
}

// Adds the leverages and the squared residuals of interval j.
template <class T>
SPLINES_CHAIN_INLINE void scoreRows(const Chain& chain, size_t j, const Joint<T>& joint, T& df,
                                    T& rss) {
  for (size_t r = chain.firstRow[j]; r < chain.firstRow[j + 1]; ++r) {
    const double* row = chain.rows + r * kChainRowSlots;
    const auto along = [&](const T* x) __attribute__((always_inline)) {
      return (row[0] * x[0] + row[1] * x[1]) + (row[2] * x[2] + row[3] * x[3]);
    };
    const T residual = row[kChainRowY] - along(joint.mean);
    rss += residual * residual;
    T leverage{};
#pragma GCC unroll 4
    for (size_t k = 0; k < 4; ++k) {
      const T part = along(joint.direction[k]);
      leverage += joint.variance[k] * part * part;
    }
    // Near interpolation, rounding in the huge variance between rows can only add to a leverage.
    df += leverage > 1 ? T{} + 1 : leverage;
  }
}

}  // namespace
}  // namespace splines::simd
