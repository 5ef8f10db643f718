#include "facetflow/nodes/numerics/spatial_order.h"

#include <numeric>
#include <random>

#include "tests/support/meshes.h"

namespace facetflow::test {
namespace {

/// Splits at the median of the longest axis, and keeps the order within each half.
void order_plainly(std::span<Index> items, const std::vector<Point>& points) {
  constexpr std::size_t block = internal::block_size;
  if (items.size() <= block) return;
  const auto along = [&](double Point::* axis) {
    return [&points, axis](Index item) { return static_cast<float>(points[item].*axis); };
  };
  const auto key = along(std::ranges::max({&Point::x, &Point::y, &Point::z}, {}, [&](auto axis) {
    const auto [low, high] = std::ranges::minmax(items, {}, along(axis));
    return along(axis)(high) - along(axis)(low);
  }));
  std::ranges::stable_sort(items, {}, key);
  const std::size_t middle = (items.size() + block - 1) / block / 2 * block;
  for (const std::span<Index> half : {items.first(middle), items.subspan(middle)}) {
    std::ranges::sort(half);
    order_plainly(half, points);
  }
}

std::vector<Index> order_of(const std::vector<Point>& points) {
  const Buffer<Index> order =
      internal::spatial_order(points.size(), [&](std::size_t i) { return points[i]; });
  return {order.begin(), order.end()};
}

std::vector<Index> first_indices(std::size_t count) {
  std::vector<Index> indices(count);
  std::iota(indices.begin(), indices.end(), 0);
  return indices;
}

TEST_CASE("the spatial order is that of a plain k-d tree, on every target") {
  for (const std::size_t count : {0U, 1U, 16U, 17U, 47U, 1000U, 40'003U}) {
    CAPTURE(count);
    // No two points share a coordinate.
    std::mt19937 random(count);
    std::vector<Point> points(count);
    for (double Point::* axis : {&Point::x, &Point::y, &Point::z}) {
      std::vector<Index> values = first_indices(count);
      std::ranges::shuffle(values, random);
      for (std::size_t i = 0; i < count; ++i) points[i].*axis = values[i] - 20.0;
    }
    std::vector<Index> expected = first_indices(count);
    order_plainly(expected, points);
    for_each_simd_target([&] { CHECK(order_of(points) == expected); });
  }
}

TEST_CASE("the spatial order keeps every item where many coincide or are out of range") {
  for (const double step : {0.0, 1.0, 1e-42, 1e300}) {
    CAPTURE(step);
    std::vector<Point> points;
    for (int i = 0; i < 5001; ++i) points.push_back({(i % 3 - 1) * step, i % 2 * step, 0});
    const std::vector<Index> order = order_of(points);
    for_each_simd_target([&] { CHECK(order_of(points) == order); });
    std::vector<Index> sorted = order;
    std::ranges::sort(sorted);
    CHECK(sorted == first_indices(points.size()));
  }
}

}  // namespace
}  // namespace facetflow::test
