// Spares the passes that growing knots would take, in a least-squares fit to many rows.
//
// A fit to a sample tells about how many knots each plain curve will want, since the degrees of
// freedom of a cubic smoothing spline grow as the fifth root of the rows. The rows are summed once,
// on those knots, and every model on fewer is solved from the same sums. A wrong guess costs a
// pass, and changes no choice.
#pragma once

#include "gam/choose/choice.h"
#include "gam/sums/coarse_products.h"

namespace splines::gam {

class Lookahead {
 public:
  // Makes the pass, if that promises to pay.
  Lookahead(const Choice& choice, const Frame& frame);

  // As firstStep of pirls.h. The problem may differ from the choice's only in its knots and start.
  Fit firstStep(const Problem& problem, const Fit& start) const;

 private:
  const Frame& frame_;
  std::optional<Expansion> fine_;
  Matrix half_;
};

}  // namespace splines::gam
