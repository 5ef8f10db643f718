#include "facetflow/nodes/io/gltf/scene.h"

#include <numeric>
#include <set>

#include <fmt/format.h>

#include "facetflow/framework/support/memory.h"

namespace facetflow::internal::gltf {
namespace {

enum Mode : std::uint8_t { triangle_list = 4, triangle_strip, triangle_fan };

/// The rotation is a unit quaternion.
Placement composed(const double* translation, const double* rotation, const double* scale) {
  const Point axis{rotation[0], rotation[1], rotation[2]};
  Matrix3 linear;
  for (std::size_t k = 0; k < 3; ++k) {
    const Point v = scale[k] * linear.columns[k];
    linear.columns[k] = v + 2 * cross(axis, cross(axis, v) + rotation[3] * v);
  }
  return {linear, {translation[0], translation[1], translation[2]}};
}

constexpr std::array<double, 3> no_translation{0, 0, 0};
constexpr std::array<double, 4> no_rotation{0, 0, 0, 1};
constexpr std::array<double, 3> no_scale{1, 1, 1};

/// The default scene's; or without scenes, all nodes that have no parent.
std::vector<Json> roots_of(const Asset& asset) {
  if (!member(asset.json, "scenes").empty()) {
    const Json& nodes = member(asset.entry("scenes", asset.json.value("scene", Json(0))), "nodes");
    return {nodes.begin(), nodes.end()};
  }
  std::set<Json> children;
  for (const Json& node : member(asset.json, "nodes")) {
    for (const Json& child : member(node, "children")) children.insert(child);
  }
  std::vector<Json> roots;
  for (std::size_t node = 0; node < member(asset.json, "nodes").size(); ++node) {
    if (!children.contains(node)) roots.emplace_back(node);
  }
  return roots;
}

/// The placements of a node's GPU instances within it; just one if it has none.
std::vector<Placement> copies_of(const Asset& asset, const Json& node) {
  const Json& attributes = member(extension(node, "EXT_mesh_gpu_instancing"), "attributes");
  if (attributes.empty()) return {Placement()};
  const std::size_t count = size_member(asset.entry("accessors", attributes.front()), "count");
  const auto rows = [&](const char* name, std::size_t width) {
    if (!attributes.contains(name)) return std::vector<double>();
    std::vector<double> values = asset.read(attributes[name], width);
    if (values.size() != count * width) throw ParseError("a node's instances differ in number");
    return values;
  };
  const auto row = [](const std::vector<double>& values, std::size_t i, const auto& fallback) {
    return values.empty() ? fallback.data() : &values[i * fallback.size()];
  };
  const std::array parts{rows("TRANSLATION", 3), rows("ROTATION", 4), rows("SCALE", 3)};
  if (count > asset.binary.size())
    throw ParseError("a node has more instances than the file holds");
  std::vector<Placement> copies(count);
  for (std::size_t i = 0; i < count; ++i) {
    copies[i] = composed(row(parts[0], i, no_translation), row(parts[1], i, no_rotation),
                         row(parts[2], i, no_scale));
  }
  return copies;
}

/// Numbers the vertices of instances as they are added.
class InstanceList {
 public:
  InstanceList(const Asset& asset, bool of_triangles)
      : asset_(&asset), of_triangles_(of_triangles) {}

  void add_node(std::size_t number, const Placement& placement, bool pose) {
    const Json& node = asset_->json["nodes"][number];
    if (!node.contains("mesh") || placement.hides()) return;
    const std::vector<Placement> copies =
        pose ? copies_of(*asset_, node) : std::vector{Placement()};
    // The place of a skinned node does not count.
    const Placement outer = node.contains("skin") ? Placement() : placement;
    for (std::size_t copy = 0; copy < copies.size(); ++copy) {
      if (!copies[copy].hides())
        add_mesh(node["mesh"], {.node = number, .copy = copy, .placement = outer * copies[copy]});
    }
  }

  std::vector<Instance> take() { return std::move(instances_); }

 private:
  void add_mesh(const Json& mesh, Instance instance) {
    const Json& primitives = asset_->entry("meshes", mesh).at("primitives");
    instance.mesh = mesh.get<std::size_t>();
    std::map<Json, std::size_t> first_vertices;
    for (instance.primitive = 0; instance.primitive < primitives.size(); ++instance.primitive) {
      const Json& primitive = primitives.at(instance.primitive);
      const Json& attributes = member(primitive, "attributes");
      check_scene_size(items_ += 3, memory_);
      if ((size_member(primitive, "mode", triangle_list) >= triangle_list) != of_triangles_ ||
          !attributes.contains("POSITION"))
        continue;
      const auto [first, is_new] = first_vertices.emplace(attributes["POSITION"], vertex_count_);
      instance.first_vertex = first->second;
      instance.vertex_count = count_in(attributes["POSITION"]);
      instance.shares_vertices = !is_new;
      if (is_new) vertex_count_ += instance.vertex_count;
      items_ += is_new ? instance.vertex_count : 0;
      items_ += count_in(primitive.value("indices", attributes["POSITION"]));
      check_scene_size(items_, memory_);
      instances_.push_back(instance);
    }
  }

  [[nodiscard]] std::size_t count_in(const Json& accessor) const {
    return size_member(asset_->entry("accessors", accessor), "count");
  }

  const Asset* asset_;
  bool of_triangles_;
  std::vector<Instance> instances_;
  std::size_t vertex_count_ = 0;
  std::size_t items_ = 0;
  std::uintmax_t memory_ = available_memory();
};

}  // namespace

Placement own_placement(const Json& node) {
  if (node.contains("matrix")) return placement_of(node["matrix"].get<std::array<double, 16>>());
  return composed(node.value("translation", no_translation).data(),
                  node.value("rotation", no_rotation).data(), node.value("scale", no_scale).data());
}

void move_scene(const Placement& motion, Asset& asset) {
  const auto& [x, y, z] = motion.linear.columns;
  const Point& at = motion.translation;
  const Json children = roots_of(asset);
  const std::size_t root = asset.add(
      "nodes",
      {{"children", children},
       {"matrix", {x.x, x.y, x.z, 0, y.x, y.y, y.z, 0, z.x, z.y, z.z, 0, at.x, at.y, at.z, 1}}});
  // A scene lists only roots, so another that has any of these nodes gets them all.
  for (std::size_t scene = 0; scene < member(asset.json, "scenes").size(); ++scene) {
    if (!asset.json["scenes"][scene].contains("nodes")) continue;
    auto& nodes = asset.json["scenes"][scene]["nodes"].get_ref<Json::array_t&>();
    if (std::erase_if(nodes,
                      [&](const Json& own) { return std::ranges::count(children, own) > 0; }) > 0)
      nodes.emplace_back(root);
  }
}

Scene::Scene(const Asset& asset, bool pose) : is_posed(pose) {
  std::vector<std::pair<Json, Placement>> queue;  // Each node with the placement of its parent.
  for (Json& root : roots_of(asset)) queue.emplace_back(std::move(root), Placement());
  std::vector<std::size_t> order;
  for (std::size_t next = 0; next < queue.size(); ++next) {
    const Json& node = asset.entry("nodes", queue[next].first);
    const std::size_t number = order.emplace_back(queue[next].first.get<std::size_t>());
    const Placement placement = queue[next].second * own_placement(node);
    if (!nodes.emplace(number, placement).second)
      throw ParseError(fmt::format("node {} is in the scene twice", number));
    for (const Json& child : member(node, "children")) queue.emplace_back(child, placement);
  }
  for (const bool of_triangles : {true, false}) {
    InstanceList list(asset, of_triangles);
    for (const std::size_t number : order) list.add_node(number, nodes[number], pose);
    instances = list.take();
    if (!instances.empty()) break;
  }
}

std::vector<double> Instance::values(const Asset& asset, const Json& owner, const std::string& name,
                                     std::size_t& width) const {
  if (!owner.contains(name)) return {};
  std::vector<double> result = asset.read(owner[name], width);
  if (result.size() != width * vertex_count)
    throw ParseError(fmt::format("mesh {}: {} and POSITION differ in length", mesh, name));
  return result;
}

std::vector<Point> Instance::vectors(const Asset& asset, const Json& owner,
                                     const std::string& name) const {
  std::size_t width = 3;
  const std::vector<double> numbers = values(asset, owner, name, width);
  std::vector<Point> result(numbers.size() / 3);
  for (std::size_t i = 0; i < result.size(); ++i)
    result[i] = {numbers[3 * i], numbers[3 * i + 1], numbers[3 * i + 2]};
  return result;
}

std::vector<Index> Instance::corners(const Asset& asset) const {
  const Json& own = json(asset);
  std::size_t width = 1;
  std::vector<double> indices = own.contains("indices") ? asset.read(own["indices"], width)
                                                        : std::vector<double>(vertex_count);
  if (!own.contains("indices")) std::iota(indices.begin(), indices.end(), 0.0);
  std::vector<Index> result;
  const auto add = [&](std::size_t a, std::size_t b, std::size_t c) {
    for (const double index : {indices[a], indices[b], indices[c]}) {
      if (!(index >= 0 && index < static_cast<double>(vertex_count))) {
        throw ParseError(fmt::format("mesh {}: vertex {} does not exist; the primitive has {}",
                                     mesh, index, vertex_count));
      }
      result.push_back(static_cast<Index>(index));
    }
  };
  const std::size_t mode = size_member(own, "mode", triangle_list);
  for (std::size_t i = 0; i + 2 < indices.size(); i += mode == triangle_list ? 3 : 1) {
    if (mode == triangle_list) add(i, i + 1, i + 2);
    if (mode == triangle_strip) add(i, i + 1 + i % 2, i + 2 - i % 2);
    if (mode == triangle_fan) add(i + 1, i + 2, 0);
  }
  return result;
}

}  // namespace facetflow::internal::gltf
