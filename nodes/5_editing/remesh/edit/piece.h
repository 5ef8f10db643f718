#pragma once

#include <functional>

#include "facetflow/nodes/mesh/cgal.h"
#include "facetflow/nodes/mesh/nearest.h"
#include "facetflow/nodes/remesh/edit/sheet.h"

namespace facetflow::internal {

/// Some faces of a sheet as a Surface_mesh of their own, which one thread can edit while others
/// edit the rest. The faces along its frontier with other pieces keep their corners.
class Piece {
 public:
  using V = SurfaceMesh::Vertex_index;
  using H = SurfaceMesh::Halfedge_index;
  using F = SurfaceMesh::Face_index;

  enum class Lock : std::uint8_t { none, beside_frontier, on_frontier };

  struct Vertex : Knot {
    Index number;    ///< In the sheet; `no_index` if it is new.
    Index frontier;  ///< The sheet's halfedge that leaves it along the frontier, or `no_index`.
    Lock lock;

    [[nodiscard]] bool can_go() const { return role < Role::corner && lock == Lock::none; }
  };

  /// The piece of some faces of a sheet. `across(halfedge)` leads from one of the sheet's to the
  /// opposite one, in the numbering of `own_faces`; or to `no_index`, at a border or a frontier.
  Piece(const Sheet& whole, std::span<const Index> own_faces,
        const std::function<Index(Index)>& across);

  [[nodiscard]] const Vertex& operator[](V vertex) const { return vertices[vertex]; }
  [[nodiscard]] const Vertex& tail(H halfedge) const { return vertices[surface.source(halfedge)]; }
  [[nodiscard]] const Vertex& head(H halfedge) const { return vertices[surface.target(halfedge)]; }
  /// The third corner of its face.
  [[nodiscard]] V apex(H halfedge) const { return surface.target(surface.next(halfedge)); }
  [[nodiscard]] bool is_on_curve(H halfedge) const { return ways[halfedge] != no_index; }
  [[nodiscard]] bool is_on_frontier(H halfedge) const;

  /// How far along its curve a halfedge starts.
  [[nodiscard]] double along_at_tail(H halfedge) const;

  /// Whether a new edge between them is sure to be the only one, in the sheet and in its file.
  [[nodiscard]] bool may_join(V first, V second) const;
  /// Whether curves and frontiers allow its tail to be merged into its head.
  [[nodiscard]] bool can_remove_tail(H halfedge) const;
  /// Whether its ends are joined to one knot that has two vertices in the piece, as where a
  /// frontier touches a hole of three edges. A collapse would double an edge, which the piece
  /// cannot see.
  [[nodiscard]] bool ends_meet_beyond(H halfedge) const;
  /// Whether the surface would stay a manifold, with all its parts and holes.
  [[nodiscard]] bool can_collapse(H halfedge) const;
  /// Whether a curve would then stay this near to its source. The head goes to `along` on it.
  [[nodiscard]] bool keeps_curve(H halfedge, double along, double tolerance) const;

  /// Call these around CGAL's collapse of the halfedge's edge. What is left of it becomes `merged`.
  void before_collapse(H halfedge);
  void after_collapse(V left, const Vertex& merged);

  /// Splits an edge and its faces, and returns the new vertex.
  V split(H halfedge, const Knot& knot);

  const Sheet* sheet;
  std::span<const Index> faces;  ///< The sheet's, that it started with.
  SurfaceMesh surface;
  std::vector<Vertex> vertices;
  std::vector<Way> ways;    ///< By halfedge.
  std::vector<Index> tags;  ///< By face.
  SurfaceWalk walk;         ///< Over the sheet's source.

 private:
  void add_vertices(std::span<const Index> opposite, std::span<const H> halfedges);

  bool has_cut_ = false;
  std::vector<std::pair<V, Way>> curves_at_collapse_;
};

}  // namespace facetflow::internal
