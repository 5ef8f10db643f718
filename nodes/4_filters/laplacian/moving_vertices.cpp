#include "facetflow/nodes/laplacian/moving_vertices.h"

#include "facetflow/nodes/laplacian/operator_parts.h"
#include "facetflow/nodes/mesh/face_geometry.h"

namespace facetflow::internal {

MovingVertices::MovingVertices(Mesh start, Laplacian laplacian, const Limits& limits)
    : start_(std::move(start)),
      laplacian_(std::move(laplacian)),
      at_start_(start_.vertex_count()),
      moves_(start_.vertex_count(), Float4{}) {
  const Laplacian::Parts& parts = laplacian_.parts();
  const std::span<const Point> points = start_.points().values();
  const double scale = 1 / mesh_unit(start_);
  parallel_for(points.size(), [&](std::size_t vertex) {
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

void MovingVertices::evaluate(std::span<const Float4> moves, const auto& use) {
  const Laplacian::Parts& parts = laplacian_.parts();
  if (planes_) planes_->step(moves, stepped_);
  const Float4* at_start = at_start_.data();
  const Float4* stepped = stepped_.empty() ? nullptr : stepped_.data();
  const Float4* directions = parts.directions.empty() ? nullptr : parts.directions.data();
  const Confinement* confinement = confinement_ ? &*confinement_ : nullptr;
  parts.weights.multiply(moves, [=](std::size_t i, Float4 change) {
    change += at_start[i];  // Eq. 1
    // Eq. 13 sums over both edges that each face has at the vertex: 3 (c − v) over twice the faces.
    if (stepped != nullptr) change += Float4{1.5F, 1.5F, 1.5F, 0} * (stepped[i] - moves[i]);
    if (directions != nullptr && to_vector(directions[i]) != Vector{}) {
      change = directions[i] * sum_of_lanes(directions[i] * change);  // Section 6
    }
    use(i, confinement != nullptr ? confinement->allowed_part(i, change) : change);
  });
}

void MovingVertices::add_laplacian(double factor) {
  next_.resize(moves_.size());
  evaluate(moves_, [share = static_cast<float>(factor), from = moves_.data(), to = next_.data()](
                       std::size_t i, Float4 change) { to[i] = from[i] + share * change; });
  moves_.swap(next_);
}

void MovingVertices::keep_within_limits() {
  if (confinement_ && confinement_->has_more_than_pins()) confinement_->cut_back(moves_);
}

Mesh MovingVertices::mesh() const {
  return displaced(start_, moves_);
}

std::vector<Mesh> MovingVertices::chebyshev_sums(std::span<const Series> series) {
  const Buffer<Float4> zero(moves_.size(), Float4{});
  std::vector<Buffer<Float4>> sums(series.size(), zero);
  add_chebyshev_terms(zero, series, sums,
                      [&](float factor, std::span<const Float4> term, const auto& use) {
                        evaluate(term, [factor, term, use](std::size_t i, Float4 change) {
                          use(i, factor * term[i] + factor / 2 * change);
                        });
                      });
  std::vector<Mesh> results;
  for (const Buffer<Float4>& sum : sums) results.push_back(displaced(start_, sum));
  return results;
}

}  // namespace facetflow::internal
