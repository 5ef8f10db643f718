#pragma once

#include <numbers>

#include "facetflow/nodes/limits/crossings.h"
#include "facetflow/nodes/measure/errors.h"
#include "facetflow/nodes/mesh/attributes.h"
#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"
#include "facetflow/nodes/mesh/solids.h"
#include "facetflow/nodes/mesh/surface_index.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/remesh/fill_holes.h"
#include "facetflow/nodes/remesh/remesh.h"
#include "facetflow/nodes/remesh/remove.h"
#include "facetflow/nodes/remesh/simplify.h"
#include "facetflow/nodes/select/select.h"
#include "tests/support/fields.h"

namespace facetflow::test {

inline Selection vertices_where(const Mesh& mesh, const std::function<bool(const Point&)>& test) {
  Buffer<std::uint8_t> chosen;
  for (const Point& point : mesh.points()) chosen.push_back(test(point) ? 1 : 0);
  return mesh.field<Vertex>(std::move(chosen));
}

inline Mesh with_hole(const Mesh& mesh, const Point& center, double radius) {
  return remove_selection(mesh, select_sphere(mesh, center, radius));
}

/// Both in one mesh.
inline Mesh side_by_side(const Mesh& first, const Mesh& second) {
  Soup soup(first);
  soup.add(second);
  return soup.mesh();
}

/// Of radius 1 along z, as a CAD program makes it: with long faces, and fans at its ends.
inline Mesh rod(Index sides, double length) {
  Soup soup({{0, 0, 0}, {0, 0, length}}, {});
  for (Index i = 0; i < sides; ++i) {
    const double angle = 2 * std::numbers::pi * i / sides;
    for (const double z : {0.0, length})
      soup.points.push_back({std::cos(angle), std::sin(angle), z});
    const Index own = 2 + 2 * i;
    const Index next = 2 + 2 * ((i + 1) % sides);
    soup.triangles.insert(
        soup.triangles.end(),
        {{0, next, own}, {1, own + 1, next + 1}, {own, next, next + 1}, {own, next + 1, own + 1}});
  }
  return soup.mesh();
}

inline double whole_area(const Mesh& mesh) {
  const FaceScalars areas = face_areas(mesh);
  return std::reduce(areas.begin(), areas.end());
}

inline double farthest_from(const Mesh& mesh, const Mesh& surface) {
  return highest(surface_distances(mesh, surface));
}

/// Calls `visit` with the weights of points all over a triangle, its sides and corners too.
inline void for_each_sample(const auto& visit) {
  constexpr int steps = 6;
  for (int i = 0; i <= steps; ++i) {
    for (int j = 0; i + j <= steps; ++j)
      visit(1.0 * i / steps, 1.0 * j / steps, 1.0 * (steps - i - j) / steps);
  }
}

/// The largest distance from either surface to the other, at those points of each face.
inline double hausdorff(const Mesh& first, const Mesh& second) {
  double most = 0;
  for (const auto& [from, to] : {std::pair(first, second), {second, first}}) {
    const internal::SurfaceIndex index(to);
    for (const Triangle& face : from.triangles()) {
      const auto [a, b, c] = internal::corners_of(face, from.points().values());
      for_each_sample([&](double u, double v, double w) {
        most = worse(most, index.nearest(u * a + v * b + w * c).squared_distance);
      });
    }
  }
  return std::sqrt(most);
}

inline std::ptrdiff_t crossings_in(const Mesh& mesh) {
  return std::ranges::count(internal::crossing_faces(mesh), 1);
}

inline Mesh with_column(const Mesh& mesh, internal::On on, const std::string& name,
                        internal::ScalarType type, std::span<const double> values) {
  internal::MeshFile file = mesh.file();
  store_attribute(mesh, file, on, name, values, {.type = type});
  return mesh.with_file(std::move(file));
}

/// Edges across which the surface bends by over 150°.
inline std::size_t folded_edges(const Mesh& mesh) {
  return static_cast<std::size_t>(std::ranges::count_if(
      mesh.connectivity().derived<internal::Edges>().halfedges, [&](Index halfedge) {
        return dihedral_angle(mesh.connectivity(), mesh.geometry().normals.values(), halfedge) >
               2.618;
      }));
}

inline std::ptrdiff_t euler_number(const Mesh& mesh) {
  return std::ssize(mesh.points()) - static_cast<std::ptrdiff_t>(mesh.edge_count()) +
         std::ssize(mesh.triangles());
}

inline std::string defects_of(const Mesh& mesh) {
  std::string text;
  for (const std::string& defect : describe(mesh.connectivity().repairs)) text += defect + ";";
  return text;
}

inline Point centroid_of_face(const Mesh& mesh, std::size_t face) {
  const auto [a, b, c] = mesh.triangles()[face];
  return (mesh.points()[a] + mesh.points()[b] + mesh.points()[c]) / 3;
}

}  // namespace facetflow::test
