#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/parallel.h"
#include "facetflow/framework/support/encoding.h"
#include "facetflow/framework/support/memory.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/gltf/rig.h"
#include "facetflow/nodes/io/gltf/source.h"
#include "facetflow/nodes/io/gltf/surface.h"
#include "facetflow/nodes/io/values.h"
#include "facetflow/nodes/mesh/file/channels.h"

namespace facetflow::internal {
namespace gltf {
namespace {

class SceneReader {
 public:
  SceneReader(const Asset& asset, bool pose)
      : asset_(&asset),
        scene_(asset, pose),
        file_{.frame = gltf_frame({}), .material_space = ColorSpace::linear},
        materials_(read_materials(asset, file_)) {}

  MeshFile read() {
    for (const Instance& instance : scene_.instances) {
      check_cancelled();
      if (std::exchange(group_, {instance.node, instance.copy}) != group_) start_group(instance);
      if (!instance.shares_vertices) add_vertices(instance);
      add_faces(instance);
    }
    add_color_columns();
    for (CornerValues* values : {&file_.uvs, &file_.normals}) {
      if (!values->values.empty()) values->indices.resize(file_.corners.size(), no_index);
    }
    return std::move(file_);
  }

 private:
  [[nodiscard]] const Json& attributes(const Instance& instance) const {
    return instance.json(*asset_)["attributes"];
  }

  void start_group(const Instance& instance) {
    std::string name = on_one_line(asset_->json["nodes"][instance.node].value("name", ""));
    if (name.empty()) name = fmt::format("node{}", instance.node);
    if (instance.copy > 0) name += fmt::format(".{}", instance.copy);
    file_.statements.push_back({static_cast<Index>(file_.face_count()), "o", name});
    poses_.clear();
    first_values_.clear();
    last_colors_.clear();
  }

  void add_vertices(const Instance& instance) {
    const std::vector<Point> stored = instance.vectors(*asset_, attributes(instance), "POSITION");
    const Pose& pose =
        poses_.insert_or_assign(instance.first_vertex, Pose(*asset_, scene_, instance))
            .first->second;
    for (std::size_t row = 0; row < stored.size(); ++row)
      file_.points.push_back(pose.shown_point(row, stored[row]));
  }

  /// The first primitive to use some vertices colours them all, and a later one those that it uses.
  void add_colors(const Instance& instance, std::span<const Index> corners) {
    const Json& accessor = member(attributes(instance), "COLOR_0");
    const auto [last, is_first] = last_colors_.emplace(instance.first_vertex, Json());
    if (!accessor.is_number() || std::exchange(last->second, accessor) == accessor) return;
    std::size_t width = 0;
    const std::vector<double> values =
        instance.values(*asset_, attributes(instance), "COLOR_0", width);
    if (width != 3 && width != 4) return;
    color_width_ = std::max(color_width_, width);
    colors_.resize(file_.points.size(), {NAN, NAN, NAN, NAN});
    const auto set = [&](std::size_t row) {
      const double* own = &values[row * width];
      colors_[instance.first_vertex + row] = {to_srgb(own[0]), to_srgb(own[1]), to_srgb(own[2]),
                                              width == 4 ? std::clamp(own[3], 0.0, 1.0) : 1};
    };
    for (std::size_t row = 0; is_first && row < instance.vertex_count; ++row) set(row);
    if (!is_first) std::ranges::for_each(corners, set);
  }

  void add_color_columns() {
    for (std::size_t row = 0; row < colors_.size(); ++row)
      set_text_color(file_.vertex_attributes, row, std::span(colors_[row]).first(color_width_));
    finish_text_columns(file_.vertex_attributes, file_.points.size());
  }

  /// Primitives for which `key` is the same share the values, which `read` then gives only once.
  void add_corner_values(const Json& key, std::span<const Index> corners, CornerValues& target,
                         const std::function<std::vector<Point>()>& read) {
    const auto [first, is_new] = first_values_.emplace(key, target.values.size());
    if (is_new) {
      for (const Point& value : read())
        target.values.push_back(is_position(value) ? value : Point{});
      check_scene_size(target.values.size(), memory_);
    }
    target.indices.resize(file_.corners.size(), no_index);
    for (const Index corner : corners)
      target.indices.push_back(static_cast<Index>(first->second) + corner);
  }

  /// They are those of the colour texture, with its transform applied.
  void add_uvs(const Instance& instance, std::span<const Index> corners) {
    const Json& texture = color_texture(material_of(*asset_, instance.json(*asset_)));
    const std::string name = color_uv_name(*asset_, instance.json(*asset_));
    if (!attributes(instance).contains(name)) return;
    const Json key{name, instance.first_vertex, attributes(instance)[name],
                   member(texture, "extensions")};
    add_corner_values(key, corners, file_.uvs, [&] {
      std::size_t width = 2;
      const std::vector<double> stored =
          instance.values(*asset_, attributes(instance), name, width);
      const Placement placement = uv_placement(texture);
      std::vector<Point> uvs(instance.vertex_count);
      for (std::size_t row = 0; row < uvs.size(); ++row)
        uvs[row] = placement * Point{stored[2 * row], stored[2 * row + 1], 0};
      return uvs;
    });
  }

  void add_normals(const Instance& instance, const Pose& pose, std::span<const Index> corners) {
    if (!attributes(instance).contains("NORMAL")) return;
    const Json key{"NORMAL", instance.first_vertex, attributes(instance)["NORMAL"]};
    add_corner_values(key, corners, file_.normals, [&] {
      std::vector<Point> normals = instance.vectors(*asset_, attributes(instance), "NORMAL");
      for (std::size_t row = 0; row < normals.size(); ++row)
        normals[row] = pose.shown_normal(row, normals[row]);
      return normals;
    });
  }

  void add_faces(const Instance& instance) {
    const Json& primitive = instance.json(*asset_);
    if (!materials_.empty()) {
      file_.statements.push_back(
          {static_cast<Index>(file_.face_count()), "usemtl",
           primitive.contains("material")
               ? materials_[asset_->index_in("materials", primitive["material"])]
               : "none"});
    }
    std::vector<Index> corners = instance.corners(*asset_);
    if (corners.empty()) return;
    const Pose& pose = poses_.at(instance.first_vertex);
    for (std::size_t first = 0; first < corners.size() && pose.mirrors(); first += 3)
      std::swap(corners[first + 1], corners[first + 2]);
    add_colors(instance, corners);
    add_uvs(instance, corners);
    add_normals(instance, pose, corners);
    for (const Index corner : corners) {
      file_.corners.push_back(static_cast<Index>(instance.first_vertex) + corner);
      if (file_.corners.size() % 3 == 0) file_.close_face();
    }
  }

  const Asset* asset_;
  Scene scene_;
  MeshFile file_;
  std::vector<std::string> materials_;
  std::vector<std::array<double, 4>> colors_;
  std::size_t color_width_ = 0;
  std::uintmax_t memory_ = available_memory();

  // The node and its copy that are being read, and what their primitives share.
  std::pair<std::size_t, std::size_t> group_{~std::size_t{0}, 0};
  std::map<std::size_t, Pose> poses_;
  std::map<std::size_t, Json> last_colors_;
  std::map<Json, std::size_t> first_values_;
};

std::vector<std::string> comments_in(const Json& about) {
  std::vector<std::string> comments;
  if (member(about, "copyright").is_string()) comments.push_back(about["copyright"]);
  for (const Json& line : member(member(about, "extras"), "comments")) {
    if (line.is_string()) comments.push_back(line);
  }
  return comments;
}

}  // namespace

MeshFile mesh_of(const Asset& asset, bool pose) {
  return SceneReader(asset, pose).read();
}

}  // namespace gltf

Frame gltf_frame(const Payload& /*payload*/) {
  return {"meter", "y"};
}

MeshFile parse_gltf(std::string_view bytes, const Import& job) {
  return gltf::guarded([&] {
    const gltf::Asset asset = gltf::Asset::parse(bytes, job.folder);
    if (job.pose) gltf::check_required_extensions(asset.json);
    MeshFile file = gltf::mesh_of(asset, job.pose);
    if (file.points.empty()) throw ParseError("its default scene shows no mesh");
    settle_points(file, job.warn);
    file.comments = gltf::comments_in(asset.json["asset"]);
    file.payload = gltf::packed(
        asset, job.pose, job.pose ? gltf::read_rig(asset, file.points.size()) : std::nullopt);
    return file;
  });
}

std::vector<std::string> gltf_references(std::string_view bytes) {
  return gltf::guarded([&] {
    const gltf::Json json = gltf::Asset::parse_json(bytes);
    std::vector<std::string> references;
    for (const char* list : {"buffers", "images"}) {
      for (const gltf::Json& entry : gltf::member(json, list)) {
        const std::string uri = entry.value("uri", "");
        if (!uri.empty() && !uri.starts_with("data:")) references.push_back(decode_percents(uri));
      }
    }
    return references;
  });
}

}  // namespace facetflow::internal
