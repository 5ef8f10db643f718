#include <set>

#include <fmt/format.h>

#include "facetflow/nodes/io/gltf/rig.h"
#include "facetflow/nodes/io/gltf/sharing.h"
#include "facetflow/nodes/io/gltf/surface.h"
#include "facetflow/nodes/io/gltf/vertices.h"
#include "facetflow/nodes/io/gltf/writers.h"
#include "facetflow/nodes/numerics/distinct.h"

namespace facetflow::internal::gltf {
namespace {

/// What replaces one instance.
struct NewPrimitive {
  std::vector<Index> vertices;  ///< Of the split mesh.
  std::vector<Index> indices;   ///< Into those.
};

class RigWriter {
 public:
  RigWriter(const Export& job, const Asset& old)
      : job_(&job),
        old_(&old),
        scene_(old, true),
        split_(job, &old),
        asset_(old),
        primitives_(scene_.instances.size()) {}

  Asset write() {
    share_out_faces();
    std::map<std::size_t, std::map<std::size_t, std::size_t>> by_node;  // And by primitive.
    for (std::size_t i = 0; i < scene_.instances.size(); ++i)
      by_node[scene_.instances[i].node][scene_.instances[i].primitive] = i;
    const Sharing sharing = find_sharing(*job_, *old_, scene_, triangles_by_instance());
    for (const auto& [node, instances] : by_node) {
      if (!sharing.models.contains(node)) replace_mesh(node, instances);
    }
    for (const auto& [node, model] : sharing.models)
      asset_.json["nodes"][node]["mesh"] = asset_.json["nodes"][model]["mesh"];
    if (sharing.has_overruled) job_->warn("nodes that share a mesh all take the new faces of one");
    drop_emptied_meshes();
    const Scene scene(asset_, true);
    for (const Instance& instance : scene.instances) {
      if (const auto own = placed_.find({instance.node, instance.primitive}); own != placed_.end())
        undo_pose(Pose(asset_, scene, instance), primitives_[own->second], instance);
    }
    recompute_tangents(Scene(asset_, true), asset_);
    asset_.json.erase("images");
    inherit_images(job_->file, *old_, asset_);
    drop_unused_data(asset_);
    return std::move(asset_);
  }

 private:
  [[nodiscard]] const Rider& rider(const std::string& name) const {
    const std::vector<Rider>& all = job_->file.payload.riders();
    return *std::ranges::find(all, name, &Rider::name);
  }

  void share_out_faces() {
    std::vector<std::size_t> ends;  // Of each instance's faces, as they were read.
    for (const Instance& instance : scene_.instances)
      ends.push_back((ends.empty() ? 0 : ends.back()) + instance.corners(*old_).size() / 3);
    for (std::size_t face = 0; face < job_->file.face_count(); ++face) {
      const auto own =
          std::ranges::upper_bound(ends, job_->file.payload.origin_of(face)) - ends.begin();
      split_.add_triangles(face, primitives_[static_cast<std::size_t>(own)].indices);
    }
    for (auto& [vertices, indices] : primitives_) {
      vertices = indices;
      sort_distinct(vertices);
      for (Index& index : indices)
        index = static_cast<Index>(std::ranges::lower_bound(vertices, index) - vertices.begin());
    }
  }

  /// Over the file's vertices.
  [[nodiscard]] std::vector<std::vector<Index>> triangles_by_instance() const {
    std::vector<std::vector<Index>> all;
    for (const NewPrimitive& own : primitives_) {
      std::vector<Index>& corners = all.emplace_back();
      for (const Index index : own.indices)
        corners.push_back(split_.vertices[own.vertices[index]].source);
    }
    return all;
  }

  /// Of the nodes that no longer share a mesh, each but the first gets a new one.
  void replace_mesh(std::size_t node, const std::map<std::size_t, std::size_t>& instances) {
    const std::size_t number = scene_.instances[instances.begin()->second].mesh;
    Json mesh = old_->json["meshes"][number];
    Json kept = Json::array();
    for (std::size_t i = 0; i < mesh["primitives"].size(); ++i) {
      const auto own = instances.find(i);
      if (own == instances.end()) {
        kept.push_back(mesh["primitives"][i]);
      } else if (!primitives_[own->second].indices.empty()) {
        placed_[{node, kept.size()}] = own->second;
        kept.push_back(new_primitive(scene_.instances[own->second], primitives_[own->second]));
      }
    }
    mesh["primitives"] = kept;
    if (kept.empty()) {
      remove_mesh_of(node);
    } else if (replaced_.insert(number).second) {
      asset_.json["meshes"][number] = std::move(mesh);
    } else {
      asset_.json["nodes"][node]["mesh"] = asset_.add("meshes", std::move(mesh));
    }
  }

  /// Those that were shown, and that no node has now.
  void drop_emptied_meshes() {
    std::set<std::size_t> emptied;
    for (const Instance& instance : scene_.instances) emptied.insert(instance.mesh);
    for (const Json& node : asset_.json["nodes"])
      emptied.erase(size_member(node, "mesh", no_index));
    for (const std::size_t mesh : std::vector(emptied.rbegin(), emptied.rend()))
      asset_.json["meshes"].erase(mesh);
    for (Json& node : asset_.json["nodes"]) {
      if (!node.contains("mesh")) continue;
      const std::size_t mesh = size_member(node, "mesh");
      node["mesh"] = mesh - static_cast<std::size_t>(
                                std::distance(emptied.begin(), emptied.lower_bound(mesh)));
    }
  }

  void remove_mesh_of(std::size_t node) {
    for (const char* key : {"mesh", "skin", "weights"}) asset_.json["nodes"][node].erase(key);
    if (member(asset_.json, "animations").empty()) return;
    auto& animations = asset_.json["animations"].get_ref<Json::array_t&>();
    for (Json& animation : animations) {
      std::erase_if(animation.at("channels").get_ref<Json::array_t&>(), [&](const Json& channel) {
        const Json& target = member(channel, "target");
        return member(target, "node") == node && member(target, "path") == "weights";
      });
    }
    std::erase_if(animations, [](const Json& animation) { return animation["channels"].empty(); });
    if (animations.empty()) asset_.json.erase("animations");
  }

  /// Positions, normals and indices follow once its pose is known.
  Json new_primitive(const Instance& instance, const NewPrimitive& own) {
    Json primitive = instance.json(*old_);
    for (const char* key : {"indices", "mode"}) primitive.erase(key);
    std::vector<Index> rows;
    std::vector<Point> uvs;
    for (const Index vertex : own.vertices) {
      rows.push_back(split_.vertices[vertex].source);
      uvs.push_back(split_.vertices[vertex].uv);
    }
    const Json old = std::exchange(primitive["attributes"], Json::object());
    Json& attributes = primitive["attributes"];
    for (const auto& [name, accessor] : old.items()) {
      if (name == "POSITION" || name == "NORMAL") {
        attributes[name] = add_points(std::vector(rows.size(), Point{}), 3, asset_);
      } else if (name == color_uv_name(*old_, primitive)) {
        attributes[name] = add_points(uvs, 2, asset_);
      } else if (name != "COLOR_0" && !name.starts_with("JOINTS_") &&
                 !name.starts_with("WEIGHTS_")) {
        attributes[name] = add_rider(name, rows);
      }
    }
    if (old.contains("JOINTS_0")) add_skin(instance, rows, attributes);
    const Colors colors(job_->file.vertex_attributes);
    if (colors && std::ranges::any_of(rows, [&](Index row) { return colors.has(row); })) {
      attributes["COLOR_0"] = add_colors(colors, rows, asset_);
      if (!old.contains("COLOR_0") && !primitive.contains("material")) {
        if (!matte_) matte_ = add_matte_material(asset_);
        primitive["material"] = *matte_;
      }
    }
    for (std::size_t target = 0; target < member(primitive, "targets").size(); ++target) {
      for (const auto& item : primitive["targets"][target].items())
        item.value() = add_rider(target_rider(target, item.key()), rows);
    }
    return primitive;
  }

  std::size_t add_rider(const std::string& name, std::span<const Index> rows) {
    const Rider& own = rider(name);
    std::vector<double> numbers;
    for (const Index row : rows) numbers.insert(numbers.end(), own[row].begin(), own[row].end());
    return asset_.add_accessor(numbers, own.width);
  }

  /// A patch between two skins may have a joint that this one lacks, which then counts as its
  /// first.
  void add_skin(const Instance& instance, std::span<const Index> rows, Json& attributes) {
    const Rider& skin = rider(skin_rider);
    const Json& node = old_->json["nodes"][instance.node];
    const std::size_t known =
        node.contains("skin") ? old_->entry("skins", node["skin"]).at("joints").size() : 65536;
    for (std::size_t set = 0; set < skin.width / 8; ++set) {
      std::vector<std::uint16_t> joints;
      std::vector<double> weights;
      for (const Index row : rows) {
        double total = 0;
        for (std::size_t k = 1; k < skin.width; k += 2) total += skin[row][k];
        for (std::size_t k = 8 * set; k < 8 * set + 8; k += 2) {
          const bool counts = skin[row][k + 1] > 0 && skin[row][k] < static_cast<float>(known);
          joints.push_back(counts ? static_cast<std::uint16_t>(skin[row][k]) : 0);
          weights.push_back(total > 0 ? skin[row][k + 1] / total : 0);
        }
      }
      const std::size_t accessor = asset_.add("accessors", {{"type", "VEC4"}});
      const std::string_view bytes(reinterpret_cast<const char*>(joints.data()), 2 * joints.size());
      asset_.point_at(accessor, asset_.add_view(bytes, Target::vertices), ScalarType::uint16,
                      rows.size());
      attributes[fmt::format("JOINTS_{}", set)] = accessor;
      attributes[fmt::format("WEIGHTS_{}", set)] = asset_.add_accessor(weights, 4);
    }
  }

  void undo_pose(const Pose& pose, NewPrimitive& own, const Instance& instance) {
    Json& primitive = asset_.json["meshes"][instance.mesh]["primitives"][instance.primitive];
    std::vector<double> points;
    std::vector<double> normals;
    for (std::size_t row = 0; row < own.vertices.size(); ++row) {
      const SplitMesh::Vertex& vertex = split_.vertices[own.vertices[row]];
      const Point point = pose.stored_point(row, job_->points[vertex.source], {});
      const Point normal = pose.stored_normal(row, vertex.normal, {0, 0, 1});
      points.insert(points.end(), {point.x, point.y, point.z});
      normals.insert(normals.end(), {normal.x, normal.y, normal.z});
    }
    asset_.write(size_member(primitive["attributes"], "POSITION"), points, 3);
    if (primitive["attributes"].contains("NORMAL"))
      asset_.write(size_member(primitive["attributes"], "NORMAL"), normals, 3);
    for (std::size_t first = 0; first < own.indices.size() && pose.mirrors(); first += 3)
      std::swap(own.indices[first + 1], own.indices[first + 2]);
    const std::size_t accessor = asset_.add("accessors", {{"type", "SCALAR"}});
    asset_.write_indices(accessor, own.indices);
    primitive["indices"] = accessor;
  }

  const Export* job_;
  const Asset* old_;
  Scene scene_;  ///< The old one.
  SplitMesh split_;
  Asset asset_;
  std::vector<NewPrimitive> primitives_;  ///< By old instance.
  /// By node and new primitive: the old instance.
  std::map<std::pair<std::size_t, std::size_t>, std::size_t> placed_;
  std::set<std::size_t> replaced_;  ///< Meshes.
  std::optional<std::size_t> matte_;
};

}  // namespace

Asset rigged_asset(const Export& job, const Asset& old) {
  return RigWriter(job, old).write();
}

}  // namespace facetflow::internal::gltf
