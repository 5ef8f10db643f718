#include "facetflow/nodes/scales/matching.h"

#include <fmt/format.h>

#include "facetflow/nodes/mesh/face_uvs.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

Buffer<Match> at_every(std::size_t step, const Mesh& target, const auto& match_vertex) {
  return tabulate((target.vertex_count() + step - 1) / step,
                  [&](std::size_t i) { return match_vertex(i * step); }, 256);
}

/// The two meshes' vertex normals.
struct Normals {
  Normals(const Mesh& target, const Mesh& base)
      : of_target(vertex_normals(target, face_normals(target))),
        of_base(vertex_normals(base, face_normals(base))) {}

  VertexVectors of_target;
  VertexVectors of_base;
};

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

Buffer<Match> match_by_uv(const Mesh& target, const Mesh& base, std::size_t step) {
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
      const Spot hit = index.nearest((*own)[corner % 3]);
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
  return at_every(step, target, match_vertex);
}

}  // namespace

Match nearest_match(const Mesh& base, const SurfaceIndex& index, const Point& point) {
  const Spot hit = index.nearest(point);
  const auto [a, b, c] = base.triangles()[hit.face];
  return {.face = hit.face,
          .weights = barycentric(hit.point, base.points()[a], base.points()[b], base.points()[c])};
}

Matches::Matches(const Mesh& target, const Mesh& base, Correspondence correspondence,
                 std::size_t step) {
  if (correspondence == Correspondence::uv) {
    by_vertex = match_by_uv(target, base, step);
    return;
  }
  const SurfaceIndex index(base);
  const Similarity to_source =
      correspondence == Correspondence::aligned ? align(target, base, index) : Similarity();
  pose = to_source;
  const Matrix3 back = to_source.rotation.transposed();
  const Normals normals(target, base);
  by_vertex = at_every(step, target, [&](std::size_t vertex) {
    Match match = nearest_match(base, index, to_source(target.points()[vertex]));
    match.scale = 1 / to_source.scale;
    match.rotation = rotation_between(back * match.normal(base, normals.of_base),
                                      normals.of_target[vertex].as<double>()) *
                     back;
    return match;
  });
}

double Matches::mean_scale() const {
  return parallel_sum(by_vertex.size(), [&](std::size_t i) { return by_vertex[i].scale; }) /
         static_cast<double>(by_vertex.size());
}

}  // namespace facetflow::internal
