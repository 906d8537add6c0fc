// The solver for a model of one curve, in time linear in its knots.
//
// The intercept is part of the curve here, and is split off only when raw coefficients are
// reported. A periodic spline's coefficients are taken from its two ends by turns, which makes its
// cyclic band a plain one. The sums may come from finer knots, so one pass serves every coarser
// set.
//
// With one lambda, the degrees of freedom and the residual sum of squares are derivatives in log
// lambda of what a sweep gives anyway: df = p - d log|A|, and RSS = P - dP.
#pragma once

#include "gam/banded.h"
#include "gam/newton.h"
#include "gam/solver.h"

namespace splines::gam {

class CurveSolver : public Solver {
 public:
  CurveSolver(const Margin& margin, const Context& context);

  // The sums' knots must include ours.
  void load(const Sums& sums) override;
  double penalty(const std::vector<double>& own, const std::vector<double>& lambdas) const override;
  double squares(const std::vector<double>& own) const override;
  Posterior posterior() override;
  std::vector<TermSummary> summarise() override;
  Covariance covariance() override;

 private:
  // The fit at one lambda.
  struct Point {
    double df;
    double dfSlope;  // In log lambda.
    double minimum;
    double rss;
  };

  Solution solveAt(const Selection& selection, bool scoreOnly) override;

  Tie tie(size_t raw) const;
  std::vector<double> toOwn(const std::vector<double>& raw) const;
  // Writes the intercept and then the centred B-spline coefficients.
  void toRaw(const double* own, double* raw) const;
  void reach(std::vector<size_t>& ends, size_t rowCell, size_t columnCell) const;
  void addBlock(Band& band, const CellBlock& block) const;
  void whiten(double rho);
  double totalSquares() const;

  BandedProblem::Trials remlScores(const BandedProblem::Trials& logLambdas,
                                   const Selection& selection);
  Point pointAt(double logLambda, double step);
  double logLambdaFor(double df);
  Minimum searchReml(const Selection& selection, double low);
  Minimum searchGcv(double low);

  Spline spline_;
  std::vector<SparseRow> penalty_;
  double penaltyTrace_ = 0;
  std::vector<double> shares_;  // Each B-spline's mean over the rows.
  BandedGram plain_;
  BandedGram lagged_;
  BandedGram ends_;
  BandedGram whitened_;
  std::unique_ptr<BandedProblem> problem_;
  double rho_ = 0;
  double low_ = 0;  // The range of the search, in log lambda.
  double high_ = 0;
  double scoreOffset_ = 0;
  double logLambda_ = 0;
};

}  // namespace splines::gam
