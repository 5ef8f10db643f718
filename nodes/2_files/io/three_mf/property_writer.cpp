#include "facetflow/nodes/io/three_mf/property_writer.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"

namespace facetflow::internal::three_mf {

PropertyWriter::PropertyWriter(const Export& job)
    : job_(&job),
      file_(&job.file),
      materials_(job.file),
      uvs_(corner_uvs(job.file)),
      palette_(job.file) {
  for (const Companion* image : materials_.images()) {
    std::optional<std::string> content = portable_texture(*image, !uvs_.empty(), job.warn);
    if (!content) continue;
    const char* type = mime_type(*content);
    textures_[image] = {std::move(*content), type};
  }
}

std::size_t PropertyWriter::start_part(std::size_t first_id) {
  first_id_ = first_id;
  palette_.clear();
  uv_groups_.clear();
  bases_.clear();
  return texture_id(materials_.list.size());
}

Look PropertyWriter::textured(const Facet& facet, const Material& material) {
  const Index number = materials_.by_face[facet.face];
  UvGroup& group = uv_groups_[number];
  Look look{texture_id(number) + 1};
  for (std::size_t k = 0; k < 3; ++k) {
    const Index row = uvs_.indices[facet.corners[k]];
    const auto [item, is_new] = group.items.emplace(row, static_cast<Index>(group.uvs.size()));
    const Point uv = row != no_index ? material.transformed(uvs_.values[row]) : Point{};
    if (is_new) group.uvs.push_back(is_position(uv) ? uv : Point{});
    look.items[k] = item->second;
  }
  return look;
}

Rgba PropertyWriter::color_of(const Material& material) const {
  const auto [red, green, blue] = material.color;
  return rgba_of(file_->material_space == ColorSpace::linear
                     ? Point{to_srgb(red), to_srgb(green), to_srgb(blue)}
                     : material.color);
}

Look PropertyWriter::look_of(const Facet& facet) {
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
    return {base_group(), {index, index, index}};
  }
  if (!colors) return {};
  has_hidden_ = has_hidden_ || (material != nullptr && base != white) ||
                (own && *colors != std::array{*own, *own, *own});
  return {color_group(),
          {palette_.index_of((*colors)[0]), palette_.index_of((*colors)[1]),
           palette_.index_of((*colors)[2])}};
}

std::vector<Look> PropertyWriter::looks_of(std::span<const Facet> facets) {
  std::vector<Look> looks;
  looks.reserve(facets.size());
  for (const Facet& facet : facets) looks.push_back(look_of(facet));
  const auto is_bare = [](const Look& look) { return look.group == 0; };
  if (std::ranges::all_of(looks, is_bare) || std::ranges::none_of(looks, is_bare)) return looks;
  const Index index = palette_.index_of(white);
  std::ranges::replace_if(looks, is_bare, Look{color_group(), {index, index, index}});
  return looks;
}

std::string PropertyWriter::bases_xml() const {
  if (bases_.empty()) return "";
  std::vector<std::string> bases(bases_.size());
  for (const auto& [base, item] : bases_) {
    bases[item] =
        fmt::format("<base name=\"{}\" displaycolor=\"{}\"/>\n",
                    xml_escaped(materials_.list[base.first].name), color_text(base.second));
  }
  return fmt::format("<basematerials id=\"{}\">\n{}</basematerials>\n", base_group(),
                     join(bases, ""));
}

const PropertyWriter::Texture& PropertyWriter::packed_texture(const Material& material,
                                                              Package& package) {
  Texture& texture = textures_[material.image];
  if (!texture.path.empty()) return texture;
  const char* extension = std::string_view(texture.type) == "image/png" ? "png" : "jpg";
  for (int number = 0; texture.path.empty() || package.find(texture.path) != nullptr; ++number)
    texture.path = fmt::format("/3D/Textures/texture{}.{}", number, extension);
  package.set(texture.path, std::move(texture.content), texture.type);
  return texture;
}

std::string PropertyWriter::end_part(const std::string& name,
                                     const std::function<std::string()>& prefix, Package& package) {
  constexpr const char* texture_relation =
      "http://schemas.microsoft.com/3dmanufacturing/2013/01/3dtexture";
  if (palette_.empty() && uv_groups_.empty()) return bases_xml();
  const std::string space = prefix();
  std::string text = bases_xml() + palette_.xml(color_group(), space);
  std::set<std::string> related;
  for (const auto& [number, group] : uv_groups_) {
    const Material& material = materials_.list[number];
    const Texture& texture = packed_texture(material, package);
    if (related.insert(texture.path).second) package.relate(name, texture.path, texture_relation);
    text += fmt::format(
        "<{0}:texture2d id=\"{1}\" path=\"{2}\" contenttype=\"{3}\" tilestyleu=\"{4}\" "
        "tilestylev=\"{5}\"/>\n"
        "<{0}:texture2dgroup id=\"{6}\" texid=\"{1}\">\n",
        space, texture_id(number), texture.path, texture.type,
        tile_styles.at(static_cast<std::size_t>(material.wraps[0])),
        tile_styles.at(static_cast<std::size_t>(material.wraps[1])), texture_id(number) + 1);
    for (const Point& uv : group.uvs)
      text += fmt::format("<{}:tex2coord u=\"{}\" v=\"{}\"/>\n", space, uv.x, uv.y);
    text += fmt::format("</{}:texture2dgroup>\n", space);
  }
  return text;
}

void PropertyWriter::warn_of_hidden() const {
  if (!has_hidden_) return;
  job_->warn(
      "a 3MF face has just one of a texture, vertex colours, its own colour and a material; "
      "the first counts");
}

}  // namespace facetflow::internal::three_mf
