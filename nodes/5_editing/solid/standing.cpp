#include "facetflow/nodes/solid/standing.h"

#include "facetflow/nodes/limits/crossings.h"
#include "facetflow/nodes/mesh/spread.h"
#include "facetflow/nodes/solid/rays.h"

namespace facetflow::internal {
namespace {

bool encloses_anything(const Solid& solid) {
  return solid.is_closed() || (solid.hole_area == 0 && solid.volume != 0);
}

/// How often parts hold a point, once they are the right way out.
struct Windings {
  void add(const Standing& part, int sign) {
    (part.is_cavity ? of_cavities : of_bodies) += part.is_inside_out ? -sign : sign;
    if (!part.is_cavity) as_given += sign;
  }

  int of_bodies = 0;
  int of_cavities = 0;
  int as_given = 0;  ///< Those bodies, before they are turned.
};

/// By part: points from all over it, evenly by area.
std::vector<std::vector<Point>> probes_of(const Mesh& mesh, std::span<const Solid> solids) {
  constexpr double count = 30;
  const Connectivity& connectivity = mesh.connectivity();
  const auto& parts = connectivity.derived<PartList>();
  std::vector<double> passed(solids.size());
  std::vector<std::vector<Point>> probes(solids.size());
  for (Index face = 0; face < mesh.face_count(); ++face) {
    const std::size_t part = parts.number_of(connectivity.anchors[face]);
    const auto [a, b, c] = corners_of(mesh.triangles()[face], mesh.points().values());
    passed[part] += norm(cross(b - a, c - a)) / 2;
    while ((static_cast<double>(probes[part].size()) + 0.5) * solids[part].area <
           count * passed[part]) {
      Random random(0, probes[part].size());
      probes[part].push_back(random_point_on(mesh, face, random));
    }
  }
  return probes;
}

}  // namespace

bool is_inside_out(const Solid& solid) {
  return encloses_anything(solid) && solid.volume < 0;
}

std::vector<Standing> standings_of(const Mesh& mesh, std::span<const Solid> solids) {
  if (solids.size() == 1) return {{.is_inside_out = is_inside_out(solids[0])}};
  const Connectivity& connectivity = mesh.connectivity();
  const auto& parts = connectivity.derived<PartList>();
  const Rays rays(mesh.triangles(), mesh.points().values());
  const std::vector<std::vector<Point>> probes = probes_of(mesh, solids);
  Buffer<Index> order = all_faces(solids.size());
  std::ranges::stable_sort(order, std::greater(), [&](Index part) {
    return encloses_anything(solids[part]) ? std::abs(solids[part].volume) : 0;
  });
  std::vector<Standing> standings(solids.size());
  std::vector<bool> encloses(solids.size());
  const auto windings_at = [&](const Point& probe, int axis) {
    Windings sums;
    for (const Rays::Hit& hit : rays.hits(probe, axis)) {
      const std::size_t other = parts.number_of(connectivity.anchors[hit.face]);
      if (encloses[other] && !hit.holds_start) sums.add(standings[other], hit.sign);
    }
    return sums;
  };
  for (const Index part : order) {
    check_cancelled();
    double in_material = 0;
    double in_outline = 0;  // Cavities count too.
    int as_given = 0;
    int axis = 0;
    for (const Point& probe : probes[part]) {
      const Windings around = windings_at(probe, axis++ % 3);
      in_material += around.of_bodies + around.of_cavities > 0 ? 1 : 0;
      in_outline += around.of_bodies > 0 ? 1 : 0;
      as_given += around.as_given;
    }
    const auto count = static_cast<double>(probes[part].size());
    Standing& own = standings[part];
    own.is_within = in_material >= 0.9 * count;
    encloses[part] = encloses_anything(solids[part]);
    if (!encloses[part]) continue;
    // A cavity may break through its wall, or into another cavity.
    const bool faces_inward = solids[part].volume < 0;
    own.is_cavity =
        faces_inward != (as_given < 0) && in_outline > 0.6 * count && in_material > 0.1 * count;
    own.is_inside_out = own.is_cavity != faces_inward;
  }
  return standings;
}

}  // namespace facetflow::internal
