// The loops of additive models. As in kernels.h, only plain data crosses this header.
//
// A row touches few coefficients of a term: four B-splines of a smooth, 16 or 64 products of them
// in a tensor, one level of a factor. Those are its "local values", stored row after row.
#pragma once

#include "simd/kernels.h"

namespace splines::simd {

// The most rows that these kernels take at once. Every buffer of rows has room for kTile more.
constexpr size_t kGamRows = 256;
// The cubic B-splines that are not 0 at one x.
constexpr size_t kQuad = 4;

// Piece 0 and the last piece carry the B-splines beyond the knots, and share the outer cells.
struct SplinePieces {
  Locator locator;
  const double* lefts;
  const double* cubics;  // [piece][power of t][B-spline], with t = (x - left) scale.
  double scale;
};

// A term's local values for some rows. They come in runs of four neighbouring coefficients.
struct Locals {
  const double* values;   // Null where the width is 1 and so is the value.
  const int32_t* firsts;  // Each row's first coefficient.
  const int32_t* runs;    // From there to the start of each run.
  size_t width;           // 1, 4, 16 or 64.
};

// Adds weight * a b' to the block at each row's offset, with b varying fastest.
struct OuterProducts {
  const double* a;  // Four values a row, or null for the single value 1. Then b is null too.
  size_t aStep;     // From one row of a to the next.
  const double* b;  // Null for the single value 1.
  size_t bWidth;
  const double* weights;  // Null when all are 1.
  const int32_t* offsets;
  size_t count;
  bool inRuns;  // Whether neighbouring rows mostly share an offset.
  // Only where b is a, and four wide. The block is then symmetric, so the four entries below and to
  // the left of its middle take response * a instead: see kPackedResponses.
  const double* responses = nullptr;
};

constexpr size_t kPackedResponses[kQuad] = {8, 9, 12, 13};

// Rows whose pieces have been found, with t as for SplinePieces.
struct LocatedRows {
  const double* x;
  const int32_t* pieces;
  const double* lefts;
  double scale;
  size_t count;
};

// A piece's sums of w t^0 ... w t^7, then of w z t^0 ... w z t^3, then of t^0 ... t^3.
constexpr size_t kPowerSlots = 16;
constexpr size_t kPowerResponses = 8;
constexpr size_t kPowerCounts = 12;

// Bin k of `bins` holds {-rows, least x, -greatest x, unused}. The outer two catch what is beyond.
constexpr size_t kBinSlots = 4;
struct Histogram {
  double* slots;
  size_t bins;
  double origin;
  double scale;
};

// A banded problem as rows. Row i of the data starts in column i, and each row of the penalty in
// its first. Every row is stored `width` wide, and one that starts in column i ends before ends[i].
struct BandSweep {
  size_t size;
  size_t width;
  const size_t* ends;
  const double* data;
  const double* right;
  size_t penaltyRows;
  const size_t* penaltyFirsts;
  const double* penalty;
  // [size + 1][width + 1][lanes]: d, the right-hand side, then the entries beyond the diagonal.
  double* triangle;
};

struct GamKernels {
  void (*addToHistogram)(const Histogram& histogram, const double* x, size_t count);
  // Flags each x for which (x - origin) scale is within `halfWidth` of a whole number. Returns
  // whether there is one.
  bool (*markWindows)(const double* x, size_t count, double origin, double scale, double halfWidth,
                      uint8_t* flags);

  // Writes each row's interval between knots, and its four B-splines.
  void (*placeSplines)(const SplinePieces& pieces, const double* x, size_t count, int32_t* cells,
                       double* values);
  // Row by row, the products of `width` values with four, the latter varying fastest.
  void (*multiplyLocals)(const double* values, size_t width, const double* quads, size_t count,
                         double* products);
  // Writes a aStride + b bStride, and returns whether neighbours are mostly equal.
  bool (*combineIndices)(const int32_t* a, size_t aStride, const int32_t* b, size_t bStride,
                         size_t count, int32_t* combined);
  void (*addOuterProducts)(const OuterProducts& products, double* table);

  // `cubics` holds the four coefficients in t of each piece.
  void (*evaluateCubics)(const LocatedRows& rows, const double* cubics, double* values);
  void (*addPowers)(const LocatedRows& rows, const double* weights, const double* responses,
                    double* table);
  // Adds each row's quad, with its second entry times t, to its piece's; unless its `field` is NaN.
  void (*addToCells)(const LocatedRows& rows, const double* field, const double* quads,
                     double* table);

  // These two add to four partial sums a row, which sumQuads then totals.
  void (*addEffects)(const Locals& term, const double* coefficients, size_t count, double* quads);
  // factor * a' M b, for column-major M. It is quicker if `a` is the wider.
  void (*addBilinear)(const Locals& a, const Locals& b, const double* matrix, size_t stride,
                      double factor, size_t count, double* quads);
  void (*sumQuads)(const double* quads, size_t count, double* sums);

  // `powers` may be `values`.
  void (*exponentials)(const double* values, size_t count, double* powers);
  double (*sumLogarithms)(const double* values, size_t count);

  // x plus a step function of x, which has one more height than it has edges.
  void (*addSteps)(const double* x, size_t count, const double* edges, const double* heights,
                   size_t steps, double* sums);
  // Each writes the place of x + shift in its cycle, from 0 to `length`. A year is of milliseconds.
  void (*placeInPeriod)(const double* x, size_t count, double shift, double period, double length,
                        double* places);
  void (*placeInYear)(const double* x, size_t count, double shift, double length, double* places);

  // Takes one lambda for each lane, and writes as many of each result.
  void (*sweepBand)(const BandSweep& sweep, const double* lambdas, double* excess,
                    double* logDeterminants);
};

}  // namespace splines::simd
