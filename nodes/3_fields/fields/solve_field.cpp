#include "facetflow/nodes/fields/solve_field.h"

#include <fmt/core.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/mesh/cotangent_operator.h"
#include "facetflow/nodes/mesh/cut_vertices.h"
#include "facetflow/nodes/mesh/parts.h"
#include "facetflow/nodes/numerics/linear_solver.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

/// What ties each vertex to the given field.
struct Holds {
  Holds(const Connectivity& mesh, const Columns& field, const FieldEquation& equation)
      : pins(field.size(), 0), closeness(field.size(), 0.0) {
    for (std::size_t vertex = 0; vertex < field.size(); ++vertex) {
      const Index own = followed_by(mesh, vertex);
      if (own != vertex) pins[vertex] = 1;  // It is no unknown.
      if (!is_finite(field.at(own))) continue;
      if (!equation.pinned.empty() && equation.pinned[vertex] != 0) pins[own] = 1;
      if (equation.closeness.empty() || std::isnan(equation.closeness[vertex])) continue;
      if (equation.closeness[vertex] < 0) {
        throw Error(fmt::format("'closeness' must be at least 0, but is {} at vertex {}",
                                equation.closeness[vertex], mesh.numbering->file_vertices[vertex]));
      }
      closeness[own] = std::max(closeness[own], equation.closeness[vertex]);
    }
  }

  [[nodiscard]] bool holds(std::size_t vertex) const {
    return pins[vertex] != 0 || closeness[vertex] > 0;
  }

  Buffer<std::uint8_t> pins;
  Buffer<double> closeness;
};

[[noreturn]] void refuse_loose_part(const Mesh& mesh, Index part, std::size_t others) {
  const auto& parts = mesh.connectivity().derived<PartLabels>();
  Index first = no_index;
  for (std::size_t vertex = 0; vertex < mesh.vertex_count(); ++vertex) {
    if (parts.of_vertex(mesh.connectivity(), vertex) == part)
      first = std::min(first, mesh.source_vertex(vertex));
  }
  const auto [x, y, z] = mesh.source_points()[first];
  throw Error(fmt::format(
      "part {} ({}, with vertex {} at {:.6g}, {:.6g}, {:.6g}) has no pin and no closeness{}, so "
      "any "
      "value would do there; pin a vertex of {} where 'field' has a value, or give 'closeness'",
      part, count_of(parts.sizes[part], "triangle"), first, x, y, z,
      others > 0 ? ", like " + count_of(others, "other") : "", others > 0 ? "each" : "it"));
}

/// The field where it holds, and elsewhere one such value of the same part. The system is solved
/// for the difference from this, so that a field far from zero loses no digits.
Buffer<Point> first_guess(const Mesh& mesh, const Columns& field, const Holds& holds) {
  const Connectivity& connectivity = mesh.connectivity();
  const auto& parts = connectivity.derived<PartLabels>();
  Buffer<Index> held(parts.sizes.size(), no_index);
  for (Index vertex = 0; vertex < field.size(); ++vertex) {
    if (followed_by(connectivity, vertex) == vertex && holds.holds(vertex))
      held[parts.of_vertex(connectivity, vertex)] = vertex;
  }
  if (const auto loose = std::ranges::find(held, no_index); loose != held.end()) {
    refuse_loose_part(mesh, static_cast<Index>(loose - held.begin()),
                      static_cast<std::size_t>(std::ranges::count(held, no_index)) - 1);
  }
  return tabulate(field.size(), [&](std::size_t vertex) {
    return field.at(holds.holds(vertex) ? vertex : held[parts.of_vertex(connectivity, vertex)]);
  });
}

/// The rows of K M⁻¹ K that are not pinned. A pinned border is left free to turn, since Δ there
/// would only ask for a slope of zero.
SparseRows<double> bending(const Connectivity& mesh, const CotangentOperator& laplacian,
                           std::span<const std::uint8_t> pins) {
  const SparseRows<double>& stiffness = laplacian.stiffness;
  return {pins.size(), [&](std::size_t vertex, RowBuilder<double>& row) {
            if (pins[vertex] != 0) return;
            for (const auto& [middle, first] : stiffness[vertex]) {
              if (pins[middle] != 0 && mesh.on_border(middle)) continue;
              for (const auto& [other, second] : stiffness[middle])
                row.add(other, first * second / laplacian.areas[middle]);
            }
          }};
}

}  // namespace

Columns solve_field(const Mesh& mesh, Columns field, const FieldEquation& equation) {
  const Connectivity& connectivity = mesh.connectivity();
  const Holds holds(connectivity, field, equation);
  const Buffer<Point> guess = first_guess(mesh, field, holds);
  const CotangentOperator laplacian(mesh);
  const SparseRows<double> squared =
      equation.order == 2 ? bending(connectivity, laplacian, holds.pins) : SparseRows<double>();
  const SparseRows<double>& smoothness = equation.order == 2 ? squared : laplacian.stiffness;

  Buffer<Point> change = tabulate(guess.size(), [&](std::size_t vertex) {
    const Point source = equation.source ? equation.source->at(vertex) : Point{};
    Point rest = is_finite(source) ? laplacian.areas[vertex] * source : Point{};
    for (const auto& [other, weight] : smoothness[vertex])
      rest -= weight * (guess[other] - guess[vertex]);
    return rest;
  });
  SparseRows<double> matrix(guess.size(), [&](std::size_t vertex, RowBuilder<double>& row) {
    for (const auto& [other, weight] : smoothness[vertex]) row.append(other, weight);
    row.add(vertex, holds.closeness[vertex] * laplacian.areas[vertex]);
  });
  // Only where closeness ties every vertex does a small residual mean a small error.
  const bool is_screened = std::ranges::all_of(std::views::iota(std::size_t{0}, guess.size()),
                                               [&](std::size_t i) { return holds.holds(i); });
  LinearSolver<double>(std::move(matrix), {.pins = holds.pins})
      .solve(change, {.residual = is_screened ? 1e-12 : 0});

  parallel_for(guess.size(), [&](std::size_t vertex) {
    const Index own = followed_by(connectivity, vertex);
    const auto [x, y, z] = guess[own] + change[own];
    const std::array parts{x, y, z};
    for (std::size_t k = 0; k < field.parts.size(); ++k) field.parts[k][vertex] = parts[k];
  });
  return field;
}

}  // namespace facetflow::internal
