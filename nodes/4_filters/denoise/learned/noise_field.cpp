#include "facetflow/nodes/denoise/learned/noise_field.h"

#include <algorithm>

#include "facetflow/nodes/laplacian/averaging.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {

Buffer<Float4> pooled_over_parts(const Connectivity& connectivity, Buffer<Float4> values,
                                 Float4 chance) {
  const Buffer<Float4> parts = part_means(connectivity, values);
  parallel_for(values.size(), [&](std::size_t i) { values[i] -= parts[i]; });
  values = spread_widely(connectivity, std::move(values));
  parallel_for(values.size(), [&](std::size_t i) {
    for (int lane = 0; lane < 4; ++lane)
      values[i][lane] += parts[i][lane] - std::clamp(values[i][lane], -chance[lane], chance[lane]);
  });
  return values;
}

NoiseField::NoiseField(const Mesh& mesh)
    : nearby(mesh.field<Vertex>(filled(mesh.vertex_count(), Float4{}))), pooled(nearby) {}

NoiseField::NoiseField(const Mesh& mesh, std::span<const Float4> by_face,
                       std::span<const float> edges) {
  constexpr Float4 chance{0.3F, 0.3F, 0.5F, 0};  // The detail is no matter of the instrument.
  const Connectivity& connectivity = mesh.connectivity();
  nearby = mesh.field<Vertex>(tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
    return mean_around(connectivity, vertex, [&](Index face) { return by_face[face]; });
  }));
  const auto to_size = [&](std::size_t vertex) {
    Float4 change{};
    change[Impression::level] = std::log(edges[vertex]) / Impression::level_scale;
    return change;
  };
  Buffer<Float4> values = pooled_over_parts(
      connectivity, tabulate(nearby.size(), [&](std::size_t i) { return nearby[i] + to_size(i); }),
      chance);
  parallel_for(values.size(), [&](std::size_t i) { values[i] -= to_size(i); });
  pooled = mesh.field<Vertex>(std::move(values));
}

}  // namespace facetflow::internal
