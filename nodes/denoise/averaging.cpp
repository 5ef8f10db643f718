#include "facetflow/nodes/denoise/averaging.h"

#include <numbers>

#include "facetflow/nodes/mesh/multigrid.h"
#include "facetflow/nodes/mesh/tabulate.h"
#include "facetflow/nodes/mesh/triangle.h"

namespace facetflow::internal {
namespace {

/// With the graph Laplacian L, (L + shift) x = shift · b fades over √(1.5 / shift) edges.
constexpr float context_shift = 0.0025F;

struct ContextSolver : Multigrid {
  explicit ContextSolver(const Connectivity& mesh)
      : Multigrid({mesh.vertex_count(), [&](std::size_t vertex, RowBuilder<float>& row) {
                     row.add(vertex, context_shift);
                     for_each_neighbor(mesh, vertex, [&](Index other, Index) {
                       row.add(vertex, 1);
                       row.add(other, -1);
                     });
                   }}) {}
};

/// The coefficients of exp(t (x − 1)) in Chebyshev polynomials of x, scaled to keep constants.
std::vector<float> heat_coefficients(double time) {
  const auto degree = static_cast<std::size_t>(3 * std::sqrt(time) + 1.5);
  const std::size_t nodes = 2 * degree + 2;
  std::vector<double> sums(degree + 1);
  for (std::size_t i = 0; i < nodes; ++i) {
    const double angle =
        std::numbers::pi * (static_cast<double>(i) + 0.5) / static_cast<double>(nodes);
    const double value = std::exp(time * (std::cos(angle) - 1));
    for (std::size_t n = 0; n <= degree; ++n)
      sums[n] += (n == 0 ? 1 : 2) * value * std::cos(static_cast<double>(n) * angle);
  }
  const double total = std::reduce(sums.begin(), sums.end());
  std::vector<float> coefficients;
  for (const double sum : sums) coefficients.push_back(static_cast<float>(sum / total));
  return coefficients;
}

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

// By T_{n+1} = 2 (I + Δ) T_n − T_{n−1}, which all the times share.
std::vector<Buffer<Float4>> blurred(const Connectivity& connectivity,
                                    std::span<const Float4> values, std::span<const double> times) {
  const auto& means = connectivity.derived<NeighborMean>();
  std::vector<std::vector<float>> series;
  std::vector<Buffer<Float4>> sums;
  for (const double time : times) {
    const float first = series.emplace_back(heat_coefficients(time)).front();
    sums.push_back(tabulate(values.size(), [&](std::size_t i) { return first * values[i]; }));
  }
  Buffer<Float4> term(values.begin(), values.end());
  Buffer<Float4> previous(values.size(), Float4{});
  for (std::size_t n = 1;; ++n) {
    std::vector<std::pair<float, Float4*>> uses;
    for (std::size_t i = 0; i < series.size(); ++i) {
      if (n < series[i].size()) uses.emplace_back(series[i][n], sums[i].data());
    }
    if (uses.empty()) return sums;
    means.multiply(term, [factor = n == 1 ? 1.0F : 2.0F, other = previous.data(),
                          all = std::span(uses)](std::size_t i, Float4 mean) {
      const Float4 next = other[i] = factor * mean - other[i];
      for (const auto& [coefficient, sum] : all) sum[i] += coefficient * next;
    });
    term.swap(previous);
  }
}

Buffer<Float4> spread_widely(const Connectivity& connectivity, Buffer<Float4> values) {
  parallel_for(values.size(),
               [&](std::size_t i) { values[i] = to_float4(context_shift * to_vector(values[i])); });
  const auto& solver = connectivity.derived<ContextSolver>();
  Multigrid::Workspace work(solver);
  Buffer<Float4> means(values.size(), Float4{});
  solver.solve(values, means, 3e-3, work);
  return means;
}

Buffer<Float4> spread_widely(const Connectivity& connectivity, std::span<const Vector> values) {
  return spread_widely(connectivity, tabulate(connectivity.vertex_count(), [&](std::size_t vertex) {
                         return to_float4(mean_around(connectivity, vertex,
                                                      [&](Index face) { return values[face]; }));
                       }));
}

}  // namespace facetflow::internal
