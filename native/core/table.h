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

size_t bytesOf(ColumnType type);
// to[i] = column[rows[i]]
void gatherDoubles(const ColumnView& column, const uint32_t* rows, size_t count, double* to);

// Notices rows that differ from one pass to the next.
class ChangeWatch {
 public:
  virtual ~ChangeWatch() = default;
  virtual void checkBefore(size_t row) = 0;
};

// Consecutive rows of a table. It is valid only during the call that receives it.
struct Stretch {
  const ColumnView* columns;  // By their index in the table. Those that the pass names are set.
  size_t origin;              // The row at which each column's data starts.
  size_t first;
  size_t count;
  ChangeWatch* watch = nullptr;

  // `rows` values from the table's row `row`: in place if they are doubles, or else in `scratch`.
  const double* doubles(size_t column, size_t row, size_t rows, double* scratch) const;
  // Optional, and only for speed: the rows before `row` have just been read, so a table that
  // watches for changes can check them while they are in the cache.
  void haveReadBefore(size_t row) const {
    if (watch != nullptr) watch->checkBefore(row);
  }
};

// How long a block takes. The event loop waits while a background fit reads the caller's arrays in
// place, so slow blocks work on a copy. If the pace is unknown, the first blocks are timed on one.
enum class Pace : uint8_t {
  kUnknown,
  kQuick,  // A millisecond or so at most.
  kSlow,
};

struct Pass {
  std::vector<size_t> columns;  // Those that it reads.
  size_t blockRows;             // A power of two.
  size_t wave;                  // How many blocks' sums may wait to be merged.
  bool neighbour = false;       // Whether a block also reads the row before its first.
  Pace pace = Pace::kUnknown;
};

using SumBlock = std::function<void(const Stretch& block, size_t slot)>;
using MergeBlock = std::function<void(size_t slot)>;

class Table {
 public:
  virtual ~Table() = default;
  virtual size_t rows() const = 0;
  virtual size_t columns() const = 0;
  // Visits every row once, in order. Each stretch starts at a multiple of the pass's block.
  virtual void forEachStretch(const Pass& pass,
                              const std::function<void(const Stretch&)>& visit) = 0;
  // Every column, if all stay where they are for the whole operation; otherwise null.
  virtual const ColumnView* resident() const { return nullptr; }
  // Whether each pass pays to convert the columns that it names.
  virtual bool convertsAfresh() const { return false; }
  // The index by which the caller knows a row, for messages.
  virtual size_t callerRow(size_t row) const { return row; }

  // Throws unless the table has all of these.
  void requireColumns(const std::vector<size_t>& wanted) const;

 private:
  friend void runPass(Table& table, const Pass& pass, const Context& context, const SumBlock& sum,
                      const MergeBlock& merge);
  virtual void sumBlocks(const Pass& pass, const Context& context, const SumBlock& sum,
                         const MergeBlock& merge);
};

// Columns that stay where they are for as long as this lives.
class MemoryTable : public Table {
 public:
  MemoryTable(std::vector<ColumnView> columns, size_t rows)
      : columns_(std::move(columns)), rows_(rows) {}
  size_t rows() const override { return rows_; }
  size_t columns() const override { return columns_.size(); }
  void forEachStretch(const Pass& pass, const std::function<void(const Stretch&)>& visit) override;
  const ColumnView* resident() const override { return columns_.data(); }

 private:
  std::vector<ColumnView> columns_;
  size_t rows_;
};

// Calls sum(block, slot) in parallel and then merge(slot) in the blocks' order, with slot < wave.
// Which slot a block gets is not fixed, so a slot must carry nothing over from block to block.
void runPass(Table& table, const Pass& pass, const Context& context, const SumBlock& sum,
             const MergeBlock& merge);

}  // namespace splines
