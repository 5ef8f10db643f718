#include "facetflow/nodes/mesh/face_geometry.h"

#include <algorithm>

#include "facetflow/framework/support/whole.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/tile_core.h"
#include "facetflow/nodes/numerics/median.h"
#include "facetflow/nodes/numerics/prefetch.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

double mean_spacing(const Connectivity& mesh, std::span<const Float4> records) {
  const double sum = parallel_sum(records.size(), [&](std::size_t face) {
    prefetch_neighbors_beyond(records[face]);
    const auto step = [&](std::size_t k) {
      const Index other = mesh.opposite[3 * face + k];
      return records[other != no_index ? face_of(other) : face] - records[face];
    };
    return static_cast<double>(
        sum_of_lanes(square_roots(squared_norms(step(0), step(1), step(2))))[0]);
  });
  return sum > 0 ? sum / static_cast<double>(mesh.opposite.size() - mesh.border_edges) : 1;
}

/// `per_face` is how many samples there are for each face.
void place_in_whole(Samples& samples, const Connectivity& mesh, double per_face,
                    bool (*is_in)(const Connectivity&, std::size_t)) {
  const TileOfMesh* tile = tile_of(mesh);
  if (tile == nullptr) return;
  samples.in_core = tabulate(samples.records.size(),
                             [&](std::size_t i) -> std::uint8_t { return is_in(mesh, i); });
  samples.usual_area = tile->whole.area / samples.unit / samples.unit /
                       (per_face * static_cast<double>(tile->whole.triangles));
  // Filters change the area as they do the lengths.
  const double usual = per_face == 1 ? tile->whole.lengths.spacing : tile->whole.lengths.edge;
  if (usual > 0) samples.usual_area *= std::pow(samples.own_spacing * samples.unit / usual, 2);
}

}  // namespace

double mesh_unit(const Mesh& mesh) {
  if (const TileOfMesh* tile = tile_of(mesh); tile != nullptr && tile->whole.lengths.edge > 0)
    return std::ldexp(1.0, std::ilogb(tile->whole.lengths.edge));
  const std::span<const Triangle> triangles = mesh.triangles();
  for (const std::size_t stride : {1 + triangles.size() / 64, std::size_t{1}}) {
    std::vector<double> lengths;
    for (std::size_t face = 0; face < triangles.size(); face += stride) {
      const double length =
          norm(mesh.points()[triangles[face][1]] - mesh.points()[triangles[face][0]]);
      if (length > 0) lengths.push_back(length);
    }
    if (lengths.empty()) continue;
    return std::ldexp(1.0, std::ilogb(median_of(lengths)));
  }
  return 1;
}

FaceGeometry::FaceGeometry(const Mesh& mesh) {
  const Connectivity& connectivity = mesh.connectivity();
  const std::span<const Point> points = mesh.points().values();
  samples.unit = mesh_unit(mesh);
  const double scale = 1 / samples.unit;

  Buffer<Vector> directions(mesh.face_count());
  samples.records.resize(mesh.face_count());
  parallel_for(mesh.face_count(), [&](std::size_t face) {
    const auto [a, b, c] = connectivity.triangles[face];
    const Point ab = scale * (points[b] - points[a]);
    const Point ac = scale * (points[c] - points[a]);
    double double_area = 0;
    directions[face] = unit_normal(ab, ac, double_area).as<float>();
    const Point centroid =
        scale * (points[a] - points[connectivity.anchors[face]]) + (1.0 / 3) * (ab + ac);
    samples.records[face] = sample_record(centroid, double_area / 2);
  });
  normals = mesh.field<Face>(std::move(directions));
  samples.is_of_tile = tile_of(mesh) != nullptr;
  const double known = samples.is_of_tile ? lengths_of_whole(mesh).spacing : 0;
  samples.own_spacing = known > 0 ? scale * known : mean_spacing(connectivity, samples.records);
  place_in_whole(samples, connectivity, 1, is_core_face);
}

double Samples::spacing() const {
  return is_of_tile ? of_whole("spacing", [&] { return own_spacing * unit; }) / unit : own_spacing;
}

Samples vertex_samples(const Mesh& mesh) {
  const Connectivity& connectivity = mesh.connectivity();
  const Samples& faces = mesh.geometry().samples;
  const double edge = mean_edge_length(mesh);
  const auto record_of = [&](std::size_t vertex) {
    double area = 0;
    for (const Index halfedge : connectivity.fan(vertex))
      area += static_cast<double>(faces.records[face_of(halfedge)][3]);
    const Point& anchor = mesh.points()[connectivity.part_of(vertex)];
    return sample_record((mesh.points()[vertex] - anchor) / faces.unit, area / 3);
  };
  Samples samples{tabulate(mesh.vertex_count(), record_of), faces.unit,
                  edge > 0 ? edge / faces.unit : 1};
  place_in_whole(samples, connectivity, 0.5, is_in_core);
  return samples;
}

Mesh displaced(const Mesh& mesh, std::span<const Float4> displacements) {
  const double unit = mesh_unit(mesh);
  const std::span<const Point> points = mesh.points().values();
  return mesh.with_points(tabulate(points.size(), [&](std::size_t vertex) {
    const Vector move = to_vector(displacements[vertex]);
    if (!is_finite(move))
      throw Error("the vertices ran off to infinity; these settings are unstable");
    return move == Vector{} ? points[vertex] : points[vertex] + unit * move.as<double>();
  }));
}

}  // namespace facetflow::internal
