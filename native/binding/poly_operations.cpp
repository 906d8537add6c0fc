#include "binding/fit_fields.h"
#include "binding/model_fields.h"
#include "models/poly_basis.h"

namespace splines {
namespace {

PolyKernel readPolyKernel(const Setting& settings) {
  constexpr Word<KernelForm> kForms[] = {{"bernoulli", KernelForm::kBernoulli},
                                         {"periodic", KernelForm::kPeriodic},
                                         {"classic", KernelForm::kClassic}};
  return {settings["knots"].array(), int(settings["order"].count(1, 3)),
          settings["form"].choice(kForms), readOptionalRange(settings["range"]),
          settings["rescale"].flag()};
}

BasisPolyOptions readBasisPoly(const Setting& settings) {
  return {readPolyKernel(settings), settings["x"].array(), int(settings["derivative"].count(0, 2)),
          settings["intercept"].flag(), settings["ridge"].flag()};
}

}  // namespace

Operations polyOperations() {
  return {
      operation<readBasisPoly, basisPoly, writeMatrix>("basisPoly"),
      operation<readPolyKernel, penaltyPoly, writeMatrix>("penaltyPoly"),
  };
}

}  // namespace splines
