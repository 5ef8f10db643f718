#include "facetflow/nodes/mesh/file/coincident.h"

#include <algorithm>
#include <bit>
#include <numeric>
#include <unordered_map>

#include "facetflow/framework/digest.h"
#include "facetflow/framework/parallel.h"
#include "facetflow/nodes/numerics/median.h"

namespace facetflow::internal {
namespace {

double rounding_of(std::span<const Point> points, std::span<const double> edges) {
  std::vector<double> sizes;
  for (const auto& [x, y, z] : points)
    sizes.push_back(std::max({std::abs(x), std::abs(y), std::abs(z)}));
  const double coordinate = median_of(sizes);
  double extent = 0;
  for (const Point& point : points) extent = std::max(extent, 2 * norm(point - points[0]));
  // Far from the origin, a file has to keep more digits.
  const double size = std::clamp(extent, coordinate / 10, coordinate);
  return std::min(1e-4 * size, 0.02 * median_of(std::vector(edges.begin(), edges.end())));
}

/// Calls `visit(key)` for each cubic cell of a side of 16 `reach` within `reach` of a point, its
/// own first.
void for_each_cell(const Point& point, double reach, const auto& visit) {
  const auto cell_of = [&](const Point& p) {
    // The offset keeps round coordinates off the cells' sides.
    const Point scaled = p / (16 * reach) + Point{0.37, 0.37, 0.37};
    return Point{std::floor(scaled.x), std::floor(scaled.y), std::floor(scaled.z)};
  };
  const Point own = cell_of(point);
  const Point other = (cell_of(point - Point{reach, reach, reach}) - own) +
                      (cell_of(point + Point{reach, reach, reach}) - own);
  for (unsigned sides = 0; sides < 8; ++sides) {
    const Point chosen = Vec3<unsigned>{sides & 1U, sides >> 1U & 1U, sides >> 2U}.as<double>();
    const Point step{chosen.x * other.x, chosen.y * other.y, chosen.z * other.z};
    const Point cell = own + step;
    if (squared_norm(step) == squared_norm(chosen))
      visit(digest_of(std::as_bytes(std::span(&cell, 1))).low);
  }
}

}  // namespace

Buffer<Index> first_coincident(std::span<const Point> points) {
  // Open addressing, since a triangle soup has three points for every face.
  Buffer<Index> table(std::bit_ceil(points.size() + points.size() / 2 + 1), no_index);
  const std::size_t mask = table.size() - 1;
  Buffer<Index> first(points.size());
  for (Index i = 0; i < points.size(); ++i) {
    const Point key = points[i] + Point{};  // Adding 0 turns -0 into +0.
    std::size_t place = digest_of(std::as_bytes(std::span(&key, 1))).low & mask;
    while (table[place] != no_index && points[table[place]] != key) place = (place + 1) & mask;
    if (table[place] == no_index) table[place] = i;
    first[i] = table[place];
  }
  return first;
}

Buffer<Index> first_within_rounding(std::span<const Point> points, std::span<const double> edges) {
  constexpr int most_tries = 64;  // In one cell, where faces far smaller than usual crowd.
  Buffer<Index> first(points.size());
  std::iota(first.begin(), first.end(), 0);
  const double reach = points.empty() ? 0 : rounding_of(points, edges);
  if (!(reach > 1e-200)) return first;
  // Only the first of each group is listed, so a group cannot creep along a row of points.
  std::unordered_multimap<std::uint64_t, Index> firsts;
  for (Index i = 0; i < points.size(); ++i) {
    if (i % 65536 == 0) check_cancelled();
    std::optional<std::uint64_t> own;
    for_each_cell(points[i], reach, [&](std::uint64_t key) {
      if (!own) own = key;
      auto entry = firsts.find(key);
      for (int tries = 0; tries < most_tries && entry != firsts.end() && entry->first == key;
           ++tries, ++entry) {
        const Index other = entry->second;
        if (norm(points[other] - points[i]) <= std::min({reach, edges[i] / 4, edges[other] / 4}))
          first[i] = std::min(first[i], other);
      }
    });
    if (own && first[i] == i) firsts.emplace(*own, i);
  }
  return first;
}

}  // namespace facetflow::internal
