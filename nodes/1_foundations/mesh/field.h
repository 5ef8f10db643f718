#pragma once

#include <array>
#include <cstddef>
#include <cstdint>
#include <memory>
#include <span>
#include <string_view>
#include <utility>

#include "facetflow/framework/buffer.h"
#include "facetflow/framework/value.h"
#include "facetflow/nodes/mesh/file/corners.h"
#include "facetflow/nodes/mesh/numbering.h"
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

  /// Internal.
  Field(std::shared_ptr<const internal::Numbering> numbering, Buffer<T> values)
      : numbering_(std::move(numbering)),
        values_(std::make_shared<const Buffer<T>>(std::move(values))) {}

  /// Internal.
  template <std::same_as<Buffer<T>> Values>
  Field(std::shared_ptr<const internal::Numbering> numbering, std::shared_ptr<const Values> values)
      : numbering_(std::move(numbering)), values_(std::move(values)) {}

  [[nodiscard]] std::span<const T> values() const {
    return values_ ? std::span(*values_) : std::span<const T>();
  }
  [[nodiscard]] std::size_t size() const { return values().size(); }
  const T& operator[](std::size_t index) const { return (*values_)[index]; }
  [[nodiscard]] auto begin() const { return values().begin(); }
  [[nodiscard]] auto end() const { return values().end(); }

  // The rest is internal.
  [[nodiscard]] internal::Digest owner() const {
    return numbering_ ? numbering_->id : internal::Digest();
  }
  [[nodiscard]] const auto& numbering() const { return numbering_; }
  [[nodiscard]] const auto& shared_values() const { return values_; }
  /// Whether a polygon has the sum of its triangles' values, as of their areas, and not the mean.
  [[nodiscard]] bool adds_up() const { return adds_up_; }
  [[nodiscard]] Field adding_up() const {
    Field marked = *this;
    marked.adds_up_ = true;
    return marked;
  }
  static void members(auto& self, auto& archive) {
    archive(self.numbering_, self.values_, self.adds_up_);
  }

 private:
  std::shared_ptr<const internal::Numbering> numbering_;
  std::shared_ptr<const Buffer<T>> values_;
  bool adds_up_ = false;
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
using FaceSelection = Field<Face, std::uint8_t>;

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
template <> struct WireTraits<FaceSelection> : Storable { static constexpr std::string_view name = "face_selection"; };
// clang-format on

}  // namespace facetflow
