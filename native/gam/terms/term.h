// An additive model: an intercept and a list of terms over the columns of a table.
//
// A row's local values in a term are the product of up to three factors: an indicator of its level,
// the B-splines of each margin, and a number. Their coefficients are the "raw" ones. The term's
// kind says which combinations of those are allowed, and how they are penalised.
#pragma once

#include <cmath>
#include <cstddef>
#include <cstdint>
#include <optional>
#include <tuple>
#include <utility>
#include <vector>

#include "core/context.h"
#include "core/matrix.h"
#include "core/range.h"
#include "gam/rows/level_index.h"
#include "gam/rows/transform.h"
#include "gam/terms/stiffness.h"

namespace splines::gam {

// What a smooth must look like: see shape.h. Values are on the link scale.
struct Shape {
  int slope = 0;  // The signs of its first two derivatives, or 0 for any.
  int bend = 0;
  double low = -HUGE_VAL;
  double high = HUGE_VAL;
  std::vector<std::pair<double, double>> through;

  // Whether it is of the whole linear predictor.
  bool fixesHeight() const { return !through.empty() || std::isfinite(low) || std::isfinite(high); }
  bool isFree() const { return slope == 0 && bend == 0 && !fixesHeight(); }
};

// Whether a margin is to be given a stiffness: see choose/adaptive.h.
enum class Adaptive : uint8_t { kNever, kIfShown, kAlways };

struct Margin {
  size_t column = 0;
  bool periodic = false;
  std::vector<double> knots;  // Ascending. Empty until they are placed.
  size_t knotCount = 0;       // How many to place; 0 to choose.
  std::optional<Range> range;
  bool automatic = false;  // Whether the knots are ours to change.
  // Above 1, the penalty is split along the margin into this many, each with its own lambda.
  size_t penalties = 1;
  Transform transform;
  bool levelsOff = false;   // Beyond the knots, in place of following its tangent.
  bool hasMissing = false;  // See spline_table.h.
  size_t order = 2;         // Of the derivative that is penalised.
  Shape shape;
  Adaptive adaptive = Adaptive::kNever;
  Stiffness stiffness;

  // The same field on the same scale, for a plain smooth whose knots are yet to be placed.
  Margin withKnots(size_t count) const {
    return {column, periodic, {}, count, range, false, 1, transform, levelsOff};
  }
  // What it is a function of. A date's trend and each of its cycles are different ones.
  using Variable = std::tuple<size_t, int, double>;
  Variable variable() const {
    const Calendar& calendar = transform.calendar();
    if (!transform.isCycle()) return {column, -1, 0};
    return {column, int(calendar.period), calendar.length};
  }
  size_t cells() const { return knots.size() - 1 + (hasMissing ? 1 : 0); }
  size_t rawSize() const { return cells() + 3; }
  // Its values at the knots, and where it is missing.
  size_t coefficients() const { return cells() + (periodic ? 0 : 1); }
};

// A second column of levels. The term's own levels are then the pairs that occur, each coded as
// (index in the first) * (count of the second) + (index in the second).
struct Crossing {
  size_t column = 0;
  std::vector<double> firstLevels;
  std::vector<double> secondLevels;
};

// b'Sb, over the constrained coefficients of one level.
struct Penalty {
  std::vector<double> diagonal;
  Matrix offDiagonal;       // Empty if S is diagonal.
  std::vector<bool> rough;  // Whether a column is among the roughest third along its margin.
  size_t margin = 0;
};

// The functions that meet a term's constraints. A column is unpenalised if every penalty's diagonal
// is 0 there, and the sum of the penalties is positive definite on the other columns.
struct TermBasis {
  Matrix toRaw;
  size_t copies = 1;  // Each level may have a copy of the columns, with the same lambdas.
  std::vector<Penalty> penalties;
  size_t penaltiesForEach = 0;  // The first so many have a lambda for each copy instead.
};

struct Term;

struct TermKind {
  const char* name;
  // Whether the levels are draws from one distribution, so that none needs to be centred.
  bool isRandom;
  bool (*isWellFormed)(const Term& term);
  size_t (*penaltyCount)(const Term& term);
  // `columnSums` are those of the term's raw columns over the rows.
  TermBasis (*basis)(const Term& term, const double* columnSums, const Context& context);
};

extern const TermKind kSmooth;
extern const TermKind kTensor;
extern const TermKind kInteraction;
extern const TermKind kLinear;
extern const TermKind kFactor;
extern const TermKind kRandom;
extern const TermKind kRandomCurve;

struct Term {
  const TermKind* kind = &kSmooth;
  std::vector<Margin> margins;
  std::optional<size_t> levelColumn;
  std::vector<double> levels;          // The values that the level column takes, ascending.
  std::optional<size_t> numberColumn;  // A linear term's x, or what any other is multiplied by.
  double centre = 0;                   // Without margins, that is (x - centre) scale.
  double scale = 1;
  std::vector<double> lambdas;  // One for each penalty; NaN where it is to be chosen.
  bool mayBeLinear = false;     // Whether a smooth becomes a linear term if x has only two values.
  std::optional<Crossing> crossing;
  bool shrinksLine = false;    // Whether what the roughness ignores is penalised too.
  bool lambdaForEach = false;  // Of the levels.

  size_t penalties() const { return kind->penaltyCount(*this); }
  size_t levelCount() const { return levelColumn ? levels.size() : 1; }
  bool isSlope() const { return margins.empty() && numberColumn; }
  bool isLine() const { return isSlope() && !levelColumn; }
  bool hasMissingLevel() const { return !levels.empty() && levels.back() == kMissingLevel; }
  std::vector<size_t> levelColumns() const {
    if (!levelColumn) return {};
    return crossing ? std::vector{*levelColumn, crossing->column} : std::vector{*levelColumn};
  }
  bool isGroupedAs(const Term& other) const {
    return levelColumn && levelColumns() == other.levelColumns();
  }
  bool hasShape() const { return !margins.empty() && !margins[0].shape.isFree(); }
  bool isPlainCurve() const { return margins.size() == 1 && !levelColumn && !numberColumn; }
  // Sizes are doubles, since they are multiplied before they are checked.
  double rawPerLevel() const {
    double size = 1;
    for (const Margin& margin : margins) size *= double(margin.rawSize());
    return size;
  }
  double rawSize() const { return rawPerLevel() * double(levelCount()); }
  // Its values at the knots, or levels.
  double coefficients() const {
    auto size = double(levelCount());
    for (const Margin& margin : margins) size *= double(margin.coefficients());
    return size;
  }
};

struct Model {
  std::vector<Term> terms;

  bool isOneCurve() const {
    return terms.size() == 1 && terms[0].isPlainCurve() && !terms[0].margins[0].hasMissing;
  }
  std::vector<double> lambdas() const {
    std::vector<double> all;
    for (const Term& term : terms) all.insert(all.end(), term.lambdas.begin(), term.lambdas.end());
    return all;
  }
  double coefficients() const {
    double size = 1;
    for (const Term& term : terms) size += term.coefficients();
    return size;
  }
  bool hasAdaptive() const {
    return std::any_of(terms.begin(), terms.end(), [](const Term& term) {
      return !term.margins.empty() && term.margins[0].adaptive != Adaptive::kNever;
    });
  }
  bool hasAutomaticKnots() const {
    for (const Term& term : terms) {
      for (const Margin& margin : term.margins) {
        if (margin.automatic) return true;
      }
    }
    return false;
  }
};

inline Model curveOn(Margin margin) { return {{{&kSmooth, {std::move(margin)}}}}; }

inline Model withKnotsHeld(Model model) {
  for (Term& term : model.terms) {
    for (Margin& margin : term.margins) margin.automatic = false;
  }
  return model;
}

}  // namespace splines::gam
