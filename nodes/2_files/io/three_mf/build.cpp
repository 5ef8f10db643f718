#include <algorithm>

#include <fmt/core.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/row_writer.h"
#include "facetflow/nodes/io/three_mf/objects.h"
#include "facetflow/nodes/io/three_mf/properties.h"
#include "facetflow/nodes/io/three_mf/writers.h"

namespace facetflow::internal::three_mf {
namespace {

constexpr const char* model_type = "application/vnd.ms-package.3dmanufacturing-3dmodel+xml";
constexpr const char* texture_relation =
    "http://schemas.microsoft.com/3dmanufacturing/2013/01/3dtexture";

/// A triangle's group of properties, 0 for none, and the items of its corners in that.
struct Paint {
  std::size_t group = 0;
  Triangle items{};
};

class ModelBuilder {
 public:
  explicit ModelBuilder(const Export& job)
      : job_(&job),
        file_(&job.file),
        heritage_(heritage_of(job)),
        objects_(job),
        materials_(job.file),
        uvs_(corner_uvs(job.file)),
        palette_(job.file) {
    while (!heritage_.namespaces.emplace(prefix_, material_namespace).second &&
           heritage_.namespaces[prefix_] != material_namespace)
      prefix_ += 'm';
  }

  Package build() {
    add_images();
    std::vector<std::vector<Paint>> paints;
    for (const Objects::Object& object : objects_.list) {
      std::vector<Paint>& own = paints.emplace_back();
      for (const Facet& facet : object.facets) own.push_back(paint_of(facet));
      // An object with any properties must have one for all its triangles.
      const auto is_bare = [](const Paint& paint) { return paint.group == 0; };
      if (std::ranges::all_of(own, is_bare) || std::ranges::none_of(own, is_bare)) continue;
      const Index index = palette_.index_of(white);
      std::ranges::replace_if(own, is_bare, Paint{color_group, {index, index, index}});
    }
    if (has_hidden_)
      job_->warn(
          "a 3MF face has just one of a texture, vertex colours, its own colour and a material; "
          "the first counts");
    write_head();
    write_groups();
    const std::size_t first_id = texture_id(materials_.list.size());
    for (std::size_t i = 0; i < paints.size(); ++i)
      write_object(first_id + i, objects_.list[i], paints[i]);
    text_ += "</resources>\n<build>\n";
    for (std::size_t i = 0; i < paints.size(); ++i)
      text_ += fmt::format("<item objectid=\"{}\"/>\n", first_id + i);
    text_ += "</build>\n</model>\n";
    heritage_.package.set(model_name, std::move(text_), model_type);
    heritage_.package.relate("", model_name, model_relation);
    return std::move(heritage_.package);
  }

 private:
  static constexpr const char* model_name = "3D/3dmodel.model";
  static constexpr std::size_t base_group = 1;
  static constexpr std::size_t color_group = 2;
  /// That of its group is one more.
  static std::size_t texture_id(std::size_t material) { return 3 + 2 * material; }

  struct Texture {
    std::string path;
    const char* type;
  };

  struct UvGroup {
    std::map<Index, Index> items;  ///< By the file's rows.
    std::vector<Point> uvs;
  };

  void add_images() {
    for (const Companion* image : materials_.images()) {
      std::optional<std::string> content = portable_texture(*image, !uvs_.empty(), job_->warn);
      if (!content) continue;
      const char* type = mime_type(*content);
      const std::string path = fmt::format("/3D/Textures/texture{}.{}", textures_.size(),
                                           std::string_view(type) == "image/png" ? "png" : "jpg");
      heritage_.package.set(path, std::move(*content), type);
      heritage_.package.relate(model_name, path, texture_relation);
      textures_[image] = {path, type};
    }
  }

  Paint textured(const Facet& facet, const Material& material) {
    const Index number = materials_.by_face[facet.face];
    UvGroup& group = uv_groups_[number];
    Paint paint{texture_id(number) + 1};
    for (std::size_t k = 0; k < 3; ++k) {
      const Index row = uvs_.indices[facet.corners[k]];
      const auto [item, is_new] = group.items.emplace(row, static_cast<Index>(group.uvs.size()));
      const Point uv = row != no_index ? material.transformed(uvs_.values[row]) : Point{};
      if (is_new) group.uvs.push_back(is_position(uv) ? uv : Point{});
      paint.items[k] = item->second;
    }
    return paint;
  }

  [[nodiscard]] Rgba color_of(const Material& material) const {
    const auto [red, green, blue] = material.color;
    return rgba_of(file_->material_space == ColorSpace::linear
                       ? Point{to_srgb(red), to_srgb(green), to_srgb(blue)}
                       : material.color);
  }

  Paint paint_of(const Facet& facet) {
    const Material* material = materials_.of_face(facet.face);
    const auto [a, b, c] = facet.corners;
    const auto colors =
        palette_.colors_at(facet.face, {file_->corners[a], file_->corners[b], file_->corners[c]});
    if (material != nullptr && textures_.contains(material->image)) {
      has_hidden_ = has_hidden_ || colors;
      return textured(facet, *material);
    }
    const std::optional<Rgba> own = palette_.face_color(facet.face);
    Rgba base = material != nullptr ? color_of(*material) : white;
    if (own && (*own | 0xFFU) == base) base = *own;  // That has the material's alpha.
    if (material != nullptr && (!colors || *colors == std::array{base, base, base})) {
      const Index index =
          bases_.emplace(std::pair(materials_.by_face[facet.face], base), bases_.size())
              .first->second;
      return {base_group, {index, index, index}};
    }
    if (!colors) return {};
    has_hidden_ = has_hidden_ || (material != nullptr && base != white) ||
                  (own && *colors != std::array{*own, *own, *own});
    return {color_group,
            {palette_.index_of((*colors)[0]), palette_.index_of((*colors)[1]),
             palette_.index_of((*colors)[2])}};
  }

  void write_head() {
    text_ = fmt::format(R"({}<model unit="{}" xml:lang="en-US" xmlns="{}")", xml_declaration,
                        file_->unit.empty() ? usual_unit : file_->unit, core_namespace);
    for (const auto& [prefix, name] : heritage_.namespaces)
      text_ += fmt::format(R"( xmlns:{}="{}")", prefix, xml_escaped(name));
    text_ += fmt::format(">\n{}<resources>\n", heritage_.metadata);
  }

  void write_groups() {
    std::vector<std::string> bases(bases_.size());
    for (const auto& [base, item] : bases_) {
      bases[item] =
          fmt::format("<base name=\"{}\" displaycolor=\"{}\"/>\n",
                      xml_escaped(materials_.list[base.first].name), color_text(base.second));
    }
    if (!bases.empty())
      text_ += fmt::format("<basematerials id=\"{}\">\n{}</basematerials>\n", base_group,
                           join(bases, ""));
    text_ += palette_.xml(color_group, prefix_);
    for (const auto& [number, group] : uv_groups_) {
      const Material& material = materials_.list[number];
      const Texture& texture = textures_[material.image];
      text_ += fmt::format(
          "<{0}:texture2d id=\"{1}\" path=\"{2}\" contenttype=\"{3}\" tilestyleu=\"{4}\" "
          "tilestylev=\"{5}\"/>\n"
          "<{0}:texture2dgroup id=\"{6}\" texid=\"{1}\">\n",
          prefix_, texture_id(number), texture.path, texture.type,
          tile_styles.at(static_cast<std::size_t>(material.wraps[0])),
          tile_styles.at(static_cast<std::size_t>(material.wraps[1])), texture_id(number) + 1);
      for (const Point& uv : group.uvs)
        text_ += fmt::format("<{}:tex2coord u=\"{}\" v=\"{}\"/>\n", prefix_, uv.x, uv.y);
      text_ += fmt::format("</{}:texture2dgroup>\n", prefix_);
    }
  }

  void write_object(std::size_t id, const Objects::Object& object, std::span<const Paint> paints) {
    const Export into_text{.file = *file_, .write = [&](std::string_view part) { text_ += part; }};
    text_ += fmt::format(R"(<object id="{}" type="model")", id);
    if (!object.name.empty()) text_ += fmt::format(R"( name="{}")", xml_escaped(object.name));
    if (paints[0].group != 0)
      text_ += fmt::format(R"( pid="{}" pindex="{}")", paints[0].group, paints[0].items[0]);
    text_ += ">\n<mesh>\n<vertices>\n";
    write_rows(into_text, object.vertices.size(), [&](std::size_t row, Bytes& line) {
      const Point& point = job_->points[object.vertices[row]];
      line.text("<vertex x=\"").number(point.x).text("\" y=\"").number(point.y);
      line.text("\" z=\"").number(point.z).text("\"/>\n");
    });
    text_ += "</vertices>\n<triangles>\n";
    write_rows(into_text, paints.size(), [&](std::size_t row, Bytes& line) {
      line.text("<triangle");
      for (std::size_t k = 0; k < 3; ++k) {
        const Index vertex = objects_.numbers[file_->corners[object.facets[row].corners[k]]];
        line.text(" v").number(k + 1).text("=\"").number(vertex).text("\"");
      }
      if (paints[row].group != 0) line.text(" pid=\"").number(paints[row].group).text("\"");
      for (std::size_t k = 0; k < 3 && paints[row].group != 0; ++k)
        line.text(" p").number(k + 1).text("=\"").number(paints[row].items[k]).text("\"");
      line.text("/>\n");
    });
    text_ += "</triangles>\n</mesh>\n</object>\n";
  }

  const Export* job_;
  const MeshFile* file_;
  Heritage heritage_;
  Objects objects_;
  Materials materials_;
  CornerValues uvs_;
  Palette palette_;
  std::string prefix_ = "m";
  std::map<const Companion*, Texture> textures_;
  std::map<Index, UvGroup> uv_groups_;             ///< By material.
  std::map<std::pair<Index, Rgba>, Index> bases_;  ///< The item for each material and its colour.
  bool has_hidden_ = false;
  std::string text_;
};

}  // namespace

Package new_package(const Export& job) {
  return ModelBuilder(job).build();
}

}  // namespace facetflow::internal::three_mf
