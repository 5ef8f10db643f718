#include "facetflow/nodes/tiles/tiling.h"

#include <algorithm>

#include "facetflow/framework/support/memory.h"

namespace facetflow::internal {

// A tile may have to hold the proxy, which has two or three faces for each cell.
Tiling::Tiling(const SpooledFile& file, std::size_t most_faces, const Workspace& workspace)
    : file_(&file),
      workspace_(&workspace),
      most_faces_(most_faces),
      map_(file, most_faces / 20, workspace) {}

MeshFile Tiling::patch() const {
  return store(std::array{lay_out_sample(map_, 0)}, {}, most_faces_, {}).front().load(whole());
}

std::vector<StoredTile> Tiling::cut(const Dependence& reach, bool with_sample,
                                    const Progress& progress) const {
  const Halo halo = halo_for(reach, most_faces_);
  std::vector<Region> regions = lay_out_tiles(map_, halo, most_faces_);
  constexpr std::size_t least = 150'000;
  if (with_sample)
    regions.push_back(lay_out_sample(
        map_, std::min(std::max(whole().triangles / 20, least), most_faces_ * 2 / 3)));
  return store(regions, halo, most_faces_, progress);
}

std::vector<StoredTile> Tiling::cut_smaller(std::span<const StoredTile> tiles,
                                            const Dependence& reach) const {
  std::size_t most_faces = most_faces_;
  for (const StoredTile& tile : tiles)
    most_faces = std::min(most_faces, std::min(tile.most_faces, tile.face_count()) * 7 / 10);
  if (most_faces < most_faces_ / 16) throw TooLittleMemory("even small tiles do not fit");
  const Halo halo = halo_for(reach, most_faces);
  std::vector<Region> regions;
  for (const StoredTile& tile : tiles)
    std::ranges::move(lay_out_tiles(map_, halo, most_faces, tile.box), std::back_inserter(regions));
  return store(regions, halo, most_faces, {});
}

std::vector<StoredTile> Tiling::store(std::span<const Region> regions, const Halo& halo,
                                      std::size_t most_faces, const Progress& progress) const {
  const auto stored =
      std::make_shared<const TileStore>(*file_, map_, regions, halo, *workspace_, progress);
  std::vector<StoredTile> tiles;
  for (const Region& region : regions)
    tiles.push_back({stored, tiles.size(), region.box, most_faces});
  return tiles;
}

// In steps of a fourth root of two, so that a second run finds the same tiles although the memory
// that is free has changed a little.
std::size_t faces_per_tile(std::size_t memory, double bytes_per_face) {
  constexpr double most = 4e6;  // Larger ones save next to nothing, and lose more when stopped.
  const double faces = std::clamp(static_cast<double>(memory) / bytes_per_face, 1.0, most);
  return static_cast<std::size_t>(most * std::exp2(std::floor(4 * std::log2(faces / most)) / 4));
}

}  // namespace facetflow::internal
