#include "facetflow/nodes/neighborhoods/grow_cells.h"

#include <algorithm>

#include "facetflow/nodes/mesh/lots.h"

namespace facetflow::internal {
namespace {

/// In the order of their lots, each face that has no cell yet starts one. That spreads over the
/// faces within the spacing that are nearer to it than to their own. So noise leaves no crumbs, as
/// it would on the walls of a grid.
class CellGrowth {
 public:
  CellGrowth(const Connectivity& mesh, std::span<const Float4> records, double spacing)
      : mesh_(&mesh),
        records_(records),
        claims_(filled(records.size(), Claim{no_index, static_cast<float>(spacing * spacing)})) {}

  void grow(std::span<const std::uint64_t> lots) {
    take_by_lot(
        lots, [this](std::size_t face) { return claims_[face].seed == no_index; },
        [this](Index face) { spread_from(face); }, [this](Index face) { prefetch_around(face); });
  }

  [[nodiscard]] Index seed_of(std::size_t face) const { return claims_[face].seed; }

 private:
  struct Claim {
    Index seed;
    float distance;  ///< Squared.
  };

  /// The turns jump about the mesh, but a face's neighbours are mostly in its own block.
  void prefetch_around(Index face) const {
    const std::size_t first = face - face % block_size;
    for (std::size_t i = first; i < std::min(first + block_size, records_.size()); i += 4) {
      __builtin_prefetch(&records_[i]);
      __builtin_prefetch(&claims_[i]);
      __builtin_prefetch(&mesh_->opposite[3 * i]);
    }
  }

  void spread_from(Index seed) {
    const auto take = [&](Index face) {
      Claim& claim = claims_[face];
      if (claim.seed == seed) return true;
      const float distance = squared_norm(to_vector(records_[face] - records_[seed]));
      if (distance >= claim.distance && face != seed) return false;
      claim = {seed, distance};
      queue_.push_back(face);
      return true;
    };
    queue_.clear();
    take(seed);
    // NOLINTNEXTLINE(modernize-loop-convert): the queue grows meanwhile.
    for (std::size_t next = 0; next < queue_.size(); ++next) {
      // In a strip of slivers, the centroids lie at its two sides in turn.
      for_each_beside(*mesh_, queue_[next], [&](Index face) {
        if (!take(face)) for_each_beside(*mesh_, face, take);
      });
    }
  }

  const Connectivity* mesh_;
  std::span<const Float4> records_;
  Buffer<Claim> claims_;
  std::vector<Index> queue_;
};

}  // namespace

Cells grow_cells(const Connectivity& mesh, std::span<const Float4> records, double spacing,
                 Buffer<Index>& cell_of) {
  const Buffer<std::uint64_t> lots = lots_of_faces(mesh);
  CellGrowth growth(mesh, records, spacing);
  growth.grow(lots);
  const Buffer<Index> seeds =
      marked_in(tabulate(records.size(), [&](std::size_t face) -> std::uint8_t {
        return growth.seed_of(face) == face;
      }));
  cell_of.resize(records.size());
  parallel_for(seeds.size(),
               [&](std::size_t cell) { cell_of[seeds[cell]] = static_cast<Index>(cell); });
  parallel_for(records.size(), [&](std::size_t face) {
    if (growth.seed_of(face) != face) cell_of[face] = cell_of[growth.seed_of(face)];
  });
  Cells cells(records, cell_of, seeds.size());
  const auto sort_members = [&](std::size_t cell) {
    std::ranges::sort(std::span(cells.members).subspan(cells.starts[cell], cells[cell].size()), {},
                      [&](Index face) { return lots[face]; });
  };
  parallel_for(cells.size(), sort_members, cells.grain());
  return cells;
}

}  // namespace facetflow::internal
