#include "models/dense_fit.h"

#include "evaluate/curve_table.h"
#include "linalg/products.h"
#include "models/diagnostics.h"
#include "reduce/site_draw.h"
#include "solve/spectral.h"

namespace splines {
namespace {

// The relative error of one entry of a product: a few roundings.
constexpr double kProductError = 4e-15;
// Pseudo-rows are square roots, so x can be told from a constant almost down to rounding.
constexpr double kLeastCurveSpread = 1e-12;

// The rounding error of the penalised columns of rows * toRows, which cancellation makes large.
double roundingNoise(const DenseProblem& problem) {
  std::vector<double> norms(problem.toRows.rows());
  for (size_t j = 0; j < norms.size(); ++j) norms[j] = problem.rows.columnNorm(j);
  double worst = 0;
  for (size_t k = problem.nullity; k < problem.toRows.columns(); ++k) {
    double square = 0;
    for (size_t j = 0; j < norms.size(); ++j)
      square += std::pow(norms[j] * problem.toRows(j, k), 2);
    worst = std::max(worst, square);
  }
  return kProductError * std::sqrt(worst);
}

}  // namespace

DenseFit fitDense(const DenseProblem& problem, const Selection& selection, double leastSpread,
                  const Context& context) {
  const size_t columns = problem.toRows.rows();
  Matrix change = problem.toRows.padded(columns + 1, problem.toRows.columns() + 1);
  change(columns, problem.toRows.columns()) = 1;
  SpectralSmoother smoother(multiply(problem.rows, change, context), problem.nullity, problem.floor,
                            roundingNoise(problem), context);
  if (!(smoother.nullSpaceSpread() > leastSpread)) {
    refuseFlatSites(std::max<size_t>(1, problem.nullity - 1));
  }
  const Choice choice = chooseLambda(smoother, selection);
  std::vector<Trial> chosen{{choice.lambda * selection.sPerLambda}};
  smoother.evaluate(chosen, Criterion::kNone);
  DenseFit fit{{choice, chosen[0], smoother.shape(), selection.n},
               multiply(problem.toCoefficients, smoother.solve(chosen[0].s), context)};
  fit.posterior(0, 0) += problem.pilot;
  return fit;
}

DenseFit fitCurve(const CurveBasis& basis, const Matrix& modelBasis, const IntervalRows& rows,
                  const Selection& selection, const Context& context) {
  require(rows.intervals() == basis.intervals() && rows.order == basis.order,
          "sums over the knots' intervals");
  const size_t columns = basis.columns.size();
  Matrix design(rows.size(), columns + 1);
  basis.forEachInterval(context, [&](size_t j) {
    const Matrix polynomials = basis.polynomialsOn(j);
    for (size_t r = rows.firstRow[j]; r < rows.firstRow[j + 1]; ++r) {
      const double* row = rows.row(r);
      for (size_t c = 0; c < columns; ++c) {
        double sum = 0;
        for (size_t k = 0; k < rows.order; ++k) sum += row[k] * polynomials(k, c);
        design(r, c) = sum;
      }
      design(r, columns) = row[rows.order];
    }
  });
  return fitDense(
      {std::move(design), modelBasis, modelBasis, basis.nullity, rows.floor, rows.pilot}, selection,
      kLeastCurveSpread, context);
}

IntervalRows reduceCells(const CellSums& cells, const std::vector<double>& positions,
                         const std::vector<double>& breaks, size_t order, const Context& context) {
  IntervalRows rows =
      reduceSorted({{positions.data()}, cells.mean.data(), cells.weight.data(), 1, cells.size()},
                   breaks, order, context);
  rows.pilot = cells.pilot;
  rows.floor += cells.within;
  return rows;
}

CurveTable meanTable(const CurveBasis& basis, const DenseFit& fit, int derivative,
                     const Context& context) {
  return curveTable(basis, fit.posterior.block(0, 0, fit.posterior.rows(), 1), derivative, context);
}

bool outnumbersKnots(const Rows& sortedSample, const CurveBasis& basis) {
  return distinctAmong(sortedSample) > basis.columns.size() - basis.nullity;
}

}  // namespace splines
