#include <algorithm>

#include "facetflow/nodes/limits/confine.h"
#include "facetflow/nodes/limits/hold_back.h"
#include "facetflow/nodes/limits/volume.h"
#include "facetflow/nodes/mesh/correspondence.h"
#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/select/select.h"

namespace facetflow {
namespace internal {
namespace {

/// The pins, and what the filter itself has held, such as a border or a crease. A vertex within a
/// plane has merely had no reason to move.
Selection held_so_far(const Mesh& mesh, const Limits::Parts& limits) {
  const Connectivity& connectivity = mesh.connectivity();
  const std::span<const Vector> normals = limits.start.geometry().normals.values();
  const auto bends = [&](Index halfedge) {
    return dihedral_angle(connectivity, normals, halfedge) > 1e-3;
  };
  const auto is_held = [&](std::size_t vertex) {
    return static_cast<std::uint8_t>(mesh.points()[vertex] == limits.start.points()[vertex] &&
                                     (limits.is_pinned(vertex) || connectivity.on_border(vertex) ||
                                      std::ranges::any_of(connectivity.fan(vertex), bends)));
  };
  return mesh.field<Vertex>(tabulate(mesh.vertex_count(), is_held));
}

/// Holding back changes the volume again, so the rest of the surface makes up for it.
Mesh restored_without_crossings(Mesh mesh, const Limits& limits, Selection held) {
  constexpr int most_rounds = 4;
  for (int round = 0; round < most_rounds; ++round) {
    const Mesh restored = with_volume_restored(mesh, limits, held);
    mesh = held_back_from_crossing(restored, *limits.parts());
    const Selection changed = moved_vertices(mesh, restored);
    if (std::ranges::count(changed, 1) == 0) break;
    held = combine_selections(held, changed, SetOperation::unite);
  }
  return mesh;
}

}  // namespace
}  // namespace internal

Mesh enforce_limits(const Mesh& mesh, const Limits& limits, const EnforceOptions& options) {
  const Limits::Parts* parts = limits.parts();
  if (parts == nullptr && options.restore_volume)
    throw Error("a volume can be restored only under limits that know the start");
  if (parts == nullptr) return mesh;
  const bool prevents = parts->options.prevent_crossings;
  Mesh result =
      internal::settle_within(internal::as_version_of(parts->start, mesh, "mesh"), limits);
  if (!options.restore_volume)
    return prevents ? internal::held_back_from_crossing(result, *parts) : result;

  result = internal::with_collapses_undone(result, parts->start, options.warn);
  const Selection held = internal::held_so_far(result, *parts);
  result = prevents ? internal::restored_without_crossings(result, limits, held)
                    : internal::with_volume_restored(result, limits, held);
  internal::warn_of_volumes_missed(result, parts->start, options.warn);
  return result;
}

}  // namespace facetflow
