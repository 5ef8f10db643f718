#include "facetflow/nodes/vertices/l0.h"

#include "facetflow/nodes/limits/confine.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/linear_solver.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow {
namespace internal {
namespace {

/// Weights on an inner edge's two ends and on the two vertices across from it. They add up to 0.
using Stencil = std::array<double, 4>;
using Diamond = std::array<Index, 4>;

/// R: zero where the two triangles form a parallelogram.
constexpr Stencil regularizer{1, 1, -1, -1};

Point apply(const Stencil& stencil, const Diamond& diamond, std::span<const Point> points) {
  Point sum{};
  for (std::size_t k = 1; k < 4; ++k) sum += stencil[k] * (points[diamond[k]] - points[diamond[0]]);
  return sum;
}

/// D, the area-based edge operator: zero exactly where the two triangles lie flat. It is the offset
/// from the edge's line to the mean of the two apexes, each weighted by the other's triangle.
Stencil bending(const Diamond& diamond, std::span<const Point> points) {
  const Point edge = points[diamond[1]] - points[diamond[0]];
  const Point left = points[diamond[2]] - points[diamond[0]];
  const Point right = points[diamond[3]] - points[diamond[0]];
  const double left_area = norm(cross(edge, left));
  const double right_area = norm(cross(edge, right));
  // On a needle, the foot would lie arbitrarily far along the edge's line.
  if (!(left_area + right_area > 0) ||
      squared_norm(edge) < 1e-4 * (squared_norm(left) + squared_norm(right)))
    return {};
  const double of_left = right_area / (left_area + right_area);
  const double foot = dot(of_left * left + (1 - of_left) * right, edge) / squared_norm(edge);
  return {foot - 1, -foot, of_left, 1 - of_left};
}

}  // namespace
}  // namespace internal

Mesh minimize_l0(const Mesh& mesh, const L0Options& options) {
  using internal::apply, internal::previous_of, internal::regularizer, internal::tabulate;
  using internal::Diamond, internal::Stencil, internal::SparseRows, internal::RowBuilder;
  if (!(options.growth > 1)) throw Error("growth must be above 1");
  const internal::Connectivity& connectivity = mesh.connectivity();
  const std::span<const Point> input = mesh.points().values();
  const FaceVectors normals = face_normals(mesh);
  const Selection pins = internal::pins_of(mesh, options.limits).value_or(Selection());
  std::vector<Diamond> diamonds;
  double angles = 0;
  for (const Index halfedge : connectivity.derived<internal::Edges>().halfedges) {
    const Index other = connectivity.opposite[halfedge];
    if (other == no_index) continue;
    diamonds.push_back({connectivity.tail(halfedge), connectivity.head(halfedge),
                        connectivity.tail(previous_of(halfedge)),
                        connectivity.tail(previous_of(other))});
    angles += dihedral_angle(connectivity, normals.values(), halfedge);
  }
  if (diamonds.empty()) return mesh;
  const double mean_angle = angles / static_cast<double>(diamonds.size());
  const double lambda = options.lambda * std::pow(mean_edge_length(mesh), 2) * mean_angle;
  // Each vertex's diamonds, with its place in them as the value.
  const SparseRows<float> places =
      SparseRows<float>(diamonds.size(), [&](std::size_t edge, RowBuilder<float>& row) {
        for (std::size_t k = 0; k < 4; ++k) row.append(diamonds[edge][k], static_cast<float>(k));
      }).transposed(input.size());

  // Each round minimises |u|² + α |R p|² + β |D p − δ|² over the displacements u = p − input.
  Buffer<Point> points(input.begin(), input.end());
  internal::LinearSolver<double>::History history;
  double alpha = options.alpha * mean_angle;
  double beta = 1e-3;
  while (beta < 1e3) {
    const Buffer<Stencil> stencils = tabulate(diamonds.size(), [&](std::size_t edge) {
      return internal::bending(diamonds[edge], points);
    });
    const Buffer<Point> shortfalls = tabulate(diamonds.size(), [&](std::size_t edge) {
      const Point bend = apply(stencils[edge], diamonds[edge], points);
      return (squared_norm(bend) > lambda / beta ? bend : Point{}) -
             apply(stencils[edge], diamonds[edge], input);
    });
    Buffer<Point> moves(input.size(), Point{});  // The right side at first.
    SparseRows<double> system(input.size(), [&](std::size_t vertex, RowBuilder<double>& row) {
      row.add(vertex, 1);
      for (const auto& [edge, place] : places[vertex]) {
        const double of_bending = beta * stencils[edge][static_cast<std::size_t>(place)];
        const double of_shape = alpha * regularizer[static_cast<std::size_t>(place)];
        for (std::size_t k = 0; k < 4; ++k) {
          row.add(diamonds[edge][k], of_bending * stencils[edge][k] + of_shape * regularizer[k]);
        }
        moves[vertex] +=
            of_bending * shortfalls[edge] - of_shape * apply(regularizer, diamonds[edge], input);
      }
    });
    internal::LinearSolver(std::move(system), {.pins = pins.values()})
        .solve(moves, {.residual = 1e-6}, &history);
    points = tabulate(input.size(), [&](std::size_t i) { return input[i] + moves[i]; });
    beta *= options.growth;
    alpha /= 2;
  }
  // Settling in each round would mislead the next about which edges are flat.
  return internal::settle_within(mesh.with_points(std::move(points)), options.limits);
}

}  // namespace facetflow
