#include "facetflow/nodes/mesh/lots.h"

#include <algorithm>
#include <bit>

#include <oneapi/tbb/parallel_sort.h>

#include "facetflow/nodes/mesh/file/mesh_file.h"
#include "facetflow/nodes/numerics/random.h"

namespace facetflow::internal {

Buffer<std::uint64_t> lots_of_faces(const Connectivity& mesh) {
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

Buffer<std::uint64_t> lots_of_vertices(const Connectivity& mesh) {
  const Buffer<std::uint64_t> faces = lots_of_faces(mesh);
  return tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
    std::uint64_t shapes = 0;
    std::uint32_t places = 0;
    for (const Index halfedge : mesh.fan(vertex)) {
      shapes += faces[face_of(halfedge)] >> 32U << 32U;
      places += static_cast<std::uint32_t>(faces[face_of(halfedge)]);
    }
    return shapes | places;
  });
}

Buffer<Index> sorted_by_lot(std::span<const Index> items, std::span<const std::uint64_t> lots) {
  struct Turn {
    std::uint64_t lot;
    Index item;

    auto operator<=>(const Turn&) const = default;
  };
  auto turns =
      tabulate(items.size(), [&](std::size_t i) { return Turn{lots[items[i]], items[i]}; });
  tbb::parallel_sort(turns);
  return tabulate(turns.size(), [&](std::size_t i) { return turns[i].item; });
}

}  // namespace facetflow::internal
