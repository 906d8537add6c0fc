// What a dense solution says of each term.
//
// With V the term's block of A^-1 and S its penalty, F = I - V S is its block of A^-1 X'WX. Leaving
// the term out raises the penalised sum of squares by b'V^-1 b. If the term has no effect, its b
// has covariance F V, so that rise is a sum of chi-squares weighted by the eigenvalues of F.
#include "gam/systems/dense_system.h"
#include "linalg/products.h"

namespace splines::gam {

// With M the inverse of the columns' covariance, what the other terms leave of an effect b is
// b'(M's own block)^-1 b. A trace of ridge gives M to columns that repeat each other.
void DenseSystem::compareWithRest(const std::vector<std::vector<double>>& covariances,
                                  std::vector<TermSummary>& summaries) const {
  const Matrix& gram = plain_.kept;
  const std::vector<Term>& terms = design_->model().terms;
  std::vector<size_t> columns;
  std::vector<size_t> starts;
  for (size_t k = 0; k < terms.size(); ++k) {
    starts.push_back(columns.size());
    for (size_t i = 0; !terms[k].kind->isRandom && i < basis_->spans[k].count; ++i)
      columns.push_back(basis_->spans[k].first + i);
  }
  Matrix centred = submatrix(gram, columns);
  for (size_t j = 0; j < columns.size(); ++j) {
    for (size_t i = 0; i < columns.size(); ++i)
      centred(i, j) -= gram(columns[i], 0) * (gram(columns[j], 0) / gram(0, 0));
    centred(j, j) += 1e-9 * gram(columns[j], columns[j]);
  }
  const Cholesky factor(std::move(centred), 0, context_);
  const Matrix root = factor.inverseRoot(context_);
  for (size_t k = 0; k < terms.size(); ++k) {
    if (!(summaries[k].variance > 0)) continue;
    const bool isRandom = terms[k].kind->isRandom;
    const auto [first, count] = basis_->spans[k];
    std::vector<double> given(isRandom ? columns.size() : count);
    for (size_t i = 0; i < given.size(); ++i)
      given[i] = isRandom ? covariances[k][columns[i]] : solution()[first + i];
    std::vector<double> solved = given;
    if (isRandom) {
      factor.solve(solved.data());
    } else {
      Cholesky(timesOwnTranspose(root.block(starts[k], 0, count, root.columns()), context_), 0,
               context_)
          .solve(solved.data());
    }
    const double share = dot(given, solved) / gram(0, 0) / summaries[k].variance;
    summaries[k].concurvity = std::clamp(isRandom ? share : 1 - share, 0.0, 1.0);
  }
}

// Each effect is regressed on each other term's columns. Random terms stand in for none, since any
// field that is constant within their levels would be among those.
void DenseSystem::compareEffects(std::vector<TermSummary>& summaries) const {
  const Matrix& gram = plain_.kept;
  const double weight = gram(0, 0);
  std::vector<std::vector<double>> covariances;
  for (size_t j = 0; j < summaries.size(); ++j) {
    context_.checkpoint();
    const std::vector<double> effect = basis_->only(j, solution());
    std::vector<double> product = plain_.times(effect);
    const double mean = summaries[j].mean = product[0] / weight;
    summaries[j].variance = std::max(dot(effect, product) / weight - mean * mean, 0.0);
    summaries[j].concurvities.resize(summaries.size());
    product.resize(gram.rows());
    for (size_t i = 0; i < product.size(); ++i) product[i] -= mean * gram(i, 0);
    covariances.push_back(std::move(product));
  }
  if (summaries.size() < 2) return;
  compareWithRest(covariances, summaries);
  for (size_t k = 0; k < summaries.size(); ++k) {
    if (design_->model().terms[k].kind->isRandom) continue;
    const auto [first, count] = basis_->spans[k];
    Matrix centred = gram.block(first, first, count, count);
    for (size_t j = 0; j < count; ++j) {
      for (size_t i = 0; i < count; ++i)
        centred(i, j) -= gram(first + i, 0) * (gram(first + j, 0) / weight);
    }
    const Cholesky factor(std::move(centred), 1e-9, context_);
    for (size_t j = 0; j < summaries.size(); ++j) {
      if (j == k || !(summaries[j].variance > 0)) continue;
      const std::vector<double> shared(covariances[j].data() + first,
                                       covariances[j].data() + first + count);
      std::vector<double> solved = shared;
      factor.solve(solved.data());
      summaries[j].concurvities[k] =
          std::min(dot(shared, solved) / weight / summaries[j].variance, 1.0);
    }
  }
}

// The inverse of the penalty, which is diagonal, in the raw coefficients of the first level.
std::vector<double> DenseSystem::newLevelCovariance(size_t term) const {
  const Term& own = design_->model().terms[term];
  const bool isEliminated = basis_->isEliminated[term];
  const auto [first, count] = basis_->spans[term];
  Matrix root = (isEliminated ? basis_->levelToPacked : basis_->keptToPacked)
                    .block(partition_.startOf(term), first, size_t(own.rawPerLevel()),
                           isEliminated ? count : count / own.levelCount());
  for (size_t j = 0; j < root.columns(); ++j) {
    double precision = 0;
    for (size_t k = 0; k < basis_->penalties.size(); ++k) {
      if (basis_->penalties[k].term == term)
        precision += factor_->lambdas()[k] * basis_->penalties[k].diagonal[j];
    }
    root.scaleColumn(j, 1 / std::sqrt(std::max(precision, 1e-200)));
  }
  return timesOwnTranspose(root, context_).values();
}

std::vector<TermSummary> DenseSystem::summarise() {
  std::vector<TermSummary> summaries = aliases_;
  for (size_t term = 0; term < summaries.size(); ++term) {
    TermSummary& summary = summaries[term];
    if (design_->model().terms[term].kind == &kRandomCurve)
      summary.newLevelCovariance = newLevelCovariance(term);
    if (basis_->isEliminated[term]) {
      factor_->elimination().summarise(term, solution(), summary);
      continue;
    }
    const auto [first, count] = basis_->spans[term];
    const Matrix influence = factor_->influence(term);
    for (size_t j = 0; j < count; ++j) summary.df += influence(j, j);
    summary.nullSum = summary.df;
    summary.nullSquares = dot(influence.values(), influence.transposed().values());
    const double* own = solution().data() + first;
    std::vector<double> solved(own, own + count);
    Cholesky(factor_->inverse().block(first, first, count, count), 1e-13, context_)
        .solve(solved.data());
    summary.statistic = std::inner_product(solved.begin(), solved.end(), own, 0.0);
  }
  compareEffects(summaries);
  return summaries;
}

std::vector<std::vector<double>> DenseSystem::saturations() {
  std::vector<std::vector<double>> saturations;
  for (const Term& term : design_->model().terms) saturations.emplace_back(term.margins.size());
  Matrix influence;
  size_t term = SIZE_MAX;
  for (const PlacedPenalty& penalty : basis_->penalties) {
    if (penalty.isEliminated || penalty.rough.empty()) continue;
    if (std::exchange(term, penalty.term) != penalty.term) influence = factor_->influence(term);
    double& most = saturations[term][penalty.margin];
    for (size_t i = 0; i < penalty.rough.size(); ++i)
      most = penalty.rough[i] ? std::max(most, influence(i, i)) : most;
  }
  return saturations;
}

}  // namespace splines::gam
