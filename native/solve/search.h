// Chooses lambda for any Smoother.
//
//   GCV    n RSS / (n - dfOffset - alpha df)^2
//   REML   (n - nullity) log(RSS + s b'Pb) + log |X'WX + sP| - rank(P) log s
//
// log s is scanned from the smooth end to the rough end, and the lowest local minimum is refined by
// interpolating the score at Chebyshev points. Comparing values alone could place the minimum to
// only half the digits, and then two orders of summing the same rows would give different fits.
#pragma once

#include <cmath>
#include <optional>

#include "solve/smoother.h"

namespace splines {

struct Selection {
  Criterion criterion = Criterion::kGcv;
  double alpha = 1;
  double dfOffset = 0;
  std::vector<double> lambdas;  // If not empty, the only ones to try.
  std::optional<double> df;
  std::optional<double> lowest;  // Bounds on the search.
  std::optional<double> highest;
  // log lambda is wanted to tolerance + relativeTolerance |log lambda - origin|.
  double tolerance = 1e-6;
  double relativeTolerance = 0;
  double origin = 0;
  size_t maxTrials = 500;

  double n = 0;
  double sPerLambda = 1;

  bool searches() const { return lambdas.empty() && !df; }
  bool isUnpenalised() const { return lambdas.size() == 1 && lambdas[0] == 0; }
  // The same for a problem of `rows` rows, in which s = scale lambda.
  Selection forRows(double rows, double scale) const {
    Selection sized = *this;
    sized.n = rows;
    sized.sPerLambda = scale;
    return sized;
  }
};

enum class Bound : uint8_t { kNone, kSmooth, kRough };

struct SearchStep {
  double lambda;
  double df;
  double score;
};

struct Choice {
  double lambda = 0;
  Bound bound = Bound::kNone;
  bool converged = true;
  std::vector<SearchStep> trace;
};

Choice chooseLambda(Smoother& smoother, const Selection& selection);

inline double gcvOf(double rss, double df, const Selection& selection) {
  const double slack = selection.n - selection.dfOffset - selection.alpha * df;
  return slack > 0 ? selection.n * rss / (slack * slack) : HUGE_VAL;
}

}  // namespace splines
