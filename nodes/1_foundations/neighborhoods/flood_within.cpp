#include "facetflow/nodes/neighborhoods/flood.h"
#include "facetflow/nodes/neighborhoods/flood_state.h"
#include "facetflow/nodes/numerics/sparse_rows.h"
#include "facetflow/nodes/numerics/tabulate.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "facetflow/nodes/neighborhoods/flood_within.cpp"
#include <hwy/foreach_target.h>

#include "facetflow/nodes/numerics/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace facetflow::internal::HWY_NAMESPACE {
namespace {

/// For each block of faces, the others that share a vertex with it, and how often.
struct AdjacentBlocks : SparseRows<float> {
  explicit AdjacentBlocks(const Connectivity& mesh)
      : SparseRows((mesh.face_count() + block_size - 1) / block_size, [&](std::size_t block,
                                                                          RowBuilder<float>& row) {
          const std::size_t end = 3 * std::min((block + 1) * block_size, mesh.face_count());
          for (auto corner = static_cast<Index>(3 * block * block_size); corner < end; ++corner) {
            // One corner is enough for each run of the block's faces around a vertex.
            const Index beside = mesh.opposite[corner];
            const bool is_inner = beside != no_index && face_of(beside) / block_size == block;
            const Index vertex = mesh.tail(corner);
            if (is_inner || mesh.is_hub(vertex)) continue;
            std::size_t last = block;
            for (const Index halfedge : mesh.fan(vertex)) {
              const std::size_t other = face_of(halfedge) / block_size;
              if (std::exchange(last, other) != other && other != block) row.add(other, 1);
            }
          }
        }) {}
};

/// A centre and a radius that hold each block's records.
Buffer<Float4> bounding_balls(std::span<const Float4> records) {
  const auto ball_of = [&](std::size_t block) {
    const auto own = records.subspan(block * block_size,
                                     std::min(block_size, records.size() - block * block_size));
    Float4 low = own[0];
    Float4 high = low;
    for (const Float4 record : own) {
      low = record < low ? record : low;
      high = record > high ? record : high;
    }
    const Vector center = to_vector((low + high) / 2);
    float squared_radius = 0;
    for (const Float4 record : own)
      squared_radius = std::max(squared_radius, squared_norm(to_vector(record) - center));
    return to_float4(center, std::sqrt(squared_radius));
  };
  return tabulate((records.size() + block_size - 1) / block_size, ball_of, 256);
}

/// It works on whole blocks: each takes over the searches that have reached its vertices, and
/// passes them on, until nothing changes.
class RadiusFlood {
 public:
  RadiusFlood(const Connectivity& mesh, std::span<const Float4> records,
              std::span<const Float4> balls, double radius, FloodLimit limit)
      : triangles_(mesh.triangles),
        adjacent_(&mesh.derived<AdjacentBlocks>()),
        records_(records),
        balls_(balls),
        // Regular grids have centroids at exactly the radius, which rounding must not decide on.
        full_radius_(static_cast<float>(std::min(radius * (1 + 1e-5), 1e15))),
        limit_(limit),
        vertices_(mesh.vertex_count()),
        seen_(balls.size()) {}

  void search(std::size_t block, std::vector<Neighbor>& found) {
    const std::size_t first = block * block_size;
    const std::size_t count = faces_in(block);
    for (std::size_t part = 0; part < centers_.size(); ++part) {
      Floats area;
      centers_[part] = load(records_, first + std::min(part * lanes, count - 1), area);
    }
    searches_ = static_cast<LaneMask>((1U << count) - 1);
    // No radius helps where the centroids coincide.
    constexpr int most_attempts = 24;
    radius_ = full_radius_;
    for (int attempt = 1; !spread(block) && attempt < most_attempts; ++attempt) {
      limit_.is_met->store(true, std::memory_order_relaxed);
      radius_ *= 0.6F;
    }
    collect(found);
  }

 private:
  using Masks = std::array<LaneMask, block_size>;

  struct OpenBlock {
    Masks allowed;  ///< The searches that may enter each face,
    Masks reached;  ///< and those that have.
    Index block;
    bool is_entered;
    bool is_full;
  };

  [[nodiscard]] std::size_t faces_in(std::size_t block) const {
    return std::min(block_size, records_.size() - block * block_size);
  }

  /// False if it stopped at the limit.
  bool spread(std::size_t block) {
    forget();
    discover(static_cast<Index>(block));
    for (std::size_t i = 0; i < faces_in(block); ++i) {
      for (const Index vertex : triangles_[block * block_size + i])
        vertices_[vertex] |= static_cast<LaneMask>(1U << i);
    }
    for (bool changed = true; changed;) {
      changed = false;
      // NOLINTNEXTLINE(modernize-loop-convert): the list grows meanwhile.
      for (std::size_t i = 0; i < open_.size(); ++i) {
        if (open_[i].is_full || !fill(open_[i])) continue;
        changed = true;
        if (std::exchange(open_[i].is_entered, true)) continue;
        if (open_.size() * block_size > limit_.most_faces) return false;
        for (const SparseEntry<float>& next : (*adjacent_)[open_[i].block]) discover(next.column);
      }
    }
    return true;
  }

  /// The searches that start within `radius` of a place.
  [[nodiscard]] HWY_INLINE LaneMask searches_near(const Float4& place, float radius) const {
    LaneMask near = 0;
#pragma GCC unroll 4
    for (std::size_t part = 0; part < centers_.size(); ++part) {
      near |= mask_of(hn::Le(squared_distance(centers_[part], all(place)), all(radius * radius)),
                      part * lanes);
    }
    return near & searches_;
  }

  HWY_INLINE void discover(Index block) {
    if (std::exchange(seen_[block], 1) != 0) return;
    seen_blocks_.push_back(block);
    if (searches_near(balls_[block], 1.001F * (radius_ + balls_[block][3])) == 0) return;
    OpenBlock open{.block = block};
    const Float4* records = &records_[block * block_size];
    for (std::size_t i = 0, count = faces_in(block); i < count; ++i)
      open.allowed[i] = searches_near(records[i], radius_);
    open_.push_back(open);
  }

  /// Says whether any search got further.
  bool fill(OpenBlock& open) {
    const Triangle* triangles = &triangles_[open.block * block_size];
    LaneMask* vertices = vertices_.data();
    const std::size_t count = faces_in(open.block);
    for (bool changed = false;; changed = true) {
      unsigned news = 0;
      unsigned missing = 0;
      for (std::size_t i = 0; i < count; ++i) {
        const auto [a, b, c] = triangles[i];
        const auto reached =
            static_cast<LaneMask>((vertices[a] | vertices[b] | vertices[c]) & open.allowed[i]);
        vertices[a] |= reached;
        vertices[b] |= reached;
        vertices[c] |= reached;
        news |= unsigned{reached} ^ std::exchange(open.reached[i], reached);
        missing |= unsigned{reached} ^ open.allowed[i];
      }
      open.is_full = missing == 0;
      if (news == 0 || open.is_full) return changed || news != 0;
    }
  }

  void collect(std::vector<Neighbor>& found) {
    order_.clear();
    for (std::size_t i = 0; i < open_.size(); ++i)
      order_.push_back(std::uint64_t{open_[i].block} << 32U | i);
    std::ranges::sort(order_);
    const std::size_t before = found.size();
    found.resize(before + open_.size() * block_size);
    Neighbor* end = found.data() + before;
    for (const std::uint64_t entry : order_) {
      const OpenBlock& open = open_[static_cast<Index>(entry)];
#pragma GCC unroll 16
      for (Index i = 0; i < block_size; ++i) {
        *end = {open.block * Index{block_size} + i, open.reached[i]};
        end += open.reached[i] != 0 ? 1 : 0;
      }
    }
    found.resize(static_cast<std::size_t>(end - found.data()));
  }

  void forget() {
    for (const OpenBlock& open : open_) {
      for (const auto [a, b, c] : triangles_.subspan(open.block * block_size, faces_in(open.block)))
        vertices_[a] = vertices_[b] = vertices_[c] = 0;
    }
    for (const Index block : seen_blocks_) seen_[block] = 0;
    open_.clear();
    seen_blocks_.clear();
  }

  std::array<Vectors, block_size / lanes> centers_{};
  std::span<const Triangle> triangles_;
  const AdjacentBlocks* adjacent_;
  std::span<const Float4> records_;
  std::span<const Float4> balls_;
  float full_radius_;
  float radius_ = 0;
  FloodLimit limit_;
  LaneMask searches_ = 0;
  std::vector<LaneMask> vertices_;  ///< The searches that have reached a face at each.
  std::vector<std::uint8_t> seen_;
  std::vector<Index> seen_blocks_;
  std::vector<OpenBlock> open_;
  std::vector<std::uint64_t> order_;
};

}  // namespace

NeighborLists::Search make_flood(const Connectivity& mesh, std::span<const Float4> records,
                                 double radius, FloodLimit limit) {
  mesh.derived<AdjacentBlocks>();
  return search_by_thread(
      [=, &mesh, balls = std::make_shared<Buffer<Float4>>(bounding_balls(records))] {
        return std::make_unique<RadiusFlood>(mesh, records, *balls, radius, limit);
      });
}

}  // namespace facetflow::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace facetflow::internal {

FACETFLOW_DISPATCH(make_flood);

NeighborLists::Search flood_within(const Connectivity& connectivity,
                                   std::span<const Float4> records, double radius,
                                   FloodLimit limit) {
  return make_flood(connectivity, records, radius, limit);
}

}  // namespace facetflow::internal
#endif
