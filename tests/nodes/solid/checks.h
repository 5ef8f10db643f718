#pragma once

#include <map>

#include "facetflow/nodes/solid/flaws.h"
#include "facetflow/nodes/solid/repair.h"
#include "tests/nodes/remesh/checks.h"

namespace facetflow::test {

inline Mesh block_between(const Point& low, const Point& high, int resolution = 1) {
  return moved(make_cube(resolution), [&](const Point& p) {
    return Point{std::lerp(low.x, high.x, (p.x + 1) / 2), std::lerp(low.y, high.y, (p.y + 1) / 2),
                 std::lerp(low.z, high.z, (p.z + 1) / 2)};
  });
}

inline Mesh ball_at(const Point& center, double radius, int resolution = 12) {
  return moved(make_sphere(resolution), [&](const Point& p) { return center + radius * p; });
}

inline Mesh inside_out(const Mesh& mesh) {
  Soup soup(mesh);
  for (Triangle& corners : soup.triangles) std::swap(corners[1], corners[2]);
  return soup.mesh();
}

/// The volume of a mesh's file, which must have each edge once each way, one fan at each vertex,
/// and no faces that cut each other.
inline double checked_volume(const Mesh& mesh) {
  const internal::MeshFile& file = mesh.file();
  std::map<std::pair<Index, Index>, int> uses;
  double volume = 0;
  for (std::size_t face = 0; face < file.face_count(); ++face) {
    const std::span<const Index> rows = file.face(face);
    const auto at = [&](std::size_t k) { return file.points[rows[k]] - file.points[0]; };
    for (std::size_t k = 0; k < rows.size(); ++k) {
      const std::size_t next = (k + 1) % rows.size();
      ++uses[{rows[k], rows[next]}];
      volume += dot(at(0), cross(at(k), at(next))) / 6;
    }
  }
  CHECK(std::ranges::all_of(uses, [&](const auto& use) {
    return use.second == 1 && uses.contains({use.first.second, use.first.first});
  }));
  CHECK(mesh.connectivity().repairs.non_manifold_vertices == 0);
  CHECK(crossings_in(mesh) == 0);
  return volume;
}

inline double repaired_volume(const Mesh& mesh) {
  return checked_volume(internal::repair_solid(mesh).mesh);
}

/// How many of a mesh's vertices another lacks.
inline std::ptrdiff_t vertices_lost(const Mesh& before, const Mesh& after) {
  return std::ranges::count_if(before.points(), [&](const Point& point) {
    return std::ranges::count(after.points(), point) == 0;
  });
}

}  // namespace facetflow::test
