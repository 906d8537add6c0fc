#include "gam/sums/coarse_products.h"

#include <numeric>

namespace splines::gam {
namespace {

// An entry of T.
struct Share {
  size_t fine;
  size_t coarse;
  double weight;
};

void addShares(const Margin& fineMargin, size_t from, const Margin& margin, size_t to,
               std::vector<Share>& shares) {
  const Spline fine(fineMargin);
  const Spline coarse(margin);
  for (size_t cell = 0, own = 0; cell < fine.cells(); ++cell) {
    if (own + 1 < coarse.cells() && fine.knots()[cell] >= coarse.knots()[own + 1]) ++own;
    const QuadSquare rows = coarse.refinement(own, fine, cell);
    for (size_t i = 0; i < (cell + 1 < fine.cells() ? 1 : kQuad); ++i) {
      for (size_t k = 0; k < kQuad; ++k)
        shares.push_back({from + cell + i, to + own + k, rows[i][k]});
    }
  }
  if (margin.hasMissing) shares.push_back({from + fine.rawSize(), to + coarse.rawSize(), 1});
}

std::vector<Share> sharesOf(const Design& fine, const Design& coarse) {
  std::vector<Share> shares{{0, 0, 1}};
  const std::vector<Term>& terms = coarse.model().terms;
  for (size_t j = 0; j < terms.size(); ++j) {
    const Term& finer = fine.model().terms[j];
    if (finer.rawSize() > terms[j].rawSize()) {
      addShares(finer.margins[0], fine.startOf(j), terms[j].margins[0], coarse.startOf(j), shares);
      continue;
    }
    for (size_t k = 0; k < size_t(finer.rawSize()); ++k)
      shares.push_back({fine.startOf(j) + k, coarse.startOf(j) + k, 1});
  }
  return shares;
}

}  // namespace

Matrix halfOf(const Products& products) {
  Matrix half(products.design().rawSize(), products.design().rawSize());
  products.forHalfEntries([&](const Entries& entries) {
    double* column = half.column(entries.column);
    for (size_t k = 0; k < entries.count; ++k)
      column[entries.rows[k]] += entries.factor * entries.values[k * entries.step];
  });
  return half;
}

bool isCoarsening(const Model& fine, const Model& coarse) {
  for (size_t j = 0; j < coarse.terms.size(); ++j) {
    for (size_t k = 0; k < coarse.terms[j].margins.size(); ++k) {
      const std::vector<double>& all = fine.terms[j].margins[k].knots;
      const std::vector<double>& some = coarse.terms[j].margins[k].knots;
      const bool isWithin = coarse.terms[j].isPlainCurve() && some.front() == all.front() &&
                            some.back() == all.back() &&
                            std::includes(all.begin(), all.end(), some.begin(), some.end());
      if (!isWithin && some != all) return false;
    }
  }
  return true;
}

CoarseProducts::CoarseProducts(const Products& fine, const Matrix& half, const Design& design)
    : design_(design),
      carrier_(fine.carrier()),
      squares_(fine.squares()),
      half_(design.rawSize(), design.rawSize()) {
  const std::vector<Share> shares = sharesOf(fine.design(), design);
  const auto coarsened = [&](const double* values) {
    std::vector<double> sums(design.rawSize());
    for (const Share& share : shares) sums[share.coarse] += share.weight * values[share.fine];
    return sums;
  };
  response_ = coarsened(fine.response().data());
  columnSums_ = coarsened(fine.columnSums().data());
  std::vector<double> column;
  for (size_t k = 0; k < shares.size(); ++k) {
    const Share& share = shares[k];
    if (k == 0 || share.fine != shares[k - 1].fine) column = coarsened(half.column(share.fine));
    double* sums = half_.column(share.coarse);
    for (size_t i = 0; i < column.size(); ++i) sums[i] += share.weight * column[i];
  }
}

void CoarseProducts::forHalfEntries(const std::function<void(const Entries&)>& visit) const {
  std::vector<size_t> rows(half_.rows());
  std::iota(rows.begin(), rows.end(), 0);
  for (const size_t j : rows) visit({j, rows.data(), half_.column(j), 1, rows.size(), 1});
}

std::vector<CellBlock> CoarseProducts::halfBlocks() const {
  throw Failure("INTERNAL", "a banded system coarsens its own sums");
}

}  // namespace splines::gam
