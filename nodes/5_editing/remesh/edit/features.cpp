#include "facetflow/nodes/remesh/edit/features.h"

#include <numbers>

#include "facetflow/nodes/mesh/cut_vertices.h"
#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/remesh/carry/junctions.h"

namespace facetflow::internal {
namespace {

constexpr double one_degree = std::numbers::pi / 180;

/// Under Gaussian noise, a quarter of the angles are below 0.32 deviations, so twelve times that
/// quartile is beyond nearly all of them. A small mesh is taken to be modelled.
double angle_above_noise(std::span<const double> angles) {
  constexpr double usual = 40 * one_degree;
  if (angles.size() < 3000) return usual;
  std::vector<double> sorted(angles.begin(), angles.end());
  const auto quartile = sorted.begin() + std::ssize(sorted) / 4;
  std::ranges::nth_element(sorted, quartile);
  return std::clamp(12 * *quartile, usual, 150 * one_degree);
}

/// By how much the angles around an inner vertex fall short of a full turn.
double angle_defect(const Mesh& mesh, std::size_t vertex) {
  const Connectivity& connectivity = mesh.connectivity();
  const auto to = [&](Index other) { return mesh.points()[other] - mesh.points()[vertex]; };
  double defect = 2 * std::numbers::pi;
  for (const Index halfedge : connectivity.fan(vertex))
    defect -= angle_between(to(connectivity.head(halfedge)),
                            to(connectivity.tail(previous_of(halfedge))));
  return defect;
}

/// Takes away the creases that end nowhere, and are too short for the new edges to show.
void prune_creases(Features& features, std::span<const std::uint8_t> needed,
                   std::span<const double> lengths) {
  const Connectivity& connectivity = features.mesh.connectivity();
  const auto is_loose_end = [&](Index vertex) {
    return std::ranges::count(connectivity.fan(vertex), 1,
                              [&](Index h) { return features.kept[h]; }) == 1 &&
           !connectivity.on_border(vertex);
  };
  for (int round = 0; round < 3; ++round) {
    const Curves curves = features.curves();
    std::vector<Index> twigs;
    for (Index curve = 0; curve < curves.size(); ++curve) {
      const std::span<const Index> path = curves.halfedges(curve);
      const Index first = connectivity.tail(path.front());
      const Index last = connectivity.head(path.back());
      if (curves.length(curve) < 2 * lengths[first] &&
          (is_loose_end(first) || is_loose_end(last)) &&
          std::ranges::none_of(path, [&](Index halfedge) { return needed[halfedge] != 0; }))
        twigs.insert(twigs.end(), path.begin(), path.end());
    }
    if (twigs.empty()) return;
    for (const Index halfedge : twigs)
      features.kept[halfedge] = features.kept[connectivity.opposite[halfedge]] = 0;
  }
}

/// A turn must be sharp from afar too, or each step of a jagged border would be one.
void add_turns(Features& features, double angle, std::span<const double> lengths) {
  const Connectivity& connectivity = features.mesh.connectivity();
  const Curves curves = features.curves();
  parallel_for(curves.size(), [&](std::size_t number) {
    const auto curve = static_cast<Index>(number);
    const std::span<const Index> path = curves.halfedges(curve);
    for (std::size_t i = 0; i + 1 < path.size(); ++i) {
      const Index vertex = connectivity.head(path[i]);
      const auto turns = [&, at = features.mesh.points()[vertex]](Curves::Place before,
                                                                  Curves::Place after) {
        return angle_between(at - curves.point(before), curves.point(after) - at) > angle;
      };
      const double along = curves.distances(curve)[i];
      if (turns({path[i], 0}, {path[i + 1], 1}) &&
          turns(curves.place(curve, along - lengths[vertex]),
                curves.place(curve, along + lengths[vertex])))
        features.roles[vertex] = Role::corner;
    }
  });
}

}  // namespace

Features::Features(const Mesh& source, const Untouched& untouched)
    : mesh(as_written(source)), seams(find_seams(mesh)) {
  mesh.check_owns(untouched.region, "region", untouched.fixed, "fixed");
  const Connectivity& connectivity = mesh.connectivity();
  const Junctions junctions(connectivity);
  kept = tabulate(seams.size(), [&](std::size_t halfedge) -> std::uint8_t {
    return connectivity.opposite[halfedge] == no_index || seams[halfedge].is_kept ||
           junctions.halfedges[halfedge];
  });
  roles = tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
    if ((untouched.region && (*untouched.region)[vertex] == 0) ||
        (untouched.fixed && (*untouched.fixed)[vertex] != 0))
      return Role::fixed;
    return junctions.vertices[vertex] ? Role::corner : Role::free;
  });
  is_cut = junctions.vertices;
  frozen = junctions.halfedges;
  for (Index halfedge = 0; halfedge < kept.size(); ++halfedge) {
    if (kept[halfedge] == 0) continue;
    if (untouched.fix_boundary && connectivity.opposite[halfedge] == no_index)
      frozen[halfedge] = true;
    if (!frozen[halfedge]) continue;
    for (const Index end : {connectivity.tail(halfedge), connectivity.head(halfedge)})
      roles[end] = std::max(roles[end], Role::corner);
  }
}

void Features::add_sharp(std::optional<double> degrees, std::span<const double> lengths) {
  const Connectivity& connectivity = mesh.connectivity();
  const Buffer<double> angles = tabulate(kept.size(), [&](std::size_t halfedge) {
    return dihedral_angle(connectivity, mesh.geometry().normals.values(),
                          static_cast<Index>(halfedge));
  });
  const double angle = degrees ? *degrees * one_degree : angle_above_noise(angles);
  const Buffer<std::uint8_t> needed = kept;
  parallel_for(kept.size(), [&](std::size_t halfedge) {
    if (angles[halfedge] > angle) kept[halfedge] = 1;
  });
  prune_creases(*this, needed, lengths);
  add_turns(*this, angle, lengths);
  parallel_for(roles.size(), [&](std::size_t vertex) {
    if (roles[vertex] == Role::free && !connectivity.on_border(vertex) &&
        angle_defect(mesh, vertex) > 2 * angle)
      roles[vertex] = Role::corner;
  });
}

}  // namespace facetflow::internal
