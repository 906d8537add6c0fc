#include "binding/columns.h"

#include <algorithm>

#include "core/array.h"
#include "core/failure.h"

namespace splines {
namespace {

template <class Item>
void widenItems(const void* from, size_t first, size_t last, double* to) {
  const Item* items = static_cast<const Item*>(from);
  // The next rows can load while these are summed.
  for (size_t i = last; i < last + std::min<size_t>(last - first, simd::kChunkRows);
       i += 64 / sizeof(Item)) {
    __builtin_prefetch(items + i);
  }
  std::copy(items + first, items + last, to);
}

// Null for a type that is not known.
auto* widenerOf(napi_typedarray_type type) {
  switch (type) {
    case napi_int8_array:
      return widenItems<int8_t>;
    case napi_uint8_array:
    case napi_uint8_clamped_array:
      return widenItems<uint8_t>;
    case napi_int16_array:
      return widenItems<int16_t>;
    case napi_uint16_array:
      return widenItems<uint16_t>;
    case napi_int32_array:
      return widenItems<int32_t>;
    case napi_uint32_array:
      return widenItems<uint32_t>;
    case napi_float32_array:
      return widenItems<float>;
    case napi_float64_array:
      return widenItems<double>;
    case napi_bigint64_array:
      return widenItems<int64_t>;
    case napi_biguint64_array:
      return widenItems<uint64_t>;
    default:
      return static_cast<decltype(&widenItems<double>)>(nullptr);
  }
}

// `next` gives each column that the shape has, in order.
template <class Next>
Slice assemble(const RowShape& shape, size_t count, size_t first, Next next) {
  Slice slice{{{}, nullptr, nullptr, shape.dimensions, count}, nullptr, first};
  for (size_t axis = 0; axis < shape.dimensions; ++axis) slice.rows.x[axis] = next();
  slice.rows.y = next();
  if (shape.weighted) slice.rows.weights = next();
  if (shape.grouped) slice.groups = next();
  return slice;
}

}  // namespace

Columns::Values Columns::fetch(const Napi::Value& object) {
  require(object.IsObject(), "an object of columns");
  const auto fields = object.As<Napi::Object>();
  return {fields.Get("x0"), fields.Get("x1"),      fields.Get("x2"),
          fields.Get("y"),  fields.Get("weights"), fields.Get("groups")};
}

Columns::Columns(const Values& values) {
  const auto has = [&](size_t index) { return !values[index].IsUndefined(); };
  require(has(0) && (has(1) || !has(2)) && has(3), "x0 and y, and x1 before x2");
  shape_ = {0, 1 + size_t(has(1)) + size_t(has(2)), has(4), has(5)};
  for (const Napi::Value& value : values) {
    if (value.IsUndefined()) continue;
    napi_typedarray_type type = napi_int8_array;
    size_t length = 0;
    void* data = nullptr;
    const napi_status status =
        napi_get_typedarray_info(value.Env(), value, &type, &length, &data, nullptr, nullptr);
    require(status == napi_ok && widenerOf(type) != nullptr, "columns to be typed arrays");
    if (data == nullptr) length = 0;
    require(views_.empty() || length == shape_.count, "columns of one length");
    shape_.count = length;
    // An empty array may have no address, and a null column means an absent one.
    static const double nothing = 0;
    views_.push_back({length > 0 ? data : &nothing, type});
  }
}

bool Columns::areDoubles() const {
  return std::all_of(views_.begin(), views_.end(),
                     [](const View& view) { return view.type == napi_float64_array; });
}

Slice Columns::inPlace() const {
  auto view = views_.begin();
  return assemble(shape_, shape_.count, 0,
                  [&] { return static_cast<const double*>((view++)->data); });
}

void Columns::widen(size_t first, size_t last, double* to, size_t stride) const {
  for (size_t k = 0; k < views_.size(); ++k) {
    widenerOf(views_[k].type)(views_[k].data, first, last, to + k * stride);
  }
}

size_t columnsIn(const RowShape& shape) {
  return shape.dimensions + 1 + size_t(shape.weighted) + size_t(shape.grouped);
}

Slice sliceIn(const double* buffer, size_t stride, const RowShape& shape, size_t count,
              size_t first) {
  size_t column = 0;
  return assemble(shape, count, first, [&] { return buffer + stride * column++; });
}

CallerRows::CallerRows(const Columns& columns) : columns_(columns) {
  if (columns.areDoubles()) whole_ = columns.inPlace();
}

Slice CallerRows::widened(size_t first, size_t count, double* scratch) const {
  columns_.widen(first, first + count, scratch, count);
  return sliceIn(scratch, count, columns_.shape(), count, first);
}

Rows CallerRows::widen(size_t first, size_t count, double* scratch) const {
  return widened(first, count, scratch).rows;
}

void CallerRows::forEachSlice(const std::function<void(const Slice&)>& visit) {
  if (whole_) return visit(*whole_);
  const size_t count = columns_.shape().count;
  const Array scratch(std::min(count, kSliceRows) * columnsIn(columns_.shape()));
  for (size_t first = 0; first < count; first += kSliceRows) {
    visit(widened(first, std::min(kSliceRows, count - first), scratch.data()));
  }
}

}  // namespace splines
