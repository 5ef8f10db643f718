#include "facetflow/nodes/vertices/bilateral.h"

#include <fmt/format.h>
#include <oneapi/tbb/enumerable_thread_specific.h>

#include "facetflow/nodes/limits/confine.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/numerics/gaussian.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow {
namespace internal {
namespace {

/// Finds what lies around a vertex, by spreading over vertices within a radius. One serves one
/// thread.
class Surroundings {
 public:
  explicit Surroundings(const Mesh& mesh)
      : mesh_(&mesh),
        vertex_marks_(mesh.vertex_count(), no_index),
        face_marks_(mesh.face_count(), no_index) {}

  /// Afterwards, `vertices` holds those within reach and the ring just beyond, and `faces` those
  /// around the former. Each centre may be used only once. It goes around hubs, and stops at
  /// `most_faces`.
  void gather(Index center, double radius, std::size_t most_faces) {
    const VertexPoints& points = mesh_->points();
    vertices.assign(1, center);
    faces.clear();
    vertex_marks_[center] = center;
    for (std::size_t next = 0; next < vertices.size() && faces.size() < most_faces; ++next) {
      const Index vertex = vertices[next];
      if (squared_norm(points[vertex] - points[center]) > radius * radius) continue;
      if (next > 0 && mesh_->connectivity().is_hub(vertex)) continue;
      for (const Index halfedge : mesh_->connectivity().fan(vertex)) {
        if (std::exchange(face_marks_[face_of(halfedge)], center) == center) continue;
        faces.push_back(face_of(halfedge));
        for (const Index corner : mesh_->connectivity().triangles[faces.back()]) {
          if (std::exchange(vertex_marks_[corner], center) != center) vertices.push_back(corner);
        }
      }
    }
  }

  std::vector<Index> vertices;
  std::vector<Index> faces;

 private:
  const Mesh* mesh_;
  Buffer<Index> vertex_marks_;
  Buffer<Index> face_marks_;
};

/// The most faces that a vertex may draw on. As for a Neighborhood, there is no limit unless the
/// whole filter would take eight times as many as on an even mesh, and millions.
std::size_t most_faces_around(const Mesh& mesh, double radius, double edge) {
  const double most = std::max(8 * 7.3 * std::pow(radius / edge + 0.5, 2), 1024.0);
  const double most_on_average = std::max(most, 1e7 / static_cast<double>(mesh.vertex_count()));
  if (most_on_average >= static_cast<double>(mesh.face_count())) return no_index;
  constexpr std::size_t trials = 64;
  auto budget = static_cast<std::size_t>(most_on_average) * trials;
  Surroundings near(mesh);
  for (std::size_t trial = 0; trial < trials; ++trial) {
    near.gather(static_cast<Index>((2 * trial + 1) * mesh.vertex_count() / (2 * trials)), radius,
                budget);
    if (near.faces.size() >= budget) return static_cast<std::size_t>(most);
    budget -= near.faces.size();
  }
  return no_index;
}

/// Eq. 1 for one vertex, in terms of offsets from it.
class WeightedMean {
 public:
  WeightedMean(double sigma_f, double sigma_g) : sigma_f_(sigma_f), sigma_g_(sigma_g) {}

  void add(const Point& place, const Point& prediction, double size) {
    const double distance = squared_norm(place / sigma_f_);
    if (distance > 4) return;
    const double weight = size * std::exp(-(distance + squared_norm(prediction / sigma_g_)) / 2);
    sum_ += weight * prediction;
    total_ += weight;
  }

  [[nodiscard]] Point mean() const { return total_ > 0 ? sum_ / total_ : Point{}; }

 private:
  double sigma_f_;
  double sigma_g_;
  Point sum_{};
  double total_ = 0;
};

}  // namespace
}  // namespace internal

Mesh bilateral_vertex_filter(const Mesh& mesh, const FaceVectors& face_normals,
                             const VertexVectors& vertex_normals, const BilateralOptions& options) {
  mesh.check_owns(face_normals, "face_normals", vertex_normals, "vertex_normals");
  const auto pins = internal::pins_of(mesh, options.limits, options.fixed);
  internal::require_positive(options.sigma_f, "sigma_f");
  internal::require_positive(options.sigma_g, "sigma_g");
  const double edge = mean_edge_length(mesh);
  if (edge == 0) return mesh;
  const VertexPoints& points = mesh.points();
  const FacePoints centroids = face_centroids(mesh);
  const FaceScalars areas = face_areas(mesh);

  const double radius = 2 * options.sigma_f * edge;
  const std::size_t most_faces = internal::most_faces_around(mesh, radius, edge);
  if (most_faces != no_index && options.warn)
    options.warn(
        fmt::format("slivers or tiny faces crowd the mesh, so where 'sigma_f' reaches over {} "
                    "faces, the filter looks less far",
                    most_faces));
  tbb::enumerable_thread_specific<internal::Surroundings> searches(
      [&] { return internal::Surroundings(mesh); });
  const auto filter_vertex = [&](std::size_t vertex) {
    const Point& own = points[vertex];
    if (pins && (*pins)[vertex] != 0) return own;
    internal::Surroundings& near = searches.local();
    near.gather(static_cast<Index>(vertex), radius, most_faces);
    const Point along = vertex_normals[vertex].as<double>();
    internal::WeightedMean offset(options.sigma_f * edge, options.sigma_g * edge);
    if (options.predictor == Predictor::fleishman) {
      for (const Index other : near.vertices)
        offset.add(points[other] - own, dot(points[other] - own, along) * along, 1);
      return own + offset.mean();
    }
    for (const Index face : near.faces) {
      const Point place = centroids[face] - own;
      const Point normal = face_normals[face].as<double>();
      if (options.predictor == Predictor::jones) {
        offset.add(place, dot(place, normal) * normal, areas[face]);
      } else if (std::abs(dot(along, normal)) > 0.1) {
        offset.add(place, dot(place, normal) / dot(along, normal) * along, areas[face]);
      }
    }
    return own + offset.mean();
  };
  return internal::settle_within(
      mesh.with_points(internal::tabulate(points.size(), filter_vertex, 128)), options.limits);
}

}  // namespace facetflow
