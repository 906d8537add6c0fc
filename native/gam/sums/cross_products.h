// X'WX and X'Wz, summed without X.
//
// For each pair of parts there is a table of small dense blocks, one for each pair of their cells,
// and a row adds the outer product of its local values to one block of each table. Blocks overlap
// in X'WX, so they are added up only at the end. Where a table by cells would be large, one side is
// laid out by coefficients, as in X'WX itself.
//
// Two parts with the same levels meet only within a level. If they have m and n cells in each, the
// blocks of cells (a, b) lie at a n + b, which keeps every such pair apart in about m n + n a
// level.
#pragma once

#include <map>

#include "gam/sums/products.h"
#include "gam/terms/placement.h"

namespace splines::gam {

// Where each table lies.
class ProductLayout {
 public:
  // The blocks that a table has: those in which both sides are in one cell, or one level, or all.
  enum class Reach : uint8_t { kCell, kLevel, kAll };

  struct Table {
    size_t a;  // The parts. b's local values vary fastest.
    size_t b;
    Reach reach;
    bool byCell;  // Whether a's side is laid out by cells.
    size_t aStride;
    size_t bStride;
    size_t start;
  };

  // With `neighbours`, it is for the products of each row with the one before.
  explicit ProductLayout(std::shared_ptr<const Design> design,
                         const Neighbours* neighbours = nullptr);

  const Design& design() const { return *design_; }
  size_t size() const { return size_; }

 private:
  friend class CrossProducts;
  size_t reserve(double doubles);
  void addTable(size_t a, size_t b, Reach reach);

  std::shared_ptr<const Design> design_;
  bool lagged_;
  // A part whose local values sum to 1. The intercept's products follow from its own.
  std::optional<size_t> carrier_;
  std::vector<size_t> summed_;
  std::vector<Table> tables_;
  std::vector<size_t> responseStarts_;  // For each part. A table of column sums follows each.
  size_t size_ = 0;
};

class CrossProducts : public Products {
 public:
  explicit CrossProducts(std::shared_ptr<const ProductLayout> layout)
      : layout_(std::move(layout)), sums_(layout_->size()) {}

  // `weights` is null when all are 1. `responses` holds w z, or is null.
  void add(const Placement& rows, size_t first, size_t count, const double* weights,
           const double* responses);
  // The same, but quicker, since a curve's responses go into spare places of its own blocks.
  // Nothing but merge() may follow it, or more of it, before unpack().
  void addPacked(const Placement& rows, const double* weights, const double* responses);
  void unpack();
  // Notes the unweighted sums of the columns, which add() yields by itself only without weights.
  // `repeats` is null, or says how many rows each stands for.
  void addColumnSums(const Placement& rows, const double* repeats);
  // Adds x[i] x[i - 1]' and its transpose, times weights[i - 1], for each row but the first.
  void addLagged(const Placement& rows, const double* weights, const double* z);
  // For a model of one curve: the sums of one cell's rows, made elsewhere.
  void addCell(size_t cell, const QuadSquare& products, const Quad& responses,
               const Quad& columnSums);
  void addSquares(double squares) { squares_ += squares; }
  void merge(const CrossProducts& other);
  void clear();

  const Design& design() const override { return layout_->design(); }
  void forHalfEntries(const std::function<void(const Entries&)>& visit) const override;
  std::optional<size_t> carrier() const override;
  std::vector<double> response() const override;
  double squares() const override { return squares_; }
  std::vector<double> columnSums() const override;
  std::vector<CellBlock> halfBlocks() const override;
  // The sum of w z in one cell of a model of one curve.
  double cellResponse(size_t cell) const;

 private:
  using Table = ProductLayout::Table;
  using Reach = ProductLayout::Reach;
  void addToTable(const Table& table, const Placement& rows, size_t aRow, size_t bRow, size_t count,
                  const double* weights, const double* responses = nullptr);
  bool packs(const Table& table) const;
  void addScaled(size_t part, size_t start, const Placement& rows, size_t first, size_t count,
                 const double* factors);
  std::vector<double> foldScaled(bool columnSums) const;
  void forEntriesOf(const Table& table, const std::function<void(const Entries&)>& visit) const;

  std::shared_ptr<const ProductLayout> layout_;
  AlignedZeros sums_;
  double squares_ = 0;
  bool hasColumnSums_ = false;
  std::map<std::pair<size_t, size_t>, QuadSquare> crossings_;
};

}  // namespace splines::gam
