// Scores a cubic smoothing spline at one lambda in each lane.
#pragma once

#include "simd/chain_step.h"
#include "simd/vector.h"

namespace splines::simd {

// The part of Information that the next step reads.
template <class Visit>
SPLINES_INLINE void forCarried(Information<Vec>& known, Visit visit) {
  size_t slot = 0;
  SPLINES_UNROLL
  for (size_t k = 1; k < 4; ++k) {
    visit(known.weight[k], slot++);
    SPLINES_UNROLL
    for (size_t j = k + 1; j < kChainRowSlots; ++j) visit(known.row[k][j], slot++);
  }
}

namespace {  // NOLINT(cert-dcl59-cpp): each instruction set needs its own copy
struct FilterTotals {
  Vec penalisedRss;
  Vec logDeterminant;
  Link<Vec> closing[2];
};
}  // namespace

// Filters one segment from its checkpoint. Writes its links, and the next segment's checkpoint.
static void filterSegment(const Chain chain, size_t segment, Vec s, bool wantDeterminant,
                          double* checkpoints, double* links, FilterTotals& totals) {
  Information<Vec> known = noInformation<Vec>();
  double* checkpoint = checkpoints + segment * kCarriedSlots * kLanes;
  if (segment > 0) {
    forCarried(known, [&](Vec& part, size_t slot)
                          SPLINES_STEP { part = load(checkpoint + slot * kLanes); });
  }
  const size_t first = segment * kChainSegment;
  const size_t last = first + kChainSegment < chain.knots ? first + kChainSegment : chain.knots;
  Vec residual{};
  Vec logs{};
  for (size_t j = first; j < last; ++j) {
    residual += filterStep(chain, j, s, known);
    if (wantDeterminant) logs += logarithm(known.weight[0] / s);
    const Link<Vec> link = linkOf(known);
    double* slots = links + (j - first) * kLinkSlots * kLanes;
    SPLINES_UNROLL
    for (size_t k = 0; k < 3; ++k) store(slots + k * kLanes, link.gain[k]);
    store(slots + kLinkMean * kLanes, link.mean);
    store(slots + kLinkVariance * kLanes, link.variance);
  }
  if (last < chain.knots) {
    forCarried(known, [&](Vec& part, size_t slot) SPLINES_STEP {
      store(checkpoint + (kCarriedSlots + slot) * kLanes, part);
    });
  } else {
    logs += logarithm(known.weight[2]) + logarithm(known.weight[3]);
    closingLinks(known, totals.closing);
  }
  totals.penalisedRss += residual;
  totals.logDeterminant += logs;
}

// The way back needs the links of the way out. Recomputing them a segment at a time keeps them in
// the cache, where storing them all would take 320 MB for a million knots.
static void sweepChain(const Chain& shared, bool wantDeterminant, double* scratch,
                       ChainTrials& trials) {
  const Chain chain = shared;
  const Vec s = load(trials.s);
  double* links = scratch;
  double* checkpoints = scratch + kLinkSlots * kChainSegment * kLanes;
  const size_t segments = (chain.knots + kChainSegment - 1) / kChainSegment;
  FilterTotals totals{};
  for (size_t segment = 0; segment < segments; ++segment) {
    filterSegment(chain, segment, s, wantDeterminant, checkpoints, links, totals);
  }
  store(trials.penalisedRss, totals.penalisedRss);
  store(trials.logDeterminant, totals.logDeterminant);

  Posterior<Vec> posterior = lastPosterior(totals.closing);
  Vec df{};
  Vec rss{};
  for (size_t segment = segments; segment-- > 0;) {
    if (segment + 1 < segments) filterSegment(chain, segment, s, false, checkpoints, links, totals);
    const size_t first = segment * kChainSegment;
    Vec segmentDf{};
    Vec segmentRss{};
    for (size_t j = segment + 1 < segments ? first + kChainSegment : chain.knots; j-- > first;) {
      const double* slots = links + (j - first) * kLinkSlots * kLanes;
      const Link<Vec> link{{load(slots), load(slots + kLanes), load(slots + 2 * kLanes)},
                           load(slots + kLinkMean * kLanes),
                           load(slots + kLinkVariance * kLanes)};
      const Joint<Vec> joint = extendLeft(posterior, link);
      scoreRows(chain, j, joint, segmentDf, segmentRss);
      posterior = posteriorAtLeft(joint, chain.widths[j]);
    }
    df += segmentDf;
    rss += segmentRss;
  }
  store(trials.df, df);
  store(trials.rss, rss);
}

}  // namespace splines::simd
