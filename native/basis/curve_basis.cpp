#include "basis/curve_basis.h"

#include <algorithm>
#include <cmath>

#include "core/failure.h"
#include "linalg/products.h"

namespace splines {
namespace {

using simd::kSideTerms;

TwoSided differentiated(TwoSided function, int times, double factor) {
  for (int time = 0; time < times; ++time) {
    for (double* side : {function.below, function.above}) {
      for (size_t k = 1; k < kSideTerms; ++k) side[k - 1] = side[k] * double(k) * factor;
      side[kSideTerms - 1] = 0;
    }
  }
  return function;
}

}  // namespace

TwoSided polynomial(double centre, const std::vector<double>& coefficients) {
  TwoSided function{centre, {}, {}};
  std::copy(coefficients.begin(), coefficients.end(), function.below);
  std::copy(coefficients.begin(), coefficients.end(), function.above);
  return function;
}

double valueAt(const TwoSided& function, double u) {
  const double d = u - function.centre;
  const double* side = d < 0 ? function.below : function.above;
  double value = 0;
  for (size_t k = kSideTerms; k-- > 0;) value = value * d + side[k];
  return value;
}

Matrix CurveBasis::polynomialsOn(size_t j) const {
  const double left = toUnit(breaks[j]);
  const double span = unitWidth(j);
  const size_t kept = straightEnds && (j == 0 || j + 1 == intervals()) ? 2 : order;
  Matrix polynomials(order, columns.size());
  for (size_t c = 0; c < columns.size(); ++c) {
    const double shift = left - columns[c].centre;
    double terms[kSideTerms];
    std::copy_n(shift + span / 2 < 0 ? columns[c].below : columns[c].above, kSideTerms, terms);
    double power = 1;
    // Each round of Horner's rule leaves one more Taylor coefficient about `left`.
    for (size_t k = 0; k < kept; ++k, power *= span) {
      for (size_t i = order - 1; i > k; --i) terms[i - 1] += shift * terms[i];
      polynomials(k, c) = terms[k] * power;
    }
  }
  return polynomials;
}

void CurveBasis::forEachInterval(const Context& context,
                                 const std::function<void(size_t)>& visit) const {
  constexpr size_t kIntervalsInTask = 64;
  context.parallelSpans(intervals(), kIntervalsInTask, [&](size_t first, size_t last) {
    for (size_t j = first; j < last; ++j) visit(j);
  });
}

void CurveBasis::design(const double* x, size_t count, int derivative, double* out,
                        const Context& context) const {
  const double low = toUnit(breaks.front());
  const double high = toUnit(breaks.back());
  std::vector<TwoSided> functions;
  for (const TwoSided& column : columns) {
    functions.push_back(differentiated(column, derivative, 1 / width));
  }
  // Long spans give each thread whole huge pages of a column to touch first.
  const size_t span = count >= (1 << 19) ? 1 << 17 : 1 << 13;
  context.parallelSpans(count, span, [&](size_t first, size_t last) {
    std::vector<double> u(last - first);
    std::vector<std::pair<size_t, double>> beyond;
    for (size_t i = 0; i < u.size(); ++i) {
      const double position = u[i] = toUnit(x[first + i]);
      if (position >= low && position <= high) continue;
      if (std::isinf(x[first + i])) refuseInfinite("x", x, first + i, last);
      if (outside == Outside::kPeriodic) {
        u[i] -= std::floor(position);
        continue;
      }
      u[i] = position < low ? low : high;
      beyond.emplace_back(i, position - u[i]);
    }
    for (size_t c = 0; c < functions.size(); ++c) {
      double* values = out + c * count + first;
      simd::kernels().evaluateTwoSided(functions[c], u.data(), u.size(), values);
      const bool tangent = outside == Outside::kTangent;
      const TwoSided slope = differentiated(columns[c], 1, tangent ? 1 : 0);
      for (const auto& [i, excess] : beyond) {
        if (derivative > (tangent ? 1 : 0)) values[i] = 0;
        values[i] += excess * (derivative == 0 ? valueAt(slope, u[i]) : 0);
      }
    }
  });
}

Matrix CurveBasis::roughnessOn(size_t j, int m) const {
  // The mth derivative is a polynomial on each interval. Its coefficients against the orthonormal
  // Legendre polynomials there give the integral of its square, and the root has the root of the
  // condition number of the kernel matrix.
  const size_t terms = order - size_t(m);
  const double legendre[4][4] = {{1, 1.0 / 2, 1.0 / 3, 1.0 / 4},
                                 {0, 1.0 / 6, 1.0 / 6, 3.0 / 20},
                                 {0, 0, 1.0 / 30, 1.0 / 20},
                                 {0, 0, 0, 1.0 / 140}};
  const double span = unitWidth(j);
  Matrix projection(terms, order);
  for (size_t degree = 0; degree < terms; ++degree) {
    const double scale = std::sqrt(span * double(2 * degree + 1)) / std::pow(span, m);
    for (size_t k = degree; k < terms; ++k) {
      double falling = 1;
      for (size_t i = 1; i <= size_t(m); ++i) falling *= double(k + i);
      projection(degree, k + size_t(m)) = scale * falling * legendre[degree][k];
    }
  }
  return projection;
}

Matrix CurveBasis::roughnessRoot(int m, const Context& context) const {
  const size_t terms = order - size_t(m);
  Matrix root(terms * intervals(), columns.size() - nullity);
  forEachInterval(context, [&](size_t j) {
    root.place(j * terms, 0,
               multiply(roughnessOn(j, m), polynomialsOn(j), context.serial())
                   .block(0, nullity, terms, root.columns()));
  });
  return root;
}

std::vector<double> breaksAround(double min, const std::vector<double>& knots, double max) {
  std::vector<double> sorted = knots;
  if (!std::is_sorted(sorted.begin(), sorted.end())) std::sort(sorted.begin(), sorted.end());
  // A narrower interval would be no more than the rounding of its ends.
  constexpr double kLeastShare = 1e-15;
  const double least = kLeastShare * (max - min);
  std::vector<double> breaks{min};
  for (const double knot : sorted) {
    if (knot - breaks.back() > least && max - knot > least) breaks.push_back(knot);
  }
  breaks.push_back(max);
  return breaks;
}

}  // namespace splines
