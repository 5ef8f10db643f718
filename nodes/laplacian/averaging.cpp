#include "facetflow/nodes/laplacian/averaging.h"

#include <algorithm>
#include <numbers>

#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/multigrid.h"
#include "facetflow/nodes/numerics/tabulate.h"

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

/// Unscaled: the sums over the nodes of the function times each polynomial.
std::vector<double> chebyshev_sums(const std::function<double(double)>& function,
                                   std::size_t degree) {
  const std::size_t nodes = 2 * degree + 2;
  std::vector<double> sums(degree + 1);
  for (std::size_t i = 0; i < nodes; ++i) {
    const double angle =
        std::numbers::pi * (static_cast<double>(i) + 0.5) / static_cast<double>(nodes);
    const double value = function(std::cos(angle));
    for (std::size_t n = 0; n <= degree; ++n)
      sums[n] += (n == 0 ? 1 : 2) * value * std::cos(static_cast<double>(n) * angle);
  }
  return sums;
}

Series divided(std::span<const double> sums, double total) {
  Series series;
  for (const double sum : sums) series.push_back(static_cast<float>(sum / total));
  return series;
}

/// Of exp(t (x − 1)), scaled to keep constants.
Series heat_series(double time) {
  const auto sums = chebyshev_sums([&](double x) { return std::exp(time * (x - 1)); },
                                   static_cast<std::size_t>(3 * std::sqrt(time) + 1.5));
  return divided(sums, std::reduce(sums.begin(), sums.end()));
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

Series chebyshev_series(const std::function<double(double)>& function, std::size_t degree) {
  return divided(chebyshev_sums(function, degree), 2 * static_cast<double>(degree) + 2);
}

// By T_{n+1} = 2 M T_n − T_{n−1}, which all the series share.
std::vector<Buffer<Float4>> filtered(const PackedMatrix& means, std::span<const Float4> values,
                                     std::span<const Series> series) {
  std::vector<Buffer<Float4>> sums;
  for (const Series& one : series) {
    const float first = one.front();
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

std::vector<Buffer<Float4>> blurred(const Connectivity& connectivity,
                                    std::span<const Float4> values, std::span<const double> times) {
  std::vector<Series> series(times.size());
  std::ranges::transform(times, series.begin(), heat_series);
  return filtered(connectivity.derived<NeighborMean>(), values, series);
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
