#include "facetflow/nodes/neighborhoods/within.h"

#include <bit>

#include "facetflow/framework/support/memory.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/solids.h"
#include "facetflow/nodes/numerics/spatial_order.h"

namespace facetflow::internal {
namespace {

/// A tree of boxes over the blocks of points that are in a spatial order already. A whole block
/// searches it at once, and so finds its row of NeighborLists in order, which a library's search
/// for one point after another would not.
class BlockBoxes {
 public:
  BlockBoxes(std::span<const Point> points, double distance)
      : points_(points),
        squared_distance_(distance * distance),
        blocks_((points.size() + block_size - 1) / block_size),
        boxes_(2 * blocks_) {
    enclose(0, blocks_);
  }

  void search(std::size_t block, std::vector<Neighbor>& found) const {
    descend(points_of(block), (1U << points_of(block).size()) - 1, 0, blocks_, found);
  }

 private:
  [[nodiscard]] std::span<const Point> points_of(std::size_t block) const {
    const std::size_t first = block * block_size;
    return points_.subspan(first, std::min(block_size, points_.size() - first));
  }

  /// A block has an even place, and a range of blocks the odd one at which it splits.
  static std::size_t place_of(std::size_t begin, std::size_t end) {
    return end - begin == 1 ? 2 * begin : 2 * middle_block(begin, end) - 1;
  }

  Bounds enclose(std::size_t begin, std::size_t end) {
    Bounds& box = boxes_[place_of(begin, end)];
    if (end - begin == 1) {
      for (const Point& point : points_of(begin)) box += {point, point};
    } else {
      box += enclose(begin, middle_block(begin, end));
      box += enclose(middle_block(begin, end), end);
    }
    return box;
  }

  /// Those of `seekers` for which `nearest(point)` is near enough.
  [[nodiscard]] unsigned reaching(std::span<const Point> own, unsigned seekers,
                                  const auto& nearest) const {
    unsigned near = 0;
    for (; seekers != 0; seekers &= seekers - 1) {
      const auto lane = static_cast<unsigned>(std::countr_zero(seekers));
      const bool is_near = squared_norm(nearest(own[lane]) - own[lane]) <= squared_distance_;
      near |= static_cast<unsigned>(is_near) << lane;
    }
    return near;
  }

  void descend(std::span<const Point> own, unsigned seekers, std::size_t begin, std::size_t end,
               std::vector<Neighbor>& found) const {
    const Bounds& box = boxes_[place_of(begin, end)];
    seekers = reaching(own, seekers, [&](const Point& p) {
      return Point{std::clamp(p.x, box.low.x, box.high.x), std::clamp(p.y, box.low.y, box.high.y),
                   std::clamp(p.z, box.low.z, box.high.z)};
    });
    if (seekers == 0) return;
    if (end - begin > 1) {
      descend(own, seekers, begin, middle_block(begin, end), found);
      descend(own, seekers, middle_block(begin, end), end, found);
      return;
    }
    auto sample = static_cast<Index>(begin * block_size);
    for (const Point& point : points_of(begin)) {
      const unsigned near = reaching(own, seekers, [&](const Point&) { return point; });
      if (near != 0) found.push_back({sample, static_cast<LaneMask>(near)});
      ++sample;
    }
  }

  std::span<const Point> points_;
  double squared_distance_;
  std::size_t blocks_;
  std::vector<Bounds> boxes_;
};

constexpr std::string_view distance_parameter = "'distance', which is in the file's units";

}  // namespace

VertexNeighborhood vertices_within(const Mesh& mesh, double distance) {
  const BlockBoxes tree(mesh.points().values(), distance);
  return search_vertices(mesh, std::bind_front(&BlockBoxes::search, &tree), distance_parameter,
                         {.distance = distance});
}

Neighborhood faces_within(const Mesh& mesh, double distance) {
  const FacePoints centroids = face_centroids(mesh);
  const BlockBoxes tree(centroids.values(), distance);
  NeighborLists lists(mesh.face_count(), std::bind_front(&BlockBoxes::search, &tree),
                      distance_parameter, available_memory());
  return Neighborhood::across_components(
      mesh, std::move(lists), true,
      {.radius = distance / mean_edge_length(mesh), .distance = distance});
}

}  // namespace facetflow::internal
