#include <algorithm>
#include <numeric>

#include <fmt/core.h>

#include "facetflow/framework/parallel.h"
#include "facetflow/framework/support/memory.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/gltf/asset.h"
#include "facetflow/nodes/io/materials.h"
#include "facetflow/nodes/mesh/file/channels.h"

namespace facetflow::internal {
namespace gltf {
namespace {

/// Names become parts of lines in OBJ and MTL files.
std::string on_one_line(std::string text) {
  std::ranges::replace_if(text, [](char c) { return static_cast<unsigned char>(c) < ' '; }, ' ');
  return std::string(trim(text));
}

const Json& color_texture(const Json& material) {
  return member(member(material, "pbrMetallicRoughness"), "baseColorTexture");
}

/// The image's content if the asset holds it.
std::optional<std::string> embedded_content(const Asset& asset, const Json& image) {
  if (image.contains("bufferView")) return std::string(asset.view(image["bufferView"]));
  return decode_data_uri(image.value("uri", ""));
}

class SceneReader {
 public:
  explicit SceneReader(const Asset& asset) : asset_(&asset) {}

  MeshFile read() {
    const std::vector<Instance> instances = instances_of(*asset_);
    check_size(instances);
    add_materials();
    for (const Instance& instance : instances) {
      check_cancelled();
      if (!instance.shares_vertices) add_vertices(instance);
      add_faces(instance);
    }
    finish_text_columns(file_.vertex_attributes, file_.points.size());
    for (CornerValues* values : {&file_.uvs, &file_.normals}) {
      if (!values->values.empty()) values->indices.resize(file_.corners.size(), no_index);
    }
    return std::move(file_);
  }

 private:
  /// A small file may show a mesh a great many times.
  void check_size(const std::vector<Instance>& instances) const {
    std::size_t items = 0;
    for (const Instance& instance : instances) {
      const Json& primitive = instance.json(*asset_);
      items +=
          size_member(asset_->entry("accessors", primitive["attributes"]["POSITION"]), "count");
      if (primitive.contains("indices"))
        items += size_member(asset_->entry("accessors", primitive["indices"]), "count");
    }
    if (3 * items > most_corners || items > available_memory() / 100) {
      throw ParseError(
          fmt::format("the scene has {} vertices and indices, too many to hold", items));
    }
  }

  void add_materials() {
    std::vector<Companion> images;
    for (const Json& image : member(asset_->json, "images")) {
      Companion& companion =
          images.emplace_back(Companion{.reference = image_reference(*asset_, images.size())});
      if (const auto content = embedded_content(*asset_, image)) companion.set_content(*content);
    }
    for (const Json& json : member(asset_->json, "materials")) {
      Material& material =
          materials_.emplace_back(Material{.name = on_one_line(json.value("name", ""))});
      if (material.name.empty() ||
          std::ranges::count(materials_, material.name, &Material::name) > 1) {
        material.name += fmt::format("material{}", materials_.size() - 1);
      }
      const auto color = member(json, "pbrMetallicRoughness")
                             .value("baseColorFactor", std::array<double, 3>{1, 1, 1});
      material.color = {color[0], color[1], color[2]};
      const Json& texture = color_texture(json);
      if (texture.empty() || !asset_->entry("textures", texture.at("index")).contains("source"))
        continue;
      const Json& source = asset_->entry("textures", texture["index"])["source"];
      material.image = &images[static_cast<std::size_t>(&asset_->entry("images", source) -
                                                        &asset_->json["images"][0])];
      // glTF's v runs downwards.
      const Json& transform = member(member(texture, "extensions"), "KHR_texture_transform");
      const auto scale = transform.value("scale", std::array<double, 2>{1, 1});
      const auto offset = transform.value("offset", std::array<double, 2>{0, 0});
      material.uv_scale = {scale[0], scale[1], 1};
      material.uv_offset = {offset[0], 1 - scale[1] - offset[1], 0};
    }
    if (materials_.empty() && images.empty()) return;
    Companion& library = file_.material_libraries.emplace_back(library_of(materials_));
    // The other images, such as normal maps, have to go with the file too.
    for (const Companion& image : images) {
      if (std::ranges::count(library.images, image.reference, &Companion::reference) == 0)
        library.images.push_back(image);
    }
  }

  /// A vertex attribute's values, or none if the primitive does not have it.
  std::vector<double> attribute(const Instance& instance, const std::string& name,
                                std::size_t& width) const {
    const Json& attributes = instance.json(*asset_)["attributes"];
    if (!attributes.contains(name)) return {};
    std::vector<double> values = asset_->read(attributes[name], width);
    if (values.size() !=
        width * size_member(asset_->entry("accessors", attributes["POSITION"]), "count")) {
      throw ParseError(
          fmt::format("mesh {}: {} and POSITION differ in length", instance.mesh, name));
    }
    return values;
  }

  void add_vertices(const Instance& instance) {
    std::size_t width = 3;
    const std::vector<double> p = attribute(instance, "POSITION", width);
    for (std::size_t i = 0; i < p.size(); i += 3)
      file_.points.push_back(instance.linear * Point{p[i], p[i + 1], p[i + 2]} +
                             instance.translation);
    width = 0;
    const std::vector<double> colors = attribute(instance, "COLOR_0", width);
    for (std::size_t i = 0; width >= 3 && i < colors.size(); i += width) {
      set_text_color(file_.vertex_attributes, instance.first_vertex + i / width,
                     std::span(colors).subspan(i, width));
    }
  }

  [[nodiscard]] std::vector<Index> corners_of(const Instance& instance) const {
    const Json& primitive = instance.json(*asset_);
    const std::size_t count =
        size_member(asset_->entry("accessors", primitive["attributes"]["POSITION"]), "count");
    std::size_t width = 1;
    std::vector<double> indices = primitive.contains("indices")
                                      ? asset_->read(primitive["indices"], width)
                                      : std::vector<double>(count);
    if (!primitive.contains("indices")) std::iota(indices.begin(), indices.end(), 0.0);
    std::vector<Index> corners;
    const auto add = [&](std::size_t a, std::size_t b, std::size_t c) {
      if (instance.linear.determinant() < 0)
        std::swap(b, c);  // A mirror image is wound the other way.
      for (const double index : {indices[a], indices[b], indices[c]}) {
        if (!(index >= 0 && index < static_cast<double>(count))) {
          throw ParseError(fmt::format("mesh {}: vertex {} does not exist; the primitive has {}",
                                       instance.mesh, index, count));
        }
        corners.push_back(static_cast<Index>(index));
      }
    };
    enum : std::uint8_t { triangles = 4, strip, fan };
    const std::size_t mode = size_member(primitive, "mode", triangles);
    for (std::size_t i = 0; i + 2 < indices.size(); i += mode == triangles ? 3 : 1) {
      if (mode == triangles) add(i, i + 1, i + 2);
      if (mode == strip) add(i, i + 1 + i % 2, i + 2 - i % 2);
      if (mode == fan) add(i + 1, i + 2, 0);
    }
    return corners;
  }

  void add_corner_values(const Instance& instance, const std::string& name, std::size_t width,
                         std::span<const Index> corners, CornerValues& target,
                         const auto& convert) const {
    const std::vector<double> values = attribute(instance, name, width);
    if (values.empty()) return;
    target.indices.resize(file_.corners.size(), no_index);
    for (const Index corner : corners)
      target.indices.push_back(static_cast<Index>(target.values.size()) + corner);
    for (std::size_t i = 0; i < values.size(); i += width) {
      const Point value = convert(&values[i]);
      target.values.push_back(is_finite(value) ? value : Point{});
    }
  }

  void add_faces(const Instance& instance) {
    const Json& primitive = instance.json(*asset_);
    const auto face = static_cast<Index>(file_.face_count());
    if (std::exchange(node_, instance.node) != instance.node) {
      const std::string name = on_one_line(asset_->json["nodes"][instance.node].value("name", ""));
      file_.statements.push_back(
          {face, "o", name.empty() ? fmt::format("node{}", instance.node) : name});
    }
    std::size_t uv_set = 0;
    if (primitive.contains("material"))
      uv_set =
          size_member(color_texture(asset_->entry("materials", primitive["material"])), "texCoord");
    if (!materials_.empty()) {
      file_.statements.push_back(
          {face, "usemtl",
           primitive.contains("material") ? materials_[primitive["material"]].name : "none"});
    }

    const std::vector<Index> corners = corners_of(instance);
    const Matrix3 for_normals = instance.linear.inverse().transposed();
    add_corner_values(instance, fmt::format("TEXCOORD_{}", uv_set), 2, corners, file_.uvs,
                      [](const double* uv) { return Point{uv[0], 1 - uv[1], 0}; });
    add_corner_values(instance, "NORMAL", 3, corners, file_.normals, [&](const double* n) {
      return normalized(for_normals * Point{n[0], n[1], n[2]});
    });
    for (const Index corner : corners) {
      file_.corners.push_back(static_cast<Index>(instance.first_vertex) + corner);
      if (file_.corners.size() % 3 == 0) file_.close_face();
    }
  }

  const Asset* asset_;
  MeshFile file_;
  std::vector<Material> materials_;
  std::size_t node_ = ~std::size_t{0};
};

}  // namespace

std::string image_reference(const Asset& asset, std::size_t image) {
  const Json& json = asset.json["images"].at(image);
  const std::string uri = json.value("uri", "");
  if (!uri.empty() && !uri.starts_with("data:")) return on_one_line(decode_path_uri(uri));
  const bool is_jpeg =
      json.value("mimeType", "") == "image/jpeg" || uri.starts_with("data:image/jpeg");
  return fmt::format("image{}.{}", image, is_jpeg ? "jpg" : "png");
}

MeshFile mesh_of(const Asset& asset) {
  MeshFile file = SceneReader(asset).read();
  check_points(file.points);
  return file;
}

}  // namespace gltf

MeshFile parse_gltf(std::string_view bytes, const Import& job) {
  return gltf::guarded([&] {
    const gltf::Asset asset = gltf::Asset::parse(bytes, job.folder);
    MeshFile file = gltf::mesh_of(asset);
    file.scene.set_content(asset.as_glb());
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
        if (!uri.empty() && !uri.starts_with("data:"))
          references.push_back(gltf::decode_path_uri(uri));
      }
    }
    return references;
  });
}

}  // namespace facetflow::internal
