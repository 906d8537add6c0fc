#include "basis/thin_plate.h"

#include <algorithm>
#include <cmath>
#include <numeric>

#include "core/failure.h"
#include "core/limits.h"
#include "linalg/by_eigen.h"
#include "linalg/eigenvalues.h"
#include "linalg/products.h"
#include "linalg/qr.h"

namespace splines {
namespace {

// The kernel takes the cube of a distance, which must neither overflow nor vanish.
constexpr double kLeastPlateScale = 1e-101;
constexpr double kMostPlateScale = 1e100;
// An eigenvalue of the penalty below this share of the kernel's norm is rounding error.
constexpr double kLeastPenalty = 1e-14;
// Beyond this condition number, its square would leave the cross-products under seven digits.
constexpr double kMostCondition = 3e4;

}  // namespace

PlateFrame::PlateFrame(const Matrix& knots) : knots_(knots) {
  require(dimensions() >= 1 && dimensions() <= simd::kMaxDimensions &&
              knotCount() >= dimensions() + 2 && knotCount() <= limits::kDenseKnots,
          "one to three columns of knots, and enough of them");
  for (size_t axis = 0; axis < dimensions(); ++axis) {
    const simd::ColumnScan range = simd::kernels().scanColumn(knots.column(axis), knotCount());
    require(std::isfinite(range.sum), "finite knots");
    centre_.push_back(range.min + (range.max - range.min) / 2);
    scale_ = std::max(scale_, (range.max - range.min) / 2);
  }
  if (!(scale_ >= kLeastPlateScale && scale_ <= kMostPlateScale)) {
    throw Failure("RANGE", "knots must span from 1e-100 to 1e100; got " + text(2 * scale_));
  }
  scaled_ = Matrix(simd::padToTile(columns() + 1), dimensions());
  for (size_t axis = 0; axis < dimensions(); ++axis) {
    for (size_t j = 0; j < knotCount(); ++j) {
      scaled_(j, axis) = (knots(j, axis) - centre_[axis]) * (1 / scale_);
    }
  }
}

double PlateFrame::penaltyScale() const { return std::pow(scale_, double(dimensions()) - 4); }

simd::Plate PlateFrame::frame(int partial) const {
  simd::Plate plate{scaled_.column(0), knotCount(), scaled_.rows(), {}, 1 / scale_, partial};
  std::copy(centre_.begin(), centre_.end(), plate.centre);
  return plate;
}

Matrix PlateFrame::toAssembledOrder(const Matrix& coefficients) const {
  Matrix moved(columns(), coefficients.columns());
  moved.place(0, 0, coefficients.block(nullity(), 0, knotCount(), moved.columns()));
  moved.place(knotCount(), 0, coefficients.block(0, 0, nullity(), moved.columns()));
  return moved;
}

CurveBasis PlateFrame::curveBasis() const {
  CurveBasis basis{centre_[0],        scale_, {polynomial(0, {1}), polynomial(0, {0, 1})}, 2, {}, 4,
                   Outside::kTangent, true};
  // Beyond the knots the constraint leaves a line, so one more interval a side serves any x.
  basis.breaks = breaksAround(centre_[0] - 2 * scale_, knots_.values(), centre_[0] + 2 * scale_);
  for (const double knot : knots_.values()) {
    basis.columns.push_back({basis.toUnit(knot), {0, 0, 0, -1}, {0, 0, 0, 1}});
  }
  return basis;
}

ThinPlate::ThinPlate(const Matrix& knots, double rank, const Context& context,
                     std::optional<size_t> cardinals)
    : PlateFrame(knots), rank_(knotCount()) {
  const size_t q = knotCount();
  const simd::Plate plate = frame();
  Matrix assembled(plate.stride, q);
  simd::Rows sites{{}, nullptr, nullptr, dimensions(), q};
  for (size_t axis = 0; axis < dimensions(); ++axis) sites.x[axis] = knots.column(axis);
  simd::kernels().assemblePlate(plate, sites, 0, assembled.column(0));
  const Matrix kernel = assembled.block(0, 0, q, q);
  const Matrix null = assembled.block(q, 0, nullity(), q).transposed();

  Matrix span;
  if (rank < double(q)) {
    const Matrix leading = leadingEigenvectors(kernel, rank, context);
    rank_ = leading.columns();
    span = multiply(leading,
                    orthogonalComplement(multiply(leading.transposed(), null, context), context),
                    context);
  } else {
    span = orthogonalComplement(null, context);
  }

  if (dimensions() == 1) {
    // c'Kc is a twelfth of the integral of f''^2, whose root is far better conditioned than K.
    const Matrix root = multiply(curveBasis().roughnessRoot(2, context), span, context);
    Matrix whitened = multiply(span, whitening(root, context), context);
    for (size_t k = 0; k < whitened.columns(); ++k) whitened.scaleColumn(k, std::sqrt(12.0));
    modelBasis_ = besideIdentity(nullity(), whitened);
    return;
  }
  const Eigenvalues penalty = eigenvalues(
      multiply(MatrixView(span).transposed(), multiply(kernel, span, context), context), context);
  const double size = Matrix(q * q, 1, kernel.column(0)).columnNorm(0);
  // Sums of the kernels were made without any direction far weaker than the rule below allows them.
  const double least = cardinals == size_t{0} ? 0.5 / kMostCondition : kLeastPenalty;
  auto firstKept = std::upper_bound(penalty.values.begin(), penalty.values.end(), least * size);
  if (cardinals.value_or(0) > 0) {
    require(*cardinals <= penalty.values.size(), "no more cardinals than the knots allow");
    firstKept = penalty.values.end() - std::ptrdiff_t(*cardinals);
    require(*firstKept > 0, "cardinals that the knots can tell apart");
  }
  const std::vector<double> penalties(firstKept, penalty.values.end());
  Matrix whitened =
      multiply(span,
               MatrixView(penalty.vectors)
                   .block(0, span.columns() - penalties.size(), span.columns(), penalties.size()),
               context);
  for (size_t k = 0; k < penalties.size(); ++k)
    whitened.scaleColumn(k, 1 / std::sqrt(penalties[k]));
  modelBasis_ = besideIdentity(nullity(), whitened);
  gramBasis_ = Matrix::identity(columns());
  gramToModel_ = toAssembledOrder(modelBasis_);
  // Accumulators of format version 1 do not record their basis, so this rule must stay as it is.
  if (cardinals ? *cardinals > 0 : !penalties.empty() && size > kMostCondition * penalties[0])
    precondition(kernel, null, whitened, context);
}

Matrix ThinPlate::leadingEigenvectors(Matrix kernel, double rank, const Context& context) const {
  const size_t q = knotCount();
  // These are the eigenvectors in x's own units, where r^2 log r gains r^2 log(scale).
  for (size_t j = 0; j < q && dimensions() == 2; ++j) {
    for (size_t i = 0; i < q; ++i) {
      const double across = scaledKnots()(i, 0) - scaledKnots()(j, 0);
      const double along = scaledKnots()(i, 1) - scaledKnots()(j, 1);
      kernel(i, j) += (across * across + along * along) * std::log(scale());
    }
  }
  const Eigenvalues eigen = eigenvalues(kernel, context);
  const auto size = [&](size_t k) { return std::abs(eigen.values[k]); };
  std::vector<size_t> order(q);
  std::iota(order.begin(), order.end(), 0);
  std::stable_sort(order.begin(), order.end(),
                   [&](size_t a, size_t b) { return size(a) > size(b); });
  size_t kept = rank >= 1 ? size_t(rank) : 0;
  if (rank < 1) {
    double total = 0;
    for (const size_t k : order) total += size(k);
    for (double reached = 0; kept < q && reached < rank * total;) reached += size(order[kept++]);
  }
  Matrix leading(q, std::max(kept, dimensions() + 2));
  for (size_t k = 0; k < leading.columns(); ++k) {
    leading.place(0, k, eigen.vectors.block(0, order[k], q, 1));
  }
  return leading;
}

void ThinPlate::precondition(const Matrix& kernel, const Matrix& null, const Matrix& whitened,
                             const Context& context) {
  // W'KW = I makes W W' the inverse of the constrained kernel. Each direction also sheds its linear
  // trend over the knots.
  const Matrix inverse =
      solveTriangular(triangularFactor(null, context), Matrix::identity(nullity()), context);
  const Matrix atKnots = multiply(kernel, whitened, context);
  const Matrix orthonormal = multiply(null, inverse, context);
  const Matrix trends =
      multiply(inverse, multiply(orthonormal.transposed(), atKnots, context), context);
  Matrix detrended = whitened.padded(columns(), whitened.columns());
  Matrix values = atKnots;
  const Matrix trendAtKnots = multiply(null, trends, context);
  for (size_t k = 0; k < whitened.columns(); ++k) {
    for (size_t i = 0; i < nullity(); ++i) detrended(knotCount() + i, k) = -trends(i, k);
    for (size_t i = 0; i < knotCount(); ++i) values(i, k) -= trendAtKnots(i, k);
  }
  cardinals_ = whitened.columns();
  gramBasis_.place(0, 0, multiply(detrended, MatrixView(whitened).transposed(), context));
  gramToModel_.place(0, nullity(), values);
  gramToModel_.place(knotCount(), nullity(), trends);
}

}  // namespace splines
