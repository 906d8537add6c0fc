#include "evaluate/curve_table.h"

#include <algorithm>
#include <utility>

#include "basis/locator.h"
#include "linalg/products.h"
#include "linalg/rotations.h"

namespace splines {
namespace {

using simd::kMaxOrder;
using simd::kPieceSlots;
using simd::kRootSlots;
using Polynomial = std::array<double, kMaxOrder>;

class TableWriter {
 public:
  TableWriter(const double* breaks, size_t intervals, Outside outside, int derivative,
              bool withRoots, const Context& context)
      : breaks_(breaks),
        intervals_(intervals),
        outside_(outside),
        derivative_(derivative),
        edges_(context.result(intervals + 3)),
        pieces_(context.result((intervals + 2) * kPieceSlots)),
        roots_(context.result(withRoots ? (intervals + 2) * kRootSlots : 0)) {
    edges_[0] = -HUGE_VAL;
    std::copy_n(breaks, intervals, &edges_[1]);
    // The last break belongs to the last interval. A period has no outside, but wrapping may round.
    edges_[intervals + 1] = std::nextafter(breaks[intervals], HUGE_VAL);
    edges_[intervals + 2] = NAN;
  }

  void setMean(size_t j, const Polynomial& mean) {
    forPieces(j, mean, [&](size_t piece, double left, const Polynomial& terms) {
      double* slots = &pieces_[piece * kPieceSlots];
      slots[simd::kPieceLeft] = left;
      slots[simd::kPieceInverseWidth] = 1 / (breaks_[j + 1] - breaks_[j]);
      std::copy(terms.begin(), terms.end(), slots + simd::kPieceTerms);
      slots[kPieceSlots - 1] = 0;
    });
  }

  // The variance is the sum of the squares of partAt(0) ... partAt(count - 1). Rotations fold them
  // into five of degrees 4 down to 0, which is a form that derivatives and tangents keep.
  template <class PartAt>
  void setVariance(size_t j, size_t count, PartAt partAt) {
    double triangle[kMaxOrder * kMaxOrder] = {};
    for (size_t k = 0; k < count; ++k) {
      Polynomial part = partAt(k);
      std::reverse(part.begin(), part.end());
      rotateInto(triangle, kMaxOrder, kMaxOrder, part.data());
    }
    for (size_t degree = 0; degree < kMaxOrder; ++degree) {
      Polynomial part{};
      const double* row = triangle + (kMaxOrder - 1 - degree) * kMaxOrder;
      std::reverse_copy(row, row + kMaxOrder, part.begin());
      forPieces(j, part, [&](size_t piece, double, const Polynomial& terms) {
        double* slots = &roots_[piece * kRootSlots];
        std::copy_n(terms.begin(), degree + 1, slots + degree * (degree + 1) / 2);
        slots[kRootSlots - 1] = 0;
      });
    }
  }

  CurveTable finish() const {
    const double end = breaks_[intervals_];
    return {edges_, pieces_, roots_, end, outside_ == Outside::kPeriodic ? end - breaks_[0] : 0};
  }

 private:
  // Writes interval j, and the piece beyond it if it is at an end.
  template <class Write>
  void forPieces(size_t j, const Polynomial& terms, Write write) const {
    const double inverseWidth = 1 / (breaks_[j + 1] - breaks_[j]);
    const auto put = [&](size_t piece, double left, Polynomial part) {
      for (int time = 0; time < derivative_; ++time) {
        for (size_t k = 1; k < kMaxOrder; ++k) part[k - 1] = part[k] * double(k) * inverseWidth;
        part.back() = 0;
      }
      write(piece, left, part);
    };
    const double tilt = outside_ == Outside::kLevel ? 0 : 1;
    put(j + 1, breaks_[j], terms);
    if (j == 0) put(0, breaks_[0], {terms[0], tilt * terms[1]});
    if (j + 1 < intervals_) return;
    if (outside_ == Outside::kPeriodic) return put(j + 2, breaks_[j], terms);
    put(j + 2, breaks_[j + 1],
        {terms[0] + (terms[1] + (terms[2] + (terms[3] + terms[4]))),
         tilt * (terms[1] + 2 * terms[2] + 3 * terms[3] + 4 * terms[4])});
  }

  const double* breaks_;
  size_t intervals_;
  Outside outside_;
  int derivative_;
  Array edges_;
  Array pieces_;
  Array roots_;
};

Polynomial widen(const Cubic& cubic) { return {cubic[0], cubic[1], cubic[2], cubic[3], 0}; }

void writeMonotoneMeans(const BSplines& splines, double pilot, const MonotoneSlopes& monotone,
                        TableWriter& writer) {
  const double* slopes = monotone.slopes;
  const auto slopeAtKnot = [&](size_t j) {
    const double before = splines.width(j - 1);
    const double after = splines.width(j);
    return (after * slopes[j] + before * slopes[j + 1]) / (before + after);
  };
  double value = monotone.start;
  for (size_t j = 0; j + 1 < splines.knots(); ++j) {
    // The slope is the quadratic with these three Bezier points.
    const double h = splines.width(j);
    const double left = slopeAtKnot(j);
    const double middle = slopes[j + 1];
    const double right = slopeAtKnot(j + 1);
    writer.setMean(j, {pilot + value, h * left, h * (middle - left),
                       h * ((left - middle) + (right - middle)) / 3});
    value += h * (left + middle + right) / 3;
  }
}

}  // namespace

CurveTable curveTable(const CurveBasis& basis, const Matrix& posterior, int derivative,
                      const Context& context) {
  require(posterior.rows() == basis.columns.size() && posterior.columns() >= 1 &&
              basis.order <= kMaxOrder,
          "one coefficient for each column");
  const size_t parts = posterior.columns() - 1;
  TableWriter writer(basis.breaks.data(), basis.intervals(), basis.outside, derivative, parts > 0,
                     context);
  // The constant may dwarf the rest, so it is added last.
  Matrix varying = posterior;
  const double constant = std::exchange(varying(0, 0), 0);
  const Matrix mean = varying.block(0, 0, posterior.rows(), 1);
  constexpr size_t kIntervalsAtOnce = 64;
  context.parallelSpans(basis.intervals(), kIntervalsAtOnce, [&](size_t first, size_t last) {
    Matrix stacked((last - first) * kMaxOrder, posterior.rows());
    for (size_t j = first; j < last; ++j) {
      const Matrix polynomials = basis.polynomialsOn(j);
      stacked.place((j - first) * kMaxOrder, 0, polynomials);
      // Plain loops, so that a saved fit gives the same pieces on every processor.
      Polynomial sum{};
      for (size_t c = 0; c < posterior.rows(); ++c) {
        for (size_t k = 0; k < basis.order; ++k) sum[k] += polynomials(k, c) * mean(c, 0);
      }
      sum[0] += constant;
      writer.setMean(j, sum);
    }
    if (parts == 0) return;
    const Matrix spread = multiply(stacked, varying, context.serial());
    for (size_t j = first; j < last; ++j) {
      writer.setVariance(j, parts, [&](size_t k) {
        Polynomial part{};
        std::copy_n(spread.column(k + 1) + (j - first) * kMaxOrder, kMaxOrder, part.begin());
        return part;
      });
    }
  });
  return writer.finish();
}

CurveTable curveTable(const ChainPosterior& posterior, const Array& knots, double pilot,
                      const MonotoneSlopes* monotone, int derivative, bool withRoots,
                      const Context& context) {
  TableWriter writer(knots.data(), knots.size() - 1, Outside::kTangent, derivative, withRoots,
                     context);
  posterior.walk(withRoots, [&](size_t j, const IntervalPosterior& interval) {
    Polynomial mean = widen(interval.mean);
    mean[0] += pilot;
    writer.setMean(j, mean);
    if (withRoots) writer.setVariance(j, 4, [&](size_t k) { return widen(interval.spread[k]); });
  });
  if (monotone != nullptr) writeMonotoneMeans(posterior.splines(), pilot, *monotone, writer);
  return writer.finish();
}

double curveValue(const Array& edges, const Array& pieces, double period, double x) {
  require(edges.size() >= 4 && pieces.size() == (edges.size() - 1) * kPieceSlots,
          "one piece between each pair of edges");
  const LocatorTable locator(edges.data(), edges.size() - 1, 1);
  double value = NAN;
  simd::kernels().evaluateCurve(
      {locator.locator(), pieces.data(), nullptr, edges[1], period, -HUGE_VAL, HUGE_VAL}, &x, 1,
      &value, {});
  return value;
}

void evaluateCurve(const CurveTable& table, const double* x, size_t count, double* values,
                   const simd::Band& band, const Context& context) {
  const Array& edges = table.edges;
  const size_t pieces = edges.size() - 1;
  require(edges.size() >= 4 && table.pieces.size() == pieces * kPieceSlots,
          "one piece between each pair of edges");
  require(band.se == nullptr || table.roots.size() == pieces * kRootSlots, "roots for each piece");
  const LocatorTable locator(edges.data(), pieces, count);
  const simd::Curve curve{
      locator.locator(), table.pieces.data(), band.se != nullptr ? table.roots.data() : nullptr,
      edges[1],          table.period,        table.least,
      table.most};
  // A span is one huge page of each result, so that two threads seldom wait on the same fault.
  context.parallelSpans(
      count, count >= (1 << 21) ? 1 << 18 : 1 << 15, [&](size_t first, size_t last) {
        const simd::Band part =
            band.se == nullptr ? band
                               : simd::Band{band.se + first, band.lower + first, band.upper + first,
                                            band.noise,      band.multiplier,    band.sigma};
        const size_t done =
            simd::kernels().evaluateCurve(curve, x + first, last - first, values + first, part);
        if (first + done < last) refuseInfinite("x", x, first + done, last);
      });
}

}  // namespace splines
