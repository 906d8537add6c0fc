// A chunk of rows of the model matrix, as each part's local values. One thread's scratch.
#pragma once

#include "gam/rows/frame.h"
#include "gam/terms/design.h"

namespace splines::gam {

// Of the raw coefficients, for unit dispersion. Each system holds it in its own way.
class Covariance {
 public:
  struct Side {
    const Part& part;
    simd::Locals locals;
  };

  virtual ~Covariance() = default;
  // Adds factor a'Vb to each row's four partial sums.
  virtual void add(const Side& a, const Side& b, double factor, size_t rows,
                   double* quads) const = 0;
};

class Placement {
 public:
  explicit Placement(const Design& design);

  // `newRows` are not those that were fitted: a periodic x wraps, and an unknown level is the
  // spare.
  void place(const Chunk& chunk, bool newRows = false);

  size_t count() const { return count_; }
  // These count rows from `row`, and coefficients from the part's start.
  simd::Locals locals(size_t part, size_t row = 0) const;
  const int32_t* cells(size_t part, size_t row = 0) const { return &parts_[part].cells[row]; }

  // X raw
  void predict(const std::vector<double>& raw, double* values);
  // The diagonal of X V X'.
  void variances(const Covariance& covariance, double* values);
  // The diagonal of X V Y', where `other` holds Y for the same rows and model.
  void covariances(const Placement& other, const Covariance& covariance, double* values);

  // Calls visit(raw coefficient, value) for each local value of a row.
  template <class Visit>
  void forEntries(size_t row, Visit visit) const {
    for (size_t index = 0; index < parts_.size(); ++index) {
      const Part& part = design_.parts()[index];
      const simd::Locals local = locals(index, row);
      for (size_t k = 0; k < part.width; ++k) {
        visit(size_t(std::ptrdiff_t(part.start + part.offsetOfLocal(k)) + local.firsts[0]),
              local.values != nullptr ? local.values[k] : 1.0);
      }
    }
  }

 private:
  struct PlacedPart {
    AlignedZeros values;
    std::vector<int32_t> cells;
    std::vector<int32_t> firsts;  // Empty where they equal the cells.
  };

  void placeSlopes(const Part& part, const Chunk& chunk, double* values) const;
  void placeSplines(const Part& part, const Chunk& chunk, bool newRows, PlacedPart& placed);

  const Design& design_;
  std::vector<PlacedPart> parts_;
  size_t count_ = 0;
  AlignedZeros quads_;
  AlignedZeros products_;
  std::vector<int32_t> marginCells_;
};

// A predictor's values, chunk by chunk. A sum of curves is evaluated from their polynomial pieces.
class Evaluator {
 public:
  explicit Evaluator(const LinearPredictor& predictor);

  const double* valuesAt(const Chunk& chunk);
  // For one curve, at rows that its own table has located.
  const double* valuesAt(const simd::LocatedRows& rows);
  // For the chunk whose values were last asked for.
  void variances(const Chunk& chunk, const Covariance& covariance, double* values);

 private:
  RowValues values_;
  RowValues scratch_;
  RowValues effects_;
  const Design& design_;
  const std::vector<double>& raw_;
  std::vector<std::vector<double>> cubics_;  // For each term; empty unless all are curves.
  std::optional<Placement> placement_;
};

// The least and the greatest value of a view of the model, over the rows.
Range rangeOver(const Frame& frame, const Design& design, const std::vector<double>& raw);

}  // namespace splines::gam
