#include "facetflow/nodes/fields/solve_field.h"

#include <fmt/format.h>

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
      "any value would do there; pin a vertex of {} where 'field' has a value, or give 'closeness'",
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

/// The equation, times M, for the change from a guess.
class FieldSystem {
 public:
  FieldSystem(const Mesh& mesh, const Holds& holds, const Buffer<Point>& guess,
              const FieldEquation& equation)
      : mesh_(&mesh.connectivity()),
        holds_(&holds),
        guess_(&guess),
        equation_(&equation),
        laplacian_(mesh) {}

  [[nodiscard]] Buffer<Point> solve() const {
    const SparseRows<double> rows = matrix();
    constexpr std::ptrdiff_t quick_to_factorise = 10'000;
    if (equation_->order == 1 && std::ranges::count(holds_->pins, 0) > quick_to_factorise) {
      if (std::optional<Buffer<Point>> change = solve_in_floats(rows)) return std::move(*change);
    }
    const LinearSolver<double> solver(rows, {.pins = holds_->pins});
    Refinement found = refined([&](Buffer<Point>& values) { solver.solve(values, {}); }, 1e-7);
    if (found.error <= 1e-4) return std::move(found.change);
    throw Error(fmt::format(
        "the equation is too ill-conditioned to solve, as on very thin faces; remesh first, or {}",
        equation_->order == 2 ? "use order 1" : "add pins"));
  }

 private:
  struct Refinement {
    Buffer<Point> change;
    double error;  ///< Its last step, as a share of the field's extent.
  };

  /// Slivers, high orders and weak closeness cost a solver many digits. So it solves again for what
  /// is left, until the `goal` is met or that stops helping.
  [[nodiscard]] Refinement refined(const std::function<void(Buffer<Point>&)>& solve_roughly,
                                   double goal) const {
    Buffer<Point> change(size(), Point{});
    double extent = largest([&](std::size_t i) { return (*guess_)[i] - guess_->front(); });
    for (double before = INFINITY;;) {
      Buffer<Point> step = residual(change);
      solve_roughly(step);
      level_unpinned_parts(change, step);
      parallel_for(size(), [&](std::size_t i) { change[i] += step[i]; });
      const double moved = largest([&](std::size_t i) { return step[i]; });
      if (std::isinf(before)) extent = std::max(extent, moved);
      if (moved <= goal * extent || !(moved < 0.7 * before))
        return {std::move(change), moved == 0 ? 0 : moved / extent};
      before = moved;
    }
  }

  /// By multigrid, whose time is linear. Nothing if floats cannot hold the matrix well enough.
  [[nodiscard]] std::optional<Buffer<Point>> solve_in_floats(const SparseRows<double>& rows) const {
    const LinearSolver<float> solver({size(),
                                      [&](std::size_t vertex, RowBuilder<float>& row) {
                                        for (const auto& [other, weight] : rows[vertex])
                                          row.append(other,
                                                     static_cast<float>(std::min(weight, 1e12)));
                                      }},
                                     {.pins = holds_->pins});
    const auto solve_roughly = [&](Buffer<Point>& values) {
      const double unit =
          largest([&](std::size_t i) { return holds_->pins[i] != 0 ? Point{} : values[i]; });
      Buffer<Float4> narrow = tabulate(size(), [&](std::size_t i) {
        return unit > 0 && holds_->pins[i] == 0 ? to_float4((values[i] / unit).as<float>())
                                                : Float4{};
      });
      solver.solve(narrow, {.residual = 1e-3});
      parallel_for(size(),
                   [&](std::size_t i) { values[i] = unit * to_vector(narrow[i]).as<double>(); });
    };
    constexpr double goal = 1e-10;
    try {
      Refinement found = refined(solve_roughly, goal);
      if (found.error <= goal) return std::move(found.change);
    } catch (const Cancelled&) {
      throw;
    } catch (const Error&) {  // NOLINT(bugprone-empty-catch): the factors will tell.
    }
    return std::nullopt;
  }

  [[nodiscard]] std::size_t size() const { return guess_->size(); }

  [[nodiscard]] double largest(const auto& vector_at) const {
    double most = 0;
    for (std::size_t i = 0; i < size(); ++i) most = std::max(most, norm(vector_at(i)));
    return most;
  }

  /// The weight of a vertex's Δ in K M⁻¹ K. A pinned border is left free to turn, since Δ there
  /// would only ask for a slope of zero.
  [[nodiscard]] double bending_at(std::size_t vertex) const {
    return holds_->pins[vertex] != 0 && (mesh_->on_border(vertex) || laplacian_.areas[vertex] == 0)
               ? 0
               : 1 / laplacian_.areas[vertex];
  }

  [[nodiscard]] double tie_at(std::size_t vertex) const {
    return holds_->closeness[vertex] * laplacian_.areas[vertex];
  }

  [[nodiscard]] Point source_at(std::size_t vertex) const {
    const Point source = equation_->source ? equation_->source->at(vertex) : Point{};
    return is_finite(source) ? laplacian_.areas[vertex] * source : Point{};
  }

  [[nodiscard]] SparseRows<double> matrix() const {
    return {size(), [&](std::size_t vertex, RowBuilder<double>& row) {
              if (holds_->pins[vertex] != 0) return;
              row.add(vertex, tie_at(vertex));
              for (const auto& [near, first] : laplacian_.stiffness[vertex]) {
                if (equation_->order == 1) {
                  row.add(near, first);
                  continue;
                }
                for (const auto& [far, second] : laplacian_.stiffness[near])
                  row.add(far, first * bending_at(near) * second);
              }
            }};
  }

  /// K times the values, by their differences, which loses fewer digits than the matrix would.
  [[nodiscard]] Point stiffness_times(const Buffer<Point>& values, std::size_t vertex) const {
    Point sum{};
    for (const auto& [other, weight] : laplacian_.stiffness[vertex])
      sum += weight * (values[other] - values[vertex]);
    return sum;
  }

  [[nodiscard]] Buffer<Point> residual(const Buffer<Point>& change) const {
    const Buffer<Point> pulls = tabulate(size(), [&](std::size_t i) {
      return (equation_->order == 2 ? bending_at(i) : 1) *
             (stiffness_times(*guess_, i) + stiffness_times(change, i));
    });
    return tabulate(size(), [&](std::size_t i) {
      return source_at(i) - tie_at(i) * change[i] -
             (equation_->order == 2 ? stiffness_times(pulls, i) : pulls[i]);
    });
  }

  /// Without pins, only closeness sets a part's level, and rounding may drown that. But the sum of
  /// the part's equations gives the level alone.
  void level_unpinned_parts(const Buffer<Point>& change, Buffer<Point>& step) const {
    const auto& parts = mesh_->derived<PartLabels>();
    Buffer<Point> excess(parts.sizes.size(), Point{});
    Buffer<double> ties(parts.sizes.size(), 0.0);
    for (std::size_t i = 0; i < size(); ++i) {
      if (followed_by(*mesh_, i) != i) continue;
      const Index part = parts.of_vertex(*mesh_, i);
      excess[part] += tie_at(i) * (change[i] + step[i]) - source_at(i);
      ties[part] += holds_->pins[i] != 0 ? INFINITY : tie_at(i);
    }
    parallel_for(size(), [&](std::size_t i) {
      const Index part = parts.of_vertex(*mesh_, i);
      if (holds_->pins[i] == 0) step[i] -= excess[part] / ties[part];
    });
  }

  const Connectivity* mesh_;
  const Holds* holds_;
  const Buffer<Point>* guess_;
  const FieldEquation* equation_;
  CotangentOperator laplacian_;
};

}  // namespace

Columns solve_field(const Mesh& mesh, Columns field, const FieldEquation& equation) {
  const Holds holds(mesh.connectivity(), field, equation);
  const Buffer<Point> guess = first_guess(mesh, field, holds);
  const Buffer<Point> change = FieldSystem(mesh, holds, guess, equation).solve();
  parallel_for(guess.size(), [&](std::size_t vertex) {
    const Index own = followed_by(mesh.connectivity(), vertex);
    const auto [x, y, z] = guess[own] + change[own];
    const std::array parts{x, y, z};
    for (std::size_t k = 0; k < field.parts.size(); ++k) field.parts[k][vertex] = parts[k];
  });
  return field;
}

}  // namespace facetflow::internal
