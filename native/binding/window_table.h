// The rows of a blocking call that JavaScript converts as they are needed.
//
// Converting whole columns costs mostly the first touch of their memory. A window of a few blocks
// stays in the cache instead, and every pass converts it afresh. Blocks are cut by index as ever,
// so the bits are those of typed arrays.
#pragma once

#include <napi.h>

#include "core/table.h"

namespace splines {

class WindowTable : public Table {
 public:
  // read(first, count) gives those rows as a list of typed arrays, and may reuse their memory.
  WindowTable(const Napi::Value& read, const Napi::Value& rows, const Napi::Value& columns,
              size_t threads);

  size_t rows() const override { return rows_; }
  size_t columns() const override { return columns_; }
  void forEachStretch(const Pass& pass, const std::function<void(const Stretch&)>& visit) override;

 private:
  Napi::Function read_;
  size_t rows_;
  size_t columns_;
  size_t blocksInWindow_;
};

}  // namespace splines
