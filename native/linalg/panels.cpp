#include "linalg/panels.h"

#include <algorithm>
#include <numeric>

namespace splines {
namespace {

// A smaller panel stays in one core's cache, and is done before a second thread would help.
constexpr size_t kSharedEntries = size_t{1} << 18;
// The waiting transforms and one strip fit in the L2 cache together.
constexpr size_t kMostWaitingNumbers = size_t{1} << 15;
// Below this side, an orthogonal factor is made by one thread.
constexpr size_t kSharedSide = 128;

bool isWorthSharing(const simd::Panel& panel, const Context& context) {
  context.checkpoint();
  return context.threads() > 1 && panel.length * panel.count >= kSharedEntries;
}

}  // namespace

Reflection reflectionOf(double head, double* tail, size_t count) {
  // Squares that are nearly subnormal have too few digits to keep the reflection orthogonal.
  constexpr double kLeastSquares = 1e-290;
  const double squares = std::inner_product(tail, tail + count, tail, 0.0);
  if (squares < kLeastSquares) return {0, head};
  const double image = -std::copysign(std::sqrt(head * head + squares), head);
  const double scale = 1 / (head - image);
  for (size_t i = 0; i < count; ++i) tail[i] *= scale;
  return {(image - head) / image, image};
}

Reflection reflectionBelow(const Panels& a, size_t row, size_t column, size_t rows,
                           double* vector) {
  std::fill_n(vector, row, 0.0);
  vector[row] = 1;
  std::copy_n(&a(row + 1, column), rows - row - 1, vector + row + 1);
  return reflectionOf(a(row, column), vector + row + 1, rows - row - 1);
}

void reflectFromLeft(const simd::Panel& panel, const double* v, double tau,
                     const Context& context) {
  const auto reflect = simd::kernels().reflectWithin;
  if (!isWorthSharing(panel, context)) return reflect(panel, v, tau);
  const size_t span = divideUp(panel.count, context.threads());
  context.parallelSpans(panel.count, span, [&](size_t first, size_t last) {
    reflect({panel.data + first * panel.stride, panel.stride, panel.length, last - first}, v, tau);
  });
}

void reflectFromRight(const simd::Panel& panel, double* head, const double* v, double tau,
                      const Context& context) {
  const auto reflect = simd::kernels().reflectAcross;
  if (!isWorthSharing(panel, context)) return reflect(panel, head, v, tau);
  const size_t span = divideUp(panel.length, context.threads() * kStripRows) * kStripRows;
  context.parallelSpans(panel.length, span, [&](size_t first, size_t last) {
    reflect({panel.data + first, panel.stride, last - first, panel.count}, head + first, v, tau);
  });
}

double scaleOf(const Matrix& matrix) {
  constexpr double kLeastScale = 1e-300;
  requireFinite(matrix);
  const simd::ColumnScan range =
      simd::kernels().scanColumn(matrix.column(0), matrix.values().size());
  return std::max({range.max, -range.min, kLeastScale});
}

OrthogonalFactor::OrthogonalFactor(size_t size, const Context& context)
    : size_(size), context_(context), values_(size, size) {
  for (size_t k = 0; k < size; ++k) values_(k, k) = 1;
}

void OrthogonalFactor::reflect(size_t head, const double* v, size_t count, double tau) {
  add({true, head, count, numbers_.size(), tau}, v, count);
}

void OrthogonalFactor::rotate(size_t first, size_t last, const double* turns) {
  add({false, first, last - first + 1, numbers_.size(), 0}, turns, 2 * (last - first));
}

void OrthogonalFactor::add(const Transform& transform, const double* numbers, size_t count) {
  waiting_.push_back(transform);
  numbers_.insert(numbers_.end(), numbers, numbers + count);
  if (numbers_.size() >= kMostWaitingNumbers) applyWaiting();
}

void OrthogonalFactor::applyWaiting() {
  const simd::Kernels& kernels = simd::kernels();
  const Context threads = size_ < kSharedSide ? context_.serial() : context_;
  threads.parallelSpans(values_.length(), kStripRows, [&](size_t row, size_t /*last*/) {
    for (const auto& [isReflection, first, count, offset, tau] : waiting_) {
      const double* numbers = numbers_.data() + offset;
      if (isReflection) {
        kernels.reflectAcross(values_.from(row, first + 1, count, kStripRows), &values_(row, first),
                              numbers, tau);
      } else {
        kernels.rotateNeighbours(values_.from(row, first, count, kStripRows), numbers);
      }
    }
  });
  waiting_.clear();
  numbers_.clear();
}

Matrix OrthogonalFactor::columns(const std::vector<size_t>& order) {
  applyWaiting();
  Matrix ordered(size_, order.size());
  for (size_t j = 0; j < order.size(); ++j) {
    std::copy_n(&values_(0, order[j]), size_, ordered.column(j));
  }
  return ordered;
}

}  // namespace splines
