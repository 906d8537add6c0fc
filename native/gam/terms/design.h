// The model matrix X, which never exists: where each term's raw coefficients lie, and what is
// needed to find a row's local values.
//
// The raw coefficients are the intercept, then each term's in order, with levels varying slowest
// and the last margin fastest. A term with levels has a spare one at its end, which is always 0 and
// stands for an unknown level. Last come zeros that let a kernel read four at a time.
#pragma once

#include <algorithm>
#include <memory>

#include "gam/terms/grouping.h"
#include "gam/terms/spline_table.h"

namespace splines::gam {

// What the kernels treat as one: the intercept, a term, or up to four neighbouring linear terms.
// Where a term has several factors in one field, its derivative has a part for each of Leibniz's
// sum.
struct Part {
  std::vector<const Term*> terms;
  std::vector<std::unique_ptr<SplineTable>> splines;
  std::unique_ptr<Grouping> levels;
  std::optional<size_t> term;  // The index of the first.
  size_t start = 0;            // Its first raw coefficient.
  size_t size = 1;
  size_t cells = 1;  // Rows in one cell touch the same coefficients.
  size_t width = 1;
  std::vector<int32_t> runs{0};
  bool keepsNumber = true;  // Whether a smooth is times its number, and not that number's slope.
  double multiple = 1;      // Leibniz's coefficient.

  bool isLinear() const { return !terms.empty() && terms[0]->isLine(); }
  bool isRandom() const { return !terms.empty() && terms[0]->kind->isRandom; }
  bool sumsToOne() const { return terms.empty() || !terms[0]->numberColumn; }
  bool hasValues() const { return width > 1 || !sumsToOne(); }
  size_t cellsPerLevel() const { return cells / terms[0]->levelCount(); }
  // These two count from `start`.
  size_t firstOfCell(size_t cell) const;
  size_t offsetOfLocal(size_t local) const { return size_t(runs[local / kQuad]) + local % kQuad; }
};

// Which function of the model to evaluate. By default, all of it.
struct View {
  std::optional<std::vector<size_t>> terms;  // These alone.
  std::vector<size_t> derivatives;           // An order for each column, or none.
  bool keepsIntercept = false;               // Beside `terms`.

  size_t orderIn(size_t column) const {
    return column < derivatives.size() ? derivatives[column] : 0;
  }
};

class Design {
 public:
  // `rows` is about how many will be placed.
  Design(Model model, size_t rows, View view = {});
  Design(const Design&) = delete;
  Design& operator=(const Design&) = delete;

  const Model& model() const { return model_; }
  const View& view() const { return view_; }
  const std::vector<Part>& parts() const { return parts_; }
  // Of a model of one curve, seen whole.
  const SplineTable& curve() const { return *parts_[1].splines[0]; }
  // The columns that placing a row reads.
  std::vector<size_t> columns() const;

  size_t startOf(size_t term) const { return starts_[term]; }
  size_t rawSize() const { return starts_.back() + kQuad; }

 private:
  // `orders` are those of the derivatives of its margins.
  void addPart(size_t index, size_t rows, const std::vector<size_t>& orders);

  Model model_;
  View view_;
  std::vector<size_t> starts_;
  std::vector<Part> parts_;
};

// eta = X raw, a function of a table's rows.
struct LinearPredictor {
  std::shared_ptr<const Design> design;
  std::vector<double> raw;

  static LinearPredictor constant(double value);
};

}  // namespace splines::gam
