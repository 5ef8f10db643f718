#include "facetflow/nodes/solid/closing.h"

#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/remesh/holes/cutting_plugs.h"
#include "facetflow/nodes/remesh/holes/plug_draft.h"
#include "facetflow/nodes/solid/open_parts.h"

namespace facetflow::internal {
namespace {

/// Whether a border is where something was cut off, as a base or a missing face of a CAD model is,
/// and not where a curved surface has a gap.
bool is_cut(const Mesh& mesh, const Rim& rim) {
  if (rim.unevenness <= (rim.is_wide() ? 1e-2 : 1e-4) * rim.width) return true;
  const Connectivity& connectivity = mesh.connectivity();
  double steep = 0;
  for (const Index halfedge : rim.halfedges) {
    const Point& from = mesh.points()[connectivity.tail(halfedge)];
    const Point side = mesh.points()[connectivity.head(halfedge)] - from;
    const Point normal =
        cross(side, mesh.points()[connectivity.tail(previous_of(halfedge))] - from);
    steep += dot(normalized(normal), normalized(rim.area)) < 0.6 ? norm(side) : 0;
  }
  return rim.is_wide() && 2 * steep > length_along(mesh, rim.halfedges);
}

}  // namespace

std::vector<Rim> rims_to_bridge(const Mesh& mesh, std::vector<Rim> rims) {
  for (const auto& [a, b] : facing_rims(mesh, rims)) {
    if (dot(rims[a].area, rims[b].area) < 0) rims[a].take_in(rims[b]);
  }
  std::erase_if(rims, [](const Rim& rim) {
    return rim.kind == Rim::Kind::attached || rim.halfedges.empty();
  });
  // On a sheet, islands are joined only where a flat face is plainly missing around them.
  const bool is_sheet = is_one_sided(mesh);
  std::erase_if(rims, [&](const Rim& rim) {
    return is_sheet && rim.loops == 1 && rim.unevenness > 1e-4 * rim.width;
  });
  rims = nest_rims(mesh, std::move(rims), is_sheet);
  std::erase_if(rims, [](const Rim& rim) { return rim.loops == 1; });
  return rims;
}

Closing close_rims(const Mesh& mesh, const Junctions& junctions, std::vector<Rim> rims,
                   const Precision& precision, const Warn& warn) {
  const auto plug_for = [&](const Rim& rim, bool is_flat) {
    FittedPlug plug = make_plug(mesh, junctions, rim, {.is_flat = is_flat, .insists = true});
    for (Point& point : plug.points) point = precision.rounded(point);
    return plug;
  };
  auto plugs = tabulate(
      rims.size(), [&](std::size_t i) { return plug_for(rims[i], is_cut(mesh, rims[i])); }, 1);
  Mesh result = assemble(mesh, draft_of_plugs(mesh, rims, plugs), warn);
  // One that bulges through a wall would open it, so it takes the short way instead.
  const std::vector<bool> cutting = cutting_plugs(result, plugs);
  const std::size_t redone = parallel_sum(
      rims.size(),
      [&](std::size_t i) -> std::size_t {
        if (!cutting[i] || plugs[i].is_flat || plugs[i].points.size() == plugs[i].rim_size)
          return 0;
        plugs[i] = plug_for(rims[i], true);
        return 1;
      },
      1);
  if (redone > 0) result = assemble(mesh, draft_of_plugs(mesh, rims, plugs), {});
  Closing closing{result};
  for (std::size_t i = 0; i < rims.size(); ++i) {
    if (!plugs[i].triangles.empty()) closing.closed.push_back(std::move(rims[i]));
  }
  return closing;
}

}  // namespace facetflow::internal
