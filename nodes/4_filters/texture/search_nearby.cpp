#include <memory>

#include "facetflow/nodes/texture/sample_parts.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "facetflow/nodes/texture/search_nearby.cpp"
#include <hwy/foreach_target.h>

#include "facetflow/nodes/numerics/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace facetflow::internal::HWY_NAMESPACE {
namespace {

struct Bounds {
  Float4 low;
  Float4 high;

  [[nodiscard]] Bounds joined(const Bounds& other) const {
    return {low < other.low ? low : other.low, high > other.high ? high : other.high};
  }

  [[nodiscard]] float squared_gap(const Bounds& other) const {
    const Float4 gap = low - other.high > other.low - high ? low - other.high : other.low - high;
    return squared_norm(to_vector(gap > 0 ? gap : 0));
  }
};

/// The bounds of the k-d tree whose leaves are the blocks (see spatial_order). The node for the
/// blocks [begin, end) is followed by its left subtree, and then its right.
class BlockTree {
 public:
  BlockTree(const Places& samples, const Places& others, double radius)
      : samples_(samples),
        records_(others.records),
        normals_(others.normals),
        blocks_((records_.size() + block_size - 1) / block_size),
        // Texels lie on a lattice, so many are at exactly the radius, which rounding must not
        // decide on.
        squared_radius_(static_cast<float>(std::min(radius * radius * (1 + 1e-3), 1e30))),
        nodes_(2 * blocks_ - 1) {
    build(0, 0, blocks_);
  }

  void search(std::size_t block, std::vector<Neighbor>& found) const {
    const std::size_t count = samples_.records.size();
    Query query{.bounds = bounds_of(samples_.records, block)};
    std::array<Vector, block_size> normals{};
    for (std::size_t i = 0; i < block_size; ++i)
      normals[i] = samples_.normals[std::min(block * block_size + i, count - 1)].as<float>();
    for (std::size_t part = 0; part < block_size / lanes; ++part) {
      Floats areas;
      query.positions[part] =
          load(samples_.records, std::min(block * block_size + part * lanes, count - 1), areas);
      query.normals[part] = load(normals, part * lanes);
    }
    query.present =
        static_cast<LaneMask>((1U << std::min(block_size, count - block * block_size)) - 1);
    visit(query, 0, 0, blocks_, found);
  }

 private:
  struct Query {
    Bounds bounds;
    LaneMask present = 0;
    std::array<Vectors, block_size / lanes> positions{};
    std::array<Vectors, block_size / lanes> normals{};
  };

  static Bounds bounds_of(std::span<const Float4> records, std::size_t block) {
    Bounds bounds{records[block * block_size], records[block * block_size]};
    for (std::size_t i = block * block_size; i < std::min((block + 1) * block_size, records.size());
         ++i) {
      bounds = bounds.joined({records[i], records[i]});
    }
    return bounds;
  }

  Bounds build(std::size_t node, std::size_t begin, std::size_t end) {
    const std::size_t half = (end - begin) / 2;
    return nodes_[node] = half == 0 ? bounds_of(records_, begin)
                                    : build(node + 1, begin, begin + half)
                                          .joined(build(node + 2 * half, begin + half, end));
  }

  void visit(const Query& query, std::size_t node, std::size_t begin, std::size_t end,
             std::vector<Neighbor>& found) const {
    if (nodes_[node].squared_gap(query.bounds) > squared_radius_ * 1.001F) return;
    if (const std::size_t half = (end - begin) / 2; half > 0) {
      visit(query, node + 1, begin, begin + half, found);
      visit(query, node + 2 * half, begin + half, end, found);
      return;
    }
    // Unit normals more than 120° apart differ by more than √3.
    const Floats facing_away = all(3.0F * 127 * 127);
    for (std::size_t other = begin * block_size;
         other < std::min(end * block_size, records_.size()); ++other) {
      LaneMask mask = 0;
      for (std::size_t part = 0; part < block_size / lanes; ++part) {
        const auto near = hn::Le(squared_distance(query.positions[part], all(records_[other])),
                                 all(squared_radius_));
        const auto alike = hn::Lt(
            squared_distance(query.normals[part], all(normals_[other].as<float>())), facing_away);
        mask |= mask_of(hn::And(near, alike), part * lanes);
      }
      mask &= query.present;
      if (mask != 0) found.push_back({static_cast<Index>(other), mask});
    }
  }

  Places samples_;
  std::span<const Float4> records_;
  std::span<const CoarseNormal> normals_;
  std::size_t blocks_;
  float squared_radius_;
  Buffer<Bounds> nodes_;
};

}  // namespace

NeighborLists::Search make_tree_search(const Places& samples, const Places& others, double radius) {
  return [tree = std::make_shared<const BlockTree>(samples, others, radius)](
             std::size_t block, std::vector<Neighbor>& found) { tree->search(block, found); };
}

}  // namespace facetflow::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace facetflow::internal {

FACETFLOW_DISPATCH(make_tree_search);

NeighborLists::Search search_nearby(const Places& samples, const Places& others, double radius) {
  return make_tree_search(samples, others, radius);
}

}  // namespace facetflow::internal
#endif
