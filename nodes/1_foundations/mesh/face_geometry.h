#pragma once

#include <algorithm>

#include "facetflow/nodes/mesh/mesh.h"
#include "facetflow/nodes/numerics/float4.h"

namespace facetflow::internal {

/// The length in whose multiples kernels measure a mesh. Any of about a face's size would do, and
/// this is a power of two, which changes no rounding.
double mesh_unit(const Mesh& mesh);

/// Weighted points in single precision, as kernels read them.
struct Samples {
  /// A position in multiples of `unit`, and an area in multiples of its square. Positions are
  /// relative to a vertex of their own component, so only those of one component can be compared.
  Buffer<Float4> records;
  /// A power of two near the size of a face, in the mesh's own units.
  double unit = 1;
  /// The mean distance between adjacent samples, in multiples of `unit`. It is never 0.
  double own_spacing = 1;
  bool is_of_tile = false;
  /// For a tile alone: which lie in its core, and the mean area of a sample in the whole mesh.
  Buffer<std::uint8_t> in_core;
  double usual_area = 0;

  /// That; or for the faces of a tile, what it is in the whole mesh by now.
  [[nodiscard]] double spacing() const;
};

/// The limits keep squares finite even beside a stray vertex at the far end of the number range.
inline Float4 sample_record(const Point& position, double area) {
  const auto narrow = [](double value) { return static_cast<float>(std::clamp(value, -1e9, 1e9)); };
  return Float4{narrow(position.x), narrow(position.y), narrow(position.z), narrow(area)};
}

/// What most filters need to know of the faces, computed in one pass. Get it with Mesh::geometry.
struct FaceGeometry {
  explicit FaceGeometry(const Mesh& mesh);

  FaceVectors normals;  ///< Zero for a face without area.
  Samples samples;      ///< Centroids and areas. Their spacing is the papers' l_c.

  static void members(const auto& self, auto& footprint) {
    footprint(self.normals, self.samples.records);
  }
};

/// The vertices as samples, each with a third of the area around it. Their spacing is the mean
/// edge.
Samples vertex_samples(const Mesh& mesh);

/// The mesh with each vertex moved by a displacement in multiples of its unit. A vertex
/// whose displacement is zero keeps every bit. @throws Error if one is not finite.
Mesh displaced(const Mesh& mesh, std::span<const Float4> displacements);

/// The unit normal of a triangle with these two sides, and twice its area. A triangle so thin that
/// rounding decides its normal has none.
inline Point unit_normal(const Point& side, const Point& other_side, double& double_area) {
  const Point normal = cross(side, other_side);
  const double squared = squared_norm(normal);
  double_area = std::sqrt(squared);
  const bool flat = squared <= 1e-20 * squared_norm(side) * squared_norm(other_side);
  return flat ? Point{} : (1 / double_area) * normal;
}

}  // namespace facetflow::internal
