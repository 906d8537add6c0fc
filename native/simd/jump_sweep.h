// Scores a spline whose one derivative jumps at the breaks, at one lambda in each lane.
//
// On an interval the spline is a polynomial, held as its Taylor coefficients at the right end. All
// but the one that jumps carry over to the next interval, where they are expanded about its right
// end. Some globals, which never change, carry over too. Nothing divides by a width.
//
// Each step rotates the rows handed to it, and the interval's own, into a unit upper triangle whose
// first variable is the coefficient that jumps. chain_step.h gives the rotation. Only the first row
// holds that coefficient, so it can always be made 0. That row is a link, and the rest go on.
//
// There is no way back. Let the data's weight be a in place of 1. Then
//
//   df = d/da log |a X'X + sP|,    RSS = d/da min (a |z - X b|^2 + s b'Pb),
//
// and the sweep yields both the determinant and the minimum. So each number carries its rate in a.
//
// An exact row has an overwhelming weight. It must become a pivot by an entry of ordinary size, or
// its other entries would swamp the rows after it. So exact rows come by descending derivative, and
// the rows handed on are folded from the last up: each keeps the zeros before its own pivot.
#pragma once

#include "simd/vector.h"

namespace splines::simd {
namespace {  // NOLINT(cert-dcl59-cpp): each instruction set needs its own copy

struct Rated {
  Vec value;
  Vec rate;
};

struct JumpTriangle {
  Rated weight[kMostJumpVariables];
  Rated row[kMostJumpVariables][kMostJumpVariables + 1];
};

}  // namespace

SPLINES_INLINE Rated operator+(Rated a, Rated b) { return {a.value + b.value, a.rate + b.rate}; }
SPLINES_INLINE Rated operator-(Rated a, Rated b) { return {a.value - b.value, a.rate - b.rate}; }
SPLINES_INLINE Rated operator*(Rated a, Rated b) {
  return {a.value * b.value, a.rate * b.value + a.value * b.rate};
}

// Folds entry k of the row x into row k, of `variables` entries and then y.
SPLINES_INLINE void rotateJump(JumpTriangle& known, size_t k, size_t variables, Rated* x,
                               Rated& weight) {
  const Rated lead = x[k];
  const Rated pull = weight * lead;
  const Rated total = known.weight[k] + pull * lead;
  const Vec inverse = 1 / total.value;
  const auto share = [&](Rated part) SPLINES_STEP {
    const Vec value = part.value * inverse;
    return Rated{value, (part.rate - value * total.rate) * inverse};
  };
  const Rated keep = share(known.weight[k]);
  const Rated take = share(pull);
  for (size_t j = k + 1; j <= variables; ++j) {
    const Rated entry = x[j];
    x[j] = entry - lead * known.row[k][j];
    known.row[k][j] = keep * known.row[k][j] + take * entry;
  }
  known.weight[k] = total;
  weight = weight * keep;
}

static void forgetJumpRow(JumpTriangle& known, size_t k) {
  known.weight[k] = {splat(kVagueWeight), Vec{}};
  for (Rated& entry : known.row[k]) entry = Rated{};
}

// Makes the rows of the last interval those of one of this width. `slots` has the place of each
// Taylor coefficient.
static void handOn(JumpTriangle& known, const JumpChain& chain, const size_t* slots, double width) {
  forgetJumpRow(known, 0);
  for (size_t degree = chain.jumping; degree-- > 0;) {
    const size_t k = slots[degree];
    Rated* x = known.row[k];
    x[0] = Rated{};
    x[k] = {splat(1), Vec{}};
    for (size_t power = 1; power < chain.order; ++power) {
      for (size_t i = chain.order - 1; i >= power && i > degree; --i) {
        x[slots[i]].value -= width * x[slots[i - 1]].value;
        x[slots[i]].rate -= width * x[slots[i - 1]].rate;
      }
    }
    rotateJump(known, 0, chain.variables, x, known.weight[k]);
  }
}

static void sweepJumps(const JumpChain& shared, double* links, ChainTrials& trials) {
  const JumpChain chain = shared;
  const size_t variables = chain.variables;
  size_t slots[kMaxOrder];
  for (size_t degree = 0; degree < chain.order; ++degree)
    slots[degree] = jumpSlot(degree, chain.jumping);
  const Vec s = load(trials.s);
  const Rated weights[] = {{splat(1), splat(1)}, {s, Vec{}}, {splat(kExactWeight), Vec{}}};

  JumpTriangle known;
  for (size_t k = 0; k < variables; ++k) forgetJumpRow(known, k);
  Rated minimum{};
  Rated logDeterminant{};
  const auto keepLink = [&](size_t k) {
    const Rated weight = known.weight[k];
    logDeterminant =
        logDeterminant + Rated{logarithm(weight.value / s), weight.rate / weight.value};
    if (links == nullptr) return;
    *links++ = weight.value[0];
    for (size_t j = 1; j <= variables; ++j) *links++ = j > k ? known.row[k][j].value[0] : 0;
  };
  for (size_t j = 0; j < chain.intervals; ++j) {
    if (j > 0) handOn(known, chain, slots, chain.widths[j]);
    for (size_t r = chain.firstRow[j]; r < chain.firstRow[j + 1]; ++r) {
      const double* row = chain.rows + r * (variables + 1);
      Rated x[kMostJumpVariables + 1];
      for (size_t k = 0; k <= variables; ++k) x[k] = {splat(row[k]), Vec{}};
      Rated weight = weights[size_t(chain.kinds[r])];
      size_t k = 0;
      while (k < variables && row[k] == 0) ++k;
      for (; k < variables; ++k) rotateJump(known, k, variables, x, weight);
      minimum = minimum + weight * x[variables] * x[variables];
    }
    keepLink(0);
  }
  for (size_t k = 1; k < variables; ++k) keepLink(k);
  store(trials.df, logDeterminant.rate);
  store(trials.rss, minimum.rate);
  store(trials.penalisedRss, minimum.value);
  store(trials.logDeterminant, logDeterminant.value);
}

}  // namespace splines::simd
