// What a fit's residuals show along its margins: detail that their knots miss, or noise that rows
// share, which more knots would only follow.
#pragma once

#include <map>

#include "gam/choose/choice.h"
#include "gam/choose/ladder.h"

namespace splines::gam {

// What a curve through the residuals asks of a term.
struct Hint {
  size_t knots = 0;
  // REML can have a second minimum, at a far rougher curve than its search set out from.
  std::optional<double> lambda;
};

class ResidualDetail {
 public:
  // It follows the choice as that changes.
  ResidualDetail(const Choice& choice, const Frame& frame) : choice_(choice), frame_(frame) {}

  // For each term. Only plain smooths get any.
  std::vector<Hint> hints();
  // Finds the most knots that are of use to each of these margins, once.
  void findCaps(const std::vector<const Margin*>& margins);
  size_t capOf(const Margin& margin) const;
  std::vector<size_t> cappedColumns() const;

 private:
  // What all the rows' residuals show, in narrow cells along a margin.
  struct Look {
    std::optional<double> sharedDispersion;
    bool holdsDetail = false;
  };

  // One pass, for those of the margins that it has not yet been made for.
  void lookAlong(const std::vector<const Margin*>& wanted);
  // Those whose hints come from a sample, which can miss weak detail.
  std::vector<const Margin*> sampledCurves() const;
  Sites finestOf(const Margin& margin) const;
  Target workingTarget() const;
  Rung curveThroughResiduals(const Margin& margin, const Sites& finest,
                             std::optional<double> dispersion) const;

  const Choice& choice_;
  const Frame& frame_;
  std::map<Margin::Variable, Look> looks_;
  std::map<Margin::Variable, size_t> caps_;
};

}  // namespace splines::gam
