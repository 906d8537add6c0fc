#include "gam/fit.h"

#include <algorithm>
#include <limits>

#include "gam/robust.h"
#include "gam/saved_layout.h"

namespace splines::gam {
namespace {

constexpr double kLogTwoPi = 1.8378770664093453;
// Squares of anything within these stay far from overflow and underflow.
constexpr double kLeastSize = 1e-100;
constexpr double kMostSize = 1e100;

void restrict(ColumnRule& column, double low, double high, const std::string& rule) {
  column.rule += (column.rule.empty() ? "" : " and ") + rule;
  column.low = std::max(column.low, low);
  column.high = std::min(column.high, high);
}

void restrictY(ColumnRule& y, Family family) {
  const double tiny = std::numeric_limits<double>::min();
  if (family == Family::kBinomial) {
    restrict(
        y, 0, 1,
        "from 0 to 1 for family 'binomial' (give successes as a share, and the trials as weights)");
  }
  if (family == Family::kPoisson) restrict(y, 0, HUGE_VAL, "at least 0 for family 'poisson'");
  if (family == Family::kNegativeBinomial)
    restrict(y, 0, HUGE_VAL, "at least 0 for family 'negativeBinomial'");
  if (family == Family::kGamma) restrict(y, tiny, HUGE_VAL, "above 0 for family 'gamma'");
  if (family == Family::kInverseGaussian)
    restrict(y, tiny, HUGE_VAL, "above 0 for family 'inverseGaussian'");
}

// Also lists the columns that have knots.
SurveyOptions rulesOf(const GamOptions& options, std::vector<size_t>& smoothed) {
  SurveyOptions rules{{}, options.weights, options.omitMissing};
  for (const std::string& name : options.names) rules.columns.push_back({name});
  restrictY(rules.columns[options.y], options.family);
  if (options.noise.ordering.series) rules.columns[*options.noise.ordering.series].isLevel = true;
  for (const std::vector<Term>* terms : {&options.terms, &options.noise.varianceTerms}) {
    for (const Term& term : *terms) {
      if (term.levelColumn) rules.columns[*term.levelColumn].isLevel = true;
      for (const Margin& margin : term.margins) {
        if (std::count(smoothed.begin(), smoothed.end(), margin.column) == 0)
          smoothed.push_back(margin.column);
        ColumnRule& column = rules.columns[margin.column];
        if (!margin.range || (column.low >= margin.range->min && column.high <= margin.range->max))
          continue;
        restrict(
            column, margin.range->min, margin.range->max,
            "within the range [" + text(margin.range->min) + ", " + text(margin.range->max) + "]");
      }
    }
  }
  return rules;
}

void requireWorkable(const Data& data, const GamOptions& options) {
  const Survey& survey = data.survey();
  const auto requireSize = [&](size_t column, double size, const char* what) {
    if (size == 0 || (size >= kLeastSize && size <= kMostSize)) return;
    throw Failure("RANGE", std::string(what) + data.name(column) +
                               " must be from 1e-100 to 1e100; got " + text(size) + ". Rescale it");
  };
  const ColumnSurvey& y = survey.columns[options.y];
  requireSize(options.y, y.max - y.min, "the spread of ");
  if (options.weights)
    requireSize(*options.weights, survey.columns[*options.weights].mean, "the mean of ");
  for (const Term& term : options.terms) {
    if (!term.numberColumn || term.margins.empty()) continue;
    const ColumnSurvey& by = survey.columns[*term.numberColumn];
    requireSize(*term.numberColumn, std::max(-by.min, by.max), "the size of ");
  }
  if (!Model{options.terms, std::nullopt}.isOneCurve()) return;
  const size_t x = options.terms[0].margins[0].column;
  if (survey.columns[x].min < survey.columns[x].max) return;
  throw Failure("DEGENERATE", data.name(x) +
                                  " must take at least 2 distinct values; all are equal to " +
                                  text(survey.columns[x].min));
}

// Up to ten rows, half of them are left to judge the noise by. Beyond, a quarter of the rest are.
double gentleDf(double rows) {
  return rows <= 10 ? std::max(rows / 2, 2.0) : 5 + 0.75 * (rows - 10);
}

Problem problemOf(const Data& data, const GamOptions& options) {
  Problem problem;
  problem.model = data.resolve(options.terms);
  problem.selection = options.selection;
  problem.selection.lambdas = problem.model.lambdas();
  if (options.gentle) problem.selection.mostDf = gentleDf(double(data.all().rows()));
  Target& target = problem.target;
  target.y = options.y;
  target.weights = options.weights;
  target.offset = options.offset;
  target.loss.family = options.family;
  target.loss.shape = options.shape.value_or(1);
  problem.effort.estimateShape = options.family == Family::kNegativeBinomial && !options.shape;
  if (options.family == Family::kGaussian) {
    const std::vector<ColumnSurvey>& columns = data.survey().columns;
    target.loss.level = columns[options.y].weightedMean -
                        (options.offset ? columns[*options.offset].weightedMean : 0);
  }
  return problem;
}

FittedWithSpread fitFamily(Data& data, Problem problem) {
  const Predictor flat = Predictor::constant(0);
  if (problem.target.loss.family == Family::kStudent) {
    prepareStudent(data, problem);
    problem.effort.start = &flat;
  }
  const bool staged = problem.hasGivenSmoothness() && problem.hasAutomaticKnots();
  Fitted fitted = fitProblem(data, data.all(), staged ? problem.freed() : problem);
  if (staged) fitted = refitAsGiven(data, problem, fitted);
  return {std::move(fitted), std::nullopt, problem.target};
}

void requireReachedDf(const Fitted& fitted, const Selection& selection) {
  if (!selection.df || std::abs(fitted.solution.df - *selection.df) <= 1e-4 * *selection.df) return;
  const Spline spline(fitted.model().terms[0].margins[0]);
  const std::string bound =
      *selection.df < fitted.solution.df
          ? "at least " + text(spline.nullity())
          : "at most " + text(std::round(fitted.solution.df)) + " for these x and knots";
  throw Failure("RANGE", "df must be " + bound + "; got " + text(*selection.df));
}

FittedModel reportOf(const Data& data, const Fitted& fitted) {
  FittedModel report{fitted.model(),
                     unpadded(*fitted.predictor.design, fitted.predictor.raw),
                     {},
                     fitted.solution.df};
  const std::vector<TermSummary> summaries = fitted.solver->summarise();
  auto lambda = fitted.solution.lambdas.begin();
  for (size_t j = 0; j < summaries.size(); ++j) {
    Term& term = report.model.terms[j];
    term.lambdas.assign(lambda, lambda + std::ptrdiff_t(term.penalties()));
    lambda += std::ptrdiff_t(term.penalties());
    TermReport& entry = report.terms.emplace_back(TermReport{summaries[j], {}, {}});
    for (const Margin& margin : term.margins)
      entry.distinct.push_back(data.sites(margin).distinct());
    for (size_t k = 0; term.levelColumn && k < term.levels.size(); ++k) {
      if (data.survey().columns[*term.levelColumn].counts[k] == 1)
        entry.loneLevels.push_back(term.levels[k]);
    }
  }
  return report;
}

// The intercept alone, under the fit's own loss. Without an offset, a link's start is exact.
LossTotals nullLoss(Data& data, const Target& target, double dispersion) {
  const Survey& survey = data.survey();
  const Family family = target.loss.family;
  const double mean = survey.columns[target.y].weightedMean;
  double link = 0;
  if (family == Family::kQuantile || family == Family::kStudent) {
    link = bestConstant(data, target);
  } else {
    link = std::clamp(std::log(family == Family::kBinomial ? mean / (1 - mean) : mean), -300.0,
                      300.0) -
           (target.offset ? survey.columns[*target.offset].weightedMean : 0);
  }
  LossTotals totals = sumLoss(data.all(), target, Predictor::constant(link), dispersion);
  for (size_t step = 0; family != Family::kQuantile && step < 50; ++step) {
    const double move = totals.sums.score / totals.sums.weight;
    if (!(move * totals.sums.score > 1e-10 * totals.sums.deviance)) break;
    link += family == Family::kStudent ? move : std::clamp(move, -2.0, 2.0);
    totals.sums = sumLoss(data.all(), target, Predictor::constant(link)).sums;
  }
  return totals;
}

void addGaussianLikelihood(const Fitted& fitted, GamResult& result) {
  const auto rows = double(result.rows);
  result.pearson = result.deviance = fitted.solution.rss;
  result.nullDeviance = std::max(fitted.solution.tss, 0.0);
  result.dispersion = result.deviance / (rows - fitted.solution.df);
  result.minusTwoLogLikelihood = rows * (1 + kLogTwoPi + std::log(result.deviance / rows)) +
                                 fitted.sums->loss.logSpread +
                                 fitted.sums->links * std::log1p(-result.rho * result.rho);
}

void addLikelihood(Data& data, Target target, const Fitted& fitted, GamResult& result) {
  const auto rows = double(result.rows);
  const Family family = target.loss.family;
  target.loss = fitted.loss;
  target.loss.pseudoShare = 0;
  target.loss.blend = family == Family::kStudent ? 0 : target.loss.blend;
  target.logSpread.reset();
  const bool isStale = fitted.separated || !fitted.converged;
  const LossSums sums =
      isStale ? sumLoss(data.all(), target, fitted.predictor).sums : fitted.sums->loss;
  result.pearson = sums.pearson;
  result.deviance = std::max(family == Family::kQuantile ? sums.pearson : sums.deviance, 0.0);
  result.dispersion =
      hasFreeDispersion(family) ? sums.pearson / (rows - fitted.solution.df) : fitted.dispersion;
  // The likelihood's dispersion is the one that maximises it.
  const double unit = hasFreeDispersion(family)    ? std::max(result.deviance / rows, 1e-300)
                      : family == Family::kStudent ? target.loss.spread * target.loss.spread
                                                   : 1;
  const LossTotals null = nullLoss(data, target, unit);
  result.nullDeviance =
      std::max(family == Family::kQuantile ? null.sums.pearson : null.sums.deviance, 0.0);
  const double tau = target.loss.shape;
  // A quantile has that of the asymmetric Laplace distribution.
  result.minusTwoLogLikelihood =
      family == Family::kQuantile
          ? 2 * rows * (1 + std::log(result.deviance / (2 * rows * tau * (1 - tau))))
          : result.deviance / unit - 2 * null.saturated;
}

}  // namespace

GamResult fitGam(const GamOptions& options, Table& table, const Context& context) {
  require(options.names.size() == table.columns(), "a name for each column");
  std::vector<size_t> smoothed;
  const SurveyOptions rules = rulesOf(options, smoothed);
  Data data(table, rules, smoothed, context);
  requireWorkable(data, options);
  Problem problem = problemOf(data, options);
  const FittedWithSpread fit =
      options.family == Family::kGaussian   ? fitGaussian(data, std::move(problem), options.noise)
      : options.family == Family::kQuantile ? fitQuantile(data, std::move(problem))
                                            : fitFamily(data, std::move(problem));
  const Fitted& fitted = fit.mean;
  requireReachedDf(fitted, options.selection);

  GamResult result;
  result.posterior = sandwiched(fitted, context);
  result.mean = reportOf(data, fitted);
  result.mean.coefficients[0] += fitted.loss.level;
  result.rows = data.survey().usable;
  result.missing = data.survey().missing;
  result.rho = fitted.solution.rho;
  result.shape = fitted.loss.shape;
  result.spread = fitted.loss.spread;
  result.passes = fitted.passes;
  result.converged = fitted.converged;
  result.separated = fitted.separated;
  const ColumnSurvey* weights =
      options.weights ? &data.survey().columns[*options.weights] : nullptr;
  result.hasShares = weights != nullptr && weights->max > 1;
  if (options.family != Family::kGaussian) {
    addLikelihood(data, fit.target, fitted, result);
    return result;
  }
  addGaussianLikelihood(fitted, result);
  if (fit.spread) {
    result.logVariance = reportOf(data, *fit.spread);
    result.logVariance->coefficients[0] = 0;
  }
  return result;
}

}  // namespace splines::gam
