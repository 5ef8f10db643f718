#include "facetflow/nodes/io/three_mf/properties.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/support/encoding.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal::three_mf {
namespace {

using Fractions = std::array<double, 4>;

Rgba parse_color(const Xml& xml, pugi::xml_node node, const char* attribute) {
  const std::string_view text = trim(node.attribute(attribute).value());
  Rgba color = 0;
  if ((text.size() != 7 && text.size() != 9) || text[0] != '#' ||
      std::from_chars(&text[1], text.data() + text.size(), color, 16).ptr !=
          text.data() + text.size())
    xml.fail(node, "a colour must be #RRGGBB or #RRGGBBAA, but is " + in_quotes(text));
  return text.size() == 7 ? color << 8U | 0xFFU : color;
}

Fractions fractions_of(Rgba color) {
  const auto level = [&](unsigned shift) { return (color >> shift & 0xFFU) / 255.0; };
  return {level(24), level(16), level(8), level(0)};
}

std::size_t channels_of(std::span<const std::optional<Rgba>> colors) {
  const auto is_clear = [](std::optional<Rgba> color) {
    return (color.value_or(white) & 0xFFU) != 0xFF;
  };
  return std::ranges::any_of(colors, is_clear) ? 4 : 3;
}

Wrap wrap_of(std::string_view style) {
  if (style == "none") return Wrap::clamp;
  const auto* known = std::ranges::find(tile_styles, style);
  return known != tile_styles.end() ? static_cast<Wrap>(known - tile_styles.begin()) : Wrap::repeat;
}

/// The mean colour of the corners at each vertex, and whether they were all the same.
std::pair<std::vector<Fractions>, bool> vertex_means(const MeshFile& file,
                                                     std::span<const std::optional<Rgba>> corners) {
  std::vector<Fractions> means(file.points.size(), {NAN, NAN, NAN, NAN});
  std::vector<double> counts(means.size());
  bool alike = true;
  for (std::size_t corner = 0; corner < corners.size(); ++corner) {
    const std::optional<Rgba>& color = corners[corner];
    if (!color) continue;
    const Fractions own = fractions_of(*color);
    Fractions& mean = means[file.corners[corner]];
    const double count = ++counts[file.corners[corner]];
    if (count == 1) mean = own;
    alike = alike && mean == own;
    for (std::size_t k = 0; k < 4; ++k) mean[k] += (own[k] - mean[k]) / count;
  }
  return {std::move(means), alike};
}

}  // namespace

Index PropertyReader::add_material(std::string name, Material material) {
  material.name = new_material_name(std::move(name), material_names_);
  materials_.push_back(std::move(material));
  return static_cast<Index>(materials_.size() - 1);
}

Index PropertyReader::add_texture(const ModelPart& part, pugi::xml_node texture) {
  const std::string_view path = texture.attribute("path").value();
  const std::string* content = package_->find(path);
  if (content == nullptr) {
    if (*warn_)
      (*warn_)(
          fmt::format("going on without the texture {}: the package lacks it", in_quotes(path)));
    return no_index;
  }
  const auto [image, is_new] = images_.try_emplace(content);
  if (is_new) {
    std::string& name = image->second.reference;
    name = on_one_line(decode_percents(path.substr(path.rfind('/') + 1)));
    while (!contents_->textures.emplace(name, texture).second) name.insert(0, "_");
    image->second.set_content(*content);
  }
  return add_material(fmt::format("texture{}", part.xml.count(texture, "id")),
                      {.image = &image->second,
                       .wraps = {wrap_of(texture.attribute("tilestyleu").value()),
                                 wrap_of(texture.attribute("tilestylev").value())}});
}

const PropertyReader::Group& PropertyReader::group_of(const ModelPart& part,
                                                      pugi::xml_node resource) {
  const auto [entry, is_new] = groups_.try_emplace(resource);
  Group& group = entry->second;
  if (!is_new) return group;
  Buffer<Point>& uvs = contents_->file.uvs.values;
  group.first_uv = uvs.size();
  for (const pugi::xml_node item : resource) {
    const std::string_view kind = local_name(item.name());
    if (kind == "color") {
      group.colors.push_back(parse_color(part.xml, item, "color"));

    } else if (kind == "base") {
      const auto [red, green, blue, alpha] =
          fractions_of(group.colors.emplace_back(parse_color(part.xml, item, "displaycolor")));
      group.materials.push_back(
          add_material(item.attribute("name").value(), {.color = {red, green, blue}}));
    } else if (kind == "tex2coord") {
      uvs.push_back({part.xml.number(item, "u"), part.xml.number(item, "v"), 0});
    }
  }
  group.uv_count = uvs.size() - group.first_uv;
  if (group.uv_count > 0)
    group = {
        {}, {add_texture(part, part.resource(resource, "texid"))}, group.first_uv, group.uv_count};
  if (group.colors.empty() && group.uv_count == 0 && *warn_) {
    (*warn_)(fmt::format("the {} of resource {} are kept only in a 3MF file with the same faces",
                         in_quotes(local_name(resource.name())), part.xml.count(resource, "id")));
  }
  return group;
}

void PropertyReader::use_material(Index material) {
  if (std::exchange(material_, material) == material) return;
  MeshFile& file = contents_->file;
  file.statements.push_back({static_cast<Index>(file.face_count() - 1), "usemtl",
                             material != no_index ? materials_[material].name : "none"});
}

void PropertyReader::add_face(const Shown& shown, pugi::xml_node triangle) {
  const pugi::xml_node owner = triangle.attribute("pid").empty() ? shown.body->object : triangle;
  const Group* group = owner.attribute("pid").empty()
                           ? nullptr
                           : &group_of(*shown.body->part, shown.body->part->resource(owner, "pid"));
  const std::size_t size = group != nullptr ? group->colors.size() + group->uv_count : 0;
  if (size == 0) {
    use_material(no_index);
    return;
  }
  const Xml& xml = shown.body->part->xml;
  const std::size_t first = triangle.attribute("p1").empty()
                                ? xml.count(shown.body->object, "pindex", 0, size)
                                : xml.count(triangle, "p1", {}, size);
  std::array items{first, xml.count(triangle, "p2", first, size),
                   xml.count(triangle, "p3", first, size)};
  if (shown.placement.mirrors()) std::swap(items[1], items[2]);
  MeshFile& file = contents_->file;
  if (group->uv_count > 0) {
    use_material(group->materials[0]);
    file.uvs.indices.resize(file.corners.size() - 3, no_index);
    for (const std::size_t item : items)
      file.uvs.indices.push_back(static_cast<Index>(group->first_uv + item));
    return;
  }
  const bool is_base = first < group->materials.size();
  use_material(is_base ? group->materials[first] : no_index);
  if (is_base) {
    face_colors_.resize(file.face_count());
    face_colors_.back() = group->colors[first];
    return;
  }
  corner_colors_.resize(file.corners.size() - 3);
  for (const std::size_t item : items) corner_colors_.emplace_back(group->colors[item]);
}

/// Colours belong to corners. They become those of the vertices if they can, and else of the faces.
void PropertyReader::add_vertex_colors() {
  MeshFile& file = contents_->file;
  bool are_flat = true;
  for (std::size_t corner = 0; corner < corner_colors_.size(); ++corner)
    are_flat = are_flat && corner_colors_[corner] == corner_colors_[corner - corner % 3];
  const auto [means, are_alike] = vertex_means(file, corner_colors_);
  if (are_flat && !are_alike) {
    face_colors_.resize(file.face_count());
    for (std::size_t corner = 0; corner < corner_colors_.size(); corner += 3) {
      if (corner_colors_[corner]) face_colors_[corner / 3] = corner_colors_[corner];
    }
    return;
  }
  if (!are_alike && *warn_) {
    (*warn_)(
        "a vertex with several colours takes their mean, except in a 3MF file with the same faces "
        "and colours");
  }
  const std::size_t channels = channels_of(corner_colors_);
  for (std::size_t vertex = 0; vertex < means.size(); ++vertex)
    set_text_color(file.vertex_attributes, vertex, std::span(means[vertex]).first(channels));
  finish_text_columns(file.vertex_attributes, file.points.size());
}

void PropertyReader::add_face_colors() {
  MeshFile& file = contents_->file;
  const std::size_t channels = channels_of(face_colors_);
  for (std::size_t face = 0; face < face_colors_.size(); ++face) {
    if (const std::optional<Rgba> color = face_colors_[face]) {
      const Fractions own = fractions_of(*color);
      set_text_color(file.face_attributes, face, std::span(own).first(channels));
    }
  }
  finish_text_columns(file.face_attributes, file.face_count());
}

void PropertyReader::finish() {
  MeshFile& file = contents_->file;
  if (!corner_colors_.empty()) add_vertex_colors();
  add_face_colors();
  if (!file.uvs.values.empty()) file.uvs.indices.resize(file.corners.size(), no_index);
  if (!materials_.empty()) file.material_libraries.push_back(library_of(materials_));
}

}  // namespace facetflow::internal::three_mf
