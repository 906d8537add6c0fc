// What a model with one lambda reports beside its curve.
#pragma once

#include "models/findings.h"
#include "reduce/cells.h"
#include "reduce/row_checks.h"
#include "solve/search.h"

namespace splines {

struct Estimate {
  Choice choice;
  Trial trial;
  SmootherShape shape;
  double n = 0;

  double rss() const { return shape.floor + trial.rss; }
};

struct Diagnostics {
  Tally omitted;
  KnotShortage knotsTooFew = KnotShortage::kNone;
  std::optional<double> finerRounding;
  bool impreciseRss = false;
  Findings findings;
};

struct PooledCells {
  Array x;  // Column by column.
  Array y;
  Array count;
  Array weight;  // Empty when it equals the count.
};

inline PooledCells pooledCells(std::vector<double> x, const CellSums& cells) {
  std::vector<double> y = cells.mean;
  for (double& mean : y) mean += cells.pilot;
  return {Array(std::move(x)), Array(std::move(y)), Array(cells.count),
          cells.weight != cells.count ? Array(cells.weight) : Array()};
}

}  // namespace splines
