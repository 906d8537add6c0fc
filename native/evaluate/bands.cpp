#include "evaluate/bands.h"

#include <algorithm>

#include "core/median.h"
#include "core/random.h"
#include "linalg/products.h"
#include "linalg/rotations.h"
#include "simd/chain_step.h"

namespace splines {
namespace {

constexpr size_t kDrawsAtOnce = 128;
// Beyond this many residual df, sigma is as good as known.
constexpr double kMostResidualDf = 1e9;
// With a fraction of a df, a drawn sigma can round to 0.
constexpr double kLeastSigmaRatio = 1e-300;
// Where a monotone fit is held flat, the variance of its slope is only rounding error: either as
// small as a clamp's, or what is left when far larger terms cancel.
constexpr double kClampedVariance = 1e-140;
constexpr double kMostCancellation = 1e6;

// sqrt(chi-squared / df), from Marsaglia and Tsang's gamma generator.
double sigmaRatio(Random& random, double df) {
  const double shape = df / 2;
  const double offset = (shape < 1 ? shape + 1 : shape) - 1.0 / 3;
  for (;;) {
    const double z = random.normal();
    const double cube = std::pow(1 + z / std::sqrt(9 * offset), 3);
    if (cube <= 0) continue;
    if (std::log(random.uniform()) >= z * z / 2 + offset * (1 - cube + std::log(cube))) continue;
    const double boost = shape < 1 ? std::pow(random.uniform(), 1 / shape) : 1;
    return std::sqrt(offset * cube * boost / shape);
  }
}

// drawMaxima(random, count, maxima) fills in `count` draws of the largest standardised error.
template <class DrawMaxima>
double quantileOfMaxima(const BandDraws& draws, const Context& context, DrawMaxima drawMaxima) {
  require(draws.level > 0 && draws.level < 1 && draws.residualDf > 0 && draws.residualDf < 1e300,
          "a level between 0 and 1, and residual degrees of freedom");
  std::vector<double> maxima(draws.draws);
  context.parallelSpans(draws.draws, kDrawsAtOnce, [&](size_t first, size_t last) {
    Random random(draws.seed, first);
    drawMaxima(random, last - first, &maxima[first]);
    for (size_t i = first; i < last; ++i) {
      maxima[i] /= std::max(sigmaRatio(random, std::min(draws.residualDf, kMostResidualDf)),
                            kLeastSigmaRatio);
    }
  });
  return valueOfRank(std::move(maxima), size_t(draws.level * double(draws.draws)));
}

// A kept interval. Its (g, G, F, P) is `carry` times that of the kept interval to its right, plus
// `noise` times four unit normals. Both are stored by columns.
struct Stage {
  double carry[4][4];
  double noise[4][4];
  std::vector<Cubic> probes;  // Linear forms in (g, G, F, P), each of variance 1.
};

void stepLeft(double* wide, double widthToRight, const double* gain) {
  double state[3];
  simd::stateAtLeft(wide, widthToRight, state);
  wide[0] = -(gain[0] * state[0] + gain[1] * state[1] + gain[2] * state[2]);
  std::copy_n(state, 3, wide + 1);
}

// Folds the skipped intervals into the kept ones, so that a draw costs the same at any knot count.
std::vector<Stage> thinChain(const ChainPosterior& posterior, size_t stride) {
  const BSplines& splines = posterior.splines();
  const size_t knots = splines.knots();
  std::vector<Stage> stages;
  Stage open{};
  open.noise[2][2] = std::sqrt(posterior.variance(knots));
  open.noise[3][3] = std::sqrt(posterior.variance(knots + 1));
  open.noise[3][2] = -posterior.gain(knots)[2] * open.noise[3][3];
  for (size_t j = knots; j-- > 0;) {
    double folded[4][4] = {{std::sqrt(posterior.variance(j))}};
    for (size_t k = 0; k < 4; ++k) {
      stepLeft(open.carry[k], splines.width(j + 1), posterior.gain(j));
      stepLeft(open.noise[k], splines.width(j + 1), posterior.gain(j));
      rotateInto(folded[0], 4, 4, open.noise[k]);
    }
    std::memcpy(open.noise, folded, sizeof folded);
    if (j + 1 == knots || (j % stride != 0 && j + 2 != knots)) continue;
    stages.push_back(open);
    open = {{{1, 0, 0, 0}, {0, 1, 0, 0}, {0, 0, 1, 0}, {0, 0, 0, 1}}, {}, {}};
  }
  return stages;
}

double derivativeAt(Cubic cubic, int derivative, double t) {
  for (int time = 0; time < derivative; ++time) cubic = {cubic[1], 2 * cubic[2], 3 * cubic[3], 0};
  return ((cubic[3] * t + cubic[2]) * t + cubic[1]) * t + cubic[0];
}

void addProbes(const ChainPosterior& posterior, int derivative, size_t stride, size_t each,
               std::vector<Stage>& stages) {
  const size_t knots = posterior.splines().knots();
  auto stage = stages.begin();
  posterior.walk(true, [&](size_t j, const IntervalPosterior& interval) {
    if (j % stride != 0 && j + 2 != knots) return;
    for (size_t i = 0; i < each + (j + 2 == knots ? 1 : 0); ++i) {
      const double t = double(i) / double(each);
      double variance = 0;
      for (const Cubic& part : interval.spread) {
        variance += std::pow(derivativeAt(part, derivative, t), 2);
      }
      Cubic probe{};
      double unconstrained = 0;
      for (size_t k = 0; k < 4; ++k) {
        double unit[4] = {};
        unit[k] = 1;
        probe[k] = derivativeAt(cubicOf(unit, posterior.splines().width(j)), derivative, t) /
                   std::sqrt(variance);
        for (const auto& column : stage->noise) unconstrained += std::abs(probe[k] * column[k]);
      }
      if (variance > kClampedVariance && unconstrained < kMostCancellation)
        stage->probes.push_back(probe);
    }
    ++stage;
  });
}

}  // namespace

double bandMultiplier(const Matrix& loadings, const BandDraws& draws, const Context& context) {
  Matrix standard = loadings.transposed();
  for (size_t i = 0; i < standard.columns(); ++i) {
    const double se = standard.columnNorm(i);
    standard.scaleColumn(i, se > 0 ? 1 / se : 0);
  }
  standard = standard.transposed();
  return quantileOfMaxima(draws, context, [&](Random& random, size_t count, double* maxima) {
    Matrix normals(standard.columns(), count);
    std::generate_n(normals.column(0), normals.values().size(), [&] { return random.normal(); });
    const Matrix errors = multiply(standard, normals, context.serial());
    for (size_t i = 0; i < count; ++i) {
      const simd::ColumnScan range = simd::kernels().scanColumn(errors.column(i), errors.rows());
      maxima[i] = std::max({0.0, range.max, -range.min});
    }
  });
}

double bandMultiplier(const ChainPosterior& posterior, int derivative, size_t points,
                      const BandDraws& draws, const Context& context) {
  const size_t intervals = posterior.splines().knots() - 1;
  const size_t stride = std::max<size_t>(1, intervals / points);
  std::vector<Stage> stages = thinChain(posterior, stride);
  addProbes(posterior, derivative, stride, divideUp(points, intervals), stages);
  return quantileOfMaxima(draws, context, [&](Random& random, size_t count, double* maxima) {
    for (size_t i = 0; i < count; ++i) {
      Cubic wide{};
      for (const Stage& stage : stages) {
        Cubic next{};
        for (size_t k = 0; k < 4; ++k) {
          const double z = random.normal();
          for (size_t r = 0; r < 4; ++r)
            next[r] += stage.carry[k][r] * wide[k] + stage.noise[k][r] * z;
        }
        wide = next;
        for (const Cubic& probe : stage.probes) {
          const double error =
              probe[0] * wide[0] + probe[1] * wide[1] + probe[2] * wide[2] + probe[3] * wide[3];
          maxima[i] = std::max(maxima[i], std::abs(error));
        }
      }
    }
  });
}

}  // namespace splines
