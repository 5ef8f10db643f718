#include <algorithm>

#include "facetflow/framework/error.h"
#include "facetflow/nodes/numerics/linear_solver.h"
#include "facetflow/nodes/remesh/holes/plug.h"

// This is the thin plate of Kobbelt et al. 1998, as in CGAL's fair. But its cotangent weights turn
// negative at the slivers of a ragged rim, and throw the plug far off. Mean value weights do not.
namespace facetflow::internal {
namespace {

/// One vertex's Laplacian, as it gathers its faces.
struct Umbrella {
  std::vector<SparseEntry<double>> unknown;  ///< The weights of its new neighbours.
  Point sum{};                               ///< Of all weighted edges.
  double weight = 0;
  double spread = 0;  ///< The weighted sum of their squared lengths.
  double area = 0;

  /// `numbers` are those of the two other corners among the new vertices, or `no_index`.
  void add_face(const std::array<Point, 2>& edges, const std::array<Index, 2>& numbers) {
    const double half_tangent =
        std::tan(std::clamp(angle_between(edges[0], edges[1]), 1e-3, 3.1) / 2);
    for (std::size_t k = 0; k < 2; ++k) {
      const double share = half_tangent / (norm(edges[k]) + 1e-9);
      if (numbers[k] != no_index) unknown.push_back({numbers[k], share});
      sum += share * edges[k];
      weight += share;
      spread += share * squared_norm(edges[k]);
    }
    area +=
        norm(cross(edges[0], edges[1])) + 0.05 * (squared_norm(edges[0]) + squared_norm(edges[1]));
  }

  /// Makes its square the bending energy of its share of the surface.
  [[nodiscard]] double scale() const { return spread > 0 ? std::sqrt(area) / spread : 0; }
};

/// The moves of the new vertices that make the sum of the squared Laplacians least.
Buffer<Point> least_bending_moves(const Plug& plug, const Collar& collar) {
  const auto number_of = [&](std::size_t vertex) {
    return vertex >= plug.rim_size ? static_cast<Index>(vertex - plug.rim_size) : no_index;
  };
  std::vector<Umbrella> umbrellas(plug.points.size());
  for (const Triangle& triangle : plug.triangles) {
    for (std::size_t k = 0; k < 3; ++k) {
      const auto [at, a, b] = Triangle{triangle[k], triangle[(k + 1) % 3], triangle[(k + 2) % 3]};
      if (at < plug.rim_size && collar.empty()) continue;
      umbrellas[at].add_face({plug.points[a] - plug.points[at], plug.points[b] - plug.points[at]},
                             {number_of(a), number_of(b)});
    }
  }
  for (std::size_t at = 0; at < collar.size(); ++at) {
    for (const auto& [a, b] : collar[at])
      umbrellas[at].add_face({a - plug.points[at], b - plug.points[at]}, {no_index, no_index});
  }
  const SparseRows<double> laplacian(
      umbrellas.size(), [&](std::size_t at, RowBuilder<double>& row) {
        const Umbrella& umbrella = umbrellas[at];
        for (const auto& [other, weight] : umbrella.unknown)
          row.add(other, umbrella.scale() * weight);
        if (at >= plug.rim_size) row.add(number_of(at), -umbrella.scale() * umbrella.weight);
      });
  std::vector<Point> wanted;
  for (const Umbrella& umbrella : umbrellas) wanted.push_back(-umbrella.scale() * umbrella.sum);
  const SparseRows<double> transposed = laplacian.transposed(plug.points.size() - plug.rim_size);
  Buffer<Point> moves = multiply(transposed, wanted);
  LinearSolver(transposed.times(laplacian)).solve(moves, {});
  return moves;
}

}  // namespace

bool fair_plug(Plug& plug, const Collar& collar) {
  // The second round has the weights of a smooth plug.
  for (int round = 0; round < 2 && plug.points.size() > plug.rim_size; ++round) {
    try {
      const Buffer<Point> moves = least_bending_moves(plug, collar);
      for (std::size_t i = 0; i < moves.size(); ++i) plug.points[plug.rim_size + i] += moves[i];
    } catch (const Cancelled&) {
      throw;
    } catch (const Error&) {  // The system is singular.
      return false;
    }
  }
  return std::ranges::all_of(plug.points, [](const Point& point) { return is_finite(point); });
}

}  // namespace facetflow::internal
