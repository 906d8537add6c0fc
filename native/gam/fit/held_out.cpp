#include "gam/fit/held_out.h"

#include "core/array.h"

namespace splines::gam {
namespace {

constexpr std::vector<double> HeldOut::*kLists[] = {&HeldOut::etas, &HeldOut::weights,
                                                    &HeldOut::residuals, &HeldOut::squares};

class RowLeaver {
 public:
  RowLeaver(const Target& target, const Fit& fit, const Covariance& covariance)
      : target_(target), covariance_(covariance), reader_(target), evaluator_(fit.predictor) {}

  void clear() {
    found.fitted = found.left = noLossSums();
    for (const auto list : kLists) (found.*list).clear();
  }

  void add(const Chunk& chunk) {
    // A row that alone sets a coefficient has no prediction. It is taken to be very poor.
    constexpr double kMostLeverage = 0.999;
    LossRows rows = reader_.read(chunk);
    rows.etas = evaluator_.valuesAt(chunk);
    rows.weights = weights_.data;
    rows.responses = responses_.data;
    addLoss(target_.loss, rows, found.fitted);
    evaluator_.variances(chunk, covariance_, etas_.data);
    const size_t first = found.etas.size();
    for (const auto list : kLists) (found.*list).resize(first + chunk.count);
    for (size_t i = 0; i < chunk.count; ++i) {
      const double weight = weights_.data[i];
      const double residual = weight > 0 ? responses_.data[i] / weight - rows.etas[i] : 0;
      const double leverage = std::min(weight * etas_.data[i], kMostLeverage);
      etas_.data[i] = rows.etas[i] - residual * leverage / (1 - leverage);
      found.etas[first + i] = etas_.data[i];
      found.weights[first + i] = weight;
      found.residuals[first + i] = residual;
      found.squares[first + i] = weight * residual * residual / ((1 - leverage) * (1 - leverage));
    }
    rows.etas = etas_.data;
    addLoss(target_.loss, rows, found.left);
  }

  HeldOut found;

 private:
  RowValues etas_;
  RowValues weights_;
  RowValues responses_;
  const Target& target_;
  const Covariance& covariance_;
  TargetRows reader_;
  Evaluator evaluator_;
};

}  // namespace

HeldOut heldOut(const Frame& frame, Target target, const Fit& fit) {
  target.loss = fit.loss;
  const std::shared_ptr<const Covariance> covariance = fit.system->covariance();
  HeldOut all;
  for (const auto list : kLists) reserveHuge(all.*list, frame.rows());
  frame.reduce(
      target.columnsWith({fit.predictor.design.get()}), 0,
      [&] { return std::make_unique<RowLeaver>(target, fit, *covariance); },
      [&](const std::unique_ptr<RowLeaver>& part) {
        addLossSums(all.fitted, part->found.fitted);
        addLossSums(all.left, part->found.left);
        for (const auto list : kLists)
          (all.*list).insert((all.*list).end(), (part->found.*list).begin(),
                             (part->found.*list).end());
      });
  return all;
}

}  // namespace splines::gam
