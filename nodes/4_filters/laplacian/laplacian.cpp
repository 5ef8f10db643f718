#include "facetflow/nodes/laplacian/laplacian.h"

#include <algorithm>

#include "facetflow/nodes/laplacian/operator_parts.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/prefetch.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/select/edges.h"

namespace facetflow {
namespace internal {
namespace {

/// Decides how each vertex moves, and makes the isotropic rows.
class RowMaker {
 public:
  RowMaker(const Mesh& mesh, const IsotropicOptions& options)
      : mesh_(&mesh.connectivity()),
        points_(mesh.points().values()),
        weights_(options.weights),
        constraints_(&options.constraints) {
    if (constraints_->fixed) fixed_ = constraints_->fixed->values();
    if (constraints_->creases) {
      creases_ = constraints_->creases->values();
      normals_ = face_normals(mesh);
    }
    if (constraints_->crease_edges) {
      tagged_ = by_halfedge(*mesh_, constraints_->crease_edges->values());
      tagged_ends_ = edge_ends(mesh, *constraints_->crease_edges);
    }
  }

  [[nodiscard]] bool is_fixed(std::size_t vertex) const {
    return (!fixed_.empty() && fixed_[vertex] != 0) ||
           (constraints_->boundary == Boundary::fixed && mesh_->on_border(vertex)) ||
           (constraints_->fix_creases && on_crease(vertex));
  }

  [[nodiscard]] bool is_on_curve(std::size_t vertex) const {
    return on_border_curve(vertex) || on_crease(vertex);
  }

  /// Whether the operator proper moves the vertex.
  [[nodiscard]] bool is_on_surface(std::size_t vertex) const {
    return !constraints_->curves_only && !is_fixed(vertex) && !is_on_curve(vertex);
  }

  void add_curve_row(std::size_t vertex, const auto& put) const {
    if (is_fixed(vertex) || !is_on_curve(vertex)) return;
    const std::vector<Index> halfedges = curve_edges(vertex);
    if (halfedges.size() != 2) return;
    add_row(vertex, put, [&](const auto& add) {
      for (const Index halfedge : halfedges) {
        const Index other =
            mesh_->tail(halfedge) == vertex ? mesh_->head(halfedge) : mesh_->tail(halfedge);
        add(other, weights_ == EdgeWeights::unit ? 1 : inverse_length(vertex, other));
      }
    });
  }

  void add_surface_row(std::size_t vertex, const auto& put) const {
    const Index some = mesh_->fan(vertex).front();
    prefetch_neighbors_beyond(mesh_->triangles[face_of(some)]);
    prefetch_neighbors_beyond(mesh_->opposite[some]);
    add_row(vertex, put, [&](const auto& add) {
      for_each_neighbor(*mesh_, vertex, [&](Index other, Index halfedge) {
        add(other, cost(vertex, other, halfedge));
      });
    });
  }

 private:
  [[nodiscard]] bool on_border_curve(std::size_t vertex) const {
    return constraints_->boundary == Boundary::curve && mesh_->on_border(vertex);
  }
  [[nodiscard]] bool in_creases(std::size_t vertex) const {
    return !creases_.empty() && creases_[vertex] != 0;
  }
  [[nodiscard]] bool on_crease(std::size_t vertex) const {
    return in_creases(vertex) || (!tagged_.empty() && tagged_ends_[vertex] != 0);
  }

  /// Border edges and tagged edges are certain. An edge between two selected vertices may be a
  /// short cut across a corner. If there are too many, those that are far less sharp than the
  /// sharpest are taken for such.
  [[nodiscard]] std::vector<Index> curve_edges(std::size_t vertex) const {
    std::vector<Index> certain;
    std::vector<Index> creases;
    for_each_neighbor(*mesh_, vertex, [&](Index other, Index halfedge) {
      if ((on_border_curve(vertex) && mesh_->opposite[halfedge] == no_index) ||
          (!tagged_.empty() && tagged_[halfedge] != 0)) {
        certain.push_back(halfedge);
      } else if (in_creases(vertex) && in_creases(other)) {
        creases.push_back(halfedge);
      }
    });
    if (creases.size() > 2) {
      const auto angle = [&](Index halfedge) {
        return dihedral_angle(*mesh_, normals_.values(), halfedge);
      };
      const double sharpest = angle(std::ranges::max(creases, {}, angle));
      std::erase_if(creases, [&](Index halfedge) { return angle(halfedge) < sharpest / 2; });
    }
    certain.insert(certain.end(), creases.begin(), creases.end());
    return certain;
  }

  [[nodiscard]] double inverse_length(std::size_t a, std::size_t b) const {
    const double length = norm(points_[a] - points_[b]);
    return length > 0 ? 1 / length : 0;
  }

  [[nodiscard]] double cost(std::size_t vertex, Index other, Index halfedge) const {
    if (weights_ == EdgeWeights::unit) return 1;
    if (weights_ == EdgeWeights::fujiwara) return inverse_length(vertex, other);
    return edge_cotangents(*mesh_, points_, halfedge);
  }

  /// `for_each_cost(add)` calls `add(neighbour, cost)`, and this `put(column, value)`.
  static void add_row(std::size_t vertex, const auto& put, const auto& for_each_cost) {
    double magnitude = 0;
    double sum = 0;
    for_each_cost([&](Index, double cost) {
      magnitude += std::abs(cost);
      sum += cost;
    });
    if (magnitude == 0) return;
    put(static_cast<Index>(vertex), static_cast<float>(-sum / magnitude));
    for_each_cost(
        [&](Index other, double cost) { put(other, static_cast<float>(cost / magnitude)); });
  }

  const Connectivity* mesh_;
  std::span<const Point> points_;
  EdgeWeights weights_;
  const Constraints* constraints_;
  std::span<const std::uint8_t> fixed_;
  std::span<const std::uint8_t> creases_;
  FaceVectors normals_;
  Buffer<std::uint8_t> tagged_;  ///< By halfedge.
  Selection tagged_ends_;
};

/// Section 6: the one direction in which each vertex on a border may move, and zero for the others.
Buffer<Float4> border_directions(const Mesh& mesh, const FaceVectors& normals,
                                 const std::optional<VertexVectors>& given) {
  const VertexVectors means = vertex_normals(mesh, normals);
  return tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
    if (!mesh.connectivity().on_border(vertex)) return Float4{};
    if (!given || !is_finite((*given)[vertex])) return to_float4(means[vertex]);
    const Point own = (*given)[vertex].as<double>();
    return to_float4(normalized(own, means[vertex].as<double>()).as<float>());
  });
}

std::shared_ptr<const Laplacian::Parts> make_parts(const Mesh& mesh,
                                                   const IsotropicOptions& options,
                                                   const std::optional<FaceVectors>& normals) {
  const Constraints& given = options.constraints;
  mesh.check_owns(normals, "normals", given.fixed, "fixed", given.creases, "creases",
                  given.crease_edges, "crease_edges", given.boundary_normals, "boundary_normals");
  const RowMaker maker(mesh, options);
  const std::size_t size = mesh.vertex_count();
  Laplacian::Parts parts{.owner = mesh.owner(), .options = options, .normals = normals};
  // A row has the vertex itself, and its two neighbours along a curve or else all of them.
  const auto room = [&, &connectivity = mesh.connectivity()](std::size_t vertex) -> std::size_t {
    if (!maker.is_on_surface(vertex)) return 3;
    return normals ? 0
                   : 1 + connectivity.fan(vertex).size() + (connectivity.on_border(vertex) ? 1 : 0);
  };
  parts.weights = PackedMatrix(size, room, [&](std::size_t vertex, const auto& put) {
    if (!maker.is_on_surface(vertex)) {
      maker.add_curve_row(vertex, put);
    } else if (!normals) {
      maker.add_surface_row(vertex, put);
    }
  });
  if (normals) {
    parts.not_anisotropic = tabulate(size, [&](std::size_t vertex) {
      return static_cast<std::uint8_t>(!maker.is_on_surface(vertex));
    });
  }
  if (options.constraints.boundary == Boundary::projected) {
    parts.directions = border_directions(mesh, normals.value_or(face_normals(mesh)),
                                         options.constraints.boundary_normals);
  } else if (options.constraints.boundary_normals) {
    throw Error("'boundary_normals' need the boundary 'projected'");
  }
  return std::make_shared<const Laplacian::Parts>(std::move(parts));
}

}  // namespace
}  // namespace internal

Laplacian Laplacian::isotropic(const Mesh& mesh, const IsotropicOptions& options) {
  return Laplacian(internal::make_parts(mesh, options, std::nullopt));
}

Laplacian Laplacian::anisotropic(const Mesh& mesh, const FaceVectors& normals,
                                 const Constraints& constraints) {
  return Laplacian(internal::make_parts(mesh, {.constraints = constraints}, normals));
}

const internal::Digest& Laplacian::owner() const {
  return parts_->owner;
}

void Laplacian::members(const Laplacian& self, internal::Footprint& footprint) {
  footprint(self.parts_);
}

}  // namespace facetflow
