#include "facetflow/nodes/remesh/edit/features.h"

#include <numbers>

#include "facetflow/nodes/mesh/cut_vertices.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/marks.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/remesh/carry/junctions.h"
#include "facetflow/nodes/remesh/edit/touching.h"

namespace facetflow::internal {
namespace {

constexpr double one_degree = std::numbers::pi / 180;

std::uint8_t wall_of(Seam seam) {
  return any_wall | (seam.in_vertices ? wall_in_vertices : 0) |
         (seam.in_corners ? wall_in_corners : 0);
}

/// By face. One without area lies along its longest side, and takes the normal from beyond that. So
/// it neither makes a crease, nor breaks one that it lies in.
Buffer<Vector> borrowed_normals(const Mesh& mesh) {
  const Connectivity& connectivity = mesh.connectivity();
  const std::span<const Point> points = mesh.points().values();
  Buffer<std::uint8_t> is_flat(mesh.face_count());
  Buffer<Vector> normals = tabulate(is_flat.size(), [&](std::size_t face) {
    const auto [a, b, c] = connectivity.triangles[face];
    const Vector normal = firm_normal(points[a], points[b], points[c]);
    is_flat[face] = normal == Vector{} ? 1 : 0;
    return normal;
  });
  const auto beyond = [&](Index face) {
    return connectivity
        .opposite[std::ranges::max({3 * face, 3 * face + 1, 3 * face + 2}, {}, [&](Index h) {
          return squared_norm(points[connectivity.head(h)] - points[connectivity.tail(h)]);
        })];
  };
  for (const Index face : marked_in(is_flat)) {
    Index other = beyond(face);
    for (int step = 0; step < 32 && other != no_index && is_flat[face_of(other)] != 0; ++step)
      other = beyond(face_of(other));
    if (other != no_index) normals[face] = normals[face_of(other)];
  }
  return normals;
}

/// Under Gaussian noise, a quarter of the angles are below 0.32 deviations, so twelve times that
/// quartile is beyond nearly all of them. A small mesh is taken to be modelled.
double angle_above_noise(const Connectivity& connectivity, std::span<const Vector> normals) {
  constexpr double usual = 40 * one_degree;
  const std::size_t count = connectivity.opposite.size();
  if (count < 3000) return usual;
  const std::size_t stride = 3 * (count / 100'000) + 1;
  Buffer<double> angles = tabulate(count / stride, [&](std::size_t i) {
    return dihedral_angle(connectivity, normals, static_cast<Index>(i * stride));
  });
  const auto quartile = angles.begin() + std::ssize(angles) / 4;
  std::ranges::nth_element(angles, quartile);
  return std::clamp(12 * *quartile, usual, 150 * one_degree);
}

/// Whether the angles around an inner vertex fall short of a full turn by more than `defect`.
bool is_tip(const Mesh& mesh, std::span<const Vector> normals, std::size_t vertex, double defect) {
  const Connectivity& connectivity = mesh.connectivity();
  const std::span<const Index> fan = connectivity.fan(vertex);
  // Normals that all lie within an angle of one of them enclose no more than that cap.
  const auto cosine = static_cast<float>(1 - defect / (2 * std::numbers::pi));
  if (std::ranges::all_of(fan, [&](Index halfedge) {
        return dot(normals[face_of(halfedge)], normals[face_of(fan.front())]) > cosine;
      }))
    return false;
  const auto to = [&](Index other) { return mesh.points()[other] - mesh.points()[vertex]; };
  double left = 2 * std::numbers::pi;
  for (const Index halfedge : fan)
    left -= angle_between(to(connectivity.head(halfedge)),
                          to(connectivity.tail(previous_of(halfedge))));
  return left > defect;
}

/// Takes away the creases that end nowhere, and are too short for the new edges to show.
void prune_creases(Features& features, std::span<const std::uint8_t> needed,
                   std::span<const double> lengths) {
  const Connectivity& connectivity = features.mesh.connectivity();
  const auto is_loose_end = [&](Index vertex) {
    return std::ranges::count_if(connectivity.fan(vertex),
                                 [&](Index h) { return features.walls[h] != 0; }) == 1 &&
           !connectivity.on_border(vertex);
  };
  for (int round = 0; round < 3; ++round) {
    const Curves curves(features.mesh, features.walls, features.roles);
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
      features.walls[halfedge] = features.walls[connectivity.opposite[halfedge]] = 0;
  }
}

/// A turn must be sharp from afar too, or each step of a jagged border would be one.
void add_turns(Features& features, double angle, std::span<const double> lengths) {
  const Connectivity& connectivity = features.mesh.connectivity();
  const Curves curves(features.mesh, features.walls, features.roles);
  const auto add_on = [&](Index curve) {
    const std::span<const Index> path = curves.halfedges(curve);
    const double whole = curves.length(curve);
    // Where a loop starts is chance, so that may be a turn like any other.
    const Index start = connectivity.tail(path.front());
    const bool is_loop = curves.is_loop(curve);
    for (std::size_t i = 0; i + (is_loop ? 0 : 1) < path.size(); ++i) {
      const Index vertex = i + 1 < path.size() ? connectivity.head(path[i]) : start;
      const auto turns = [&, at = features.mesh.points()[vertex]](Curves::Place before,
                                                                  Curves::Place after) {
        return angle_between(at - curves.point(before), curves.point(after) - at) > angle;
      };
      const auto beyond = [&](double step) {
        const double along = curves.distances(curve)[i] + step;
        return curves.place(curve, is_loop && whole > 0 ? std::fmod(along + whole, whole) : along);
      };
      const double reach = std::min(lengths[vertex], whole / (is_loop ? 4 : 1));
      if (turns({path[i], 0}, {path[(i + 1) % path.size()], 1}) &&
          turns(beyond(-reach), beyond(reach)))
        features.roles[vertex] = std::max(features.roles[vertex], Role::corner);
    }
  };
  parallel_for(curves.size(), [&](std::size_t curve) { add_on(static_cast<Index>(curve)); }, 64);
}

}  // namespace

Features::Features(const Mesh& source, const Untouched& untouched,
                   std::optional<double> max_error) {
  source.check_owns(untouched.region, "region", untouched.fixed, "fixed");
  const auto is_fixed = [&](Index vertex) {
    return (untouched.region && (*untouched.region)[vertex] == 0) ||
           (untouched.fixed && (*untouched.fixed)[vertex] != 0);
  };
  mesh = as_written(source);
  const double most_move = 0.25 * max_error.value_or(INFINITY);
  if (auto stitched = untouched.fix_boundary ? std::nullopt : stitch(mesh, most_move, is_fixed)) {
    mesh = as_written(stitched->mesh);
    origins = std::move(stitched->origins);
    moved = stitched->moved;
  }
  seams = find_seams(mesh);
  const Connectivity& connectivity = mesh.connectivity();
  const Junctions junctions(connectivity);
  walls = tabulate(seams.size(), [&](std::size_t halfedge) {
    const bool is_wall = connectivity.opposite[halfedge] == no_index || seams[halfedge].is_kept ||
                         junctions.halfedges[halfedge];
    return is_wall ? wall_of(seams[halfedge]) : std::uint8_t{0};
  });
  roles = tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
    if (is_fixed(in_source(vertex))) return Role::fixed;
    return junctions.vertices[vertex] ? Role::corner : Role::free;
  });
  is_cut = junctions.vertices;
  frozen = junctions.halfedges;
  for (const auto& [halfedge, is_exact] : touching_edges(mesh)) {
    // New vertices on both sides of a crack without width might be welded when it is read again.
    if (is_exact) frozen[halfedge] = true;
    for (const Index end : {connectivity.tail(halfedge), connectivity.head(halfedge)})
      roles[end] = std::max(roles[end], Role::corner);
  }
  for (const Index halfedge : marked_in(walls)) {
    if (untouched.fix_boundary && connectivity.opposite[halfedge] == no_index)
      frozen[halfedge] = true;
    for (const Index end : {connectivity.tail(halfedge), connectivity.head(halfedge)})
      roles[end] = std::max(roles[end], frozen[halfedge] ? Role::corner : Role::on_curve);
  }
}

Curves Features::add_sharp(std::optional<double> degrees, std::span<const double> lengths) {
  const Connectivity& connectivity = mesh.connectivity();
  const Buffer<Vector> normals = borrowed_normals(mesh);
  const double angle = degrees ? *degrees * one_degree : angle_above_noise(connectivity, normals);
  const Buffer<std::uint8_t> needed = walls;
  parallel_for(walls.size(), [&, cosine = std::cos(angle) + 1e-5](std::size_t number) {
    const auto halfedge = static_cast<Index>(number);
    const Index other = connectivity.opposite[halfedge];
    if (other != no_index && dot(normals[face_of(halfedge)], normals[face_of(other)]) < cosine &&
        dihedral_angle(connectivity, normals, halfedge) > angle)
      walls[halfedge] = wall_of(seams[halfedge]);
  });
  prune_creases(*this, needed, lengths);
  add_turns(*this, angle, lengths);
  parallel_for(roles.size(), [&](std::size_t vertex) {
    if (roles[vertex] < Role::corner && !connectivity.on_border(vertex) &&
        is_tip(mesh, normals, vertex, 2 * angle))
      roles[vertex] = Role::corner;
  });
  Curves curves(mesh, walls, roles);
  roles = curves.roles;
  return curves;
}

}  // namespace facetflow::internal
