#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string_view>
#include <utility>

#include "facetflow/framework/buffer.h"
#include "facetflow/framework/digest.h"
#include "facetflow/framework/value.h"
#include "facetflow/nodes/mesh/file/corners.h"
#include "facetflow/nodes/mesh/vec3.h"

namespace facetflow {

/// The domains of fields.
struct Vertex {};
struct Edge {};
struct Face {};

/// One immutable value for each vertex, edge or face of a mesh. Copies share the values.
/// Make one with Mesh::field. With cgal.h it is a readable property map over the Surface_mesh.
template <class Domain, class T>
class Field {
 public:
  using value_type = T;

  Field() = default;

  /// Internal: `owner` identifies the connectivity.
  Field(const internal::Digest& owner, Buffer<T> values)
      : owner_(owner), values_(std::make_shared<const Buffer<T>>(std::move(values))) {}

  [[nodiscard]] std::span<const T> values() const {
    return values_ ? std::span(*values_) : std::span<const T>();
  }
  [[nodiscard]] std::size_t size() const { return values().size(); }
  const T& operator[](std::size_t index) const { return (*values_)[index]; }
  [[nodiscard]] auto begin() const { return values().begin(); }
  [[nodiscard]] auto end() const { return values().end(); }

  /// Internal.
  [[nodiscard]] const internal::Digest& owner() const { return owner_; }
  static void members(auto& self, auto& archive) { archive(self.owner_, self.values_); }

 private:
  internal::Digest owner_;
  std::shared_ptr<const Buffer<T>> values_;
};

using VertexPoints = Field<Vertex, Point>;
using VertexVectors = Field<Vertex, Vector>;
using VertexScalars = Field<Vertex, double>;
using EdgeScalars = Field<Edge, double>;
using FacePoints = Field<Face, Point>;
using FaceVectors = Field<Face, Vector>;
using FaceScalars = Field<Face, double>;

/// A set of vertices: 1 for those in it, 0 for the rest. A face is in it if its corners all are.
using Selection = Field<Vertex, std::uint8_t>;
/// A set of edges, such as the creases of a part.
using EdgeSelection = Field<Edge, std::uint8_t>;

// clang-format off
template <> struct WireTraits<VertexPoints> : Storable { static constexpr std::string_view name = "vertex_points"; };
template <> struct WireTraits<VertexVectors> : Storable { static constexpr std::string_view name = "vertex_vectors"; };
template <> struct WireTraits<VertexScalars> : Storable { static constexpr std::string_view name = "vertex_scalars"; };
template <> struct WireTraits<EdgeScalars> : Storable { static constexpr std::string_view name = "edge_scalars"; };
template <> struct WireTraits<FacePoints> : Storable { static constexpr std::string_view name = "face_points"; };
template <> struct WireTraits<FaceVectors> : Storable { static constexpr std::string_view name = "face_vectors"; };
template <> struct WireTraits<FaceScalars> : Storable { static constexpr std::string_view name = "face_scalars"; };
template <> struct WireTraits<Selection> : Storable { static constexpr std::string_view name = "selection"; };
template <> struct WireTraits<EdgeSelection> : Storable { static constexpr std::string_view name = "edge_selection"; };
// clang-format on

}  // namespace facetflow
