#include <cstring>

#include "facetflow/framework/support/memory.h"
#include "facetflow/nodes/neighborhoods/flood.h"
#include "facetflow/nodes/neighborhoods/flood_state.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "facetflow/nodes/neighborhoods/flood_within.cpp"
#include <hwy/foreach_target.h>

#include "facetflow/nodes/numerics/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace facetflow::internal::HWY_NAMESPACE {
namespace {

/// It works on whole blocks: each takes over, in all its faces at once, the searches that have
/// reached the faces next to them, until nothing changes.
class RadiusFlood {
 public:
  RadiusFlood(const NeighborLists& adjacent, std::span<const Float4> records, double radius)
      : adjacent_(&adjacent),
        records_(records),
        // Regular grids have centroids at exactly the radius, which rounding must not decide on.
        squared_radius_(static_cast<float>(std::min(radius * radius * (1 + 2e-5), 1e30))),
        faces_(records.size()) {}

  void search(std::size_t block, std::vector<Neighbor>& found) {
    const std::size_t first = block * block_size;
    const std::size_t count = std::min(block_size, records_.size() - first);
    for (std::size_t part = 0; part < centers_.size(); ++part) {
      Floats area;
      centers_[part] = load(records_, first + std::min(part * lanes, count - 1), area);
    }
    searches_ = static_cast<LaneMask>((1U << count) - 1);
    open_.clear();
    discover(block);
    for (std::size_t i = 0; i < count; ++i) faces_[first + i] = static_cast<LaneMask>(1U << i);
    discover_around(block);
    for (bool changed = true; changed;) {
      changed = false;
      // NOLINTNEXTLINE(modernize-loop-convert): the list grows meanwhile.
      for (std::size_t i = 0; i < open_.size(); ++i) {
        if (open_[i].is_full || !fill(open_[i])) continue;
        changed = true;
        if (!std::exchange(open_[i].is_entered, true)) discover_around(open_[i].block);
      }
    }
    faces_.collect(found);
  }

 private:
  using Masks = std::array<LaneMask, block_size>;
  using MaskVector = LaneMask __attribute__((vector_size(sizeof(Masks))));

  struct OpenBlock {
    std::size_t block;
    Masks allowed;  ///< The searches that may enter each face.
    bool is_entered;
    bool is_full;
  };

  void discover(std::size_t block) {
    if (!faces_.touch(block)) return;
    OpenBlock open{.block = block};
    const std::size_t first = block * block_size;
    for (std::size_t i = 0; i < std::min(block_size, records_.size() - first); ++i) {
      for (std::size_t part = 0; part < centers_.size(); ++part) {
        const Floats distance = squared_distance(centers_[part], all(records_[first + i]));
        open.allowed[i] |= mask_of(hn::Le(distance, all(squared_radius_)), part * lanes);
      }
      open.allowed[i] &= searches_;
    }
    if (open.allowed != Masks{}) open_.push_back(open);
  }

  void discover_around(std::size_t block) {
    std::size_t last = block;
    for (const Index face : adjacent_->row(block).samples) {
      if (face / block_size != last) discover(last = face / block_size);
    }
  }

  /// Says whether any search got further.
  bool fill(OpenBlock& open) {
    constexpr MaskVector bits{1,   2,   4,    8,    16,   32,   64,    128,
                              256, 512, 1024, 2048, 4096, 8192, 16384, 32768};
    const NeighborLists::Row row = adjacent_->row(open.block);
    LaneMask* stored = &faces_[open.block * block_size];
    MaskVector allowed;
    MaskVector reached;
    std::memcpy(&allowed, open.allowed.data(), sizeof allowed);
    std::memcpy(&reached, stored, sizeof reached);
    for (bool changed = false;; changed = true) {
      for (std::size_t i = 0; i < row.samples.size(); ++i) {
        reached |= (bits & row.masks[i]) != 0 ? allowed & faces_[row.samples[i]] : MaskVector{};
      }
      Masks masks;
      std::memcpy(masks.data(), &reached, sizeof reached);
      open.is_full = masks == open.allowed;
      if (std::equal(masks.begin(), masks.end(), stored)) return changed;
      std::ranges::copy(masks, stored);
      if (open.is_full) return true;
    }
  }

  std::array<Vectors, block_size / lanes> centers_{};
  const NeighborLists* adjacent_;
  std::span<const Float4> records_;
  float squared_radius_;
  LaneMask searches_ = 0;
  ReachedSamples faces_;
  std::vector<OpenBlock> open_;
};

}  // namespace

NeighborLists::Search make_flood(const NeighborLists& adjacent, std::span<const Float4> records,
                                 double radius) {
  return search_by_thread([&adjacent, records, radius] {
    return std::make_unique<RadiusFlood>(adjacent, records, radius);
  });
}

}  // namespace facetflow::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace facetflow::internal {
namespace {

/// The faces that share a vertex.
struct AdjacentFaces : NeighborLists {
  explicit AdjacentFaces(const Connectivity& mesh)
      : NeighborLists(mesh.face_count(), flood_rings(mesh, 1), "the number of faces at a vertex",
                      available_memory()) {}
};

}  // namespace

FACETFLOW_DISPATCH(make_flood);

NeighborLists::Search flood_within(const Connectivity& connectivity,
                                   std::span<const Float4> records, double radius) {
  return make_flood(connectivity.derived<AdjacentFaces>(), records, radius);
}

}  // namespace facetflow::internal
#endif
