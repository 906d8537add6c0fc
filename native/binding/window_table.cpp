#include "binding/window_table.h"

#include <algorithm>
#include <cstdint>
#include <vector>

#include "binding/columns.h"
#include "core/failure.h"

namespace splines {
namespace {

// One block for each thread, up to this many. More would leave the cache.
constexpr size_t kMostBlocksInWindow = 4;

size_t countOfArray(const Napi::Value& count) {
  const double value = count.IsNumber() ? count.As<Napi::Number>().DoubleValue() : -1;
  require(value >= 0 && value <= double(UINT32_MAX), "counts of the rows and columns to convert");
  return size_t(value);
}

}  // namespace

WindowTable::WindowTable(const Napi::Value& read, const Napi::Value& rows,
                         const Napi::Value& columns, size_t threads)
    : read_(read.As<Napi::Function>()),
      rows_(countOfArray(rows)),
      columns_(countOfArray(columns)),
      blocksInWindow_(std::clamp<size_t>(threads, 1, kMostBlocksInWindow)) {}

void WindowTable::forEachStretch(const Pass& pass,
                                 const std::function<void(const Stretch&)>& visit) {
  requireColumns(pass.columns);
  const Napi::Env env = read_.Env();
  const size_t window = pass.blockRows * blocksInWindow_;
  for (size_t first = 0; first < rows_; first += window) {
    const size_t origin = pass.neighbour && first > 0 ? first - 1 : first;
    const size_t end = std::min(rows_, first + window);
    // No JavaScript runs from here to the next window, so its arrays stay where they are.
    const MemoryTable part = tableOf(fetchColumns(read_.Call(
        {Napi::Number::New(env, double(origin)), Napi::Number::New(env, double(end - origin))})));
    require(part.columns() == columns_ && part.rows() == end - origin,
            "the rows that it asked for");
    visit({part.resident(), origin, first, end - first});
  }
}

}  // namespace splines
