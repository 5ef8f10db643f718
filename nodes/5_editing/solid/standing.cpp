#include "facetflow/nodes/solid/standing.h"

#include <optional>

#include "facetflow/nodes/limits/crossings.h"
#include "facetflow/nodes/solid/rays.h"

namespace facetflow::internal {
namespace {

bool encloses_anything(const Solid& solid) {
  return solid.is_closed() || (solid.hole_area == 0 && solid.volume != 0);
}

/// By part: the centres of some of its faces, from all over it.
std::vector<std::vector<Point>> probes_of(const Mesh& mesh) {
  constexpr Index most = 20;
  const Connectivity& connectivity = mesh.connectivity();
  const auto& parts = connectivity.derived<PartList>();
  const Buffer<Index> sizes = part_sizes(connectivity);
  std::vector<Index> passed(sizes.size());
  std::vector<std::vector<Point>> probes(parts.anchors.size());
  for (std::size_t face = 0; face < mesh.face_count(); ++face) {
    const Index anchor = connectivity.anchors[face];
    if (passed[anchor]++ % (1 + (sizes[anchor] - 1) / most) != 0) continue;
    const auto [a, b, c] = corners_of(mesh.triangles()[face], mesh.points().values());
    probes[parts.number_of(anchor)].push_back(a + ((b - a) + (c - a)) / 3);
  }
  return probes;
}

}  // namespace

std::vector<Standing> standings_of(const Mesh& mesh, std::span<const Solid> solids) {
  if (solids.size() == 1)
    return {{.is_inside_out = encloses_anything(solids[0]) && solids[0].volume < 0}};
  const Connectivity& connectivity = mesh.connectivity();
  const auto& parts = connectivity.derived<PartList>();
  const Rays rays(mesh.triangles(), mesh.points().values());
  const std::vector<std::vector<Point>> probes = probes_of(mesh);
  Buffer<Index> order = all_faces(solids.size());
  std::ranges::stable_sort(order, std::greater(), [&](Index part) {
    return encloses_anything(solids[part]) ? std::abs(solids[part].volume) : 0;
  });
  std::vector<Standing> standings(solids.size());
  std::vector<bool> encloses(solids.size());
  for (const Index part : order) {
    check_cancelled();
    std::size_t within = 0;
    int as_given = 0;
    int axis = 0;
    for (const Point& probe : probes[part]) {
      int winding = 0;
      for (const Rays::Hit& hit : rays.hits(probe, axis++ % 3)) {
        const std::size_t other = parts.number_of(connectivity.anchors[hit.face]);
        if (!encloses[other] || hit.holds_start) continue;
        winding += standings[other].is_inside_out ? -hit.sign : hit.sign;
        as_given += hit.sign;
      }
      within += winding > 0 ? 1U : 0U;
    }
    Standing& own = standings[part];
    own.is_within = 10 * within >= 9 * probes[part].size();
    encloses[part] = encloses_anything(solids[part]);
    if (!encloses[part]) continue;
    own.is_inside_out = own.is_within ? as_given < 0 : solids[part].volume < 0;
    own.is_cavity = own.is_inside_out != (solids[part].volume < 0);
  }
  return standings;
}

}  // namespace facetflow::internal
