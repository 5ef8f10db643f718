#include "facetflow/nodes/align/cloud.h"

#include <numeric>

#include "facetflow/nodes/limits/crossings.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/point_tree.h"
#include "facetflow/nodes/mesh/spread.h"
#include "facetflow/nodes/numerics/median.h"

namespace facetflow::internal {
namespace {

/// Takes the weight from faces that are far longer than most, and meet in a sharp tip. The long
/// faces of a CAD model end at vertices that have half a turn of faces or more around them.
void leave_out_spikes(const Mesh& mesh, Buffer<double>& weights) {
  const Connectivity& connectivity = mesh.connectivity();
  const auto side = [&](Index halfedge) {
    return mesh.points()[connectivity.head(halfedge)] - mesh.points()[connectivity.tail(halfedge)];
  };
  std::vector<double> lengths;
  for (std::size_t i = 0; i < connectivity.opposite.size();
       i += 1 + connectivity.opposite.size() / 10'000)
    lengths.push_back(squared_norm(side(static_cast<Index>(i))));
  const double long_squared = 4 * median_of(lengths);
  const auto is_tip = tabulate(mesh.vertex_count(), [&](std::size_t vertex) -> std::uint8_t {
    double angles = 0;
    for (const Index spoke : connectivity.fan(vertex)) {
      if (squared_norm(side(spoke)) < long_squared) return 0;
      angles += angle_between(side(spoke), -side(previous_of(spoke)));
    }
    return angles < (connectivity.on_border(vertex) ? 1.2 : 2.8);
  });
  const auto is_spike = [&](std::size_t face) {
    return std::ranges::any_of(mesh.triangles()[face],
                               [&](Index vertex) { return is_tip[vertex] != 0; });
  };
  const std::size_t rest = parallel_sum(weights.size(), [&](std::size_t face) -> std::size_t {
    return weights[face] > 0 && !is_spike(face) ? 1 : 0;
  });
  // Among a few faces, a tip is the shape.
  if (rest >= 500)
    parallel_for(weights.size(),
                 [&](std::size_t face) { weights[face] *= is_spike(face) ? 0 : 1; });
}

}  // namespace

Cloud Cloud::some(std::size_t count) const {
  Cloud result{.area = area};
  for (std::size_t i = 0; i < size(); i += std::max<std::size_t>(size() / count, 1)) {
    result.points.push_back(points[i]);
    result.normals.push_back(normals[i]);
  }
  return result;
}

Cloud Cloud::thinned(double spacing) const {
  const PointTree tree(points, all_faces(size()));
  std::vector<bool> is_covered(size());
  Cloud result{.area = area};
  std::vector<Index> near;
  for (std::size_t i = 0; i < size(); ++i) {
    if (is_covered[i]) continue;
    tree.around(points[i], points[i], spacing, near);
    std::erase_if(near,
                  [&](Index j) { return squared_norm(points[j] - points[i]) > spacing * spacing; });
    Point normal = normals[i];
    // The first round gets past the noise of one face, and the second stays on its side of a
    // crease.
    for (const double least_cosine : {0.1, 0.5}) {
      Point sum{};
      for (const Index j : near) {
        const double closeness = 1 - norm(points[j] - points[i]) / spacing;
        if (dot(normals[j], normal) > least_cosine) sum += closeness * normals[j];
      }
      normal = normalized(sum, normal);
    }
    for (const Index j : near) is_covered[j] = is_covered[j] || dot(normals[j], normal) > -0.5;
    result.points.push_back(points[i]);
    result.normals.push_back(normal);
  }
  return result;
}

Cloud cloud_of(const Mesh& mesh, std::size_t count, const std::optional<Selection>& selection) {
  const auto area_of = [&](std::size_t face) {
    const auto [a, b, c] = corners_of(mesh.triangles()[face], mesh.points().values());
    return 0.5 * cross(b - a, c - a);
  };
  Buffer<double> weights = tabulate(mesh.face_count(), [&](std::size_t face) {
    const bool is_chosen =
        !selection || std::ranges::all_of(mesh.triangles()[face],
                                          [&](Index vertex) { return (*selection)[vertex] != 0; });
    return is_chosen ? norm(area_of(face)) : 0;
  });
  leave_out_spikes(mesh, weights);
  Cloud cloud{.area = std::reduce(weights.begin(), weights.end())};
  if (!(cloud.area > 0)) return cloud;
  for (const auto& [point, face] : spread_over(mesh, weights, count)) {
    cloud.points.push_back(point);
    cloud.normals.push_back(normalized(area_of(face), {0, 0, 1}));
  }
  return cloud;
}

}  // namespace facetflow::internal
