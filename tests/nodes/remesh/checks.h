#pragma once

#include "facetflow/nodes/measure/errors.h"
#include "facetflow/nodes/mesh/attributes.h"
#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"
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
  const auto shift = static_cast<Index>(soup.points.size());
  soup.points.insert(soup.points.end(), second.points().begin(), second.points().end());
  for (const auto& [a, b, c] : second.triangles())
    soup.triangles.push_back({a + shift, b + shift, c + shift});
  return soup.mesh();
}

inline double whole_area(const Mesh& mesh) {
  const FaceScalars areas = face_areas(mesh);
  return std::reduce(areas.begin(), areas.end());
}

inline double farthest_from(const Mesh& mesh, const Mesh& surface) {
  return highest(surface_distances(mesh, surface));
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
