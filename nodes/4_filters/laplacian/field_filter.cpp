#include "facetflow/nodes/laplacian/field_filter.h"

#include "facetflow/nodes/fields/signal.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/chebyshev.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/select/select.h"

namespace facetflow::internal {
namespace {

/// The operator Δ on the vertices or on the faces.
class FieldOperator {
 public:
  FieldOperator(const Mesh& mesh, const Columns& field, const FieldFilterOptions& options)
      : mesh_(&mesh),
        field_(&field),
        options_(&options),
        centroids_(by_face() ? face_centroids(mesh) : FacePoints()) {}

  [[nodiscard]] bool changes(std::size_t i) const {
    const auto& fixed = options_->fixed;
    return is_present(i) &&
           !(fixed && (by_face() ? contains_face(*mesh_, *fixed, i) : (*fixed)[i] != 0));
  }

  /// I + Δ/2, whose eigenvalues lie from 0 to 1. Guidance only takes weight away from a row, so
  /// that a value with no like neighbour stays.
  [[nodiscard]] PackedMatrix half_step() const {
    return PackedMatrix({field_->size(), [&](std::size_t i, RowBuilder<float>& row) {
                           double magnitude = 0;
                           for_each_cost(i,
                                         [&](Index, double cost) { magnitude += std::abs(cost); });
                           double own = 1;
                           for_each_cost(i, [&](Index other, double cost) {
                             const double weight = cost * likeness(i, other) / (2 * magnitude);
                             row.append(other, static_cast<float>(weight));
                             own -= weight;
                           });
                           row.append(i, static_cast<float>(own));
                         }});
  }

 private:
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
};

}  // namespace

Value filter_field(const Mesh& mesh, const Columns& field, const TransferFunction& filter,
                   const FieldFilterOptions& options) {
  mesh.check_owns(field, "signal");
  if (options.guidance) mesh.check_owns(*options.guidance, "guidance");
  if (options.fixed) mesh.check_owns(*options.fixed, "fixed");
  const FieldOperator laplacian(mesh, field, options);
  const PackedMatrix half_step = laplacian.half_step();
  const Signal signal(field);
  Buffer<Float4> x =
      tabulate(field.size(), [&](std::size_t i) { return to_float4(signal.values()[i]); });

  if (const std::vector<double>& coefficients = filter.chebyshev_coefficients();
      !coefficients.empty())
    x = filtered(half_step, x, std::array{Series(coefficients.begin(), coefficients.end())})
            .front();
  Buffer<Float4> next(x.size());
  for (std::size_t step = 0; step < filter.factor_count(); ++step) {
    const auto share = static_cast<float>(2 * filter.factor(step));
    half_step.multiply(x, [&](std::size_t i, Float4 moved) {
      next[i] = x[i] + share * (moved - x[i]);
    });  // x += λ_h Δx
    x.swap(next);
  }
  return signal.changed_to(tabulate(x.size(), [&](std::size_t i) { return to_vector(x[i]); }),
                           [&](std::size_t i) { return laplacian.changes(i); });
}

}  // namespace facetflow::internal
