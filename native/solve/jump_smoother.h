// The smoother of a polynomial kernel basis, in time linear in the knots.
//
// The basis spans the piecewise polynomials whose derivative 2m - 1 jumps at the knots, whose other
// derivatives do not, and which meet the basis's end conditions. A condition that ties one end to
// the other gets a global variable, which the first end defines. simd/jump_sweep.h has the rest.
#pragma once

#include "basis/interval_rows.h"
#include "basis/polynomial_kernel.h"
#include "solve/smoother.h"

namespace splines {

// A curve of the basis, in Taylor coefficients of u.
struct JumpingCurve {
  double start[simd::kMaxOrder];  // At u = 0.
  // What coefficient 2m - 1 gains at each break, if it is taken as 0 beyond the ends.
  std::vector<double> jumps;
};

class JumpSmoother : public Smoother {
 public:
  // `conditions` come by descending derivative. The rows have some weight, and y some spread.
  JumpSmoother(const CurveBasis& basis, const std::vector<EndCondition>& conditions,
               const IntervalRows& rows, const Context& context);

  SmootherShape shape() const override { return shape_; }
  void evaluate(std::vector<Trial>& trials, Criterion criterion) override;

  // This is meant for fits that are some way from interpolating.
  double leastCovered() const;
  bool covers(double s) const;

  // Makes the posterior for the s of `trial`, and fills in the rest of that. Returns false if the
  // sweep did not keep its digits.
  bool solve(Trial& trial);
  // The dimension of the curves.
  size_t size() const { return size_; }
  // The posterior mean for 0. The next size() curves are a root of the covariance for unit noise.
  JumpingCurve curve(size_t index) const;

 private:
  void addRow(simd::JumpRow kind, const double* row);
  void addTriangle(simd::JumpRow kind, size_t interval, const Matrix& rows);
  void addConditions(const std::vector<EndCondition>& conditions, bool atStart);
  void measureScales(const IntervalRows& rows);
  void sweep(Trial* trials, size_t count, double* links) const;
  // Calls visit(j, variables, jump) from the last interval to the first, with the jump at its right
  // end. It leaves the variables of u = 0.
  template <class Visit>
  void walk(size_t index, double* variables, Visit visit) const;

  const Context& context_;
  size_t order_;
  size_t jumping_;
  size_t variables_;
  size_t size_ = 0;
  std::vector<double> widths_;
  // The rows are scaled so that their weight and their sum of squares are 1.
  double weight_ = 0;
  std::vector<uint32_t> firstRow_{0};
  std::vector<double> rows_;
  std::vector<simd::JumpRow> kinds_;
  SmootherShape shape_;
  double medianScale_ = 0;
  double leastS_ = 0;
  std::vector<double> links_;
  std::vector<size_t> noisyLinks_;  // Those that no exact row has pinned.
};

}  // namespace splines
