#pragma once

#include <memory>
#include <optional>
#include <span>
#include <string_view>
#include <type_traits>

#include "facetflow/nodes/mesh/field.h"

namespace facetflow {
namespace internal {
class Connectivity;
struct FaceGeometry;
struct MeshFile;
enum class Weld : std::uint8_t;
}  // namespace internal

/// An immutable triangle mesh: connectivity, positions, and whatever else its file carried.
/// Copies are cheap, and moving the vertices makes a new Mesh that shares all the rest.
///
/// The surface is always manifold and oriented, whatever the input was (see docs/files.md), and its
/// vertices and faces are numbered for locality. `source_vertex`, `source_face` and
/// `source_points` lead back to the input's own numbering.
class Mesh {
 public:
  /// Only to be assigned to.
  Mesh() = default;

  /// @throws Error if an index is out of range, a point is not finite, or there is no triangle.
  Mesh(std::span<const Point> points, std::span<const Triangle> triangles);

  [[nodiscard]] std::size_t vertex_count() const { return points_.size(); }
  [[nodiscard]] std::size_t edge_count() const;
  [[nodiscard]] std::size_t face_count() const { return triangles().size(); }
  [[nodiscard]] const VertexPoints& points() const { return points_; }
  [[nodiscard]] std::span<const Triangle> triangles() const;

  /// This mesh with its vertices moved. @throws Error unless there is one point for each.
  [[nodiscard]] Mesh with_points(Buffer<Point> points) const;

  /// Makes a field of this mesh. @throws Error unless there is one value for each element.
  template <class Domain, class T>
  [[nodiscard]] Field<Domain, T> field(Buffer<T> values) const {
    if constexpr (std::is_same_v<Domain, Vertex>) check_size(values.size(), vertex_count());
    if constexpr (std::is_same_v<Domain, Edge>) check_size(values.size(), edge_count());
    if constexpr (std::is_same_v<Domain, Face>) check_size(values.size(), face_count());
    return {points_.numbering(), std::move(values)};
  }

  /// @throws Error, calling it `name`, if a field or neighbourhood was made for other connectivity.
  /// It may be optional, and more values with their names may follow.
  template <class T>
  void check_owns(const T& value, std::string_view name, const auto&... more) const {
    if constexpr (internal::Optional<T>) {
      if (value) check_owner(value->owner(), name);
    } else {
      check_owner(value.owner(), name);
    }
    if constexpr (sizeof...(more) > 0) check_owns(more...);
  }

  /// The input's number for a vertex, and for the polygon that a face is part of.
  [[nodiscard]] Index source_vertex(std::size_t vertex) const;
  [[nodiscard]] Index source_face(std::size_t face) const;

  /// Where each of the input's vertices is now, in the input's order.
  [[nodiscard]] Buffer<Point> source_points() const;

  // The rest is internal.
  Mesh(internal::MeshFile file, internal::Weld weld);
  [[nodiscard]] Mesh with_file(internal::MeshFile file) const;
  /// Vertices that were joined despite rounding each take the same move, and not the same place.
  [[nodiscard]] Mesh keeping_seams() const;
  [[nodiscard]] Mesh sharing_connectivity_of(const Mesh& equal) const;
  [[nodiscard]] const internal::MeshFile& file() const { return *file_; }
  [[nodiscard]] const internal::Connectivity& connectivity() const { return *connectivity_; }
  [[nodiscard]] const internal::FaceGeometry& geometry() const;
  [[nodiscard]] internal::Digest owner() const { return points_.owner(); }
  void check_owner(const internal::Digest& owner, std::string_view name) const;
  static void members(const Mesh& self, internal::Footprint& footprint);
  static void members(const Mesh& self, internal::ArchiveWriter& archive);
  static void members(Mesh& self, internal::ArchiveReader& archive);

 private:
  struct GeometryCache;

  static void check_size(std::size_t values, std::size_t elements);

  std::shared_ptr<const internal::MeshFile> file_;
  std::shared_ptr<const internal::Connectivity> connectivity_;
  VertexPoints points_;
  std::shared_ptr<const GeometryCache> geometry_;
  bool keeps_seams_ = false;
};

template <>
struct WireTraits<Mesh> : Storable {
  static constexpr std::string_view name = "mesh";
};

}  // namespace facetflow
