// A margin's B-splines, or a derivative of them, laid out for the kernels.
//
// If the margin was fitted with missing values, they have one more cell after the last, in which
// the only local value is that of one more raw coefficient. So the values still sum to 1.
#pragma once

#include <algorithm>

#include "basis/locator.h"
#include "core/aligned.h"
#include "gam/terms/spline.h"
#include "simd/gam_kernels.h"

namespace splines::gam {

using simd::kGamRows;
using simd::kQuad;

// Room for one number for each row of a chunk.
struct RowValues {
  alignas(64) double data[kGamRows + simd::kTile] = {};
};

class SplineTable {
 public:
  // In place of a derivative, for a table that only finds pieces.
  static constexpr size_t kNoValues = SIZE_MAX;

  // `margin` must outlive this.
  SplineTable(const Margin& margin, size_t derivative, size_t lookups);

  const Margin& margin() const { return margin_; }
  const Spline& spline() const { return spline_; }
  // Of the lowest derivative that the chain rule needs.
  simd::SplinePieces pieces(size_t higher = 0) const {
    return {locator_.locator(), lefts_.data(),
            cubics_.data() + higher * pieceCount() * kQuad * kQuad, spline_.scale()};
  }
  size_t pieceCount() const { return lefts_.size(); }
  size_t cellOf(size_t piece) const { return std::clamp<size_t>(piece, 1, spline_.cells()) - 1; }

  // For fitted rows with nothing missing. The result may point into `scratch`.
  simd::LocatedRows locate(const double* const* columns, size_t count, int32_t* pieces,
                           RowValues& scratch) const;
  // Writes each row's cell and four local values. In `newRows`, a periodic x wraps, and a missing
  // one with no cell of its own has values of 0, which is the term's average.
  void place(const double* x, size_t count, bool newRows, int32_t* cells, double* values) const;

 private:
  const double* onScale(const double* x, size_t count, double* scratch) const;
  void applyChainRule(const double* x, const double* u, size_t count, double* values) const;

  const Margin& margin_;
  Spline spline_;
  size_t derivative_;
  size_t tables_;
  std::vector<double> edges_;
  std::vector<double> lefts_;
  AlignedZeros cubics_;
  LocatorTable locator_;
};

}  // namespace splines::gam
