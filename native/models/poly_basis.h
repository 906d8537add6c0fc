// basisPoly and penaltyPoly: the kernels of bigSpline, as matrices.
#pragma once

#include <optional>

#include "basis/polynomial_kernel.h"
#include "core/range.h"

namespace splines {

struct PolyKernel {
  Array knots;
  int order;
  KernelForm form;
  std::optional<Range> range;
  bool rescale;  // Whether to divide the kernel by the mean of its diagonal at the knots.
};

struct BasisPolyOptions {
  PolyKernel kernel;
  Array x;
  int derivative;
  bool intercept;
  bool ridge;  // Whether to make the penalty the identity. It overrides `rescale`.
};

MatrixResult basisPoly(const BasisPolyOptions& options, const Context& context);
MatrixResult penaltyPoly(const PolyKernel& options, const Context& context);

}  // namespace splines
