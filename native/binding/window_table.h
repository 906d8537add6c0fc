// The rows of a blocking call that JavaScript converts as they are needed.
//
// Converting whole columns costs mostly the first touch of their memory. A window of one block
// stays in the cache instead, and every pass converts it afresh. Blocks are cut by index as ever,
// so the bits are those of typed arrays.
//
// The thread that converts a window also sums it. Where two cores share no cache, handing it to
// the other costs more than the sums.
#pragma once

#include <napi.h>

#include "core/table.h"

namespace splines {

class WindowTable : public Table {
 public:
  // read(first, count, columns) gives those as a list of typed arrays, and may reuse their memory.
  WindowTable(const Napi::Value& read, const Napi::Value& rows, const Napi::Value& columns);

  size_t rows() const override { return rows_; }
  size_t columns() const override { return columns_; }
  bool convertsAfresh() const override { return true; }
  void forEachStretch(const Pass& pass, const std::function<void(const Stretch&)>& visit) override;

 private:
  Napi::Function read_;
  size_t rows_;
  size_t columns_;
};

}  // namespace splines
