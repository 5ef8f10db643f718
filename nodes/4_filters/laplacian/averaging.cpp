#include "facetflow/nodes/laplacian/averaging.h"

#include <algorithm>
#include <numbers>

#include "facetflow/framework/support/whole.h"
#include "facetflow/nodes/mesh/solids.h"
#include "facetflow/nodes/mesh/tile_core.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/chebyshev.h"
#include "facetflow/nodes/numerics/linear_solver.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

/// With the graph Laplacian L, (L + shift) x = shift · b fades over √(1.5 / shift) edges.
constexpr float context_shift = 0.0025F;

struct ContextSolver : LinearSolver<float> {
  explicit ContextSolver(const Connectivity& mesh)
      : LinearSolver({mesh.vertex_count(), [&](std::size_t vertex, RowBuilder<float>& row) {
                        row.add(vertex, context_shift);
                        for_each_neighbor(mesh, vertex, [&](Index other, Index) {
                          row.add(vertex, 1);
                          row.add(other, -1);
                        });
                      }}) {}
};

}  // namespace

NeighborMean::NeighborMean(const Connectivity& connectivity)
    : PackedMatrix({connectivity.vertex_count(), [&](std::size_t vertex, RowBuilder<float>& row) {
                      const std::size_t count = connectivity.fan(vertex).size() +
                                                (connectivity.on_border(vertex) ? 1 : 0);
                      for_each_neighbor(connectivity, vertex, [&](Index other, Index) {
                        row.append(other, 1 / static_cast<float>(count));
                      });
                    }}) {}

Buffer<Float4> averaged(const Connectivity& connectivity, Buffer<Float4> values, int passes) {
  const auto& means = connectivity.derived<NeighborMean>();
  Buffer<Float4> next(values.size());
  for (int pass = 0; pass < passes; ++pass) {
    means.multiply(values, [from = values.data(), to = next.data()](std::size_t i, Float4 mean) {
      to[i] = 0.25F * from[i] + 0.75F * mean;
    });
    values.swap(next);
  }
  return values;
}

std::vector<Buffer<Float4>> blurred(const Connectivity& connectivity,
                                    std::span<const Float4> values, std::span<const double> times) {
  std::vector<Series> series(times.size());
  std::ranges::transform(times, series.begin(), heat_series);
  return filtered(connectivity.derived<NeighborMean>(), values, series);
}

Buffer<Float4> spread_widely(const Connectivity& connectivity, Buffer<Float4> values) {
  parallel_for(values.size(), [&](std::size_t i) { values[i] *= context_shift; });
  connectivity.derived<ContextSolver>().solve(values, {.change = 1e-2});
  return values;
}

Buffer<Float4> part_means(const Connectivity& connectivity, std::span<const Float4> values,
                          std::string_view quantity) {
  const auto& parts = connectivity.derived<PartList>();
  const auto numbers = tabulate(values.size(), [&](std::size_t vertex) {
    return static_cast<Index>(parts.number_of(connectivity.part_of(vertex)));
  });
  std::vector<std::array<double, 5>> sums(parts.anchors.size());  // And the count.
  const auto add = [&](std::array<double, 5>& sum, std::size_t i) {
    for (std::size_t lane = 0; lane < 4; ++lane) sum[lane] += values[i][lane];
    ++sum[4];
  };
  for (std::size_t i = 0; i < values.size(); ++i) add(sums[numbers[i]], i);
  if (tile_of(connectivity) != nullptr) {
    const std::vector<bool> cut = cut_parts(connectivity);
    const auto pooled = of_whole(quantity, [&] {
      std::array<double, 5> sum{};
      for (std::size_t i = 0; i < values.size(); ++i) {
        if (cut[numbers[i]] && is_in_core(connectivity, i)) add(sum, i);
      }
      return sum;
    });
    for (std::size_t part = 0; part < cut.size() && pooled[4] > 0; ++part) {
      if (cut[part]) sums[part] = pooled;
    }
  }
  return tabulate(values.size(), [&](std::size_t i) {
    const auto& [x, y, z, w, count] = sums[numbers[i]];
    return to_float4((Point{x, y, z} / count).as<float>(), static_cast<float>(w / count));
  });
}

}  // namespace facetflow::internal
