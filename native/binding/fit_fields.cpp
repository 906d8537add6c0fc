#include "binding/fit_fields.h"

#include "core/limits.h"

namespace splines {
namespace {

std::vector<double> endsOf(Range range) { return {range.min, range.max}; }

void writeFindings(const Findings& found, Record& record) {
  record.set("roundingShare", found.roundingShare).set("noiseGrowth", found.noiseGrowth);
  record.set("gridStep", found.gridStep).set("sites", found.sites);
  if (found.gap) record.set("gap", endsOf(*found.gap));
  if (const auto& overshoot = found.overshoot) {
    record.set("overshoot", Record().set("value", overshoot->value).set("y", endsOf(overshoot->y)));
  }
  if (const auto& outliers = found.outliers) {
    record.set("outliers", Record().set("rows", outliers->firstRows).set("size", outliers->size));
  }
  if (found.uneven) record.set("uneven", writeUnevenNoise(*found.uneven));
}

}  // namespace

Record writeUnevenNoise(const UnevenNoise& uneven) {
  Record record;
  record.set("axis", uneven.axis).set("ratio", uneven.ratio);
  record.set("quietAt", uneven.quietAt).set("loudAt", uneven.loudAt);
  return record;
}

Range readRange(const Setting& range) {
  const Array& ends = range.array(2);
  return checkedRange(ends[0], ends[1]);
}

std::optional<Range> readOptionalRange(const Setting& range) {
  return range.given() ? std::optional(readRange(range)) : std::nullopt;
}

Knots readKnots(const Setting& knots, size_t least, size_t most) {
  if (knots.isNumber() && knots.number() == HUGE_VAL) return {most, {}, true};
  if (knots.isNumber()) return {knots.count(least, most), {}};
  return {0, knots.array().toVector()};
}

Monotone readMonotone(const Setting& monotone) {
  constexpr Word<Monotone> kDirections[] = {{"increasing", Monotone::kIncreasing},
                                            {"decreasing", Monotone::kDecreasing}};
  return monotone.given() ? monotone.choice(kDirections) : Monotone::kNone;
}

RowOptions readRowOptions(const Setting& settings) {
  const Setting columns = settings["columns"];
  RowOptions options;
  for (const Setting& x : columns["x"].list()) options.x.push_back(x.column());
  options.y = columns["y"].column();
  if (columns["weights"].given()) options.weights = columns["weights"].column();
  options.omitMissing = settings["omitMissing"].flag();
  options.omitOutside = settings["omitOutside"].flag();
  return options;
}

Selection readSelection(const Setting& settings) {
  constexpr Word<Criterion> kCriteria[] = {
      {"gcv", Criterion::kGcv}, {"reml", Criterion::kReml}, {"loocv", Criterion::kLeaveOneOut}};
  Selection selection;
  selection.criterion = settings["criterion"].choice(kCriteria);
  selection.alpha = settings["alpha"].number();
  selection.dfOffset = settings["dfOffset"].optionalNumber().value_or(0);
  selection.df = settings["df"].optionalNumber();
  if (settings["lambdas"].given()) selection.lambdas = settings["lambdas"].array().toVector();
  requireAtMost(selection.lambdas.size(), limits::kLambdas, "the values of lambda");
  for (double& lambda : selection.lambdas) {
    require(lambda >= 0, "lambdas of at least 0");
    lambda = std::abs(lambda);  // Dividing by -0 would flip an infinity.
  }
  return selection;
}

Record writeEstimate(const Estimate& estimate, const Diagnostics& diagnostics,
                     const std::optional<PooledCells>& cells) {
  const Choice& choice = estimate.choice;
  Record record;
  record.set("n", estimate.n).set("lambda", choice.lambda).set("df", estimate.trial.df);
  record.set("rss", estimate.rss()).set("tss", estimate.shape.total);
  if (choice.bound != Bound::kNone) {
    record.set("bound", choice.bound == Bound::kSmooth ? "smooth" : "rough");
  }
  record.set("converged", choice.converged).set("impreciseRss", diagnostics.impreciseRss);
  record.set("missing", diagnostics.omitted.missing).set("outside", diagnostics.omitted.outside);
  if (diagnostics.knotsTooFew != KnotShortage::kNone) {
    record.set("knotsTooFew", diagnostics.knotsTooFew == KnotShortage::kDf ? "df" : "residuals");
  }
  writeFindings(diagnostics.findings, record);
  if (!cells) return record;
  Record pooled;
  pooled.set("x", cells->x).set("y", cells->y).set("count", cells->count);
  if (!cells->weight.empty()) pooled.set("weight", cells->weight);
  record.set("cells", std::move(pooled));
  return record;
}

Record writeDenseFit(const DenseFit& fit, const Diagnostics& diagnostics,
                     const std::optional<PooledCells>& cells) {
  Record record = writeEstimate(fit.estimate, diagnostics, cells);
  record.set("posterior", fit.posterior.values());
  return record;
}

}  // namespace splines
