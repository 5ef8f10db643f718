#include "facetflow/nodes/scales/coating.h"

#include <fmt/format.h>

#include "facetflow/nodes/mesh/correspondence.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/gaussian.h"
#include "facetflow/nodes/numerics/linear_solver.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/scales/coating_heights.h"
#include "facetflow/nodes/scales/coating_plan.h"

namespace facetflow {
namespace internal {
namespace {

/// Each vertex minus the mean of its neighbours.
SparseRows<double> umbrella(const Connectivity& mesh) {
  return {mesh.vertex_count(), [&](std::size_t vertex, RowBuilder<double>& row) {
            const auto valence =
                static_cast<double>(mesh.fan(vertex).size() + (mesh.on_border(vertex) ? 1 : 0));
            row.add(vertex, 1);
            for_each_neighbor(mesh, vertex,
                              [&](Index other, Index) { row.add(other, -1 / valence); });
          }};
}

Mesh with_coordinates_of(const Mesh& target, const Mesh& source, const Mesh& base,
                         std::span<const Match> matches, double strength) {
  // Sampling the source at the target's vertices makes the coordinates independent of its density.
  const std::size_t size = matches.size();
  const Buffer<Point> detail = tabulate(size, [&](std::size_t i) {
    return strength * matches[i].scale * matches[i].interpolate(source, [&](Index vertex) {
      return source.points()[vertex] - base.points()[vertex];
    });
  });
  const SparseRows<double> laplacian = umbrella(target.connectivity());
  Buffer<Point> coordinates = multiply(laplacian, detail);
  parallel_for(size, [&](std::size_t i) { coordinates[i] = matches[i].rotation * coordinates[i]; });

  // Turned coordinates no longer quite fit together. Alone they would bend the whole shape, so the
  // displacements are also held weakly to the turned detail itself.
  constexpr double anchoring = 0.01;
  const SparseRows<double> transposed = laplacian.transposed(size);
  const SparseRows<double> squared = transposed.times(laplacian);
  SparseRows<double> system(size, [&](std::size_t i, auto& row) {
    for (const auto& [column, value] : squared[i])
      row.add(column, value + (column == i ? anchoring : 0));
  });
  Buffer<Point> moves = multiply(transposed, coordinates);  // The right side at first.
  LinearSolver<double>::History turned{
      .solution = tabulate(size, [&](std::size_t i) { return matches[i].rotation * detail[i]; })};
  parallel_for(size, [&](std::size_t i) { moves[i] += anchoring * turned.solution[i]; });
  LinearSolver(std::move(system)).solve(moves, {.residual = 1e-6}, &turned);
  return target.with_points(
      tabulate(size, [&](std::size_t i) { return target.points()[i] + moves[i]; }));
}

void warn_if_coarse(const Mesh& target, const Mesh& source, double scale,
                    const CoatingOptions& options) {
  const double needed = options.size ? edge_length_to_show(source, *options.size, scale)
                                     : scale * mean_edge_length(source);
  const double ratio = typical_edge_length(target) / needed;
  if (!options.warn || !(ratio > 2.5)) return;
  options.warn(fmt::format(
      "the target's edges are {:.1f} times as long as the detail needs, so it cannot show all of "
      "it; set refine=true, or remesh it first with edge_length={:.3g}",
      ratio, needed));
}

}  // namespace
}  // namespace internal

Mesh transfer_coating(const Mesh& target, const Mesh& source, const Mesh& source_base,
                      const CoatingOptions& options) {
  if (options.size) internal::require_positive(*options.size, "size");
  const Mesh base = internal::as_version_of(source, source_base, "source_base");
  const internal::Matches matches(target, base, options.correspondence);
  internal::warn_if_coarse(target, source, matches.mean_scale(), options);
  return options.size ? with_heights_of(target, source, base, matches, options)
                      : internal::with_coordinates_of(target, source, base, matches.by_vertex,
                                                      options.strength);
}

}  // namespace facetflow
