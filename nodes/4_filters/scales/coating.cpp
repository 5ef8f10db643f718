#include "facetflow/nodes/scales/coating.h"

#include <fmt/core.h>

#include "facetflow/nodes/mesh/correspondence.h"
#include "facetflow/nodes/mesh/face_uvs.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/linear_solver.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/scales/alignment.h"

namespace facetflow {
namespace internal {
namespace {

constexpr std::size_t query_grain = 256;

/// The place on the source of one vertex of the target.
struct Match {
  Index face = 0;
  std::array<double, 3> weights{};
  Matrix3 rotation;  ///< From the source's local frame to the target's.
  double scale = 0;  ///< The target's size over the source's; 0 if there is no match.

  template <class Value>
  [[nodiscard]] Point interpolate(const Mesh& source, const Value& value) const {
    const auto [a, b, c] = source.triangles()[face];
    return weights[0] * value(a) + weights[1] * value(b) + weights[2] * value(c);
  }

  [[nodiscard]] Point normal(const Mesh& source, const VertexVectors& normals) const {
    return normalized(
        interpolate(source, [&](Index vertex) { return normals[vertex].as<double>(); }));
  }
};

/// The two meshes' vertex normals.
struct Normals {
  Normals(const Mesh& target, const Mesh& base)
      : of_target(vertex_normals(target, face_normals(target))),
        of_base(vertex_normals(base, face_normals(base))) {}

  VertexVectors of_target;
  VertexVectors of_base;
};

Buffer<Match> match_by_position(const Mesh& target, const Mesh& base, bool aligned) {
  const SurfaceIndex index(base);
  const Similarity to_source = aligned ? align(target, base, index) : Similarity();
  const Matrix3 back = to_source.rotation.transposed();
  const Normals normals(target, base);
  const auto match_vertex = [&](std::size_t vertex) {
    const SurfaceIndex::Hit hit = index.nearest(to_source(target.points()[vertex]));
    const auto [a, b, c] = base.triangles()[hit.face];
    Match match{
        .face = hit.face,
        .weights = barycentric(hit.point, base.points()[a], base.points()[b], base.points()[c]),
        .scale = 1 / to_source.scale};
    match.rotation = rotation_between(back * match.normal(base, normals.of_base),
                                      normals.of_target[vertex].as<double>()) *
                     back;
    return match;
  };
  return tabulate(target.vertex_count(), match_vertex, query_grain);
}

/// How a face lies over its texture coordinates.
struct Chart {
  Chart(const Mesh& mesh, std::size_t face, const std::array<Point, 3>& uvs) {
    const auto [a, b, c] = mesh.triangles()[face];
    const Point ab = mesh.points()[b] - mesh.points()[a];
    const Point ac = mesh.points()[c] - mesh.points()[a];
    const double uv_area = cross(uvs[1] - uvs[0], uvs[2] - uvs[0]).z;
    handedness = uv_area < 0 ? -1 : 1;
    along_u = handedness * ((uvs[2].y - uvs[0].y) * ab - (uvs[1].y - uvs[0].y) * ac);
    size = uv_area != 0 ? std::sqrt(norm(cross(ab, ac)) / std::abs(uv_area)) : 0;
  }

  /// Towards growing u, towards growing v, and along the normal.
  [[nodiscard]] Matrix3 frame(const Point& normal) const {
    const Point tangent =
        normalized(along_u - dot(along_u, normal) * normal, perpendicular(normal));
    return {{tangent, handedness * cross(normal, tangent), normal}};
  }

  Point along_u;
  double handedness;
  double size;  ///< Lengths on the surface for each unit of texture coordinate.
};

/// The faces that have texture coordinates, laid out flat by them. `faces` receives their numbers.
Mesh flattened(const std::vector<FaceUvs>& uvs, std::vector<Index>& faces) {
  MeshFile flat;
  for (Index face = 0; face < uvs.size(); ++face) {
    const FaceUvs& corners = uvs[face];
    if (!corners) continue;
    faces.push_back(face);
    for (const Point& uv : *corners) {
      flat.corners.push_back(static_cast<Index>(flat.points.size()));
      flat.points.push_back(uv);
    }
    flat.close_face();
  }
  return {std::move(flat), internal::Weld::none};
}

Buffer<Match> match_by_uv(const Mesh& target, const Mesh& base) {
  const std::vector<FaceUvs> target_uvs = face_uvs(target);
  const std::vector<FaceUvs> base_uvs = face_uvs(base);
  if (target_uvs.empty() || base_uvs.empty()) {
    throw Error(
        fmt::format("the {} has no texture coordinates", base_uvs.empty() ? "source" : "target"));
  }
  std::vector<Index> faces;
  const Mesh flat = flattened(base_uvs, faces);
  const SurfaceIndex index(flat);
  const Normals normals(target, base);
  const auto match_vertex = [&](std::size_t vertex) {
    for (const Index corner : target.connectivity().fan(vertex)) {
      const FaceUvs& own = target_uvs[face_of(corner)];
      if (!own) continue;
      const SurfaceIndex::Hit hit = index.nearest((*own)[corner % 3]);
      Match match{.face = faces[flat.source_face(hit.face)]};
      const std::array<Point, 3> theirs = base_uvs[match.face].value_or(*own);
      const Chart from(base, match.face, theirs);
      const Chart to(target, face_of(corner), *own);
      if (from.size == 0 || to.size == 0) continue;
      match.weights = barycentric(hit.point, theirs[0], theirs[1], theirs[2]);
      match.rotation = to.frame(normals.of_target[vertex].as<double>()) *
                       from.frame(match.normal(base, normals.of_base)).transposed();
      match.scale = to.size / from.size;
      return match;
    }
    return Match{};
  };
  return tabulate(target.vertex_count(), match_vertex, query_grain);
}

/// Each vertex minus the mean of its neighbours.
SparseRows<double> umbrella(const Connectivity& mesh) {
  return {mesh.vertex_count(), [&](std::size_t vertex, RowBuilder<double>& row) {
            const auto valence =
                static_cast<double>(mesh.fan(vertex).size() + (mesh.on_border(vertex) ? 1 : 0));
            row.add(vertex, 1);
            for_each_neighbor(mesh, vertex,
                              [&](Index other, Index) { row.add(other, -1 / valence); });
          }};
}

void warn_if_coarse(const Mesh& target, const Mesh& source, std::span<const Match> matches,
                    const Warn& warn) {
  const double scale =
      parallel_sum(matches.size(), [&](std::size_t i) { return matches[i].scale; }) /
      static_cast<double>(matches.size());
  const double ratio = mean_edge_length(target) / (scale * mean_edge_length(source));
  if (warn && ratio > 2.5) {
    warn(fmt::format(
        "the target's edges are {:.1f} times as long as the source's, so it cannot show the "
        "finest detail; remesh it first, with edge_length={:.3g}",
        ratio, scale * mean_edge_length(source)));
  }
}

}  // namespace
}  // namespace internal

Mesh transfer_coating(const Mesh& target, const Mesh& source, const Mesh& source_base,
                      const CoatingOptions& options) {
  using internal::tabulate;
  const Mesh base = internal::as_version_of(source, source_base, "source_base");
  const Buffer<internal::Match> matches =
      options.correspondence == Correspondence::uv
          ? internal::match_by_uv(target, base)
          : internal::match_by_position(target, base,
                                        options.correspondence == Correspondence::aligned);
  warn_if_coarse(target, source, matches, options.warn);

  // Sampling the source at the target's vertices makes the coordinates independent of its density.
  const std::size_t size = matches.size();
  const Buffer<Point> detail = tabulate(size, [&](std::size_t i) {
    return options.strength * matches[i].scale * matches[i].interpolate(source, [&](Index vertex) {
      return source.points()[vertex] - base.points()[vertex];
    });
  });
  const internal::SparseRows<double> laplacian = internal::umbrella(target.connectivity());
  Buffer<Point> coordinates = multiply(laplacian, detail);
  parallel_for(size, [&](std::size_t i) { coordinates[i] = matches[i].rotation * coordinates[i]; });

  // Turned coordinates no longer quite fit together. Alone they would bend the whole shape, so the
  // displacements are also held weakly to the turned detail itself.
  constexpr double anchoring = 0.01;
  const internal::SparseRows<double> transposed = laplacian.transposed(size);
  const internal::SparseRows<double> squared = transposed.times(laplacian);
  internal::SparseRows<double> system(size, [&](std::size_t i, auto& row) {
    for (const auto& [column, value] : squared[i])
      row.add(column, value + (column == i ? anchoring : 0));
  });
  Buffer<Point> moves = multiply(transposed, coordinates);  // The right side at first.
  internal::LinearSolver<double>::History turned{
      .solution = tabulate(size, [&](std::size_t i) { return matches[i].rotation * detail[i]; })};
  parallel_for(size, [&](std::size_t i) { moves[i] += anchoring * turned.solution[i]; });
  internal::LinearSolver(std::move(system)).solve(moves, {.residual = 1e-6}, &turned);
  return target.with_points(
      tabulate(size, [&](std::size_t i) { return target.points()[i] + moves[i]; }));
}

}  // namespace facetflow
