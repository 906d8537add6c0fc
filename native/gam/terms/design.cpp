#include "gam/terms/design.h"

#include <algorithm>
#include <map>

namespace splines::gam {
namespace {

// One way to share the view's derivatives among a term's factors.
struct Split {
  std::vector<size_t> orders;  // Of its margins, and last of its number.
  double multiple = 1;
};

// None if the derivative is 0.
std::vector<Split> splitsOf(const Term& term, const View& view) {
  const size_t margins = term.margins.size();
  std::vector<Split> splits{{std::vector<size_t>(margins + 1)}};
  for (size_t column = 0; column < view.derivatives.size(); ++column) {
    for (size_t step = 0; step < view.derivatives[column]; ++step) {
      std::map<std::vector<size_t>, double> next;
      for (const Split& split : splits) {
        for (size_t k = 0; k <= margins; ++k) {
          std::vector<size_t> orders = split.orders;
          const bool takesIt = k < margins ? term.margins[k].column == column && orders[k] < 3
                                           : term.numberColumn == column && orders[k] == 0;
          ++orders[k];
          if (takesIt) next[orders] += split.multiple;
        }
      }
      splits.clear();
      for (const auto& [orders, multiple] : next) splits.push_back({orders, multiple});
      if (splits.empty()) return splits;
    }
  }
  return splits;
}

}  // namespace

size_t Part::firstOfCell(size_t cell) const {
  size_t first = 0;
  size_t stride = 1;
  for (size_t k = splines.size(); k-- > 0;) {
    const Margin& margin = splines[k]->margin();
    first += cell % margin.cells() * stride;
    cell /= margin.cells();
    stride *= margin.rawSize();
  }
  return first + cell * stride;
}

Design::Design(Model model, size_t rows, View view)
    : model_(std::move(model)), view_(std::move(view)) {
  starts_ = {1};
  for (const Term& term : model_.terms) {
    starts_.push_back(starts_.back() +
                      size_t(term.rawSize() + (term.levelColumn ? term.rawPerLevel() : 0)));
  }
  if ((!view_.terms || view_.keepsIntercept) && !splitsOf(Term(), view_).empty())
    parts_.emplace_back();
  for (size_t j = 0; j < model_.terms.size(); ++j) {
    const bool wanted = !view_.terms || std::count(view_.terms->begin(), view_.terms->end(), j) > 0;
    if (!wanted) continue;
    for (const Split& split : splitsOf(model_.terms[j], view_)) {
      addPart(j, rows, split.orders);
      parts_.back().keepsNumber = split.orders.back() == 0;
      parts_.back().multiple = split.multiple;
    }
  }
}

void Design::addPart(size_t index, size_t rows, const std::vector<size_t>& orders) {
  const Term& term = model_.terms[index];
  if (term.isLine() && !parts_.empty()) {
    Part& last = parts_.back();
    if (last.isLinear() && last.terms.size() < kQuad &&
        last.start + last.terms.size() == starts_[index]) {
      return last.terms.push_back(&term);
    }
  }
  Part& part = parts_.emplace_back();
  part.terms = {&term};
  part.start = starts_[index];
  part.term = index;
  part.size = size_t(term.rawSize());
  part.cells = term.levelCount();
  if (term.levelColumn) part.levels = std::make_unique<Grouping>(term);
  if (term.isLine()) part.size = part.width = kQuad;
  for (const Margin& margin : term.margins) {
    part.splines.push_back(
        std::make_unique<SplineTable>(margin, orders[part.splines.size()], rows));
    if (part.width > 1) {
      // Each local value so far starts a run of this margin's B-splines.
      std::vector<int32_t> runs(part.width);
      for (size_t local = 0; local < part.width; ++local) {
        runs[local] = int32_t(part.offsetOfLocal(local) * margin.rawSize());
      }
      part.runs = std::move(runs);
    }
    part.cells *= margin.cells();
    part.width *= kQuad;
  }
}

std::vector<size_t> Design::columns() const {
  std::vector<size_t> columns;
  for (const Part& part : parts_) {
    for (const Term* term : part.terms) {
      for (const Margin& margin : term->margins) columns.push_back(margin.column);
      for (const size_t column : term->levelColumns()) columns.push_back(column);
      if (term->numberColumn) columns.push_back(*term->numberColumn);
    }
  }
  return columns;
}

LinearPredictor LinearPredictor::constant(double value) {
  LinearPredictor predictor{std::make_shared<Design>(Model(), 0), {}};
  predictor.raw.resize(predictor.design->rawSize());
  predictor.raw[0] = value;
  return predictor;
}

}  // namespace splines::gam
