#include "basis/polynomial_kernel.h"

#include <cmath>

namespace splines {
namespace {

constexpr double kFactorial[] = {1, 1, 2, 6, 24, 120, 720};
constexpr double kBernoulliNumber[] = {1, -1.0 / 2, 1.0 / 6, 0, -1.0 / 30, 0, 1.0 / 42};

// The coefficient of u^k in k_r(u).
double bernoulliTerm(int r, int k) {
  return kBernoulliNumber[r - k] / (kFactorial[r - k] * kFactorial[k]);
}

double scaledBernoulli(int r, double u) {
  double value = 0;
  for (int k = r; k >= 0; --k) value = value * u + bernoulliTerm(r, k);
  return value;
}

TwoSided bernoulliKernel(int m, bool periodic, double z) {
  TwoSided kernel{z, {}, {}};
  const double sign = m % 2 == 1 ? 1 : -1;
  for (int k = 0; k <= 2 * m; ++k) {
    // k_r' = k_(r - 1) gives the Taylor series of k_m about z.
    const double product =
        periodic || k > m ? 0 : scaledBernoulli(m, z) * scaledBernoulli(m - k, z) / kFactorial[k];
    const double term = sign * bernoulliTerm(2 * m, k);
    kernel.above[k] = product + term;
    kernel.below[k] = product + (k % 2 == 0 ? term : -term);
  }
  return kernel;
}

TwoSided classicKernel(int m, double z) {
  TwoSided kernel{z, {}, {}};
  for (int k = 0; k < m; ++k) {
    const int power = 2 * m - 1 - k;
    kernel.above[k] = kernel.below[k] =
        std::pow(z, power) / (power * kFactorial[k] * kFactorial[m - 1 - k] * kFactorial[m - 1]);
  }
  kernel.below[2 * m - 1] = (m % 2 == 1 ? 1 : -1) / kFactorial[2 * m - 1];
  return kernel;
}

TwoSided nullColumn(int degree, KernelForm form) {
  std::vector<double> terms(size_t(degree) + 1);
  for (int k = 0; k <= degree; ++k) {
    terms[size_t(k)] =
        form == KernelForm::kClassic ? double(k == degree) : bernoulliTerm(degree, k);
  }
  return polynomial(0, terms);
}

}  // namespace

CurveBasis polynomialBasis(int m, KernelForm form, double min, double max,
                           const std::vector<double>& knots) {
  const bool periodic = form == KernelForm::kPeriodic;
  CurveBasis basis;
  basis.origin = min;
  basis.width = max - min;
  basis.nullity = periodic ? 1 : size_t(m);
  basis.breaks = breaksAround(min, knots, max);
  basis.order = 2 * size_t(m) + (form == KernelForm::kClassic ? 0 : 1);
  basis.outside = periodic ? Outside::kPeriodic : m == 1 ? Outside::kLevel : Outside::kTangent;
  for (int degree = 0; degree < int(basis.nullity); ++degree) {
    basis.columns.push_back(nullColumn(degree, form));
  }
  for (const double knot : knots) {
    const double z = basis.toUnit(knot);
    basis.columns.push_back(form == KernelForm::kClassic ? classicKernel(m, z)
                                                         : bernoulliKernel(m, periodic, z));
  }
  return basis;
}

std::vector<EndCondition> endConditions(size_t m, KernelForm form) {
  std::vector<EndCondition> conditions;
  for (size_t derivative = 2 * m; derivative-- > (form == KernelForm::kPeriodic ? 0 : m);) {
    if (form == KernelForm::kClassic) {
      conditions.push_back({derivative, 0, 1});
    } else if (form == KernelForm::kBernoulli && derivative == m) {
      conditions.insert(conditions.end(), {{derivative, 1, 0}, {derivative, 0, 1}});
    } else {
      conditions.push_back({derivative, 1, -1});
    }
  }
  return conditions;
}

}  // namespace splines
