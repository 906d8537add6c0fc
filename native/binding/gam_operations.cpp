#include "binding/fit_fields.h"
#include "binding/gam_fields.h"
#include "binding/gam_pair_fields.h"
#include "gam/gam.h"
#include "gam/mergeable.h"

namespace splines::gam {
namespace {

constexpr Word<Criterion> kGamCriteria[] = {{"reml", Criterion::kReml}, {"gcv", Criterion::kGcv}};

const Family& readFamily(const Setting& settings) {
  const Setting link = settings["link"];
  return familyNamed(settings["family"].word().c_str(),
                     link.given() ? link.word().c_str() : nullptr, settings["isQuasi"].flag());
}

void readNoise(const Setting& settings, GamOptions& options) {
  constexpr Word<Correlation> kCorrelations[] = {{"ar1", Correlation::kEstimated},
                                                 {"auto", Correlation::kIfShown}};
  constexpr Word<Variance> kVariances[] = {{"constant", Variance::kConstant},
                                           {"auto", Variance::kIfShown}};
  const size_t columns = options.names.size();
  NoiseOptions& noise = options.noise;
  const Setting variance = settings["variance"];
  noise.variance = variance.isWord() ? variance.choice(kVariances) : Variance::kTerms;
  if (noise.variance == Variance::kTerms) noise.varianceTerms = readTerms(variance, columns);
  const Setting correlation = settings["correlation"];
  if (correlation.isWord()) {
    options.smoothing.correlation = correlation.choice(kCorrelations);
  } else {
    options.smoothing.rho = correlation.number();
    require(std::abs(options.smoothing.rho) < 1, "a correlation between -1 and 1");
  }
  noise.ordering = {readOptionalColumn(settings["time"], columns),
                    readOptionalColumn(settings["series"], columns), settings["allowTies"].flag()};
}

GamOptions readGamOptions(const Setting& settings) {
  GamOptions options;
  options.names = readNames(settings);
  const size_t columns = options.names.size();
  options.y = settings["y"].count(0, columns - 1);
  options.weights = readOptionalColumn(settings["weights"], columns);
  options.offset = readOptionalColumn(settings["offset"], columns);
  options.omitMissing = settings["omitMissing"].flag();
  options.modelsMissing = settings["modelsMissing"].flag();
  options.terms = readTerms(settings["terms"], columns);
  options.family = &readFamily(settings);
  options.shape = settings["shape"].optionalNumber();
  options.smoothing.criterion = settings["criterion"].choice(kGamCriteria);
  options.smoothing.df = settings["df"].optionalNumber();
  options.capsDf = settings["capsDf"].flag();
  options.seeksSharedNoise = settings["seeksSharedNoise"].flag();
  options.wantsHeldOut = settings["wantsHeldOut"].flag();
  readNoise(settings, options);
  if (const Setting pooling = settings["pooling"]; pooling.given()) {
    options.pooling = {pooling["count"].count(0, columns - 1),
                       pooling["squares"].count(0, columns - 1),
                       pooling["deviance"].count(0, columns - 1)};
  }

  const double shape =
      options.shape.value_or(options.family->method == Method::kCalibrated ? 0 : 1);
  const Bounds profiled = options.family->profiled;
  require(!options.shape || profiled.high == 0 || (shape > 1 && shape < 2),
          "a power between 1 and 2");
  require(shape > 0 && shape < (options.family->method == Method::kCalibrated ? 1 : HUGE_VAL),
          "a quantile or theta in its range");
  if (const Setting more = settings["moreQuantiles"]; more.given()) {
    options.moreQuantiles = more.array().toVector();
    for (const double quantile : options.moreQuantiles)
      require(quantile > 0 && quantile < 1 && options.family->method == Method::kCalibrated,
              "quantiles between 0 and 1");
  }
  const bool judges = options.smoothing.df || options.noise.variance == Variance::kIfShown ||
                      options.smoothing.correlation == Correlation::kIfShown;
  require(!judges || (Model{options.terms}.isOneCurve() && !options.terms[0].mayBeLinear),
          "one curve for df or 'auto'");
  const Method method = options.family->method;
  require(
      method == Method::kLeastSquares || (options.noise.variance == Variance::kConstant &&
                                          options.smoothing.correlation != Correlation::kIfShown),
      "least squares for a model of the noise");
  require(method != Method::kCalibrated ||
              (options.smoothing.rho == 0 && options.smoothing.correlation == Correlation::kGiven),
          "a family for a correlation");
  options.noise.assumesIndependence = settings["assumesIndependence"].flag();
  options.noise.assumesEvenness = settings["assumesEvenness"].flag();
  return options;
}

GamOptions readSumOptions(const Setting& settings) {
  GamOptions options = readGamOptions(settings);
  if (!Model{options.terms}.hasAdaptive()) return options;
  throw Failure("OPTION",
                "an accumulator cannot fit an adaptive smooth, since that reads the rows again. "
                "Give gamAsync a function that returns the tables");
}

std::vector<double> asDoubles(const std::vector<size_t>& indices) {
  return {indices.begin(), indices.end()};
}

Record writeReport(const TermReport& report) {
  const TermSummary& summary = report.summary;
  std::vector<double> distinct;
  for (const size_t count : report.distinct)
    distinct.push_back(count == SIZE_MAX ? HUGE_VAL : double(count));
  Record record;
  record.set("df", summary.df)
      .set("statistic", summary.statistic)
      .set("mean", summary.mean)
      .set("variance", summary.variance);
  record.set("nullSum", summary.nullSum).set("nullSquares", summary.nullSquares);
  record.set("saturation", report.saturations).set("distinct", std::move(distinct));
  record.set("aliases", asDoubles(summary.aliases)).set("concurvities", summary.concurvities);
  record.set("concurvity", summary.concurvity);
  record.set("shapeCost", report.shapeCost).set("lostDf", report.lostDf);
  record.set("aliasesIntercept", summary.aliasesIntercept).set("loneLevels", report.loneLevels);
  if (!summary.newLevelCovariance.empty())
    record.set("newLevelCovariance", summary.newLevelCovariance);
  return record;
}

Record writeFittedModel(const FittedModel& fitted) {
  List reports;
  for (const TermReport& report : fitted.terms) reports.emplace_back(writeReport(report));
  Record record = writeModel(fitted.model, fitted.partition);
  record.set("coefficients", fitted.coefficients)
      .set("reports", std::move(reports))
      .set("df", fitted.df);
  return record;
}

const char* nameOf(Ending ending) {
  switch (ending) {
    case Ending::kConverged:
      return "converged";
    case Ending::kSeparated:
      return "separated";
    case Ending::kStalled:
      return "stalled";
    case Ending::kOutOfPasses:
      break;
  }
  return "outOfPasses";
}

List namesOf(const std::vector<Reason>& reasons) {
  constexpr const char* kNames[] = {"sample",      "knots",    "separation",  "precision",
                                    "correlation", "variance", "calibration", "shape",
                                    "caution",     "adaptive", "constraints", "given"};
  static_assert(std::size(kNames) == size_t(Reason::kGiven) + 1);
  List names;
  for (const Reason reason : reasons) names.emplace_back(kNames[size_t(reason)]);
  return names;
}

Record writeNoiseFindings(const NoiseFindings& found) {
  Record record;
  if (const auto& wild = found.wild)
    record.set("wild", Record().set("y", wild->y).set("size", wild->size));
  if (const auto& correlated = found.correlated) {
    record.set("correlated",
               Record().set("column", correlated->column).set("growth", correlated->growth));
  }
  record.set("missedDetail", found.missedDetail);
  if (found.uneven) record.set("uneven", writeUnevenNoise(*found.uneven));
  return record;
}

Record writeGamResult(const GamResult& result) {
  Record record;
  record.set("mean", writeFittedModel(result.mean))
      .set("posterior", writePosterior(result.posterior));
  if (result.logVariance) record.set("logVariance", writeFittedModel(*result.logVariance));
  record.set("n", result.rows).set("missing", result.missing);
  std::vector<double> ends;
  for (const Range range : result.ranges) ends.insert(ends.end(), {range.min, range.max});
  record.set("ranges", std::move(ends)).set("lacking", result.lacking).set("weight", result.weight);
  record.set("squares", result.squares).set("totalSquares", result.totalSquares);
  record.set("deviance", result.deviance).set("nullDeviance", result.nullDeviance);
  record.set("overdispersion", result.overdispersion).set("dispersion", result.dispersion);
  record.set("minusTwoLogLikelihood", result.minusTwoLogLikelihood);
  record.set("rho", result.rho).set("shape", result.shape).set("spread", result.scale);
  if (!result.cuts.empty())
    record.set("cuts", result.cuts).set("orderedValues", result.orderedValues);
  record.set("underdispersion", result.underdispersion);
  record.set("inflation", result.inflation)
      .set("overshoot", result.overshoot)
      .set("sharedNoiseColumns", asDoubles(result.sharedNoiseColumns));
  record.set("noise", writeNoiseFindings(result.noise));
  record.set("passes", result.passes).set("ending", nameOf(result.ending));
  record.set("hasNeighbours", result.hasNeighbours);
  record.set("refits", namesOf(result.refits)).set("moreKnotsFailed", result.moreKnotsFailed);
  if (const auto& rows = result.heldOut) {
    record.set("heldOut", Record()
                              .set("etas", rows->etas)
                              .set("weights", rows->weights)
                              .set("residuals", rows->residuals));
  }
  List more;
  for (const GamResult& other : result.moreQuantiles) more.emplace_back(writeGamResult(other));
  record.set("moreQuantiles", std::move(more));
  record.set("unfollowedCycle", result.unfollowedCycle);
  if (result.separatingTerms) record.set("separatingTerms", asDoubles(*result.separatingTerms));
  return record;
}

Record writeMergeableSums(const MergeableSums& sums) {
  Record record = writeModel(sums.model, sums.partition);
  record.set("logWeights", sums.logWeights);
  record.set("n", sums.rows).set("missing", sums.missing).set("centre", sums.centre);
  record.set("products", sums.products)
      .set("levelProducts", sums.levelProducts)
      .set("columnSums", sums.columnSums);
  return record;
}

SolveOptions readSolveOptions(const Setting& settings) {
  const Setting sums = settings["sums"];
  SolveOptions options{{readModel(sums, kAnyColumns)}, Criterion::kReml};
  options.criterion = settings["criterion"].choice(kGamCriteria);
  MergeableSums& read = options.sums;
  read.partition = Partition::mergeable(read.model);
  sums["n"].count(1, kMostExact);
  read.rows = sums["n"].number();
  read.centre = sums["centre"].number();
  read.logWeights = sums["logWeights"].number();
  read.products = sums["products"].array();
  read.levelProducts = sums["levelProducts"].array();
  read.columnSums = sums["columnSums"].array();
  return options;
}

// One row's loss, by which the tests hold each family to its definition.
struct OneRow {
  Loss loss;
  double y;
  double weight;
  double eta;
};

OneRow readOneRow(const Setting& settings) {
  Loss loss{&readFamily(settings)};
  // An ordered y is 0, 1 or 2.
  loss.levelCount = 3;
  std::iota(loss.values, loss.values + 3, 0.0);
  loss.cuts[1] = settings["shape"].number();
  loss.shape = settings["shape"].number();
  loss.scale = settings["scale"].number();
  return {loss, settings["y"].number(), settings["weight"].number(), settings["eta"].number()};
}

LossSums lossOf(const OneRow& row, const Context& /*context*/) {
  RowValues unused;
  LossRows rows{&row.y, &row.weight, nullptr, &row.eta};
  rows.weights = rows.responses = unused.data;
  rows.count = 1;
  LossSums sums = noLossSums();
  addLoss(row.loss, rows, sums);
  return sums;
}

Record writeLoss(const LossSums& sums) {
  Record record;
  record.set("objective", sums.objective).set("deviance", sums.deviance);
  record.set("score", sums.score).set("weight", sums.weight).set("pearson", sums.pearson);
  return record;
}

}  // namespace
}  // namespace splines::gam

splines::Operations splines::gamOperations() {
  return {
      operation<gam::readGamOptions, gam::fitGam, gam::writeGamResult>("fitGam"),
      operation<gam::readSumOptions, gam::sumGam, gam::writeMergeableSums>("sumGam"),
      operation<gam::readSolveOptions, gam::solveGam, gam::writeGamResult>("solveGam"),
      operation<gam::readKnotOptions, gam::knotsAmong, gam::writeKnots>("gamKnots"),
      operation<gam::readCubicsModel, gam::cubicsOf, gam::writeCubics>("gamCubics"),
      operation<gam::readPairSums, gam::solvePairs, gam::writeGamResult>("solveGamPairs"),
      operation<gam::readOneRow, gam::lossOf, gam::writeLoss>("gamLoss"),
  };
}
