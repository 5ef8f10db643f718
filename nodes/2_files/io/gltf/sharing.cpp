#include "facetflow/nodes/io/gltf/sharing.h"

#include <algorithm>
#include <set>

#include "facetflow/nodes/mesh/file/channels.h"
#include "facetflow/nodes/mesh/file/coincident.h"

namespace facetflow::internal::gltf {
namespace {

/// Those that have a vertex where another has one. With another's faces, they would crack open.
std::set<std::size_t> touching_nodes(const Export& job, const Scene& scene,
                                     std::span<const std::vector<Index>> corners) {
  const Buffer<Index> places = first_coincident(job.points);
  std::vector<std::size_t> nodes(places.size(), no_index);
  std::set<std::size_t> touching;
  for (std::size_t i = 0; i < corners.size(); ++i) {
    const std::size_t node = scene.instances[i].node;
    for (const Index vertex : corners[i]) {
      const std::size_t other = std::exchange(nodes[places[vertex]], node);
      if (other != no_index && other != node) touching.insert({other, node});
    }
  }
  return touching;
}

/// A node with a pose or new colours has something of its own.
bool may_share(const Export& job, const Asset& old, const Instance& instance) {
  const Json& node = old.json["nodes"][instance.node];
  return !node.contains("skin") && !node.contains("weights") &&
         (instance.json(old)["attributes"].contains("COLOR_0") ||
          stored_colors(job.file.vertex_attributes).empty());
}

}  // namespace

Sharing find_sharing(const Export& job, const Asset& old, const Scene& scene,
                     std::span<const std::vector<Index>> corners) {
  using Shapes = std::vector<CopyShape>;                         // By primitive.
  std::map<std::size_t, std::map<std::size_t, Shapes>> by_mesh;  // And by node.
  std::set<std::size_t> apart;
  for (std::size_t i = 0; i < corners.size(); ++i) {
    const Instance& instance = scene.instances[i];
    if (!may_share(job, old, instance)) apart.insert(instance.node);
    CopyShape& shape = by_mesh[instance.mesh][instance.node].emplace_back(instance.placement);
    for (std::size_t k = 0; k < corners[i].size(); k += 3)
      shape.add_triangle(job.points[corners[i][k]], job.points[corners[i][k + 1]],
                         job.points[corners[i][k + 2]]);
  }
  for (auto& [mesh, nodes] : by_mesh) {
    std::erase_if(nodes, [&](const auto& own) {
      return apart.contains(own.first) || std::ranges::all_of(own.second, &CopyShape::empty);
    });
  }
  std::erase_if(by_mesh, [](const auto& own) { return own.second.size() < 2; });
  if (by_mesh.empty()) return {};

  const std::set<std::size_t> touching = touching_nodes(job, scene, corners);
  Sharing sharing;
  for (const auto& [mesh, nodes] : by_mesh) {
    const auto largest = std::ranges::max_element(
        nodes, {}, [](const auto& own) { return own.second.front().scale(); });
    for (const auto& [node, shapes] : nodes) {
      const bool is_same = std::ranges::equal(shapes, largest->second, &CopyShape::is_same);
      const bool is_like = !touching.contains(node) &&
                           std::ranges::equal(shapes, largest->second, &CopyShape::is_like);
      if (node == largest->first || !(is_same || is_like)) continue;
      sharing.models[node] = largest->first;
      sharing.has_overruled = sharing.has_overruled || !is_same;
    }
  }
  return sharing;
}

}  // namespace facetflow::internal::gltf
