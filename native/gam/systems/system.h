// The penalised normal equations of a working problem, min |z - X b|^2 + sum lambda_j b'S_j b.
//
// Let P be that minimum, S the sum of the penalties, A = X'WX + S, and N the unpenalised columns.
// All that a criterion needs is P and
//
//   D = log |A| - log |S|+ - log |N'WN|,
//
// with their derivatives in the log lambdas. The term in N makes D the same for any basis, so that
// scores can be compared across sets of knots. Since dP / dk = b'S_k b and d log |A| / dk =
// tr(A^-1 S_k), the residual sum of squares is P less its slopes, and df is the nullity less D's.
#pragma once

#include "gam/systems/posterior.h"

namespace splines::gam {

// A function near a point.
struct Quadratic {
  double value = 0;
  std::vector<double> gradient;
  Matrix hessian;

  double slopeSum() const { return std::accumulate(gradient.begin(), gradient.end(), 0.0); }
};

struct Factored {
  Quadratic minimum;
  Quadratic logDeterminant;
  double nullity = 0;

  double df() const { return nullity - logDeterminant.slopeSum(); }
  double rss() const { return std::max(minimum.value - minimum.slopeSum(), 0.0); }
};

// P and D at one lambda.
struct Probe {
  double logLambda;
  double minimum;
  double logDeterminant;
  double nullity;
};

// In log lambda. Beyond the ends, the fit no longer changes to speak of.
struct SearchBox {
  std::vector<double> lower;
  std::vector<double> start;
  std::vector<double> upper;
};

struct TermSummary {
  double df = 0;
  // How much the penalised sum of squares would rise without the term. If it has no effect, that
  // over the dispersion is a sum of chi-squares, whose weights have this sum and sum of squares.
  double statistic = 0;
  double nullSum = 0;
  double nullSquares = 0;
  double mean = 0;  // Of its effect, over the weighted rows.
  double variance = 0;
  // For each term, the share of that variance which its columns could reproduce.
  std::vector<double> concurvities;
  double concurvity = 0;        // The same for all the others together.
  std::vector<size_t> aliases;  // The earlier terms of which some of its own columns are made.
  bool aliasesIntercept = false;
  // Of a random curve: the covariance of a new level's raw coefficients, for unit dispersion.
  std::vector<double> newLevelCovariance;
};

// Of one row r of the penalty's root, which includes its lambda.
struct Roughness {
  double place;
  double squares;  // (r'b)^2
  double df;       // 1 - r'A^-1 r
};

class System {
 public:
  virtual ~System() = default;

  // The first sums must yield the column sums, which fix the basis. Later ones keep it.
  virtual void load(const WorkingProblem& sums) = 0;
  virtual const SearchBox& searchBox() const = 0;
  // A lambda may be 0 or infinite. `rho` is the correlation of neighbours.
  virtual Factored factor(const std::vector<double>& lambdas, double rho) = 0;
  // A system of one lambda that can afford it tries evenly spaced values, downwards from `high`.
  virtual std::vector<Probe> scan(double high, double low, double rho) = 0;

  // These take coefficients in the system's basis.
  virtual std::vector<double> constant(double value) const = 0;
  virtual std::vector<double> toRaw(const std::vector<double>& coefficients) const = 0;
  virtual double penalty(const std::vector<double>& coefficients,
                         const std::vector<double>& lambdas) const = 0;
  virtual double squares(const std::vector<double>& coefficients) const = 0;   // b'X'WXb
  virtual double response(const std::vector<double>& coefficients) const = 0;  // b'X'Wz

  // These are of the last factor.
  virtual std::vector<double> coefficients() = 0;
  virtual double totalSquares() const = 0;  // What the intercept alone leaves.
  // R, with R R' = A^-1 for all but what each eliminated level has of its own. The posterior's root
  // has the same columns.
  virtual Matrix root() = 0;
  // Puts other coefficients in place of the solution, until the next factor.
  virtual void moveTo(std::vector<double> coefficients) = 0;
  virtual Posterior posterior() = 0;
  virtual std::shared_ptr<const Covariance> covariance() = 0;
  virtual std::vector<TermSummary> summarise() = 0;
  // For each margin of each term, the share of its rougher functions that the penalty lets through.
  virtual std::vector<std::vector<double>> saturations() = 0;

  // In order of place, if the system has one penalty and can afford it; otherwise none.
  virtual std::vector<Roughness> roughness() const = 0;

  virtual const Partition& partition() const = 0;
  // Roughly, the multiplications so far.
  virtual double work() const = 0;
};

// The quickest that suits the model. It has no sums yet.
std::shared_ptr<System> systemFor(std::shared_ptr<const Design> design,
                                  const std::optional<Neighbours>& neighbours,
                                  const Context& context);

}  // namespace splines::gam
