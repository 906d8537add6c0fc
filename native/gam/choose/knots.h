// Fits a model, with as many automatic knots as help.
//
// One curve climbs the ladder of ladder.h. In a larger model, a margin gets more knots if the
// penalty lets its roughest functions through, or if the residuals show detail that its knots
// cannot even see. More are kept if they lower the REML score of the same working problem, or
// clearly lower its AIC, and rows that are left out are then predicted clearly better.
#pragma once

#include "gam/choose/choice.h"
#include "gam/choose/resolve.h"

namespace splines::gam {

// `frame` is all the rows, or the data's sample of them.
void fitWithKnots(Choice& choice, const Frame& frame);
inline void refit(Choice& choice, Reason reason) {
  choice.ledger->note(reason);
  fitWithKnots(choice, choice.data->all());
}

// The parts of that.
Sites finestSites(const Choice& choice, const Frame& frame);
void fitCurve(Choice& choice, const Frame& frame);
void fitGrowingKnots(Choice& choice, const Frame& frame);
// A copy of the rows in which a column is not missing.
Frame wherePresent(const Frame& frame, size_t column);

}  // namespace splines::gam
