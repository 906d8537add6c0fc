// What a regression fits: a column under a loss, or the sizes of another fit's residuals.
#pragma once

#include "gam/families/family.h"
#include "gam/sums/products.h"
#include "gam/terms/placement.h"

namespace splines::gam {

class ResidualSizes;

// The columns of a table whose rows are cells of other rows. y is then a cell's weighted mean, and
// the weight is its total.
struct Pooling {
  size_t count;
  size_t squares;   // About the mean: the weighted sum of squares,
  size_t deviance;  // and the deviance.
};

struct Target {
  Loss loss{};
  size_t y = 0;
  std::optional<size_t> weights;
  std::optional<size_t> offset;
  std::optional<LinearPredictor> trend;     // Subtracted from y, to keep the sums' digits.
  std::optional<LinearPredictor> logScale;  // See LossRows.
  std::optional<Neighbours> neighbours;
  std::optional<Pooling> pooling;
  std::shared_ptr<const ResidualSizes> sizes;  // If set, they are y, and supply the weights.

  bool isLeastSquares() const { return loss.family->method == Method::kLeastSquares; }
  // Those that it reads, and those of any designs that are not null.
  std::vector<size_t> columnsWith(std::initializer_list<const Design*> designs) const;
};

// A response for a model of the noise's scale.
class ResidualSizes {
 public:
  // Each holds a number for each row of the chunk.
  struct Rows {
    const Chunk& chunk;
    Evaluator& fit;
    const double* scales;
    double* values;  // The residuals, which are to become sizes,
    double* priors;  // and their weights.
  };

  ResidualSizes(Target of, LinearPredictor about) : target(std::move(of)), fit(std::move(about)) {}
  virtual ~ResidualSizes() = default;
  virtual void measure(const Rows& rows) const = 0;

  const Target target;
  const LinearPredictor fit;
};

// A target's rows, ready for its family. One thread's scratch.
class TargetRows {
 public:
  explicit TargetRows(const Target& target);

  // Leaves the etas and the outputs null.
  LossRows read(const Chunk& chunk);
  // The same, with their working weights and responses about these etas written out.
  LossRows workingRows(const Chunk& chunk, const double* etas, RowValues& weights,
                       RowValues& responses);

 private:
  RowValues y_;
  RowValues priors_;
  RowValues scales_;
  const Target& target_;
  std::optional<Evaluator> trend_;
  std::optional<Evaluator> logScale_;
  std::unique_ptr<TargetRows> inner_;
  std::optional<Evaluator> innerFit_;
};

// For each row: its working residual, its working weight, and its scale.
struct Residuals {
  std::vector<double> values;
  std::vector<double> weights;
  std::vector<double> scales;
};
// Under least squares these are the plain residuals and weights.
Residuals residualsOf(const Frame& frame, const Target& target, const LinearPredictor& fit);

// The same for one chunk, without storing them all.
struct ChunkResiduals {
  const double* values;
  const double* weights;
  const double* scales;
};
void forResiduals(const Frame& frame, const Target& target, const LinearPredictor& fit,
                  const std::function<void(const Chunk&, ChunkResiduals)>& visit);

// (prior / scale)^2, by which the score of a calibrated loss varies.
void writeScoreWeights(const LossRows& rows, double* weights);

inline Loss leastSquares(double centre = 0) { return {&familyNamed("gaussian"), centre}; }

inline void addLoss(const Loss& loss, const LossRows& rows, LossSums& sums) {
  loss.family->evaluate(loss, rows, sums);
}
void addLossSums(LossSums& total, const LossSums& more);
inline LossSums noLossSums() {
  LossSums sums{};
  sums.greatestEta = -HUGE_VAL;
  return sums;
}

}  // namespace splines::gam
