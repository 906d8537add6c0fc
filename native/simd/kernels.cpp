// Compiled once for each instruction set, with SPLINES_KERNELS naming the table. All that it
// includes has internal linkage.
#include "simd/kernels.h"

#include "simd/cells.h"
#include "simd/chain_sweep.h"
#include "simd/curves.h"
#include "simd/gam_band.h"
#include "simd/gam_curves.h"
#include "simd/gam_cycles.h"
#include "simd/gam_functions.h"
#include "simd/gam_sums.h"
#include "simd/jump_sweep.h"
#include "simd/moments.h"
#include "simd/orthogonal.h"
#include "simd/plate.h"
#include "simd/products.h"
#include "simd/scans.h"

namespace splines::simd {

static void exponentials(const double* values, size_t count, double* powers) {
  forVectors(count, [&](size_t i, size_t lanes) SPLINES_STEP {
    storeSome(powers + i, anyExponential(loadSome(values + i, lanes)), lanes);
  });
}

static double sumLogarithms(const double* values, size_t count) {
  Vec total{};
  forVectors(count, [&](size_t i, size_t lanes) SPLINES_STEP {
    total += keepFirst(logarithm(loadSome(values + i, lanes)), lanes);
  });
  return sumOf(total);
}

static const GamKernels kGam = {
    addToHistogram, markWindows,   placeSplines, multiplyLocals, combineIndices, addOuterProducts,
    evaluateCubics, addPowers,     addToCells,   addEffects,     addBilinear,    sumQuads,
    exponentials,   sumLogarithms, addSteps,     placeInPeriod,  placeInYear,    sweepBand,
};

extern const Kernels SPLINES_KERNELS;
const Kernels SPLINES_KERNELS = {
    kInstructionSet, kLanes,        scanColumn,       fingerprint,
    isAscending,     markChanges,   keepUsable,       gridCells,
    addToCells,      locate,        addMoments,       addIntervalMoments,
    narrowWindows,   evaluateCurve, leaveOneOut,      evaluateTwoSided,
    assemblePlate,   claimNearer,   addProduct,       multiplyRows,
    reflectAcross,   reflectWithin, rotateNeighbours, sweepChain,
    sweepJumps,      &kGam,
};

}  // namespace splines::simd
