#include "facetflow/nodes/denoise/sampling/edge_kinds.h"

#include <algorithm>

#include "facetflow/nodes/numerics/random.h"

namespace facetflow::internal {
namespace {

/// The mean number of zeros among the edges' coordinates in a cell, if nearly all fit into it.
std::optional<double> zeros_in(const Matrix3& cell, std::span<const EdgeKind> kinds) {
  const Matrix3 to_cells = cell.inverse();
  double outside = 0;
  double zeros = 0;
  for (const auto& [vector, share] : kinds) {
    const auto [x, y, z] = to_cells * vector;
    if (std::max({std::abs(x), std::abs(y), std::abs(z)}) > 1.03) outside += share;
    if (outside > 0.004) return std::nullopt;
    for (const double coordinate : {x, y, z}) zeros += std::abs(coordinate) < 0.02 ? share : 0;
  }
  return zeros;
}

/// The frequent edges. A mask of few slices may have none that crosses a whole one, so sums of the
/// most frequent are added.
std::vector<Point> candidate_sides(std::span<const EdgeKind> kinds) {
  std::vector<Point> sides;
  for (const EdgeKind& kind : kinds.first(std::min<std::size_t>(kinds.size(), 40)))
    sides.push_back(kind.vector);
  const auto add = [&](const Point& side) {
    const auto is_same = [&](const Point& other) {
      return std::min(norm(side - other), norm(side + other)) < 0.01 * norm(side);
    };
    if (std::ranges::none_of(sides, is_same)) sides.push_back(side);
  };
  for (std::size_t i = 0; i < std::min<std::size_t>(kinds.size(), 12); ++i) {
    for (std::size_t k = 0; k < i; ++k) {
      add(kinds[i].vector + kinds[k].vector);
      add(kinds[i].vector - kinds[k].vector);
    }
  }
  return sides;
}

}  // namespace

std::vector<EdgeKind> kinds_of_edges(const Mesh& mesh, std::span<const Index> faces) {
  constexpr std::size_t most_kinds = 400;
  std::vector<EdgeKind> kinds;
  double total = 0;
  const auto add = [&](const Point& edge) {
    ++total;
    for (auto& [mean, count] : kinds) {
      const Point miss = (dot(edge, mean) < 0 ? -edge : edge) - mean;
      if (squared_norm(miss) > 1e-4 * squared_norm(mean)) continue;
      mean += miss / ++count;
      return;
    }
    kinds.push_back({edge, 1});
  };
  // A fixed stride could keep step with the mesh's own pattern.
  const std::size_t stride = 1 + faces.size() / 20'000;
  Random random(1, 0);
  for (std::size_t first = 0; first + stride <= faces.size(); first += stride) {
    const auto offset = static_cast<std::size_t>(random.uniform() * static_cast<double>(stride));
    const auto [a, b, c] = mesh.triangles()[faces[first + offset]];
    const VertexPoints& at = mesh.points();
    for (const Point& edge : {at[b] - at[a], at[c] - at[b], at[a] - at[c]}) {
      if (edge != Point{}) add(edge);
    }
    if (kinds.size() > most_kinds) return {};
  }
  for (EdgeKind& kind : kinds) kind.share /= total;
  std::ranges::stable_sort(kinds, std::greater(), &EdgeKind::share);
  return kinds;
}

std::optional<Matrix3> smallest_cell(std::span<const EdgeKind> kinds) {
  const std::vector<Point> sides = candidate_sides(kinds);
  std::optional<Matrix3> best;
  double least_volume = std::numeric_limits<double>::infinity();
  double most_zeros = 0;
  const auto consider = [&](const Point& a, const Point& b, const Point& c) {
    const Matrix3 cell{{a, b, c}};
    const double squareness = std::abs(cell.determinant()) / (norm(a) * norm(b) * norm(c));
    // Where no edge crosses a whole slice, a slanted cell of half the height would fit too.
    const double volume = std::abs(cell.determinant()) * (squareness > 0.99999 ? 1 : 2.5);
    if (!(squareness > 0.5) || volume > 1.05 * least_volume) return;
    const double zeros = zeros_in(cell, kinds).value_or(0);
    if (zeros < 0.6 || (volume > 0.95 * least_volume && zeros <= most_zeros)) return;
    best = cell;
    least_volume = volume;
    most_zeros = zeros;
  };
  for (std::size_t i = 0; i < sides.size(); ++i) {
    for (std::size_t j = 0; j < i; ++j) {
      for (std::size_t k = 0; k < j; ++k) consider(sides[i], sides[j], sides[k]);
    }
  }
  return best;
}

}  // namespace facetflow::internal
