#pragma once

#include <map>
#include <vector>

#include "facetflow/nodes/io/gltf/asset.h"
#include "facetflow/nodes/io/placement.h"

namespace facetflow::internal::gltf {

/// One primitive, where one node shows it, or one of that node's GPU instances.
struct Instance {
  std::size_t node;
  std::size_t copy;
  std::size_t mesh;
  std::size_t primitive;
  Placement placement;
  /// Where its vertices start in the MeshFile. Primitives of a node may share their positions.
  std::size_t first_vertex = 0;
  std::size_t vertex_count = 0;
  bool shares_vertices = false;

  [[nodiscard]] const Json& json(const Asset& asset) const {
    return asset.json["meshes"][mesh]["primitives"][primitive];
  }

  /// A vertex attribute's values, as Asset::read gives them, or none if `owner` does not have it.
  /// That is the primitive's attributes, or one of its morph targets.
  std::vector<double> values(const Asset& asset, const Json& owner, const std::string& name,
                             std::size_t& width) const;
  [[nodiscard]] std::vector<Point> vectors(const Asset& asset, const Json& owner,
                                           const std::string& name) const;

  /// Three of its own vertices for each triangle, wound as they are stored.
  [[nodiscard]] std::vector<Index> corners(const Asset& asset) const;
};

/// What an asset's default scene shows.
struct Scene {
  /// Without `pose`, skins, morph weights and GPU instances are ignored.
  Scene(const Asset& asset, bool pose);

  /// Those of triangles, in the order in which they are read; or if there are none, the others.
  std::vector<Instance> instances;
  std::map<std::size_t, Placement> nodes;
  bool is_posed;
};

/// From a 4 × 4 matrix, by columns.
inline Placement placement_of(std::span<const double> m) {
  return {{{{{m[0], m[1], m[2]}, {m[4], m[5], m[6]}, {m[8], m[9], m[10]}}}}, {m[12], m[13], m[14]}};
}

/// Puts the default scene under a new root with this placement, which must not shear.
void move_scene(const Placement& motion, Asset& asset);

/// A node's placement in its parent.
Placement own_placement(const Json& node);

/// Between an instance's vertices as they are stored and as they are shown: moved by the default
/// morph weights, and then by the skin or else the node.
class Pose {
 public:
  Pose(const Asset& asset, const Scene& scene, const Instance& instance);

  [[nodiscard]] Point shown_point(std::size_t row, const Point& stored) const;
  [[nodiscard]] Point shown_normal(std::size_t row, const Point& stored) const;

  /// The stored value that is shown as `wanted`. `old` is the one that it replaces.
  [[nodiscard]] Point stored_point(std::size_t row, const Point& wanted, const Point& old) const;
  [[nodiscard]] Point stored_normal(std::size_t row, const Point& wanted, const Point& old) const;

  [[nodiscard]] bool mirrors() const { return placement(0).mirrors(); }

 private:
  [[nodiscard]] const Placement& placement(std::size_t row) const {
    return placements_[placements_.size() > 1 ? row : 0];
  }

  std::vector<Placement> placements_;  ///< One for each vertex, or one for all.
  std::vector<Point> point_offsets_;   ///< These two may be empty.
  std::vector<Point> normal_offsets_;
};

/// The mesh of an asset, with a material library that stands for its materials.
MeshFile mesh_of(const Asset& asset, bool pose);

/// Fits the tangents of the scene's primitives to the positions and normals that they have now.
void recompute_tangents(const Scene& scene, Asset& asset);

}  // namespace facetflow::internal::gltf
