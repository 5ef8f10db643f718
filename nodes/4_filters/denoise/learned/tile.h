#pragma once

#include <array>
#include <cstddef>

#include "facetflow/nodes/numerics/vec3.h"

namespace facetflow::internal {

/// A network takes this many faces at once, as the columns of its matrices.
inline constexpr std::size_t tile_size = 64;

/// Rows of `Parts` numbers for each face of a tile. A row of vectors has all x, then y, then z.
template <std::size_t Count, std::size_t Parts = 1>
struct alignas(64) Rows {
  static constexpr std::size_t count = Count;
  static constexpr std::size_t width = Parts * tile_size;

  float* operator[](std::size_t row) { return &numbers[row * width]; }
  const float* operator[](std::size_t row) const { return &numbers[row * width]; }

  std::array<float, Count * width> numbers;
};

inline Vector vector_at(const float* row, std::size_t column) {
  return {row[column], row[tile_size + column], row[2 * tile_size + column]};
}

inline void set_vector_at(float* row, std::size_t column, const Vector& v) {
  row[column] = v.x;
  row[tile_size + column] = v.y;
  row[2 * tile_size + column] = v.z;
}

/// What a network is told of each face. The vectors turn with the mesh, the scalars do not, and
/// neither depends on its size. The first vector is the last estimate of the face's normal.
struct TileFeatures {
  Rows<64, 3> vectors;
  Rows<80> scalars;
  Rows<16> heights;  ///< Along that normal, in edge lengths.
};

/// Where a part of the features starts.
struct FeatureRows {
  std::size_t vector = 0;
  std::size_t scalar = 0;
  std::size_t height = 0;
};

}  // namespace facetflow::internal
