#include "facetflow/nodes/neighborhoods/grow_cells.h"

#include <algorithm>
#include <bit>

#include <oneapi/tbb/parallel_sort.h>

#include "facetflow/nodes/mesh/file/mesh_file.h"
#include "facetflow/nodes/numerics/marks.h"
#include "facetflow/nodes/numerics/random.h"

namespace facetflow::internal {
namespace {

/// By face: a random number that it draws from its corners in the file. It follows from its shape,
/// which no pose, unit or order changes; and among faces of one shape, from its place.
Buffer<std::uint64_t> draw_lots(const Connectivity& mesh) {
  return tabulate(mesh.face_count(), [&](std::size_t face) {
    const auto corner = [&](std::size_t k) -> const Point& {
      return mesh.file->points[mesh.numbering->file_vertices[mesh.triangles[face][k]]];
    };
    const auto [shortest, longest] =
        std::minmax({squared_norm(corner(1) - corner(0)), squared_norm(corner(2) - corner(1)),
                     squared_norm(corner(0) - corner(2))});
    const auto shape = static_cast<std::uint64_t>(longest > 0 ? 40503.3 * shortest / longest : 0);
    std::uint64_t place = 0;
    for (std::size_t k = 0; k < 3; ++k) {
      const auto [x, y, z] = std::bit_cast<std::array<std::uint64_t, 3>>(corner(k));
      place += Random::mix(x + 3 * y + 7 * z);
    }
    return Random::mix(shape) >> 32U << 32U | place >> 32U;
  });
}

/// In the order of their lots, each face that has no cell yet starts one. That spreads over the
/// faces within the spacing that are nearer to it than to their own. So noise leaves no crumbs, as
/// it would on the walls of a grid.
class CellGrowth {
 public:
  CellGrowth(const Connectivity& mesh, std::span<const Float4> records, double spacing)
      : mesh_(&mesh),
        records_(records),
        claims_(filled(records.size(), Claim{no_index, static_cast<float>(spacing * spacing)})) {}

  /// Most faces are taken before their turn, so only those that are left are ever sorted.
  void grow(std::span<const std::uint64_t> lots) {
    for (unsigned rarity = 14; rarity <= 14; rarity -= 2) {
      const std::uint64_t limit = ~std::uint64_t{0} >> rarity;
      const Buffer<Index> left =
          marked_in(tabulate(lots.size(), [&](std::size_t face) -> std::uint8_t {
            return lots[face] <= limit && claims_[face].seed == no_index;
          }));
      auto turns =
          tabulate(left.size(), [&](std::size_t i) { return Turn{lots[left[i]], left[i]}; });
      tbb::parallel_sort(turns);
      check_cancelled();
      for (std::size_t i = 0; i < turns.size(); ++i) {
        if (constexpr std::size_t ahead = 4; i + ahead < turns.size())
          prefetch_around(turns[i + ahead].face);
        if (claims_[turns[i].face].seed == no_index) spread_from(turns[i].face);
      }
    }
  }

  [[nodiscard]] Index seed_of(std::size_t face) const { return claims_[face].seed; }

 private:
  struct Claim {
    Index seed;
    float distance;  ///< Squared.
  };

  struct Turn {
    std::uint64_t lot;
    Index face;

    auto operator<=>(const Turn&) const = default;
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
    if (queue_.size() > default_grain) check_cancelled();
  }

  const Connectivity* mesh_;
  std::span<const Float4> records_;
  Buffer<Claim> claims_;
  std::vector<Index> queue_;
};

}  // namespace

Cells grow_cells(const Connectivity& mesh, std::span<const Float4> records, double spacing,
                 Buffer<Index>& cell_of) {
  const Buffer<std::uint64_t> lots = draw_lots(mesh);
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
