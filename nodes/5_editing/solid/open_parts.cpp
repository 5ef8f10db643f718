#include "facetflow/nodes/solid/open_parts.h"

#include "facetflow/nodes/limits/crossings.h"
#include "facetflow/nodes/mesh/parts.h"
#include "facetflow/nodes/numerics/marks.h"
#include "facetflow/nodes/remesh/holes/rims.h"
#include "facetflow/nodes/solid/standing.h"

namespace facetflow::internal {
namespace {

/// Makes bodies of the sheets that only seem open by the sum of their many small holes.
void spare_riddled(const Mesh& mesh, const Junctions& junctions, std::span<const Solid> solids,
                   std::span<PartRole> roles) {
  std::vector<Solid> mended(solids.begin(), solids.end());
  for (Solid& solid : mended) solid.hole_area = 0;
  std::vector<bool> is_main(solids.size());
  for (const Rim& rim : find_rims(mesh, junctions)) {
    const std::size_t part = part_with(mesh.connectivity(), face_of(rim.halfedges.front()));
    is_main[part] = 2 * solids[part].area > rim.part_area;
    if (rim.kind != Rim::Kind::hole || rim.is_wide()) mended[part].hole_area += norm(rim.area);
  }
  for (std::size_t part = 0; part < solids.size(); ++part) {
    if (is_main[part] && mended[part].is_closed()) roles[part] = PartRole::body;
  }
}

/// By part: whether it is a sheet so far, and cuts or touches another part.
std::vector<bool> find_meeting_sheets(const Mesh& mesh, std::span<const PartRole> roles) {
  const Connectivity& connectivity = mesh.connectivity();
  const auto& parts = connectivity.derived<PartList>();
  const std::span<const Point> points = mesh.points().values();
  const Buffer<Index> faces =
      marked_in(tabulate(mesh.face_count(), [&](std::size_t face) -> std::uint8_t {
        return roles[parts.number_of(connectivity.anchors[face])] == PartRole::sheet;
      }));
  const auto meets = [&](FacePair pair) {
    const TriangleCorners first = corners_of(mesh.triangles()[pair.first], points);
    const TriangleCorners second = corners_of(mesh.triangles()[pair.second], points);
    return connectivity.anchors[pair.first] != connectivity.anchors[pair.second] &&
           meet_each_other(first, second);
  };
  std::vector<bool> meeting(roles.size());
  for (const auto& [first, second] :
       CrossingSearch(mesh.triangles(), points).pairs_at(faces, meets))
    meeting[part_with(connectivity, first)] = meeting[part_with(connectivity, second)] = true;
  return meeting;
}

}  // namespace

bool is_one_sided(const Mesh& mesh) {
  const Point sum = parallel_sum(mesh.face_count(), [&](std::size_t face) {
    const auto [a, b, c] = corners_of(mesh.triangles()[face], mesh.points().values());
    return 0.5 * cross(b - a, c - a);
  });
  return norm(sum) > total_of(measure_solids(mesh)).area / 4;
}

std::vector<PartRole> roles_of(const Mesh& mesh) {
  const Connectivity& connectivity = mesh.connectivity();
  const std::vector<Solid> solids = measure_solids(mesh);
  const Junctions junctions(connectivity);
  std::vector<PartRole> roles(solids.size(), PartRole::body);
  std::vector<bool> hangs(solids.size());
  for (const std::vector<Index>& rim : connectivity.derived<PartList>().rims) {
    const std::size_t part = part_with(connectivity, face_of(rim.front()));
    if (!solids[part].is_closed()) roles[part] = PartRole::sheet;
    if (std::ranges::any_of(rim, [&](Index halfedge) { return junctions.halfedges[halfedge]; }))
      hangs[part] = true;
  }
  if (std::ranges::count(roles, PartRole::sheet) > 0) spare_riddled(mesh, junctions, solids, roles);
  if (solids.size() == 1 || std::ranges::count(roles, PartRole::sheet) == 0) return roles;

  const std::vector<Standing> standings = standings_of(mesh, solids);
  const std::vector<bool> meets =
      is_one_sided(mesh) ? std::vector<bool>(roles.size()) : find_meeting_sheets(mesh, roles);
  const double area = total_of(solids).area;
  const Buffer<Index> sizes = part_sizes(connectivity);
  const std::vector<std::size_t> groups = touching_parts(connectivity);
  std::vector<bool> has_body(roles.size());
  for (std::size_t part = 0; part < roles.size(); ++part) {
    if (roles[part] == PartRole::body) has_body[groups[part]] = true;
  }
  std::vector<std::size_t> loose;
  double scrapped = 0;
  for (std::size_t part = 0; part < roles.size(); ++part) {
    if (roles[part] != PartRole::sheet) continue;
    // A stray triangle may be large, and a speck have many.
    const double share =
        std::min(solids[part].area / area, sizes[connectivity.derived<PartList>().anchors[part]] /
                                               static_cast<double>(mesh.face_count()));
    if (meets[part] && solids[part].has_volume() && !standings[part].is_within) {
      roles[part] = PartRole::plate;
    } else if (standings[part].is_within || (hangs[part] && share < 0.3)) {
      roles[part] = PartRole::scrap;
    } else if (share < 0.01) {
      loose.push_back(part);
      scrapped += share;
    } else if (has_body[groups[part]] && solids[part].has_volume()) {
      roles[part] = PartRole::body;  // Holes have all but cut it off.
    }
  }
  // Beside a sheet, or if they are so many, loose pieces are the surface itself.
  if (scrapped < 0.3 && std::ranges::count(roles, PartRole::sheet) == std::ssize(loose)) {
    for (const std::size_t part : loose) roles[part] = PartRole::scrap;
  }
  if (std::ranges::count(roles, PartRole::scrap) == std::ssize(roles))
    std::ranges::fill(roles, PartRole::sheet);
  return roles;
}

}  // namespace facetflow::internal
