// The settings and results that the models with one lambda share.
#pragma once

#include "binding/operation.h"
#include "models/dense_fit.h"
#include "models/options.h"

namespace splines {

Range readRange(const Setting& range);
std::optional<Range> readOptionalRange(const Setting& range);
// A count from `least` to `most`, infinity for all, or positions.
Knots readKnots(const Setting& knots, size_t least, size_t most);
Monotone readMonotone(const Setting& monotone);
RowOptions readRowOptions(const Setting& settings);
Selection readSelection(const Setting& settings);

Sums readSums(const Setting& sums);
SumsToMerge readSumsToMerge(const Setting& settings);
Record writeSums(Sums sums);
Record writeSumResult(SumResult result);

template <auto ReadBasis, auto ReadSmoothing = readSelection>
auto readFitOptions(const Setting& settings) {
  return FitOptions<decltype(ReadBasis(settings)), decltype(ReadSmoothing(settings))>{
      ReadBasis(settings), ReadSmoothing(settings), readRowOptions(settings)};
}

template <auto ReadBasis>
auto readSumOptions(const Setting& settings) {
  return SumOptions<decltype(ReadBasis(settings))>{ReadBasis(settings), readRowOptions(settings)};
}

template <auto ReadBasis, auto ReadSmoothing = readSelection>
auto readSolveOptions(const Setting& settings) {
  return SolveOptions<decltype(ReadBasis(settings)), decltype(ReadSmoothing(settings))>{
      ReadBasis(settings), ReadSmoothing(settings), readSums(settings["sums"])};
}

Record writeEstimate(const Estimate& estimate, const Diagnostics& diagnostics,
                     const std::optional<PooledCells>& cells);
Record writeDenseFit(const DenseFit& fit, const Diagnostics& diagnostics,
                     const std::optional<PooledCells>& cells);
Record writeUnevenNoise(const UnevenNoise& uneven);

}  // namespace splines
