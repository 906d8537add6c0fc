// Matrix products with a tile of the result held in registers.
#pragma once

#include "simd/vector.h"

namespace splines::simd {

// 24 accumulators where there are 32 registers, and 12 where there are 16.
#if SPLINES_LANES == 8 || defined(__aarch64__)
constexpr size_t kTileColumns = 8;
#else
constexpr size_t kTileColumns = 4;
#endif

template <size_t Vectors>
SPLINES_INLINE void addTile(const Product& product, size_t row, size_t column, double* c) {
  Vec sums[kTileColumns][Vectors] = {};
  const double* a = product.a + row;
  const double* b = product.b + column * product.bColumnStep;
  for (size_t k = 0; k < product.depth; ++k, a += product.rows, b += product.bRowStep) {
    Vec left[Vectors];
    SPLINES_UNROLL
    for (size_t i = 0; i < Vectors; ++i) left[i] = load(a + i * kLanes);
    SPLINES_UNROLL
    for (size_t j = 0; j < kTileColumns; ++j) {
      const Vec right = splat(b[j * product.bColumnStep]);
      SPLINES_UNROLL
      for (size_t i = 0; i < Vectors; ++i) sums[j][i] += left[i] * right;
    }
  }
  SPLINES_UNROLL
  for (size_t j = 0; j < kTileColumns; ++j) {
    SPLINES_UNROLL
    for (size_t i = 0; i < Vectors; ++i) {
      double* target = c + (column + j) * product.rows + row + i * kLanes;
      store(target, load(target) + sums[j][i]);
    }
  }
}

SPLINES_INLINE void addTiles(const Product& product, double* c) {
  for (size_t column = 0; column < product.columns; column += kTileColumns) {
    size_t row = product.lowerOnly ? column : 0;
    while (row < product.rows) {
      // Two tiles of two vectors keep the processor busier than one of three and one of one.
      const size_t left = (product.rows - row) / kLanes;
      const size_t vectors = left == 4 ? 2 : left < 3 ? left : 3;
      if (vectors == 3) addTile<3>(product, row, column, c);
      if (vectors == 2) addTile<2>(product, row, column, c);
      if (vectors == 1) addTile<1>(product, row, column, c);
      row += vectors * kLanes;
    }
  }
}

static void addProduct(const Product& shared, double* c) {
  Product product = shared;
  // A step that the compiler knows frees the registers that would hold the columns' addresses.
  if (product.bColumnStep == 1) {
    product.bColumnStep = 1;
    addTiles(product, c);
    return;
  }
  addTiles(product, c);
}

static void multiplyRows(const double* block, size_t stride, size_t count, const double* vector,
                         double* products) {
  for (size_t i = 0; i < count; ++i) {
    const double* row = block + i * stride;
    const double* other = vector != nullptr ? vector : row;
    Vec sum{};
    for (size_t j = 0; j < stride; j += kLanes) sum += load(row + j) * load(other + j);
    products[i] = sumOf(sum);
  }
}

}  // namespace splines::simd
