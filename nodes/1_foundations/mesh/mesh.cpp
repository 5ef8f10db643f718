#include "facetflow/nodes/mesh/mesh.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow {
namespace {

using internal::MeshFile;

MeshFile file_of(std::span<const Point> points, std::span<const Triangle> triangles) {
  if (3 * triangles.size() > internal::most_corners) throw Error("the mesh has too many faces");
  internal::check_points(points);
  const std::size_t bad = internal::parallel_find(triangles.size(), [&](std::size_t i) {
    return std::ranges::max(triangles[i]) >= points.size();
  });
  if (bad < triangles.size()) {
    throw Error(fmt::format("triangle {} uses point {}, but there are only {}", bad,
                            std::ranges::max(triangles[bad]), points.size()));
  }
  MeshFile file{
      .points = internal::tabulate(points.size(), [&](std::size_t i) { return points[i]; }),
      .corners = Buffer<Index>(3 * triangles.size()),
      .face_starts = Buffer<Index>(triangles.size() + 1)};
  file.face_starts[0] = 0;
  parallel_for(triangles.size(), [&](std::size_t face) {
    std::ranges::copy(triangles[face], &file.corners[3 * face]);
    file.face_starts[face + 1] = static_cast<Index>(3 * face + 3);
  });
  return file;
}

}  // namespace

struct Mesh::GeometryCache : internal::Lazy<internal::FaceGeometry> {};

Mesh::Mesh(std::span<const Point> points, std::span<const Triangle> triangles)
    : Mesh(file_of(points, triangles), internal::Weld::rounded) {}

Mesh::Mesh(MeshFile file, internal::Weld weld)
    : file_(std::make_shared<const MeshFile>(std::move(file))),
      connectivity_(build_connectivity(file_, weld)),
      geometry_(std::make_shared<GeometryCache>()) {
  Buffer<Point> points(connectivity_->vertex_count());
  parallel_for(points.size(),
               [&](std::size_t vertex) { points[vertex] = file_->points[source_vertex(vertex)]; });
  points_ = {connectivity_->numbering, std::move(points)};
}

std::size_t Mesh::edge_count() const {
  return connectivity_->edge_count();
}

std::span<const Triangle> Mesh::triangles() const {
  return connectivity_->triangles;
}

Mesh Mesh::with_points(Buffer<Point> points) const {
  Mesh moved = *this;
  moved.points_ = field<Vertex>(std::move(points));
  moved.geometry_ = std::make_shared<GeometryCache>();
  return moved;
}

Mesh Mesh::with_file(MeshFile file) const {
  Mesh changed = *this;
  changed.file_ = std::make_shared<const MeshFile>(std::move(file));
  return changed;
}

Mesh Mesh::keeping_seams() const {
  Mesh kept = *this;
  kept.keeps_seams_ = true;
  return kept;
}

Mesh Mesh::sharing_connectivity_of(const Mesh& equal) const {
  Mesh shared = *this;
  shared.connectivity_ = equal.connectivity_;
  return shared;
}

Index Mesh::source_vertex(std::size_t vertex) const {
  return connectivity_->numbering->file_vertices[vertex];
}

Index Mesh::source_face(std::size_t face) const {
  return connectivity_->file_faces[face];
}

Buffer<Point> Mesh::source_points() const {
  Buffer<Point> result(file_->points.size());
  const std::span<const Index> vertices = connectivity_->numbering->vertices;
  parallel_for(result.size(), [&](std::size_t source) {
    const Index vertex = vertices[source];
    if (const Index soon = vertices[std::min(source + 32, vertices.size() - 1)]; soon != no_index) {
      __builtin_prefetch(&points_[soon]);
      __builtin_prefetch(&connectivity_->numbering->file_vertices[soon]);
    }
    // Vertices that were joined despite rounding keep their own positions until they move.
    const bool moved =
        vertex != no_index && points_[vertex] != file_->points[source_vertex(vertex)];
    result[source] = moved ? points_[vertex] : file_->points[source];
    if (moved && keeps_seams_)
      result[source] =
          file_->points[source] + (points_[vertex] - file_->points[source_vertex(vertex)]);
  });
  return result;
}

const internal::FaceGeometry& Mesh::geometry() const {
  return geometry_->get([this] { return internal::FaceGeometry(*this); });
}

void Mesh::members(const Mesh& self, internal::Footprint& footprint) {
  footprint(self.file_, self.connectivity_, self.points_, self.geometry_);
}

void Mesh::members(const Mesh& self, internal::ArchiveWriter& archive) {
  archive(self.file_, self.connectivity_, self.points_.shared_values(), self.keeps_seams_);
}

void Mesh::members(Mesh& self, internal::ArchiveReader& archive) {
  std::shared_ptr<const Buffer<Point>> points;
  archive(self.file_, self.connectivity_, points, self.keeps_seams_);
  self.points_ = {self.connectivity_->numbering, std::move(points)};
  self.geometry_ = std::make_shared<GeometryCache>();
}

void Mesh::check_size(std::size_t values, std::size_t elements) {
  if (values != elements) {
    throw Error(fmt::format("a field needs {} values for this mesh, but has {}", elements, values));
  }
}

void Mesh::check_owner(const internal::Digest& owner, std::string_view name) const {
  if (owner != points_.owner()) {
    throw Error(fmt::format(
        "'{}' was made for another mesh; compute it from this one, or from one that this was "
        "filtered from",
        name));
  }
}

}  // namespace facetflow
