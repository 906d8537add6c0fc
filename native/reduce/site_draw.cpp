#include "reduce/site_draw.h"

#include "core/failure.h"
#include "core/limits.h"
#include "core/random.h"
#include "linalg/qr.h"
#include "linalg/svd.h"
#include "reduce/key_index.h"

namespace splines {
namespace {

// Points nearer a line or a plane than this share of their spread count as lying on it.
constexpr double kFlatness = 1e-7;
// The jitter, as a share of the extent: far above rounding, and far below a gap between knots.
constexpr double kJitter = 1e-5;
// What a knot's own site adds to its weight in a centroid.
constexpr double kOwnSiteBonus = 0.1;
// The sample has this many sites for each knot, and at least this many.
constexpr size_t kSitesPerKnot = 12;
constexpr size_t kLeastSites = 2048;
// The kernel takes the cube of a distance, which must neither overflow nor vanish.
constexpr double kLeastSpan = 1e-100;
constexpr double kMostSpan = 1e100;

Matrix sampleSites(RowReader& reader, size_t picks, double seed) {
  const size_t size = reader.survey().used;
  Matrix sites(std::min(picks, size), reader.shape().dimensions);
  size_t taken = 0;
  size_t passed = 0;
  reader.forChunksInOrder([&](const Rows& chunk) {
    for (; taken < sites.rows(); ++taken) {
      const size_t index = RowReader::samplePosition(taken, picks, size, seed) - passed;
      if (index >= chunk.count) break;
      for (size_t axis = 0; axis < sites.columns(); ++axis) {
        sites(taken, axis) = chunk.x[axis][index];
      }
    }
    passed += chunk.count;
  });
  return distinctSites(sites);
}

Matrix stack(const Matrix& top, const Matrix& bottom) {
  Matrix both = top.padded(top.rows() + bottom.rows(), top.columns());
  both.place(top.rows(), 0, bottom);
  return both;
}

// When a few sites hold nearly all the rows, a sample misses the rest. This reads on until it has
// `wanted` distinct sites.
Matrix withRareSites(RowReader& reader, const Matrix& sites, size_t wanted) {
  KeyIndex index(sites.columns());
  int32_t numbers[simd::kChunkRows];
  reader.forChunksInOrder([&](const Rows& chunk) {
    if (index.size() < wanted) index.number(chunk.x, 1, chunk.count, numbers);
  });
  const Matrix found = Matrix(sites.columns(), index.size(), index.keys().data()).transposed();
  return distinctSites(stack(sites, found));
}

SingularValues spreadOf(const Matrix& points, const Context& context) {
  Matrix offsets = points;
  for (size_t axis = 0; axis < points.columns(); ++axis) {
    for (size_t i = 0; i < points.rows(); ++i) offsets(i, axis) -= points(0, axis);
  }
  return singularValues(triangularFactor(offsets, context), nullptr, context);
}

// The site of any row that is farthest from the line or plane through `points`.
Matrix farthestOff(RowReader& reader, const Matrix& points) {
  const size_t dimensions = points.columns();
  const size_t spanned = spannedDimensions(points, reader.context());
  const Matrix directions = spreadOf(points, reader.context()).v;
  Matrix farthest = points.block(0, 0, 1, dimensions);
  double most = 0;
  reader.forChunksInOrder([&](const Rows& chunk) {
    for (size_t i = 0; i < chunk.count; ++i) {
      double distance = 0;
      for (size_t k = spanned; k < dimensions; ++k) {
        double along = 0;
        for (size_t axis = 0; axis < dimensions; ++axis) {
          along += (chunk.x[axis][i] - points(0, axis)) * directions(axis, k);
        }
        distance += std::abs(along);
      }
      if (!(distance > most)) continue;
      most = distance;
      for (size_t axis = 0; axis < dimensions; ++axis) farthest(0, axis) = chunk.x[axis][i];
    }
  });
  return farthest;
}

class Spreader {
 public:
  Spreader(const Matrix& sites, const Survey& survey, double seed, const Context& context)
      : context_(context),
        points_(sites.rows(), simd::kMaxDimensions),
        distance_(sites.rows()),
        owner_(sites.rows()) {
    double extent = 0;
    for (size_t axis = 0; axis < sites.columns(); ++axis) {
      extent = std::max(extent, survey.max[axis] - survey.min[axis]);
    }
    // On a grid, many distances tie. A slight jitter settles them, where otherwise the rounding of
    // a change of units would.
    Random random(seed, 1 << 30);
    for (size_t axis = 0; axis < sites.columns(); ++axis) {
      for (size_t i = 0; i < sites.rows(); ++i) {
        points_(i, axis) =
            (sites(i, axis) - survey.min[axis]) / extent + kJitter * random.uniform();
      }
    }
    first_ = size_t(random.uniform() * double(sites.rows()));
  }

  std::vector<size_t> choose(size_t count) {
    std::vector<size_t> chosen{first_};
    std::fill(distance_.begin(), distance_.end(), HUGE_VAL);
    for (claim(first_, 0); chosen.size() < count; claim(chosen.back(), chosen.size() - 1)) {
      const double farthest = simd::kernels().scanColumn(distance_.data(), distance_.size()).max;
      const auto found = std::find(distance_.begin(), distance_.end(), farthest);
      chosen.push_back(found == distance_.end() ? 0 : size_t(found - distance_.begin()));
    }
    constexpr int kRounds = 3;
    for (int round = 1; round <= kRounds; ++round) {
      recentre(chosen);
      std::fill(distance_.begin(), distance_.end(), HUGE_VAL);
      for (size_t k = 0; k < count && round < kRounds; ++k) claim(chosen[k], k);
    }
    return chosen;
  }

 private:
  // Gives knot k the points that are nearer to `site` than to the knots so far.
  void claim(size_t site, size_t k) {
    context_.checkpoint();
    const Rows rows{{points_.column(0), points_.column(1), points_.column(2)},
                    nullptr,
                    nullptr,
                    simd::kMaxDimensions,
                    points_.rows()};
    simd::kernels().claimNearer(rows, site, double(k), distance_.data(), owner_.data());
  }

  // Moves each knot to the one of its points that is nearest their centroid. The knot itself counts
  // a little extra, so that it wins the tie between two.
  void recentre(std::vector<size_t>& chosen) {
    Matrix sums(chosen.size(), simd::kMaxDimensions + 1);
    const auto add = [&](size_t k, size_t i, double weight) {
      for (size_t axis = 0; axis < simd::kMaxDimensions; ++axis) {
        sums(k, axis) += weight * points_(i, axis);
      }
      sums(k, simd::kMaxDimensions) += weight;
    };
    for (size_t k = 0; k < chosen.size(); ++k) add(k, chosen[k], kOwnSiteBonus);
    for (size_t i = 0; i < owner_.size(); ++i) add(size_t(owner_[i]), i, 1);
    std::vector<double> nearest(chosen.size(), HUGE_VAL);
    for (size_t i = 0; i < owner_.size(); ++i) {
      const auto k = size_t(owner_[i]);
      double square = 0;
      for (size_t axis = 0; axis < simd::kMaxDimensions; ++axis) {
        const double gap = points_(i, axis) - sums(k, axis) / sums(k, simd::kMaxDimensions);
        square += gap * gap;
      }
      if (square >= nearest[k]) continue;
      nearest[k] = square;
      chosen[k] = i;
    }
  }

  const Context& context_;
  Matrix points_;
  std::vector<double> distance_;
  std::vector<double> owner_;
  size_t first_ = 0;
};

}  // namespace

Matrix distinctSites(const Matrix& sites) {
  KeyIndex index(sites.columns());
  const size_t last = sites.columns() - 1;
  const double* columns[] = {sites.column(0), sites.column(std::min<size_t>(1, last)),
                             sites.column(last)};
  std::vector<int32_t> numbers(sites.rows());
  index.number(columns, 1, sites.rows(), numbers.data());
  return Matrix(sites.columns(), index.size(), index.keys().data()).transposed();
}

Matrix allSites(RowReader& reader) {
  Matrix sites =
      withRareSites(reader, Matrix(0, reader.shape().dimensions), limits::kDenseKnots + 1);
  requireRoomForAll(sites.rows());
  return sites;
}

void requireRoomForAll(size_t distinct) {
  if (distinct <= limits::kDenseKnots) return;
  throw Failure("LIMIT/countKnots", "needs at most " + text(limits::kDenseKnots) +
                                        " distinct x; got at least " + text(distinct));
}

size_t spannedDimensions(const Matrix& points, const Context& context) {
  if (points.rows() == 0) return 0;
  const std::vector<double> spread = spreadOf(points, context).values;
  return size_t(std::count_if(spread.begin(), spread.end(),
                              [&](double value) { return value > kFlatness * spread[0]; }));
}

void requireVaryingColumns(const Survey& survey, size_t dimensions) {
  for (size_t axis = 0; axis < dimensions; ++axis) {
    const std::string name = dimensions > 1 ? "column x[" + text(axis) + "]" : "x";
    if (survey.min[axis] == survey.max[axis]) {
      throw Failure("DEGENERATE", name + " must take at least 2 distinct values; it is constant, " +
                                      "with all values equal to " + text(survey.min[axis]));
    }
    const double width = survey.max[axis] - survey.min[axis];
    if (!(width >= kLeastSpan && width <= kMostSpan)) {
      throw Failure("RANGE", name + " must span from 1e-100 to 1e100; got " + text(width));
    }
  }
}

void refuseFlatSites(size_t dimensions) {
  if (dimensions == 1)
    throw Failure("DEGENERATE", "x must take at least 2 distinct values; all are equal");
  throw Failure("DEGENERATE/standardize",
                dimensions == 2
                    ? "the sites in x must span a plane; they are collinear (all on one line)"
                    : "the sites in x must span a volume; they are coplanar or collinear (all on "
                      "one plane or line)");
}

Matrix drawSites(RowReader& reader, size_t count, double seed) {
  const size_t dimensions = reader.shape().dimensions;
  const size_t picks = std::max<size_t>(kLeastSites, kSitesPerKnot * count);
  Matrix sites = sampleSites(reader, picks, seed);
  if (sites.rows() < count && reader.survey().used > picks) {
    sites = withRareSites(reader, sites, picks);
  }
  std::vector<size_t> chosen;
  if (sites.rows() > count)
    chosen = Spreader(sites, reader.survey(), seed, reader.context()).choose(count);
  Matrix knots = chosen.empty() ? sites : Matrix(count, dimensions);
  for (size_t k = 0; k < chosen.size(); ++k) {
    knots.place(k, 0, sites.block(chosen[k], 0, 1, dimensions));
  }
  for (size_t spanned = spannedDimensions(knots, reader.context()); spanned < dimensions;
       ++spanned) {
    const Matrix site = farthestOff(reader, knots);
    if (knots.rows() < count)
      knots = stack(knots, site);
    else
      knots.place(spanned, 0, site);
    if (spannedDimensions(knots, reader.context()) <= spanned) refuseFlatSites(dimensions);
  }
  return knots;
}

}  // namespace splines
