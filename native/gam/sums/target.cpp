#include "gam/sums/target.h"

#include <algorithm>

namespace splines::gam {

std::vector<size_t> Target::columnsWith(std::initializer_list<const Design*> designs) const {
  std::vector<size_t> columns =
      sizes ? sizes->target.columnsWith({sizes->fit.design.get()}) : std::vector<size_t>{y};
  const auto addOf = [&](const Design& design) {
    for (const size_t column : design.columns()) columns.push_back(column);
  };
  if (pooling) columns.insert(columns.end(), {pooling->count, pooling->squares, pooling->deviance});
  if (trend) addOf(*trend->design);
  if (logScale) addOf(*logScale->design);
  for (const auto& column : {weights, offset, neighbours ? neighbours->series : std::nullopt}) {
    if (column) columns.push_back(*column);
  }
  for (const Design* design : designs) {
    if (design != nullptr) addOf(*design);
  }
  return columns;
}

TargetRows::TargetRows(const Target& target) : target_(target) {
  if (target.trend) trend_.emplace(*target.trend);
  if (target.logScale) logScale_.emplace(*target.logScale);
  if (!target.sizes) return;
  inner_ = std::make_unique<TargetRows>(target.sizes->target);
  innerFit_.emplace(target.sizes->fit);
}

LossRows TargetRows::read(const Chunk& chunk) {
  LossRows rows{};
  rows.count = chunk.count;
  if (innerFit_) {
    const LossRows inner = inner_->read(chunk);
    const double centre = target_.sizes->target.loss.centre;
    const double* fit = innerFit_->valuesAt(chunk);
    for (size_t i = 0; i < chunk.count; ++i) {
      y_.data[i] = inner.y[i] - centre - (inner.offsets ? inner.offsets[i] : 0) - fit[i];
      priors_.data[i] = inner.priors ? inner.priors[i] : 1;
      scales_.data[i] = 1;
    }
    if (inner.logScale)
      simd::kernels().gam->exponentials(inner.logScale, chunk.count, scales_.data);
    target_.sizes->measure({chunk, *innerFit_, scales_.data, y_.data, priors_.data});
    rows.y = y_.data;
    rows.priors = priors_.data;
    return rows;
  }
  rows.y = chunk.columns[target_.y];
  if (target_.weights) rows.priors = chunk.columns[*target_.weights];
  if (target_.offset) rows.offsets = chunk.columns[*target_.offset];
  if (target_.pooling) {
    rows.withinSquares = chunk.columns[target_.pooling->squares];
    rows.withinDeviance = chunk.columns[target_.pooling->deviance];
  }
  if (logScale_) rows.logScale = logScale_->valuesAt(chunk);
  if (trend_) {
    const double* trend = trend_->valuesAt(chunk);
    for (size_t i = 0; i < chunk.count; ++i) y_.data[i] = rows.y[i] - trend[i];
    rows.y = y_.data;
  }
  return rows;
}

LossRows TargetRows::workingRows(const Chunk& chunk, const double* etas, RowValues& weights,
                                 RowValues& responses) {
  LossRows rows = read(chunk);
  rows.etas = etas;
  rows.weights = weights.data;
  rows.responses = responses.data;
  LossSums unused = noLossSums();
  addLoss(target_.loss, rows, unused);
  return rows;
}

void addLossSums(LossSums& total, const LossSums& more) {
  for (const auto sum : {&LossSums::objective, &LossSums::deviance, &LossSums::pearson,
                         &LossSums::squares, &LossSums::explained, &LossSums::score,
                         &LossSums::weight, &LossSums::priors, &LossSums::logScale})
    total.*sum += more.*sum;
  for (size_t k = 0; k < kShapeSums; ++k) total.forShape[k] += more.forShape[k];
  total.greatestEta = std::max(total.greatestEta, more.greatestEta);
}

void writeScoreWeights(const LossRows& rows, double* weights) {
  for (size_t i = 0; i < rows.count; ++i) weights[i] = rows.logScale ? -2 * rows.logScale[i] : 0;
  simd::kernels().gam->exponentials(weights, rows.count, weights);
  for (size_t i = 0; rows.priors && i < rows.count; ++i)
    weights[i] *= rows.priors[i] * rows.priors[i];
}

void forResiduals(const Frame& frame, const Target& target, const LinearPredictor& fit,
                  const std::function<void(const Chunk&, ChunkResiduals)>& visit) {
  TargetRows reader(target);
  Evaluator evaluator(fit);
  RowValues weights;
  RowValues responses;
  RowValues scales;
  std::fill_n(scales.data, kGamRows, 1.0);
  frame.forChunksInOrder(target.columnsWith({fit.design.get()}), [&](const Chunk& chunk) {
    const LossRows rows = reader.workingRows(chunk, evaluator.valuesAt(chunk), weights, responses);
    for (size_t i = 0; i < chunk.count; ++i) {
      const double weight = weights.data[i];
      responses.data[i] = weight > 0 ? responses.data[i] / weight - rows.etas[i] : 0;
    }
    if (rows.logScale) simd::kernels().gam->exponentials(rows.logScale, chunk.count, scales.data);
    visit(chunk, {responses.data, weights.data, scales.data});
  });
}

Residuals residualsOf(const Frame& frame, const Target& target, const LinearPredictor& fit) {
  Residuals residuals;
  for (auto* list : {&residuals.values, &residuals.weights, &residuals.scales})
    list->reserve(frame.rows());
  forResiduals(frame, target, fit, [&](const Chunk& chunk, ChunkResiduals rows) {
    const auto append = [&](std::vector<double>& list, const double* values) {
      list.insert(list.end(), values, values + chunk.count);
    };
    append(residuals.values, rows.values);
    append(residuals.weights, rows.weights);
    append(residuals.scales, rows.scales);
  });
  return residuals;
}

}  // namespace splines::gam
