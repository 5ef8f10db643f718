#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <ranges>
#include <span>
#include <typeindex>

#include "facetflow/framework/parallel.h"
#include "facetflow/nodes/mesh/build/repair.h"
#include "facetflow/nodes/mesh/field.h"

namespace facetflow::internal {

/// An oriented manifold triangle surface as flat arrays, and its relation to the file it came from.
/// It is immutable, and shared by all meshes that differ only in their positions.
class Connectivity {
 public:
  Buffer<Triangle> triangles;
  Buffer<Index> opposite;    ///< By halfedge; `no_index` on a border.
  Buffer<Index> fan_starts;  ///< By vertex, with one past the last, into:
  Buffer<Index> fans;        ///< the halfedges that leave it, in counter-clockwise order.
  Buffer<Index> anchors;     ///< By face: one vertex that stands for its connected component.
  std::size_t components = 0;
  std::size_t border_edges = 0;

  std::shared_ptr<const MeshFile> file;  ///< What it was built from,
  Weld weld = Weld::none;                ///< and how.
  Buffer<Index> file_faces;              ///< By face: the polygon that it is part of.
  std::shared_ptr<const Numbering> numbering;
  Repairs repairs;
  Repairs core_repairs;  ///< Those of them that lie in the core, if the file is a tile.

  [[nodiscard]] std::size_t face_count() const { return triangles.size(); }
  [[nodiscard]] std::size_t vertex_count() const { return fan_starts.size() - 1; }
  [[nodiscard]] std::size_t edge_count() const { return (opposite.size() + border_edges) / 2; }
  [[nodiscard]] Index tail(Index halfedge) const { return tail_of(triangles, halfedge); }
  [[nodiscard]] Index head(Index halfedge) const { return head_of(triangles, halfedge); }

  /// For a vertex on a border, the first halfedge lies along it.
  [[nodiscard]] std::span<const Index> fan(std::size_t vertex) const {
    return std::span(fans).subspan(fan_starts[vertex], fan_starts[vertex + 1] - fan_starts[vertex]);
  }
  [[nodiscard]] bool on_border(std::size_t vertex) const {
    return opposite[fans[fan_starts[vertex]]] == no_index;
  }

  /// Work on the pairs of faces at a vertex would grow with the square of their number. So with
  /// more than `most_fan_faces`, as in the cap of a cylinder, a vertex is a hub, and searches go
  /// around it.
  static constexpr std::size_t most_fan_faces = 128;
  [[nodiscard]] bool is_hub(std::size_t vertex) const {
    return fan_starts[vertex + 1] - fan_starts[vertex] > most_fan_faces;
  }

  /// The anchor of a vertex's component.
  [[nodiscard]] Index part_of(std::size_t vertex) const {
    return anchors[face_of(fans[fan_starts[vertex]])];
  }

  /// Data that depends on connectivity alone: `T(*this)`, built at first use and then shared. It
  /// has `members`, by which the memory cache counts it.
  template <class T>
  const T& derived() const {
    std::unique_lock lock(mutex_);
    Derived& entry = derived_[typeid(T)];
    if (!entry.lazy) {
      static_assert(requires(const T& made, Footprint& footprint) { T::members(made, footprint); });
      entry = {std::make_shared<Lazy<T>>(), [](const void* kept, Footprint& footprint) {
                 footprint(*static_cast<const Lazy<T>*>(kept));
               }};
    }
    const auto* lazy = static_cast<const Lazy<T>*>(entry.lazy.get());
    lock.unlock();
    return lazy->get([this] { return T(*this); });
  }

  /// The cache holds only the file. Building the rest again takes all cores, and storing it only
  /// one.
  static void members(const Connectivity& self, ArchiveWriter& archive);
  static void members(Connectivity& self, ArchiveReader& archive);
  static void members(const Connectivity& self, Footprint& footprint);

 private:
  struct Derived {
    std::shared_ptr<void> lazy;
    void (*measure)(const void* lazy, Footprint&) = nullptr;
  };

  mutable std::mutex mutex_;
  mutable std::map<std::type_index, Derived> derived_;
};

/// The edges, numbered in the order of their first halfedges. Get it with Connectivity::derived.
struct Edges {
  explicit Edges(const Connectivity& connectivity);

  Buffer<Index> halfedges;  ///< By edge: the lower of its one or two halfedges.

  static void members(const auto& self, auto& footprint) { footprint(self.halfedges); }
};

/// Values by edge, as values by halfedge.
template <std::ranges::random_access_range Values>
auto by_halfedge(const Connectivity& connectivity, const Values& values) {
  const Buffer<Index>& halfedges = connectivity.derived<Edges>().halfedges;
  Buffer<std::ranges::range_value_t<Values>> result(connectivity.opposite.size());
  parallel_for(halfedges.size(), [&](std::size_t edge) {
    result[halfedges[edge]] = values[edge];
    const Index other = connectivity.opposite[halfedges[edge]];
    if (other != no_index) result[other] = values[edge];
  });
  return result;
}

/// By vertex: the number of faces in the component that it is the anchor of, or 0.
Buffer<Index> part_sizes(const Connectivity& connectivity);

/// Makes a clean surface of any polygons. They are triangulated; vertices on open borders
/// are joined as `weld` says; degenerate and duplicate faces and unused vertices are left out;
/// winding is made consistent; and the surface is cut apart wherever it is not manifold.
/// @throws Error if no triangle remains.
std::shared_ptr<const Connectivity> build_connectivity(std::shared_ptr<const MeshFile> file,
                                                       Weld weld);

}  // namespace facetflow::internal
