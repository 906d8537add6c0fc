// Rows, as any number of typed columns of one length, and passes over them.
//
// A pass cuts the rows into blocks by their index alone, sums each block by itself, and merges the
// sums in order. So neither the thread count nor the way that the rows arrive changes a bit.
#pragma once

#include <cstdint>
#include <functional>
#include <vector>

#include "core/context.h"

namespace splines {

enum class ColumnType : uint8_t {
  kInt8,
  kUint8,
  kInt16,
  kUint16,
  kInt32,
  kUint32,
  kInt64,
  kUint64,
  kFloat32,
  kFloat64,
};

// Level codes are a column like any other, of whichever integer type holds them.
struct ColumnView {
  const void* data = nullptr;
  ColumnType type = ColumnType::kFloat64;
};

// Consecutive rows of a table. It is valid only during the call that receives it.
struct Stretch {
  const ColumnView* columns;  // By their index in the table. Those that the pass names are set.
  size_t origin;              // The row at which each column's data starts.
  size_t first;
  size_t count;

  // `rows` values from the table's row `row`: in place if they are doubles, or else in `scratch`.
  const double* doubles(size_t column, size_t row, size_t rows, double* scratch) const;
};

struct Pass {
  std::vector<size_t> columns;  // Those that it reads.
  size_t blockRows;             // A power of two.
  size_t wave;                  // How many blocks' sums may wait to be merged.
  bool neighbour = false;       // Whether a block also reads the row before its first.
};

class Table {
 public:
  virtual ~Table() = default;
  virtual size_t rows() const = 0;
  virtual size_t columns() const = 0;
  // Visits every row once, in order. Each stretch starts at a multiple of the pass's block.
  virtual void forEachStretch(const Pass& pass,
                              const std::function<void(const Stretch&)>& visit) = 0;
};

// Columns that stay where they are for as long as this lives.
class MemoryTable : public Table {
 public:
  MemoryTable(std::vector<ColumnView> columns, size_t rows)
      : columns_(std::move(columns)), rows_(rows) {}
  size_t rows() const override { return rows_; }
  size_t columns() const override { return columns_.size(); }
  void forEachStretch(const Pass& pass, const std::function<void(const Stretch&)>& visit) override;

 private:
  std::vector<ColumnView> columns_;
  size_t rows_;
};

// Calls sum(block, slot) in parallel and then merge(slot) in the blocks' order, with slot < wave.
void runPass(Table& table, const Pass& pass, const Context& context,
             const std::function<void(const Stretch& block, size_t slot)>& sum,
             const std::function<void(size_t slot)>& merge);

}  // namespace splines
