// Mergeable sums. Their fields are those of saved accumulators, in which the pilot is `level`.
#include "binding/fit_fields.h"
#include "core/limits.h"

namespace splines {
namespace {

Sums readCellSums(const Setting& sums) {
  const size_t dimensions = sums["dimensions"].count(1, simd::kMaxDimensions);
  const size_t size = sums["count"].array().size();
  CellSums cells{dimensions,
                 sums["keys"].array(size * dimensions).toVector(),
                 sums["count"].array().toVector(),
                 sums["weight"].array(size).toVector(),
                 sums["mean"].array(size).toVector(),
                 sums["level"].number(),
                 sums["within"].number()};
  const auto finite = [](double value) { return std::isfinite(value); };
  const auto positive = [](double value) { return value > 0 && std::isfinite(value); };
  require(std::all_of(cells.count.begin(), cells.count.end(), positive) &&
              std::all_of(cells.weight.begin(), cells.weight.end(), positive) &&
              std::all_of(cells.keys.begin(), cells.keys.end(), finite),
          "cells with finite keys and positive counts and weights");
  return cells;
}

Sums readMomentSums(const Setting& sums) {
  const Array& moments = sums["sums"].array();
  require(!moments.empty() && moments.size() % simd::kMomentSlots == 0,
          "16 moments for each interval");
  return Moments{moments.toVector(), sums["level"].number(), sums["n"].number()};
}

Sums readGramSums(const Setting& sums) {
  // The knots, the constant, x and y.
  const size_t side = sums["side"].count(2, limits::kDenseKnots + simd::kMaxDimensions + 2);
  return Gram{Matrix(side, side, sums["products"].array(side * side).data()),
              sums["constant"].count(0, side - 2), sums["level"].number(), sums["n"].number(),
              sums["cardinals"].count(0, side - 2)};
}

}  // namespace

Record writeSums(Sums sums) {
  Record record;
  if (auto* cells = std::get_if<CellSums>(&sums)) {
    record.set("kind", "cells").set("dimensions", cells->dimensions).set("n", cells->rows());
    record.set("level", cells->pilot).set("within", cells->within);
    record.set("keys", std::move(cells->keys)).set("count", std::move(cells->count));
    record.set("weight", std::move(cells->weight)).set("mean", std::move(cells->mean));
  } else if (auto* moments = std::get_if<Moments>(&sums)) {
    record.set("kind", "moments").set("n", moments->rows).set("level", moments->pilot);
    record.set("sums", std::move(moments->sums));
  } else {
    const Gram& gram = sumsOfKind<Gram>(sums);
    record.set("kind", "gram").set("n", gram.rows).set("level", gram.pilot);
    record.set("side", gram.products.rows()).set("constant", gram.constantColumn);
    record.set("products", gram.products.values()).set("cardinals", gram.cardinals);
  }
  return record;
}

SumsToMerge readSumsToMerge(const Setting& settings) {
  const std::vector<Setting> sums = settings["sums"].list();
  require(sums.size() == 2, "two sets of sums");
  return {readSums(sums[0]), readSums(sums[1])};
}

Sums readSums(const Setting& sums) {
  constexpr Word<Sums (*)(const Setting&)> kKinds[] = {
      {"cells", readCellSums}, {"moments", readMomentSums}, {"gram", readGramSums}};
  return sums["kind"].choice(kKinds)(sums);
}

Record writeSumResult(SumResult result) {
  Record record;
  record.set("sums", writeSums(std::move(result.sums)));
  record.set("missing", result.omitted.missing).set("outside", result.omitted.outside);
  return record;
}

Operations sumOperations() {
  return {operation<readSumsToMerge, mergeSums, writeSums>("mergeSums")};
}

}  // namespace splines
