#include "basis/b_splines.h"

#include <algorithm>
#include <cmath>

#include "core/failure.h"
#include "core/limits.h"

namespace splines {

BSplines::BSplines(const Array& knots) {
  require(knots.size() >= 2 && knots.size() <= limits::kBandedKnots + 2, "at least two knots");
  widths_ = hugeZeros<double>(knots.size());
  const double range = knots[knots.size() - 1] - knots[0];
  for (size_t j = 0; j + 1 < knots.size(); ++j) {
    widths_[j] = (knots[j + 1] - knots[j]) / range;
    // The roughness of a B-spline grows as width^-3, and must stay finite.
    constexpr double kLeastShare = 1e-60;
    if (!(widths_[j] > kLeastShare && widths_[j] <= 1 && range > 0)) {
      throw Failure("RANGE", "knots must be ascending and at least 1e-60 of the range apart; got " +
                                 text(knots[j]) + " and " + text(knots[j + 1]) +
                                 ". Use a larger tolerance");
    }
  }
}

std::array<Cubic, 4> BSplines::on(size_t j) const {
  const double h = widths_[j];
  const double before = width(j - 1);
  const double after = width(j + 1);
  const double leftSpan = width(j - 2) + before + h;
  const double middleSpan = before + h + after;
  const double rightSpan = h + after + width(j + 2);
  // The sum of B-splines k onward has as its slope one quadratic B-spline, scaled to area 1.
  // Differencing those sums keeps every coefficient accurate on a narrow interval.
  const double fall = h / (before + h);
  const double rise = h / (h + after);
  const double first = fall * h / leftSpan;
  const double second = h / middleSpan;
  const Cubic fromSecond = {1 - first, 3 * first, -3 * first, first};
  const Cubic fromThird = {before * before / ((before + h) * middleSpan),
                           3 * second * (before / (before + h)), 3 * second * fall,
                           -second * (fall + rise)};
  const Cubic fromFourth = {0, 0, 0, rise * h / rightSpan};
  std::array<Cubic, 4> splines{};
  for (size_t k = 0; k < 4; ++k) {
    splines[0][k] = k == 0 ? first : -fromSecond[k];
    splines[1][k] = fromSecond[k] - fromThird[k];
    splines[2][k] = fromThird[k] - fromFourth[k];
    splines[3][k] = fromFourth[k];
  }
  return splines;
}

Cubic BSplines::roughnessAgainst(size_t j, const std::array<Cubic, 4>& splines, double left,
                                 double right) const {
  Cubic integrals{};
  for (size_t k = 0; k < 4; ++k) {
    integrals[k] =
        (splines[k][2] * (left + right) + splines[k][3] * (left + 2 * right)) / widths_[j];
  }
  return integrals;
}

double BSplines::coefficientAt(size_t j, const double* state) const {
  const double before = width(j - 1);
  const double after = widths_[j];
  return state[1] + (after - before) / 3 * state[2] - before * after / 6 * state[0];
}

void bSplineDesign(const BSplines& splines, const Array& knots, const Array& x, double* out) {
  std::fill_n(out, x.size() * splines.size(), 0.0);
  for (size_t i = 0; i < x.size(); ++i) {
    const double position = x[i];
    if (std::isinf(position)) refuseInfinite("x", x.data(), i, i + 1);
    for (size_t c = 0; c < splines.size() && std::isnan(position); ++c) out[c * x.size() + i] = NAN;
    const auto j =
        size_t(std::upper_bound(knots.begin() + 1, knots.end() - 1, position) - knots.begin() - 1);
    const double reach = (position - knots[j]) / (knots[j + 1] - knots[j]);
    const double t = std::clamp(reach, 0.0, 1.0);
    const std::array<Cubic, 4> local = splines.on(j);
    for (size_t a = 0; a < 4; ++a) {
      const Cubic& c = local[a];
      out[(j + a) * x.size() + i] = ((c[3] * t + c[2]) * t + c[1]) * t + c[0] +
                                    (reach - t) * ((3 * c[3] * t + 2 * c[2]) * t + c[1]);
    }
  }
}

std::vector<double> penaltyBands(const BSplines& splines) {
  std::vector<double> bands(kBands * splines.size());
  for (size_t j = 0; j + 1 < splines.knots(); ++j) {
    const std::array<Cubic, 4> local = splines.on(j);
    const double inverseSquare = 1 / (splines.width(j) * splines.width(j));
    for (size_t a = 0; a < 4; ++a) {
      const double left = 2 * local[a][2] * inverseSquare;
      const Cubic integrals =
          splines.roughnessAgainst(j, local, left, left + 6 * local[a][3] * inverseSquare);
      for (size_t b = a; b < 4; ++b) bands[(b - a) * splines.size() + j + a] += integrals[b];
    }
  }
  return bands;
}

}  // namespace splines
