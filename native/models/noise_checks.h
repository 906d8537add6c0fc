// Tests of the assumption that the noise is independent, even and free of wild values.
#pragma once

#include "models/findings.h"
#include "reduce/row_buffer.h"

namespace splines {

// sqrt(w) (y - f(x)) at a sample of the rows, as shares of the fit's root mean square residual.
struct Residuals {
  // `fitted` becomes `values`.
  Residuals(const Rows& sample, std::vector<double> fitted, double rootMeanSquare);

  // How many standard errors the correlation of neighbours is above 0, whatever the noise's law.
  double neighbourScore() const;
  // Whether neighbours go together, beyond chance and enough to matter. This sees structure so fine
  // that the basis misses it altogether, which df cannot show.
  bool followX() const;

  Rows rows;
  double unit;  // From sqrt(w) (y - f(x)) to `values`.
  std::vector<double> values;
  double sizes = 0;
  double largest = 0;
  double squares = 0;
  double products = 0;  // Of neighbours.
  double productSquares = 0;
};

// Correlation is looked for if neighbouring residuals agree by this many standard errors, or if the
// fit spends this many df on each row, and so may have taken the noise in.
constexpr double kSuspectScore = 2.5;
constexpr double kSuspectDfShare = 0.08;

// If the noise in these runs of neighbouring rows is correlated: how many times as far a row lies
// from the line through its fourth neighbours as from that through its first.
std::optional<double> correlatedGrowth(const std::vector<Rows>& runs);

// A sample in one dimension must ascend, here and below.
std::optional<UnevenNoise> unevenNoise(const Residuals& residuals);
// The same among the values of x, which are levels. More than this many would differ by chance.
std::optional<UnevenNoise> unevenLevels(const Residuals& residuals);
constexpr size_t kMostComparedLevels = 16;

// Outliers matter when they make this share of the residual sum of squares.
constexpr double kMaterialOutlierShare = 0.25;

struct OutlierBound {
  double residual;  // In the units of Residuals::values.
  double size;      // The same in standard deviations of the ordinary rows.
};

// If a few wild rows make much of the residual sum of squares, a bound that they pass. With
// `unseenRows` they may lie outside the sample, and then it may be that no row passes it.
std::optional<OutlierBound> outlierBound(const Residuals& residuals, bool unseenRows);
// Whether much of the residual sum of squares lies outside the sample, and a bound for such rows.
bool lacksSquares(const Residuals& residuals);
OutlierBound boundBeyond(const Residuals& residuals);

}  // namespace splines
