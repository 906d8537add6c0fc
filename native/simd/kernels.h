// The loops that see every row. kernels.cpp is compiled once for each instruction set, and
// kernels() picks one at run time.
//
// Only plain data crosses this header. An inline function or a template that both sides used could
// be merged by the linker, and would then run AVX code on a processor without it.
//
// Every table index is clamped, because another thread may rewrite a SharedArrayBuffer mid-call.
#pragma once

#include <cstddef>
#include <cstdint>

namespace splines::simd {

constexpr size_t kMaxDimensions = 3;
// The most rows that a summing kernel takes at once: a few columns of them stay in the L1 cache.
constexpr size_t kChunkRows = 1024;
// A multiple of every vector width. Matrix sides and index buffers are padded to it.
constexpr size_t kTile = 8;
static inline size_t padToTile(size_t size) { return (size + kTile - 1) / kTile * kTile; }

struct Rows {
  const double* x[kMaxDimensions];
  const double* y;
  const double* weights;  // Null when all are 1.
  size_t dimensions;
  size_t count;
};

// Up to `most` rows, starting at `first`.
static inline Rows someRows(const Rows& rows, size_t first, size_t most) {
  Rows part = rows;
  if (first > rows.count) first = rows.count;
  for (size_t axis = 0; axis < rows.dimensions; ++axis) part.x[axis] += first;
  if (rows.y != nullptr) part.y += first;
  if (rows.weights != nullptr) part.weights += first;
  part.count = rows.count - first < most ? rows.count - first : most;
  return part;
}

struct ColumnScan {
  double min;
  double max;
  double sum;  // NaN or infinite if any value is.
};

// key = roundHalfEven(((x - origin) / width) / step), for keys firstKey ... firstKey + size - 1.
struct GridAxis {
  double origin;
  double width;
  double step;
  double firstKey;
  double size;
};

// Running sums of each cell: {count, sum y}, or {sum w, sum w y, count, unused} with weights.
// Neighbouring rows go to different copies of a cell, so that no add waits for the one before.
struct CellTable {
  double* sums;  // [cell][copy][2 or 4]
  size_t copies;
};

// Finds the piece j with edges[j] <= x < edges[j + 1]. The two outer pieces have no outer bound.
struct Locator {
  const double* edges;  // pieces + 1 values, from -infinity to NaN, which no x reaches.
  size_t pieces;
  // An even grid over the edges. The piece of an x in slot g is from firstPiece[g] to
  // firstPiece[g + 1].
  const int32_t* firstPiece;
  size_t slots;
  double origin;
  double slotsPerUnit;
  // With few pieces, the edges again as a search tree of 5 or 6 levels, and otherwise 0 levels.
  // The root is node 1, and node k has children 2k and 2k + 1.
  const double* tree;
  size_t treeLevels;
  // With at most 32 pieces and no two edges in one of kSmallSlots slots, firstPiece for that grid,
  // and otherwise null. The edges after the first are then padded to 32 in `nextEdges`.
  const int16_t* smallFirstPiece;
  const double* nextEdges;
  double smallSlotsPerUnit;
  bool oneEdgeEach;  // Whether no slot of the first grid holds two edges.
};
constexpr size_t kTreeNodes = 64;
constexpr size_t kSmallSlots = 64;

constexpr size_t kMaxOrder = 5;
// The moments of one interval, with t = (x - centre) scale, are the weighted sums of
//   1, t, t^2, t^3, t^4, y, t^5, t^7,    y, y t, y t^2, y t^3, y t^4, y^2, t^6, t^8.
constexpr size_t kMomentSlots = 16;

struct MomentTable {
  Locator locator;
  const double* centres;  // Padded to at least 32 intervals.
  double scale;           // The same for all, which saves a look-up for each row.
  double* sums;           // [interval][copy][kMomentSlots]
  size_t copies;          // 2 or kTile.
};

// For each bin round((x - min) scale), the nearest x on either side of its target so far.
// The three arrays are padded to at least 32 bins.
struct Windows {
  double min;
  double scale;
  size_t bins;
  const double* targets;
  double* below;  // At or below the target; -infinity at first.
  double* above;
  // In bins, target k is at k + (v - round(v)) / 2 with v = phase + k stride, kept inside the
  // range.
  double phase;
  double stride;
  double reach;  // No x that could be the nearest in its bin is more bins from the target.
};

// One piece of a curve is {left, 1 / width, c0 ... c4, unused}: sum c_k t^k, with t from 0 to 1.
constexpr size_t kPieceSlots = 8;
constexpr size_t kPieceLeft = 0;
constexpr size_t kPieceInverseWidth = 1;
constexpr size_t kPieceTerms = 2;
// Its variance is the sum of squares of five polynomials in t, of degrees 0 to 4, stored in turn.
constexpr size_t kRootSlots = 16;

// For leaveOneOut: the mean, and four cubics whose squares sum to the variance.
constexpr size_t kHeldOutSlots = 5 * 4;

struct Curve {
  Locator locator;
  const double* pieces;
  const double* roots;  // Null when only values are wanted.
  double periodStart;
  double period;  // 0 if the curve is not periodic.
  double least;   // Values are clamped to [least, most], where a constraint proves them inside.
  double most;
};

// se = sigma sqrt(variance + noise); the band is the value plus and minus multiplier * se.
struct Band {
  double* se;
  double* lower;
  double* upper;
  double noise;
  double multiplier;
  double sigma;
};

// A function that is one polynomial in d = u - centre where d < 0, and another where d >= 0.
constexpr size_t kSideTerms = 7;
struct TwoSided {
  double centre;
  double below[kSideTerms];
  double above[kSideTerms];
};

// The thin-plate basis in the coordinates v = (x - centre) * inverseScale.
struct Plate {
  const double* knots;  // [dimension][stride], already scaled.
  size_t knotCount;
  size_t stride;  // A padded row: the kernels, then 1, v and y, then filler to be ignored.
  double centre[kMaxDimensions];
  double inverseScale;
  int partial;  // The axis to differentiate along, or -1.
};

// C += A B, with A and C column-major and B(k, j) = b[k * bRowStep + j * bColumnStep].
// `rows` and `columns` are multiples of kTile.
struct Product {
  const double* a;
  const double* b;
  size_t bRowStep;
  size_t bColumnStep;
  size_t rows;
  size_t columns;
  size_t depth;
  bool lowerOnly;  // Skips the tiles above the diagonal.
};

// `count` columns, `stride` apart. `length` is a multiple of kTile.
struct Panel {
  double* data;
  size_t stride;
  size_t length;
  size_t count;
};

// A cubic smoothing problem in the state-space form of chain_step.h.
constexpr size_t kChainRowSlots = 5;
constexpr size_t kChainRowY = 4;
// A link is stored as three gains, a mean and a variance.
constexpr size_t kLinkSlots = 5;
constexpr size_t kLinkMean = 3;
constexpr size_t kLinkVariance = 4;
// What one step hands to the next: three weights, and the rest of their rows.
constexpr size_t kCarriedSlots = 9;
struct Chain {
  const double* widths;  // One for each knot; the last is 0.
  size_t knots;
  const uint32_t* firstRow;  // knots + 1 offsets into `rows`.
  const double* rows;        // [row]{g, G, F, P, y}
  const uint8_t* clamped;    // knots + 1 flags, or null.
};

// One lambda in each lane.
struct ChainTrials {
  double s[kTile];
  double df[kTile];
  double rss[kTile];
  double penalisedRss[kTile];
  double logDeterminant[kTile];
};
constexpr size_t kChainSegment = 512;
static inline size_t chainScratchSize(size_t knots) {
  return kTile * (kLinkSlots * kChainSegment + kCarriedSlots * (knots / kChainSegment + 1));
}

// A smoothing problem in the form of jump_sweep.h. Its variables are an interval's Taylor
// coefficients, with the one that jumps moved to the front, and then the globals.
constexpr size_t kMostJumpVariables = 9;
static inline size_t jumpSlot(size_t degree, size_t jumping) {
  return degree == jumping ? 0 : degree + (degree < jumping ? 1 : 0);
}
// The rows have weights of 1, s and kExactWeight.
enum class JumpRow : uint8_t { kData, kPenalty, kExact };
// These stand for infinity and 0, beside data whose weights sum to 1.
constexpr double kExactWeight = 1e120;
constexpr double kVagueWeight = 1e-150;
struct JumpChain {
  size_t order;
  size_t jumping;  // The degree of the coefficient that jumps.
  size_t variables;
  size_t intervals;
  const double* widths;
  const uint32_t* firstRow;  // intervals + 1 offsets into `rows` and `kinds`.
  const double* rows;        // [row][variables, then y]
  const JumpRow* kinds;
};

struct GamKernels;

struct Kernels {
  const char* name;
  size_t lanes;

  ColumnScan (*scanColumn)(const double* values, size_t count);
  // Differs if any of the bytes do, but for chance. The same on every instruction set.
  uint64_t (*fingerprint)(const void* data, size_t bytes);
  bool (*isAscending)(const double* values, size_t count);
  // marks[i] is 1 where x[i + 1] and x[i] differ in roundHalfEven((x - origin) / step), or in value
  // if step is 0. Returns how many do.
  size_t (*markChanges)(const double* x, size_t count, double origin, double step, uint8_t* marks);
  // Copies the rows that are finite, of positive weight and in [low, high] to `kept`, whose columns
  // hold kChunkRows + kTile values each, in the order x..., y, weights. Returns how many there are.
  // Adds the rows with a NaN to `missing`, and those outside [low, high] to `outside`, and sets
  // `invalid` on an infinity or a negative weight.
  size_t (*keepUsable)(const Rows& rows, double low, double high, double* kept, size_t& missing,
                       size_t& outside, bool& invalid);

  // The first axis varies slowest. Index buffers are padded to a multiple of kTile.
  void (*gridCells)(const Rows& rows, const GridAxis* axes, int32_t* cells);
  // Adds y - pilot to the rows' cells, and returns sum w (y - pilot)^2.
  double (*addToCells)(const Rows& rows, const int32_t* cells, double pilot,
                       const CellTable& table);

  void (*locate)(const Locator& locator, const double* x, size_t count, int32_t* pieces);
  void (*addMoments)(const Rows& rows, double pilot, const MomentTable& table);
  // For any number of rows in one interval.
  void (*addIntervalMoments)(const Rows& rows, double pilot, double centre, double scale,
                             double* sums);
  void (*narrowWindows)(const double* x, size_t count, const Windows& windows);

  // Returns how many it wrote, and stops short of an infinite x. `values` may be `x` itself.
  size_t (*evaluateCurve)(const Curve& curve, const double* x, size_t count, double* values,
                          const Band& band);
  // sum w ((y - f) / (1 - w v))^2 over rows in one piece, where v is the sum of the squares of four
  // cubics. `cubics` holds f and then those four. Weights are multiplied by `weightScale`.
  double (*leaveOneOut)(const Rows& rows, double left, double inverseWidth, const double* cubics,
                        double weightScale);
  void (*evaluateTwoSided)(const TwoSided& function, const double* u, size_t count, double* values);

  // Writes one padded row for each row of `rows`, times the root of its weight. y may be null.
  void (*assemblePlate)(const Plate& plate, const Rows& rows, double pilot, double* block);
  // Where a point in three columns is nearer to point `site` than its squared distance so far, that
  // distance is lowered and its owner becomes `claimant`.
  void (*claimNearer)(const Rows& points, size_t site, double claimant, double* distances,
                      double* owners);
  void (*addProduct)(const Product& product, double* c);
  // The dot product of each of `count` padded rows with `vector`, or with itself if that is null.
  void (*multiplyRows)(const double* block, size_t stride, size_t count, const double* vector,
                       double* products);

  // [head, panel] times I - tau (1, v)(1, v)'.
  void (*reflectAcross)(const Panel& panel, double* head, const double* v, double tau);
  // I - tau v v' times the panel.
  void (*reflectWithin)(const Panel& panel, const double* v, double tau);
  // Rotates columns 0 and 1, then 1 and 2, and so on. `turns` holds each cosine and sine.
  void (*rotateNeighbours)(const Panel& panel, const double* turns);

  void (*sweepChain)(const Chain& chain, bool wantDeterminant, double* scratch,
                     ChainTrials& trials);
  // Unless `links` is null, it gets the first lane's: a weight, then a row without its first entry,
  // for each interval and then for each variable after the first.
  void (*sweepJumps)(const JumpChain& chain, double* links, ChainTrials& trials);

  const GamKernels* gam;
};

const Kernels& kernels();

enum class InstructionSet : uint8_t { kBaseline, kAvx2, kAvx512 };
// Uses the best instruction set up to `cap` that this processor has.
void capInstructionSet(InstructionSet cap);

}  // namespace splines::simd
