#include "facetflow/nodes/numerics/spatial_order.h"

#include <algorithm>
#include <array>
#include <limits>
#include <span>

#include "facetflow/framework/parallel.h"

namespace facetflow::internal {
namespace {

struct Placed {
  std::array<float, 3> position;
  Index index;
};

std::size_t longest_axis(std::span<const Placed> items) {
  // A sample shows the shape of a large set well enough.
  const std::size_t stride = 1 + items.size() / 64;
  std::array<float, 3> low = items[0].position;
  std::array<float, 3> high = low;
  for (std::size_t i = 0; i < items.size(); i += stride) {
    for (std::size_t axis = 0; axis < 3; ++axis) {
      low[axis] = std::min(low[axis], items[i].position[axis]);
      high[axis] = std::max(high[axis], items[i].position[axis]);
    }
  }
  for (std::size_t axis = 0; axis < 3; ++axis) high[axis] -= low[axis];
  return static_cast<std::size_t>(std::ranges::max_element(high) - high.begin());
}

/// Moves the items for which `goes_left` holds to the front, and counts them. Which side an item is
/// on cannot be predicted, so this has no branch, which makes it several times faster.
std::size_t partition(std::span<Placed> items, const auto& goes_left) {
  std::size_t left = 0;
  for (Placed& place : items) {
    const Placed item = place;
    place = items[left];
    items[left] = item;
    left += goes_left(item) ? 1U : 0U;
  }
  return left;
}

/// Like std::nth_element: puts the `count` items that are lowest along `axis` first.
void select_lowest(std::span<Placed> items, std::size_t count, std::size_t axis) {
  constexpr int most_rounds = 40;  // Only contrived input needs as many.
  for (int round = 0; round < most_rounds; ++round) {
    if (count == 0 || count >= items.size()) return;
    const float a = items[items.size() / 4].position[axis];
    const float b = items[items.size() / 2].position[axis];
    const float c = items[items.size() * 3 / 4].position[axis];
    const float pivot = std::clamp(c, std::min(a, b), std::max(a, b));
    std::size_t left =
        partition(items, [&](const Placed& item) { return item.position[axis] < pivot; });
    if (left == 0) {
      left = partition(items, [&](const Placed& item) { return item.position[axis] <= pivot; });
      if (count <= left) return;
    }
    items = count < left ? items.first(left) : items.subspan(left);
    if (count >= left) count -= left;
  }
  std::ranges::nth_element(items, items.begin() + static_cast<std::ptrdiff_t>(count), {},
                           [axis](const Placed& item) { return item.position[axis]; });
}

void split(std::span<Placed> items) {
  if (items.size() <= block_size) return;
  const std::size_t blocks = (items.size() + block_size - 1) / block_size;
  const std::size_t middle = middle_block(0, blocks) * block_size;
  select_lowest(items, middle, longest_axis(items));
  const std::array halves{items.first(middle), items.subspan(middle)};
  if (items.size() > 4 * default_grain) {
    parallel_for(2, [&](std::size_t half) { split(halves[half]); }, 1);
  } else {
    for (const std::span<Placed> half : halves) split(half);
  }
}

}  // namespace

Buffer<Index> spatial_order(std::size_t count, const std::function<Point(std::size_t)>& position) {
  const auto narrow = [](double value) {
    constexpr double limit = std::numeric_limits<float>::max() / 4;
    return static_cast<float>(std::clamp(value, -limit, limit));
  };
  Buffer<Placed> items(count);
  parallel_for(count, [&](std::size_t i) {
    const Point point = position(i);
    items[i] = {{narrow(point.x), narrow(point.y), narrow(point.z)}, static_cast<Index>(i)};
  });
  split(items);
  Buffer<Index> order(count);
  parallel_for(count, [&](std::size_t i) { order[i] = items[i].index; });
  return order;
}

}  // namespace facetflow::internal
