// What the rest of gam may ask of a family and of its link. Each is defined in a file of its own.
//
// A family's loss d is a function of a row's linear predictor eta. Its score is g = -d'/2, and its
// working weight w is d''/2 or the expectation of that. Then d(eta + e) is about d - 2 g e + w e^2:
// a least-squares problem in the working response z = eta + g / w. Passes use w z = w eta + g,
// which needs no division by a tiny w.
//
// Families are compiled once for each instruction set, so only plain data crosses this header.
#pragma once

#include <cstddef>
#include <cstdint>

namespace splines::gam {

struct Link {
  const char* name;
  bool isIdentity;
  // The most that one step may raise any eta, beyond which its parabola says nothing of the loss.
  double longestStep;
  double (*etaOf)(double mean);
  // `means` may be `etas`.
  void (*invert)(const double* etas, size_t count, double* means);
  // With m the inverse link, writes m' and m'' / m'.
  void (*differentiate)(const double* etas, size_t count, double* slopes, double* bends);
};

struct Family;

constexpr size_t kMostOrderedLevels = 32;

struct Loss {
  const Family* family;
  double centre;  // Subtracted from y, under the identity link.
  double shape;   // A theta, Tweedie's power, Student's degrees of freedom, or a quantile.
  bool estimatesShape;
  double scale;  // Student's sigma, the width over which the pinball loss is smoothed, or the
  // dispersion that a profile found.
  double leastScale;
  double curvature;   // The expected d''/2 of a row, where the family cannot know it.
  double blend;       // The share of the working weight that is taken from `curvature`.
  double dispersion;  // Of a calibrated loss.
  double lattice;     // The step between tied values of y,
  double widest;      // which sets the width as long as that stays below this.
  // Adds ridge (eta - ridgeCentre)^2 for each unit of weight: see choose/separation.h.
  double ridge;
  double ridgeCentre;
  // Of an ordered y: its values, ascending, and the cut after each but the last.
  size_t levelCount;
  double values[kMostOrderedLevels];
  double cuts[kMostOrderedLevels];
};

struct LossRows {
  const double* y;
  const double* priors;    // The caller's weights. Null when all are 1.
  const double* offsets;   // Null when all are 0.
  const double* etas;      // Without the offset. Null to expand about y itself.
  const double* logScale;  // The log of a Gaussian variance or of a quantile's scale, or null.
  // If each row is a cell: the weighted squares about its mean, and the deviance about it.
  const double* withinSquares;
  const double* withinDeviance;
  double* weights;    // Receives w,
  double* responses;  // and w z.
  size_t count;
};

constexpr size_t kShapeSums = 4 * kMostOrderedLevels;

// Sums over the rows.
struct LossSums {
  double objective;  // What is minimised: the deviance, unless it is smoothed or has a ridge.
  double deviance;
  double pearson;
  double squares;    // Of y about the mean, weighted by the priors.
  double explained;  // w eta^2 + 2 eta g: what z'Wz holds beside the squares about the fit.
  double score;
  double weight;
  double priors;
  double logScale;
  double forShape[kShapeSums];  // What the family's `update` needs.
  double greatestEta;
};

// Where the iteration stands.
struct Progress {
  double rows;
  double df;
  bool isNear;     // Whether the last step was under a standard error in each coefficient.
  double penalty;  // At the point that the sums are about.
};

enum class Method : uint8_t {
  kLeastSquares,  // One pass is exact, and the noise may be uneven or correlated.
  kLikelihood,    // The passes start from y.
  kFromConstant,  // They start from the mean, since a y may have no eta.
  kOrdered,       // They start from the shares of the levels.
  kRobust,        // They start from the median.
  kCalibrated,    // The loss is no likelihood, and is first scaled to act as one.
};

struct Domain {
  double low;
  double high;
  const char* rule;    // Completes "y must be".
  const char* advice;  // Or null.
};

struct Bounds {
  double low;
  double high;
};

// With one of its links.
struct Family {
  const char* name;
  const Link* link;
  Domain domain;
  Method method;
  // Whether the best eta can be infinite, because y can lie at an end of the mean's range.
  bool canSeparate;
  bool hasShape;    // That `update` can estimate.
  Bounds profiled;  // Those of a shape that is found between fits instead, or else both 0.
  bool isLocation;  // Whether the loss depends on y and eta only by their difference.
  bool isQuasi;     // Whether it estimates a dispersion that its likelihood takes to be 1.
  bool (*canBeOverdispersed)(double greatestWeight);

  // Adds to `sums`.
  void (*evaluate)(const Loss& loss, const LossRows& rows, LossSums& sums);
  // A finite eta near a y of this weight.
  double (*etaNear)(double y, double weight);
  // The quantile of y that is the best constant, if the method is not to start from the mean.
  double (*centreShare)(const Loss& loss);
  // Sets the parameters' first values. `spread` is a robust one of y, if the method has found it.
  void (*begin)(Loss& loss, double spread, double meanWeight);
  // If the loss estimates them, takes a step in the parameters, and returns its squared length in
  // standard errors. `before` is the loss as it was a step ago.
  double (*update)(Loss& loss, const Loss& before, const LossSums& sums, Progress progress);

  // What the working problem is to have as its sum of squares about the fit.
  double (*unexplained)(const LossSums& sums);
  // What that is divided by to act as minus twice a log-likelihood. NaN leaves it to REML.
  double (*dispersion)(const Loss& loss, const LossSums& sums, Progress progress);
  // Minus twice the log-likelihood is deviance / phi - 2 saturated(phi), at this phi.
  double (*likelihoodDispersion)(const Loss& loss, double deviance, double rows);
  // The log-likelihood of a fit that passes through every y. For a location it does not
  // depend on y, and is linear in the log of the weight.
  double (*saturated)(const Loss& loss, const LossRows& rows, double dispersion);
};

// Pearson's statistic and the deviance estimate the same dispersion. But one count whose mean is
// near 0 makes the first as great as it likes, so it is trusted up to this multiple of the second.
constexpr double kMostPearson = 4;

struct Catalogue {
  const Family* families;
  size_t familyCount;
  const Link* links;
  size_t linkCount;
};

// These take the instruction set in use, and throw if there is no such name.
// Without a link, it is the family's first.
const Family& familyNamed(const char* name, const char* link = nullptr, bool isQuasi = false);
const Link& linkNamed(const char* name);

}  // namespace splines::gam
