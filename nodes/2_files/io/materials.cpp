#include "facetflow/nodes/io/materials.h"

#include <algorithm>
#include <map>
#include <ranges>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

void add_from_library(const Companion& library, std::vector<Material>& list) {
  const std::size_t first = list.size();
  for (const auto& [name, color] : material_colors(library.view()))
    list.push_back({.name = std::string(name), .color = color});
  for (const TextureMap& map : texture_maps(library.view())) {
    const auto material =
        std::ranges::find(std::span(list).subspan(first), map.material, &Material::name);
    const auto image = std::ranges::find(library.images, map.file, &Companion::reference);
    if (map.keyword != "map_kd" || material == std::span(list).end() ||
        image == library.images.end())
      continue;
    material->image = &*image;
    material->uv_scale = map.scale;
    material->uv_offset = map.offset;
    material->wraps = map.wraps;
  }
}

Buffer<Index> by_statements(const MeshFile& file, const std::vector<Material>& list) {
  std::map<std::string_view, Index> numbers;
  for (Index i = 0; i < list.size(); ++i) numbers.emplace(list[i].name, i);
  // Some exporters write one material and never say that it is used.
  const bool implied =
      list.size() == 1 && std::ranges::count(file.statements, "usemtl", &Statement::keyword) == 0;
  Index current = implied ? 0 : no_index;
  Buffer<Index> by_face;
  for (const Statement& statement : file.statements) {
    if (statement.keyword != "usemtl") continue;
    by_face.resize(statement.before_face, current);
    const auto number = numbers.find(statement.arguments);
    current = number != numbers.end() ? number->second : no_index;
  }
  by_face.resize(file.face_count(), current);
  return by_face;
}

/// The coordinate in the image, if it lies in the same repeat of it as `tile`.
double folded(Wrap wrap, double value, double tile) {
  if (wrap == Wrap::clamp) return std::clamp(value, 0.0, 1.0);
  const double start = std::floor(tile);
  return wrap == Wrap::mirror && std::fmod(start, 2) != 0 ? start + 1 - value : value - start;
}

/// Folds one coordinate of a face's corners into the image, and says whether that is exact.
bool fold_face(Wrap wrap, double Point::* axis, std::span<Point> uvs) {
  if (wrap == Wrap::repeat || uvs.empty()) return true;
  constexpr double rounding = 1e-4;
  const auto [low, high] = std::ranges::minmax(uvs | std::views::transform(axis));
  const double next_edge = std::floor(low + rounding) + 1;
  const bool is_exact =
      high <= next_edge + rounding || (wrap == Wrap::clamp && (low >= 1 || high <= 0));
  // Clamping corners that lie far out would stretch the part of the image that does show.
  constexpr double near = 0.01;
  if (wrap == Wrap::clamp && !is_exact && (low < -near || high > 1 + near)) return false;
  for (Point& uv : uvs) uv.*axis = folded(wrap, uv.*axis, (low + high) / 2);
  return is_exact;
}

}  // namespace

Point Material::wrapped(const Point& uv) const {
  const auto within = [](Wrap wrap, double value) {
    constexpr double margin = 1e-9;  // On the edge itself, Image::pixel_at would repeat.
    return std::clamp(folded(wrap, value, value), margin, 1 - margin);
  };
  return {within(wraps[0], uv.x), within(wraps[1], uv.y), 0};
}

Materials::Materials(const MeshFile& file) {
  for (const Companion& library : file.material_libraries) add_from_library(library, list);
  if (!list.empty()) {
    by_face = by_statements(file, list);
    return;
  }
  for (const Companion& image : file.textures)
    list.push_back({.name = fmt::format("texture{}", list.size()), .image = &image});
  const auto numbers = find_attributes(file.face_attributes, {"texnumber"});
  for (std::size_t face = 0; face < file.face_count() && !list.empty(); ++face) {
    const double number = numbers.empty() ? 0 : (*numbers[0])[face];
    by_face.push_back(number >= 0 && number < static_cast<double>(list.size())
                          ? static_cast<Index>(number)
                          : no_index);
  }
}

std::vector<const Companion*> Materials::images() const {
  std::vector<const Companion*> distinct;
  for (const Material& material : list) {
    if (material.image != nullptr && std::ranges::count(distinct, material.image) == 0)
      distinct.push_back(material.image);
  }
  return distinct;
}

std::string on_one_line(std::string name) {
  std::ranges::replace_if(name, [](char c) { return static_cast<unsigned char>(c) < ' '; }, ' ');
  return std::string(trim(name));
}

std::string new_material_name(std::string name, std::set<std::string>& earlier) {
  name = on_one_line(std::move(name));
  while (name.empty() || !earlier.insert(name).second)
    name += fmt::format("material{}", earlier.size());
  return name;
}

Companion library_of(const std::vector<Material>& materials) {
  Companion library{.reference = "materials.mtl", .found = true};
  std::string text;
  for (const Material& material : materials) {
    const auto& [name, color, image, scale, offset, wraps] = material;
    text += fmt::format("newmtl {}\nKd {} {} {}\n", name, color.x, color.y, color.z);
    if (image == nullptr) continue;
    const bool plain = scale.x == 1 && scale.y == 1 && offset == Point{};
    if (!is_wrap_of_mtl(wraps)) {
      text += fmt::format("# wrap {} {}\n", wrap_names.at(static_cast<std::size_t>(wraps[0])),
                          wrap_names.at(static_cast<std::size_t>(wraps[1])));
    }
    text += fmt::format(
        "map_Kd {}{}{}\n", wraps == Wraps{Wrap::clamp, Wrap::clamp} ? "-clamp on " : "",
        plain ? "" : fmt::format("-s {} {} 1 -o {} {} 0 ", scale.x, scale.y, offset.x, offset.y),
        image->reference);
    if (std::ranges::count(library.images, image->reference, &Companion::reference) == 0)
      library.images.push_back(*image);
  }
  library.set_content(text);
  return library;
}

std::optional<MeshFile> with_material_library(const MeshFile& file) {
  if (file.textures.empty()) return std::nullopt;
  const Materials materials(file);
  MeshFile result = file;
  result.material_libraries = {library_of(materials.list)};
  result.textures.clear();
  std::erase_if(result.face_attributes,
                [](const Attribute& column) { return column.name == "texnumber"; });
  for (Index face = 0; face < file.face_count(); ++face) {
    if (face > 0 && materials.by_face[face] == materials.by_face[face - 1]) continue;
    const Material* material = materials.of_face(face);
    result.statements.push_back({face, "usemtl", material != nullptr ? material->name : "none"});
  }
  return result;
}

std::optional<MeshFile> with_texture_list(const MeshFile& file) {
  const Materials materials(file);
  const std::vector<const Companion*> images = materials.images();
  if (images.empty() || !file.textures.empty()) return std::nullopt;
  MeshFile result = file;
  for (const Companion* image : images) result.textures.push_back(*image);
  Attribute numbers{.name = "texnumber", .type = ScalarType::int32};
  bool needed = false;
  for (std::size_t face = 0; face < file.face_count(); ++face) {
    const Material* material = materials.of_face(face);
    const auto image = std::ranges::find(images, material != nullptr ? material->image : nullptr);
    numbers.push_back(image != images.end() ? static_cast<double>(image - images.begin()) : -1);
    needed = needed || image != images.begin();
  }
  if (needed) result.face_attributes.push_back(std::move(numbers));
  return result;
}

std::optional<MeshFile> with_plain_uvs(const MeshFile& file, bool has_mtl, const Warn& warn) {
  const Materials materials(file);
  const auto needs_it = [&](const Material& material) {
    if (has_mtl) return !is_wrap_of_mtl(material.wraps);
    return material.wraps != Wraps{} || material.transformed({}) != Point{} ||
           material.transformed({1, 1, 0}) != Point{1, 1, 0};
  };
  if (file.uvs.empty() || std::ranges::none_of(materials.list, needs_it)) return std::nullopt;
  MeshFile result = file;
  auto& [values, indices] = result.uvs;
  std::size_t inexact = 0;
  for (std::size_t face = 0; face < file.face_count(); ++face) {
    const Material* material = materials.of_face(face);
    if (material == nullptr || !needs_it(*material)) continue;
    const std::size_t first = values.size();
    for (Index& index :
         std::span(indices).subspan(file.face_starts[face], file.face(face).size())) {
      if (index == no_index) continue;
      const Point& uv = file.uvs.values[std::exchange(index, static_cast<Index>(values.size()))];
      values.push_back(has_mtl ? uv : material->transformed(uv));
    }
    const bool in_u = fold_face(material->wraps[0], &Point::x, std::span(values).subspan(first));
    const bool in_v = fold_face(material->wraps[1], &Point::y, std::span(values).subspan(first));
    inexact += in_u && in_v ? 0 : 1;
  }
  if (inexact > 0) {
    warn(fmt::format("it cannot mirror or clamp textures, which changes the look of {}",
                     count_of(inexact, "face")));
  }
  return result;
}

std::optional<std::string> portable_texture(const Companion& texture, bool has_uvs,
                                            const Warn& warn) {
  if (!has_uvs) {
    warn(fmt::format("without texture coordinates, the texture {} is left out",
                     in_quotes(texture.reference)));
    return std::nullopt;
  }
  if (mime_type(texture.view()) != nullptr && !is_cmyk_jpeg(texture.view()))
    return std::string(texture.view());
  try {
    const Image image = decode_texture(texture);
    warn_of_loss(texture, image, warn);
    return encode_png(image);
  } catch (const Error& error) {
    warn(std::string(error.what()) + "; it is left out");
    return std::nullopt;
  }
}

Image decode_texture(const Companion& texture) {
  try {
    if (!texture.found) throw Error("it was not found");
    return decode_image(texture.view());
  } catch (const Error& error) {
    throw Error(
        fmt::format("cannot use the texture {}: {}", in_quotes(texture.reference), error.what()));
  }
}

void warn_of_loss(const Companion& texture, const Image& decoded, const Warn& warn) {
  if (warn && !decoded.loss.empty())
    warn(fmt::format("the texture {} loses {}", in_quotes(texture.reference), decoded.loss));
}

void replace_image(MeshFile& file, const Companion& image, std::string_view content) {
  Companion replacement;
  replacement.set_content(content);
  const auto replace_in = [&](std::vector<Companion>& images) {
    for (Companion& other : images) {
      if (other.reference != image.reference || other.view() != image.view()) continue;
      other.content = replacement.content;
      other.is_edited = true;
    }
  };
  replace_in(file.textures);
  for (Companion& library : file.material_libraries) replace_in(library.images);
}

}  // namespace facetflow::internal
