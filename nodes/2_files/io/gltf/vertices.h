#pragma once

#include "facetflow/nodes/io/gltf/asset.h"
#include "facetflow/nodes/io/materials.h"
#include "facetflow/nodes/io/placement.h"
#include "facetflow/nodes/mesh/file/channels.h"

namespace facetflow::internal::gltf {

/// A mesh as glTF has it: triangles over vertices with one UV and one normal each. A vertex keeps
/// its number, and gets a copy at the end for each other UV or normal that it has.
class SplitMesh {
 public:
  struct Vertex {
    Index source = 0;
    Index copy = no_index;
    bool used = false;
    Point uv{};  ///< As it is stored.
    Point normal{};
  };

  /// `old` is the asset that the mesh was read from, whose materials it will keep; or null.
  /// @throws ParseError if it has no face.
  SplitMesh(const Export& job, const Asset* old);

  /// One past the last material stands for none.
  [[nodiscard]] std::size_t material_at(std::size_t face) const {
    return materials.of_face(face) != nullptr ? materials.by_face[face] : materials.list.size();
  }

  /// Takes away the vertices that no face has, and so gives up their numbers.
  void drop_unused();

  /// Adds the corners of a polygon's triangles.
  void add_triangles(std::size_t face, std::vector<Index>& indices);

  Materials materials;
  std::vector<Vertex> vertices;
  bool has_uvs = false;
  bool has_normals = false;

 private:
  Index vertex_with(Index source, const Point& uv, const Point& normal);

  const MeshFile* file_;
  std::vector<Index> corners_;
  std::vector<Triangle> triangles_;
};

/// Returns a new accessor with the first `width` numbers of each.
std::size_t add_points(std::span<const Point> points, std::size_t width, Asset& asset);

}  // namespace facetflow::internal::gltf
