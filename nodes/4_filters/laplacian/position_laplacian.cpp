#include "facetflow/nodes/laplacian/position_laplacian.h"

#include "facetflow/nodes/mesh/face_geometry.h"

namespace facetflow::internal {

PositionLaplacian::PositionLaplacian(Mesh start, Laplacian laplacian, const Limits& limits)
    : start_(std::move(start)), laplacian_(std::move(laplacian)), at_start_(start_.vertex_count()) {
  const Laplacian::Parts& parts = laplacian_.parts();
  const std::span<const Point> points = start_.points().values();
  const double scale = 1 / mesh_unit(start_);
  parallel_for(points.size(), [&](std::size_t vertex) {
    prefetch_neighbors_beyond(points[vertex]);
    Point sum{};
    parts.weights.for_each_entry(vertex, [&](Index other, float weight) {
      sum += static_cast<double>(weight) * (points[other] - points[vertex]);
    });
    at_start_[vertex] = to_float4((scale * sum).as<float>());
  });
  if (const Limits::Parts* given = parts_for(start_, limits);
      given != nullptr && given->restricts())
    confinement_.emplace(start_, 1 / scale, *given);
  if (!parts.normals) return;
  planes_.emplace(start_, parts.normals->values(), parts.not_anisotropic);
  stepped_.resize(points.size());
}

void PositionLaplacian::keep_within_limits(Buffer<Float4>& moves) const {
  if (confinement_ && confinement_->has_more_than_pins()) confinement_->cut_back(moves);
}

}  // namespace facetflow::internal
