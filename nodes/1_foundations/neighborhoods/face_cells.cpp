#include "facetflow/framework/support/memory.h"
#include "facetflow/nodes/neighborhoods/flood_state.h"
#include "facetflow/nodes/neighborhoods/grow_cells.h"
#include "facetflow/nodes/numerics/sparse_rows.h"
#include "facetflow/nodes/numerics/tabulate.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "facetflow/nodes/neighborhoods/face_cells.cpp"
#include <hwy/foreach_target.h>

#include "facetflow/nodes/numerics/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace facetflow::internal::HWY_NAMESPACE {
namespace {

/// Spreads from each face's own cell through the adjacent cells whose centres are within the
/// radius.
class CellFlood {
 public:
  CellFlood(std::span<const Float4> records, std::span<const Index> cell_of, const Cells& cells,
            const SparseRows<float>& adjacent, double radius)
      : records_(records),
        cell_of_(cell_of),
        centers_(cells.centers),
        adjacent_(&adjacent),
        squared_radius_(static_cast<float>(radius * radius)),
        places_(cells.size(), no_index) {}

  void search(std::size_t block, std::vector<Neighbor>& found) {
    const std::size_t first = block * block_size;
    const std::size_t count = std::min(block_size, records_.size() - first);
    for (std::size_t part = 0; part < origins_.size(); ++part) {
      Floats areas;
      origins_[part] = load(records_, first + std::min(part * lanes, count - 1), areas);
    }
    for (std::size_t i = 0; i < count; ++i) {
      const auto own = static_cast<LaneMask>(1U << i);
      visit_of(cell_of_[first + i]).allowed |= own;
      arrive(cell_of_[first + i], own);
    }
    // NOLINTNEXTLINE(modernize-loop-convert): the queue grows meanwhile.
    for (std::size_t next = 0; next < queue_.size(); ++next) {
      Visit& from = visits_[queue_[next]];
      from.is_queued = false;
      const LaneMask searches = from.reached;
      for (const SparseEntry<float>& to : (*adjacent_)[from.cell]) {
        if (visits_.size() < most_near_cells) arrive(to.column, searches);
      }
    }
    for (const Visit& visit : visits_) {
      if (visit.reached != 0) found.push_back({visit.cell, visit.reached});
      places_[visit.cell] = no_index;
    }
    visits_.clear();
    queue_.clear();
  }

 private:
  struct Visit {
    Index cell;
    LaneMask allowed = 0;
    LaneMask reached = 0;
    bool is_queued = false;
  };

  HWY_INLINE Visit& visit_of(Index cell) {
    if (places_[cell] != no_index) return visits_[places_[cell]];
    places_[cell] = static_cast<Index>(visits_.size());
    Visit visit{cell};
    for (std::size_t part = 0; part < origins_.size(); ++part) {
      visit.allowed |= mask_of(
          hn::Le(squared_distance(origins_[part], all(centers_[cell])), all(squared_radius_)),
          part * lanes);
    }
    return visits_.emplace_back(visit);
  }

  HWY_INLINE void arrive(Index cell, LaneMask searches) {
    Visit& visit = visit_of(cell);
    const auto news = static_cast<LaneMask>(searches & visit.allowed & ~visit.reached);
    if (news == 0) return;
    visit.reached |= news;
    if (!std::exchange(visit.is_queued, true)) queue_.push_back(places_[cell]);
  }

  std::array<Vectors, block_size / lanes> origins_{};
  std::span<const Float4> records_;
  std::span<const Index> cell_of_;
  std::span<const Float4> centers_;
  const SparseRows<float>* adjacent_;
  float squared_radius_;
  std::vector<Index> places_;  ///< By cell: where it is in `visits_`.
  std::vector<Visit> visits_;
  std::vector<Index> queue_;
};

}  // namespace

NeighborLists::Search make_cell_flood(std::span<const Float4> records,
                                      std::span<const Index> cell_of, const Cells& cells,
                                      const SparseRows<float>& adjacent, double radius) {
  return search_by_thread([=, &cells, &adjacent] {
    return std::make_unique<CellFlood>(records, cell_of, cells, adjacent, radius);
  });
}

}  // namespace facetflow::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace facetflow::internal {

FACETFLOW_DISPATCH(make_cell_flood);

Cells face_cells(const Connectivity& mesh, std::span<const Float4> records,
                 const CellSizes& sizes) {
  Buffer<Index> cell_of;
  Cells cells = grow_cells(mesh, records, sizes.spacing, cell_of);
  const SparseRows<float> adjacent(cells.size(), [&](std::size_t cell, RowBuilder<float>& row) {
    for (const Index face : cells[cell]) {
      for_each_beside(mesh, face, [&](Index other) {
        if (cell_of[other] != cell) row.add(cell_of[other], 1);
      });
    }
  });
  cells.near = {records.size(), make_cell_flood(records, cell_of, cells, adjacent, sizes.radius),
                "the number of faces", available_memory(), NeighborLists::Of::cells};
  return cells;
}

}  // namespace facetflow::internal
#endif
