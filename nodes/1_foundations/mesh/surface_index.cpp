#include "facetflow/nodes/mesh/surface_index.h"

#include <CGAL/AABB_face_graph_triangle_primitive.h>
#include <CGAL/AABB_tree.h>
#if CGAL_VERSION_MAJOR >= 6
#include <CGAL/AABB_traits_3.h>
#else
#include <CGAL/AABB_traits.h>
#endif

#include "facetflow/nodes/mesh/cgal.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {

using Primitive = CGAL::AABB_face_graph_triangle_primitive<SurfaceMesh, VertexPoints>;
#if CGAL_VERSION_MAJOR >= 6
using TreeTraits = CGAL::AABB_traits_3<Kernel, Primitive>;
#else
using TreeTraits = CGAL::AABB_traits<Kernel, Primitive>;
#endif

struct SurfaceIndex::Tree : CGAL::AABB_tree<TreeTraits> {
  using AABB_tree::AABB_tree;
};

// CGAL projects onto planes in absolute coordinates, which loses digits far from the origin.
SurfaceIndex::SurfaceIndex(const Mesh& mesh)
    : origin_(mesh.points()[mesh.vertex_count() / 2]),
      centered_(mesh.with_points(tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
        return mesh.points()[vertex] - origin_;
      }))) {
  const SurfaceMesh& surface = surface_mesh(centered_);
  tree_ = std::make_unique<Tree>(surface.faces().begin(), surface.faces().end(), surface,
                                 centered_.points());
  tree_->build();
  tree_->accelerate_distance_queries();
}

SurfaceIndex::~SurfaceIndex() = default;

SurfaceIndex::Hit SurfaceIndex::nearest(const Point& query) const {
  const auto [point, face] = tree_->closest_point_and_primitive(to_cgal(query - origin_));
  return {from_cgal(point) + origin_, face.idx()};
}

}  // namespace facetflow::internal
