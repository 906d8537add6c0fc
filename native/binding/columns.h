// The rows of a call: { x0, x1?, x2?, y, weights?, groups? }, typed arrays of one length.
#pragma once

#include <napi.h>

#include <array>
#include <optional>

#include "reduce/row_source.h"

namespace splines {

// Views of the caller's arrays, valid until JavaScript next runs.
class Columns {
 public:
  using Values = std::array<Napi::Value, kColumnCount>;
  // Runs any getters, so that the constructor need not.
  static Values fetch(const Napi::Value& object);
  explicit Columns(const Values& values);

  const RowShape& shape() const { return shape_; }
  bool areDoubles() const;
  // Requires areDoubles().
  Slice inPlace() const;
  // Writes rows [first, last) as doubles, with each column `stride` after the one before.
  void widen(size_t first, size_t last, double* to, size_t stride) const;

 private:
  struct View {
    const void* data;
    napi_typedarray_type type;
  };
  std::vector<View> views_;  // Only those present.
  RowShape shape_{};
};

size_t columnsIn(const RowShape& shape);
// The `count` rows that Columns::widen left in `buffer`.
Slice sliceIn(const double* buffer, size_t stride, const RowShape& shape, size_t count,
              size_t first);

// Float64Arrays are read in place. Narrower columns are widened on every pass, a few rows at a time
// and in the cache, which is several times faster than touching fresh memory for all their rows.
class CallerRows : public RowSource {
 public:
  explicit CallerRows(const Columns& columns);
  RowShape shape() const override { return columns_.shape(); }
  void forEachSlice(const std::function<void(const Slice&)>& visit) override;
  const Slice* resident() const override { return whole_ ? &*whole_ : nullptr; }
  bool isNarrow() const override { return !whole_; }
  Rows widen(size_t first, size_t count, double* scratch) const override;

 private:
  Slice widened(size_t first, size_t count, double* scratch) const;

  const Columns& columns_;
  std::optional<Slice> whole_;
};

}  // namespace splines
