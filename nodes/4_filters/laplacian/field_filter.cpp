#include "facetflow/nodes/laplacian/field_filter.h"

#include "facetflow/nodes/fields/signal.h"
#include "facetflow/nodes/laplacian/filter_driver.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/select/select.h"

namespace facetflow::internal {
namespace {

/// A Laplacian Δ of a field on the vertices or on the faces, as the filter driver takes it.
class FieldLaplacian {
 public:
  FieldLaplacian(const Mesh& mesh, const Columns& field, std::span<const Vector> start,
                 const FieldFilterOptions& options)
      : mesh_(&mesh),
        field_(&field),
        options_(&options),
        centroids_(by_face() ? face_centroids(mesh) : FacePoints()),
        weights_(weights()),
        at_start_(start.size()) {
    const auto values = tabulate(start.size(), [&](std::size_t i) { return to_float4(start[i]); });
    weights_.multiply(values, [&](std::size_t i, Float4 pull) { at_start_[i] = pull; });
  }

  [[nodiscard]] std::size_t size() const { return at_start_.size(); }
  void evaluate(std::span<const Float4> change, const auto& use) const {
    weights_.multiply(change, [use, at_start = at_start_.data()](std::size_t i, Float4 pull) {
      use(i, at_start[i] + pull);
    });
  }

  [[nodiscard]] bool changes(std::size_t i) const {
    const auto& fixed = options_->fixed;
    return is_present(i) &&
           !(fixed && (by_face() ? contains_face(*mesh_, *fixed, i) : (*fixed)[i] != 0));
  }

 private:
  /// Guidance only takes weight away from a row, so that a value with no like neighbour stays.
  [[nodiscard]] PackedMatrix weights() const {
    return PackedMatrix({field_->size(), [&](std::size_t i, RowBuilder<float>& row) {
                           double magnitude = 0;
                           for_each_cost(i,
                                         [&](Index, double cost) { magnitude += std::abs(cost); });
                           double own = 0;
                           for_each_cost(i, [&](Index other, double cost) {
                             const double weight = cost * likeness(i, other) / magnitude;
                             row.append(other, static_cast<float>(weight));
                             own -= weight;
                           });
                           row.append(i, static_cast<float>(own));
                         }});
  }

  [[nodiscard]] bool by_face() const { return field_->kind.on == On::faces; }
  [[nodiscard]] bool is_present(std::size_t i) const {
    const auto& guidance = options_->guidance;
    return is_finite(field_->at(i)) && (!guidance || is_finite(guidance->at(i)));
  }

  [[nodiscard]] double likeness(std::size_t i, Index other) const {
    const auto& guidance = options_->guidance;
    if (!guidance) return 1;
    return std::exp(-squared_norm((guidance->at(i) - guidance->at(other)) / options_->sigma_r) / 2);
  }

  [[nodiscard]] double cost_of(std::size_t i, Index other, Index halfedge) const {
    if (options_->weights == EdgeWeights::unit) return 1;
    const Connectivity& connectivity = mesh_->connectivity();
    const std::span<const Point> points = mesh_->points().values();
    const bool cotangent = options_->weights == EdgeWeights::cotangent;
    if (cotangent && !by_face()) return edge_cotangents(connectivity, points, halfedge);
    const double edge =
        norm(points[connectivity.head(halfedge)] - points[connectivity.tail(halfedge)]);
    const double distance = by_face() ? norm(centroids_[other] - centroids_[i]) : edge;
    if (distance == 0) return 0;
    return (cotangent ? edge : 1) / distance;
  }

  /// Calls `use(other, cost)` for the neighbours that pull at an element.
  void for_each_cost(std::size_t i, const auto& use) const {
    if (!changes(i)) return;
    const Connectivity& connectivity = mesh_->connectivity();
    const auto visit = [&](Index other, Index halfedge) {
      const double cost = is_present(other) ? cost_of(i, other, halfedge) : 0;
      if (cost != 0) use(other, cost);
    };
    if (!by_face()) for_each_neighbor(connectivity, i, visit);
    for (auto halfedge = static_cast<Index>(3 * i); by_face() && face_of(halfedge) == i;
         ++halfedge) {
      if (const Index other = connectivity.opposite[halfedge]; other != no_index)
        visit(face_of(other), halfedge);
    }
  }

  const Mesh* mesh_;
  const Columns* field_;
  const FieldFilterOptions* options_;
  FacePoints centroids_;
  PackedMatrix weights_;
  Buffer<Float4> at_start_;
};

}  // namespace

Value filter_field(const Mesh& mesh, const Columns& field, const TransferFunction& filter,
                   const FieldFilterOptions& options) {
  const Signal signal(field);
  const FieldLaplacian delta(mesh, field, signal.values(), options);
  const auto change = change_by_filter(delta, filter, [](std::size_t, Buffer<Float4>&) {});
  return signal.changed_to(
      tabulate(change.size(),
               [&](std::size_t i) { return signal.values()[i] + to_vector(change[i]); }),
      [&](std::size_t i) { return delta.changes(i); });
}

}  // namespace facetflow::internal
