#include "binding/gam_fields.h"

#include <algorithm>

#include "binding/fit_fields.h"
#include "core/limits.h"

namespace splines::gam {
namespace {

constexpr Word<TermKind> kTermKinds[] = {
    {"smooth", TermKind::kSmooth},           {"tensor", TermKind::kTensor},
    {"interaction", TermKind::kInteraction}, {"linear", TermKind::kLinear},
    {"factor", TermKind::kFactor},           {"random", TermKind::kRandom}};

std::vector<double> readAscending(const Setting& setting, size_t least, size_t most) {
  const Array& values = setting.array();
  const auto isFinite = [](double value) { return std::isfinite(value); };
  if (values.size() < least || values.size() > most ||
      !std::all_of(values.begin(), values.end(), isFinite) ||
      std::adjacent_find(values.begin(), values.end(), std::greater_equal<>()) != values.end()) {
    setting.refuse("from " + text(least) + " to " + text(most) + " finite, ascending numbers");
  }
  return values.toVector();
}

Margin readMargin(const Setting& setting, size_t columns) {
  Margin margin;
  margin.column = setting["column"].count(0, columns - 1);
  margin.periodic = setting["periodic"].flag();
  margin.range = readOptionalRange(setting["range"]);
  const Setting knots = setting["knots"];
  if (knots.isNumber()) {
    margin.knotCount = knots.count(2, limits::kGamCoefficients);
  } else if (knots.given()) {
    margin.knots = readAscending(knots, 2, limits::kGamCoefficients);
  }
  return margin;
}

bool isWellFormed(const Term& term) {
  const size_t margins = term.margins.size();
  const bool levels = term.levelColumn.has_value();
  const bool number = term.numberColumn.has_value();
  if (term.mayBeLinear && term.kind != TermKind::kSmooth) return false;
  switch (term.kind) {
    case TermKind::kSmooth:
      return margins == 1 && !(levels && number);
    case TermKind::kTensor:
    case TermKind::kInteraction:
      return margins >= 2 && margins <= 3 && !levels && !number;
    case TermKind::kLinear:
      return margins == 0 && !levels && number;
    default:
      return margins == 0 && levels && !number;
  }
}

Term readTerm(const Setting& setting, size_t columns) {
  Term term;
  term.kind = setting["kind"].choice(kTermKinds);
  for (const Setting& margin : setting["margins"].list())
    term.margins.push_back(readMargin(margin, columns));
  term.levelColumn = readOptionalColumn(setting["levelColumn"], columns);
  term.numberColumn = readOptionalColumn(setting["numberColumn"], columns);
  term.mayBeLinear = setting["mayBeLinear"].flag();
  if (!isWellFormed(term)) setting.refuse("a term with the margins and columns of its kind");
  term.lambdas = setting["lambdas"].array(term.penalties()).toVector();
  require(std::none_of(term.lambdas.begin(), term.lambdas.end(),
                       [](double lambda) { return lambda < 0; }),
          "lambdas of at least 0");
  return term;
}

}  // namespace

std::vector<std::string> readNames(const Setting& settings) {
  std::vector<std::string> names;
  for (const Setting& name : settings["names"].list()) names.push_back(name.word());
  require(!names.empty(), "at least one column");
  return names;
}

std::optional<size_t> readOptionalColumn(const Setting& column, size_t columns) {
  return column.given() ? std::optional(column.count(0, columns - 1)) : std::nullopt;
}

std::vector<Term> readTerms(const Setting& terms, size_t columns) {
  const std::vector<Setting> settings = terms.list();
  requireAtMost(settings.size(), limits::kGamTerms, "terms");
  std::vector<Term> read;
  read.reserve(settings.size());
  for (const Setting& term : settings) read.push_back(readTerm(term, columns));
  return read;
}

Model readModel(const Setting& setting, size_t columns) {
  Model model{readTerms(setting["terms"], columns), std::nullopt};
  const std::vector<Setting> settings = setting["terms"].list();
  for (size_t j = 0; j < settings.size(); ++j) {
    Term& term = model.terms[j];
    if (term.levelColumn) term.levels = readAscending(settings[j]["levels"], 1, limits::kGamLevels);
    for (const Margin& margin : term.margins)
      require(!margin.knots.empty(), "the knots of a fitted model");
    if (term.kind != TermKind::kLinear) continue;
    term.centre = settings[j]["centre"].number();
    term.scale = settings[j]["scale"].number();
  }
  if (setting["eliminated"].given()) {
    const size_t term = setting["eliminated"].count(0, limits::kGamTerms);
    require(term < model.terms.size() && model.terms[term].kind == TermKind::kRandom,
            "a random term to eliminate");
    model.eliminated = term;
  }
  requireWithinLimits(model);
  return model;
}

Record writeTerm(const Term& term) {
  List margins;
  for (const Margin& margin : term.margins) {
    Record record;
    record.set("column", margin.column).set("periodic", margin.periodic).set("knots", margin.knots);
    margins.emplace_back(std::move(record));
  }
  const auto* kind =
      std::find_if(std::begin(kTermKinds), std::end(kTermKinds),
                   [&](const Word<TermKind>& word) { return word.meaning == term.kind; });
  Record record;
  record.set("kind", kind->spelling)
      .set("margins", std::move(margins))
      .set("lambdas", term.lambdas);
  record.set("levelColumn", term.levelColumn).set("numberColumn", term.numberColumn);
  if (term.levelColumn) record.set("levels", term.levels);
  if (term.kind == TermKind::kLinear) record.set("centre", term.centre).set("scale", term.scale);
  return record;
}

// JavaScript holds one matrix, whose rows are those of the saved coefficients.
Posterior readPosterior(const Setting& setting, const Model& model) {
  const Design design(model, 0);
  const size_t dense = design.denseSize() - Design::kPadding;
  const size_t levels = design.eliminatedLevels();
  const Array& root = setting["root"].array();
  const size_t columns = root.size() / (dense + levels);
  require(root.size() % (dense + levels) == 0 && columns <= dense,
          "a root with a row for each coefficient");
  Posterior posterior{Matrix(design.denseSize(), columns), Matrix(levels, columns),
                      setting["levelSpreads"].array(levels).toVector()};
  for (size_t j = 0; j < columns; ++j) {
    const double* column = &root[j * (dense + levels)];
    std::copy_n(column, dense, posterior.root.column(j));
    std::copy_n(column + dense, levels, posterior.levelRoot.column(j));
  }
  return posterior;
}

Record writePosterior(const Posterior& posterior) {
  const size_t dense = posterior.root.rows() - Design::kPadding;
  const size_t levels = posterior.levelSpreads.size();
  const Array root((dense + levels) * posterior.root.columns());
  for (size_t j = 0; j < posterior.root.columns(); ++j) {
    double* column = &root[j * (dense + levels)];
    std::copy_n(posterior.levelRoot.column(j), levels,
                std::copy_n(posterior.root.column(j), dense, column));
  }
  Record record;
  record.set("root", root).set("levelSpreads", posterior.levelSpreads);
  return record;
}

}  // namespace splines::gam
