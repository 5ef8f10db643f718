#include "facetflow/nodes/solid/shell.h"

#include <map>

#include "facetflow/nodes/limits/crossings.h"
#include "facetflow/nodes/mesh/build/edge_matching.h"
#include "facetflow/nodes/mesh/cut_vertices.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"
#include "facetflow/nodes/mesh/file/triangulate.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/nearest.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/remesh/carry/draft.h"

namespace facetflow::internal {
namespace {

/// Through memory, since GCC 12 leaves out the two conversions where it makes vectors of them.
Point in_single_precision(const Point& point) {
  const auto narrow = [](double value) {
    const volatile auto single = static_cast<float>(std::clamp(value, -1e38, 1e38));
    return double{single};
  };
  return {narrow(point.x), narrow(point.y), narrow(point.z)};
}

Triangle followed_corners(const Connectivity& connectivity, std::size_t face) {
  const auto [a, b, c] = connectivity.triangles[face];
  return {followed_by(connectivity, a), followed_by(connectivity, b), followed_by(connectivity, c)};
}

}  // namespace

Precision::Precision(const Mesh& mesh) {
  const auto [low, high] = bounding_box(mesh);
  const double size = norm(high - low);
  const double furthest = std::max({-low.x, -low.y, -low.z, high.x, high.y, high.z});
  is_near = furthest < 30 * size && size > 1e-25;
  is_single = is_near && std::ranges::all_of(mesh.points(), [](const Point& point) {
                return in_single_precision(point) == point;
              });
  step = is_near ? 0x1p-23 * furthest : std::max(0x1p-23 * size, 0x1p-50 * furthest);
}

Point Precision::rounded(const Point& point) const {
  return is_single ? in_single_precision(point) : point;
}

Shell::Shell(const Mesh& mesh)
    : points(mesh.points().begin(), mesh.points().end()),
      triangles(
          tabulate(mesh.face_count(),
                   [&](std::size_t face) { return followed_corners(mesh.connectivity(), face); })),
      origins(all_faces(mesh.face_count())) {
  const FaceSelection meeting = meeting_faces(mesh);
  unchecked.assign(meeting.begin(), meeting.end());
}

std::optional<Shell> Shell::with_doubled_faces(const Mesh& mesh) {
  const Connectivity& connectivity = mesh.connectivity();
  if (connectivity.repairs.duplicate_faces == 0 || connectivity.border_edges == 0)
    return std::nullopt;
  const MeshFile& file = mesh.file();
  Shell shell;
  std::vector<Triangle> parts;
  for (std::size_t polygon = 0; polygon < file.face_count(); ++polygon) {
    const auto vertex = [&](Index k) {
      return connectivity.numbering->vertices[file.face(polygon)[k]];
    };
    triangulate(file.face(polygon), file.points, parts);
    for (const auto& [a, b, c] : parts) {
      if (vertex(a) != vertex(b) && vertex(b) != vertex(c) && vertex(c) != vertex(a))
        shell.triangles.push_back({vertex(a), vertex(b), vertex(c)});
    }
  }
  const EdgeMatching edges = match_edges(shell.triangles, mesh.vertex_count());
  const auto is_balanced = [&](const std::vector<Index>& halfedges) {
    return 2 * std::ranges::count_if(halfedges,
                                     [&](Index halfedge) {
                                       return tail_of(shell.triangles, halfedge) <
                                              head_of(shell.triangles, halfedge);
                                     }) ==
           std::ssize(halfedges);
  };
  if (!edges.borders.empty() || !edges.is_oriented ||
      !std::ranges::all_of(edges.crowded, is_balanced))
    return std::nullopt;

  const auto sorted = [](Triangle triangle) {
    std::ranges::sort(triangle);
    return triangle;
  };
  std::map<Triangle, Index> faces;
  for (Index face = 0; face < mesh.face_count(); ++face)
    faces[sorted(followed_corners(connectivity, face))] = face;
  std::vector<std::pair<Index, Triangle>> by_origin;
  for (const Triangle& triangle : std::exchange(shell.triangles, {}))
    by_origin.emplace_back(faces.at(sorted(triangle)), triangle);
  std::ranges::sort(by_origin);
  for (const auto& [origin, triangle] : by_origin) shell.add_face(triangle, origin, true);
  shell.points.assign(mesh.points().begin(), mesh.points().end());
  return shell;
}

void Shell::add_face(const Triangle& triangle, Index origin, bool is_new) {
  triangles.push_back(triangle);
  origins.push_back(origin);
  unchecked.push_back(is_new ? 1 : 0);
}

Index Shell::add_point(const Point& point) {
  points.push_back(point);
  return static_cast<Index>(points.size() - 1);
}

void Shell::keep_faces(std::span<const std::uint8_t> kept) {
  std::size_t count = 0;
  for (std::size_t face = 0; face < kept.size(); ++face) {
    if (kept[face] == 0) continue;
    triangles[count] = triangles[face];
    origins[count] = origins[face];
    unchecked[count++] = unchecked[face];
  }
  triangles.resize(count);
  origins.resize(count);
  unchecked.resize(count);
}

void Shell::join_vertices(std::span<const Index> replacements) {
  keep_faces(tabulate(triangles.size(), [&](std::size_t face) -> std::uint8_t {
    for (Index& vertex : triangles[face]) {
      if (replacements[vertex] != vertex) unchecked[face] = 1;
      vertex = replacements[vertex];
    }
    const auto [a, b, c] = triangles[face];
    return a != b && b != c && c != a;
  }));
}

void Shell::suspect_faces_at(std::span<const std::uint8_t> vertices) {
  parallel_for(triangles.size(), [&](std::size_t face) {
    for (const Index vertex : triangles[face]) unchecked[face] |= vertices[vertex];
  });
}

Mesh with_faces_of(const Mesh& mesh, const Shell& shell, const Warn& warn, double& moved) {
  const Connectivity& connectivity = mesh.connectivity();
  const auto is_in_place = [&](Index vertex) {
    return vertex < mesh.vertex_count() && shell.points[vertex] == mesh.points()[vertex];
  };
  Draft draft{.stays = filled(mesh.face_count(), std::uint8_t{0}), .drops_surplus = true};
  std::vector<std::vector<SparseEntry<double>>> blends;
  const auto add_sample = [&](Index vertex, std::vector<SparseEntry<double>> blend) {
    draft.points.push_back(shell.points[vertex]);
    blends.push_back(std::move(blend));
    return static_cast<Index>(blends.size() - 1);
  };
  const auto blend_in = [&](Index origin, Index vertex) {
    const Triangle corners = followed_corners(connectivity, origin);
    const auto [a, b, c] = corners_of(corners, mesh.points().values());
    const Spot spot = nearest_in_triangle(shell.points[vertex], a, b, c);
    moved = std::max(moved, std::sqrt(spot.squared_distance));
    std::vector<SparseEntry<double>> blend;
    for (Index k = 0; k < 3; ++k) {
      if (corners[k] == vertex) return decltype(blend){{3 * origin + k, 1}};
      if (spot.weights[k] > 0) blend.push_back({3 * origin + k, spot.weights[k]});
    }
    return blend;
  };
  // By vertex and origin. Without an origin it is the sample that becomes the vertex.
  std::map<std::pair<Index, Index>, Index> samples;
  const auto sample = [&](Index vertex, Index origin, bool is_corner) {
    const auto [known, is_new] =
        samples.emplace(std::pair(vertex, is_corner ? origin : no_index), 0);
    if (!is_new) return known->second;
    return known->second = !is_corner && is_in_place(vertex)
                               ? add_sample(vertex, {{connectivity.fan(vertex).front(), 1}})
                               : add_sample(vertex, blend_in(origin, vertex));
  };
  for (std::size_t face = 0; face < shell.triangles.size(); ++face) {
    const Index origin = shell.origins[face];
    const auto [a, b, c] = shell.triangles[face];
    if (shell.triangles[face] == followed_corners(connectivity, origin) &&
        std::ranges::all_of(shell.triangles[face], is_in_place)) {
      draft.stays[origin] = 1;
      continue;
    }
    draft.vertices.push_back(
        {sample(a, origin, false), sample(b, origin, false), sample(c, origin, false)});
    draft.corners.push_back(
        {sample(a, origin, true), sample(b, origin, true), sample(c, origin, true)});
    draft.models.push_back(origin);
  }
  if (draft.models.empty() && shell.triangles.size() == mesh.face_count() &&
      mesh.connectivity().repairs.duplicate_faces == 0)
    return mesh;
  draft.blends = {blends.size(), [&](std::size_t i, RowBuilder<double>& row) {
                    for (const auto& [corner, weight] : blends[i]) row.append(corner, weight);
                  }};
  return assemble(mesh, std::move(draft), warn);
}

}  // namespace facetflow::internal
