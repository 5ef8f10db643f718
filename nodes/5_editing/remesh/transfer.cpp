#include "facetflow/nodes/remesh/transfer.h"

#include <fmt/format.h>

#include "facetflow/nodes/mesh/nearest.h"
#include "facetflow/nodes/mesh/surface_index.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/remesh/carry/blend.h"

namespace facetflow::internal {
namespace {

/// Up to three elements of the source. There are none if it is too far away.
struct Sources {
  std::array<SparseEntry<double>, 3> entries{};
  std::size_t count = 0;

  static Sources only(Index element) { return {{{{element, 1}}}, 1}; }
  [[nodiscard]] Blend blend() const { return std::span(entries).first(count); }
};

class Transfer {
 public:
  Transfer(const Columns& field, const Mesh& from, const Mesh& to, double max_distance)
      : field_(&field), from_(&from), to_(&to), index_(from), max_distance_(max_distance) {}

  [[nodiscard]] Buffer<Sources> of(On on) const {
    if (on == On::vertices) return of_vertices();
    return on == On::faces ? of_faces() : of_edges();
  }

 private:
  [[nodiscard]] Buffer<Sources> of_vertices() const {
    return tabulate(to_->vertex_count(), [&](std::size_t vertex) {
      Sources sources;
      const Point& point = to_->points()[vertex];
      const Index face = face_near(point);
      if (face == no_index) return sources;
      const Triangle& corners = from_->triangles()[face];
      const Spot spot = nearest_in_triangle(point, at(corners[0]), at(corners[1]), at(corners[2]));
      for (std::size_t k = 0; k < 3; ++k) {
        if (at(corners[k]) == point) return Sources::only(corners[k]);
        if (spot.weights[k] > 0) sources.entries[sources.count++] = {corners[k], spot.weights[k]};
      }
      return sources;
    });
  }

  [[nodiscard]] Buffer<Sources> of_faces() const {
    return tabulate(to_->face_count(), [&](std::size_t face) {
      const auto [a, b, c] = to_->triangles()[face];
      const Index nearest = face_near((to_->points()[a] + to_->points()[b] + to_->points()[c]) / 3);
      return nearest != no_index ? Sources::only(nearest) : Sources();
    });
  }

  /// An edge takes the one that is nearest to its middle. But a new edge is selected only if it
  /// runs close to selected ones all along.
  [[nodiscard]] Buffer<Sources> of_edges() const {
    const Connectivity& source = from_->connectivity();
    const Connectivity& target = to_->connectivity();
    const Buffer<Index>& old = source.derived<Edges>().halfedges;
    const Buffer<Index>& own = target.derived<Edges>().halfedges;
    const Buffer<Index> edges = by_halfedge(
        source, tabulate(old.size(), [](std::size_t edge) { return static_cast<Index>(edge); }));
    return tabulate(own.size(), [&](std::size_t edge) {
      const Point& tail = to_->points()[target.tail(own[edge])];
      const Point& head = to_->points()[target.head(own[edge])];
      const Index nearest = edge_near(0.5 * (tail + head), edges, false).second;
      if (nearest == no_index) return Sources();
      const std::array ends{at(source.tail(old[nearest])), at(source.head(old[nearest]))};
      if (field_->kind.item != Item::flag ||
          std::ranges::is_permutation(ends, std::array{tail, head}))
        return Sources::only(nearest);
      Sources sources;
      for (const double share : {0.1, 0.5, 0.9}) {
        const auto [distance, selected] = edge_near(tail + share * (head - tail), edges, true);
        if (distance > 0.2 * norm(head - tail)) return Sources();
        sources = Sources::only(selected);
      }
      return sources;
    });
  }

  [[nodiscard]] const Point& at(Index vertex) const { return from_->points()[vertex]; }

  [[nodiscard]] Index face_near(const Point& point) const {
    const Spot spot = index_.nearest(point);
    return norm(spot.point - point) <= max_distance_ ? spot.face : no_index;
  }

  /// The nearest of the edges at the corners of the nearest face, with its distance.
  [[nodiscard]] std::pair<double, Index> edge_near(const Point& point, std::span<const Index> edges,
                                                   bool only_selected) const {
    const Connectivity& source = from_->connectivity();
    std::pair<double, Index> best(INFINITY, no_index);
    const auto consider = [&](Index halfedge) {
      if (only_selected && field_->parts[0][edges[halfedge]] == 0) return;
      const Point& head = at(source.head(halfedge));
      best = std::min(
          best,
          {std::sqrt(
               nearest_in_triangle(point, at(source.tail(halfedge)), head, head).squared_distance),
           edges[halfedge]});
    };
    const Index face = face_near(point);
    for (Index k = 0; face != no_index && k < 3; ++k) {
      consider(3 * face + k);
      if (const Index corner = source.triangles[face][k]; !source.is_hub(corner))
        for_each_neighbor(source, corner, [&](Index, Index halfedge) { consider(halfedge); });
    }
    return best;
  }

  const Columns* field_;
  const Mesh* from_;
  const Mesh* to_;
  SurfaceIndex index_;
  double max_distance_;
};

}  // namespace

Columns transferred(const Columns& field, const Mesh& from, const Mesh& to,
                    const TransferOptions& options) {
  const FieldKind kind = field.kind;
  const Transfer transfer(field, from, to, options.max_distance);
  const Buffer<Sources> sources = transfer.of(kind.on);
  const bool can_be_missing = kind.item == Item::number || kind.item == Item::point;
  Columns result{kind, to.points().numbering(), {}};
  for (const Buffer<double>& part : field.parts) {
    result.parts.push_back(tabulate(sources.size(), [&](std::size_t i) {
      if (sources[i].count == 0) return can_be_missing ? std::nan("") : 0.0;
      if (options.labels || kind.item == Item::flag) return part[heaviest(sources[i].blend())];
      return blended(sources[i].blend(), [&](Index element) { return part[element]; });
    }));
  }
  const auto beyond = std::ranges::count(sources, 0, &Sources::count);
  if (options.warn && beyond > 0 && !(kind.on == On::edges && kind.item == Item::flag)) {
    options.warn(fmt::format("{} of the {} lie beyond 'max_distance', and get no value", beyond,
                             to_text(kind.on)));
  }
  return result;
}

}  // namespace facetflow::internal
