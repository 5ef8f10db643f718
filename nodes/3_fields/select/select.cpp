#include "facetflow/nodes/select/select.h"

#include <algorithm>

#include "facetflow/nodes/mesh/file/channels.h"
#include "facetflow/nodes/mesh/geodesic.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/select/edges.h"

namespace facetflow {
namespace {

Buffer<std::uint8_t> flags_where(std::size_t count, const auto& holds) {
  return internal::tabulate(
      count, [&](std::size_t vertex) { return static_cast<std::uint8_t>(holds(vertex)); });
}

Selection select_where(const Mesh& mesh, const auto& holds) {
  return mesh.field<Vertex>(flags_where(mesh.vertex_count(), holds));
}

/// With the vertices that so many edges lead to.
Selection with_rings(const Mesh& mesh, const Selection& selection, std::int64_t rings) {
  Buffer<std::uint8_t> reached(selection.begin(), selection.end());
  std::vector<Index> front;
  for (Index vertex = 0; vertex < reached.size(); ++vertex) {
    if (reached[vertex] != 0) front.push_back(vertex);
  }
  for (; rings > 0 && !front.empty(); --rings) {
    for (const Index vertex : std::exchange(front, {})) {
      for_each_neighbor(mesh.connectivity(), vertex, [&](Index other, Index) {
        if (std::exchange(reached[other], 1) == 0) front.push_back(other);
      });
    }
  }
  return mesh.field<Vertex>(std::move(reached));
}

}  // namespace

Selection select_boundary(const Mesh& mesh) {
  return select_where(mesh,
                      [&](std::size_t vertex) { return mesh.connectivity().on_border(vertex); });
}

Selection internal::moved_vertices(const Mesh& mesh, const Mesh& start) {
  mesh.check_owns(start, "start");
  return select_where(
      mesh, [&](std::size_t vertex) { return mesh.points()[vertex] != start.points()[vertex]; });
}

Selection select_creases(const Mesh& mesh, double angle) {
  return edge_ends(mesh, select_sharp_edges(mesh, angle));
}

Selection select_sphere(const Mesh& mesh, const Point& center, double radius) {
  return select_where(
      mesh, [&](std::size_t vertex) { return norm(mesh.points()[vertex] - center) <= radius; });
}

Selection select_box(const Mesh& mesh, const Point& corner, const Point& opposite_corner) {
  const auto between = [](double value, double a, double b) {
    return value >= std::min(a, b) && value <= std::max(a, b);
  };
  return select_where(mesh, [&](std::size_t vertex) {
    const Point& p = mesh.points()[vertex];
    return between(p.x, corner.x, opposite_corner.x) && between(p.y, corner.y, opposite_corner.y) &&
           between(p.z, corner.z, opposite_corner.z);
  });
}

Selection select_color(const Mesh& mesh, const Point& color, double tolerance) {
  const internal::Colors colors(mesh.file().vertex_attributes);
  if (!colors) throw Error("the mesh has no vertex colours");
  return select_where(mesh, [&](std::size_t vertex) {
    const Index row = mesh.source_vertex(vertex);
    const Point offset = colors.rgb(row) - color;
    return colors.has(row) &&
           std::max({std::abs(offset.x), std::abs(offset.y), std::abs(offset.z)}) <= tolerance;
  });
}

Selection grow_selection(const Mesh& mesh, const Selection& selection, int rings) {
  mesh.check_owns(selection, "selection");
  if (rings >= 0) return with_rings(mesh, selection, rings);
  return invert_selection(with_rings(mesh, invert_selection(selection), -std::int64_t{rings}));
}

Selection internal::grow_by_distance(const Mesh& mesh, const Selection& selection,
                                     double distance) {
  const bool grows = distance >= 0;
  // On a grid, a whole row of vertices lies at the distance itself.
  const Buffer<double> distances = geodesic_distances(
      mesh, grows ? selection : invert_selection(selection), std::abs(distance) * (1 + 1e-6));
  return select_where(
      mesh, [&](std::size_t vertex) { return std::isfinite(distances[vertex]) == grows; });
}

Selection invert_selection(const Selection& selection) {
  return {selection.numbering(), flags_where(selection.size(), [&](std::size_t vertex) {
            return selection[vertex] == 0;
          })};
}

Selection combine_selections(const Selection& first, const Selection& second,
                             SetOperation operation) {
  if (first.owner() != second.owner())
    throw Error("the two selections were made on different meshes");
  return {first.numbering(), flags_where(first.size(), [&](std::size_t vertex) {
            const bool a = first[vertex] != 0;
            const bool b = second[vertex] != 0;
            return operation == SetOperation::unite
                       ? a || b
                       : a && b == (operation == SetOperation::intersect);
          })};
}

VertexScalars fade_selection(const Mesh& mesh, const Selection& selection, double feather) {
  mesh.check_owns(selection, "selection");
  const double width = feather * mean_edge_length(mesh);
  const Buffer<double> depths =
      internal::geodesic_distances(mesh, invert_selection(selection), width);
  return mesh.field<Vertex>(internal::tabulate(depths.size(), [&](std::size_t vertex) {
    if (selection[vertex] == 0) return 0.0;
    const double t = depths[vertex] < width ? depths[vertex] / width : 1;
    return t * t * (3 - 2 * t);
  }));
}

}  // namespace facetflow
