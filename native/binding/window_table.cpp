#include "binding/window_table.h"

#include <algorithm>
#include <cstdint>
#include <vector>

#include "binding/columns.h"
#include "core/failure.h"

namespace splines {
namespace {

constexpr size_t kMostWindowColumns = 4096;

size_t countOfArray(const Napi::Value& count, size_t most) {
  const double value = count.IsNumber() ? count.As<Napi::Number>().DoubleValue() : -1;
  require(value >= 0 && value <= double(most), "counts of the rows and columns to convert");
  return size_t(value);
}

}  // namespace

WindowTable::WindowTable(const Napi::Value& read, const Napi::Value& rows,
                         const Napi::Value& columns)
    : read_(read.As<Napi::Function>()),
      rows_(countOfArray(rows, UINT32_MAX)),
      columns_(countOfArray(columns, kMostWindowColumns)) {}

void WindowTable::forEachStretch(const Pass& pass,
                                 const std::function<void(const Stretch&)>& visit) {
  requireColumns(pass.columns);
  const Napi::Env env = read_.Env();
  Napi::Array wanted = Napi::Array::New(env, pass.columns.size());
  for (uint32_t k = 0; k < pass.columns.size(); ++k) wanted.Set(k, double(pass.columns[k]));
  std::vector<ColumnView> views(columns_);
  for (size_t first = 0; first < rows_; first += pass.blockRows) {
    const size_t origin = pass.neighbour && first > 0 ? first - 1 : first;
    const size_t end = std::min(rows_, first + pass.blockRows);
    // No JavaScript runs from here to the next window, so its arrays stay where they are.
    const MemoryTable part =
        tableOf(fetchColumns(read_.Call({Napi::Number::New(env, double(origin)),
                                         Napi::Number::New(env, double(end - origin)), wanted})));
    require(part.columns() == pass.columns.size() && part.rows() == end - origin,
            "the rows that it asked for");
    for (size_t k = 0; k < part.columns(); ++k) views[pass.columns[k]] = part.resident()[k];
    visit({views.data(), origin, first, end - first});
  }
}

}  // namespace splines
