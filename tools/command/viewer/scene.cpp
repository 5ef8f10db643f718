#include "tools/command/viewer/scene.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/nodes/fields/convert.h"
#include "facetflow/nodes/io/materials.h"
#include "facetflow/nodes/measure/color_map.h"
#include "facetflow/nodes/mesh/attributes.h"
#include "facetflow/nodes/mesh/face_uvs.h"
#include "facetflow/nodes/mesh/file/channels.h"
#include "facetflow/nodes/mesh/file/property_kind.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/render/legend.h"

namespace facetflow::viewer {
namespace {

using internal::On;
using internal::Rgb;
using internal::tabulate;

template <class T>
std::string add_array(Blobs& blobs, const Buffer<T>& items) {
  return add_blob(blobs, std::as_bytes(std::span(items)));
}

bool is_shown_otherwise(const internal::MeshFile& file, const internal::Attribute& attribute) {
  return kind_of(attribute, file.vertex_attributes) == internal::PropertyKind::color ||
         std::ranges::count(uv_columns(file), &attribute) > 0;
}

Rgb color_of_direction(const Point& v) {
  const Point level = 127.0 * (is_finite(v) ? normalized(v) : Point{}) + Point{128, 128, 128};
  return {static_cast<std::uint8_t>(level.x), static_cast<std::uint8_t>(level.y),
          static_cast<std::uint8_t>(level.z)};
}

Json legend_of(const internal::ColorScale& scale, const std::string& name) {
  const internal::Legend legend{scale, name};
  Json stops = Json::array();
  for (int i = 0; i <= 4; ++i)
    stops.push_back(scale(std::lerp(scale.bottom(), scale.top(), i / 4.0)));
  return {{"title", legend.title()},
          {"bottom", legend.bottom_label()},
          {"top", legend.top_label()},
          {"stops", stops}};
}

}  // namespace

std::string add_blob(Blobs& blobs, std::span<const std::byte> bytes) {
  std::string name = internal::digest_of(bytes).hex();
  auto& blob = blobs[name];
  if (!blob)
    blob = std::make_shared<const std::string>(reinterpret_cast<const char*>(bytes.data()),
                                               bytes.size());
  return name;
}

Json describe_home(const internal::View& view) {
  const auto numbers = [](const Point& p) { return std::array{p.x, p.y, p.z}; };
  return {{"up", numbers(view.up.direction())},
          {"eye", numbers(view.towards_eye())},
          {"words", view.up.in_words()}};
}

Scene::Scene(const Mesh& mesh, const Mesh& framed, Blobs& blobs)
    : mesh_(mesh), blobs_(&blobs), order_(tabulate(mesh.face_count(), [](std::size_t face) {
        return static_cast<Index>(face);
      })) {
  const auto box = bounding_box(framed);
  const double radius = std::max(norm(box.second - box.first) / 2, 1e-300);
  const auto points = tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
    return ((mesh.points()[vertex] - (box.first + box.second) / 2) / radius).as<float>();
  });
  json_ = {{"faces", mesh.face_count()},
           {"points", add_array(blobs, points)},
           {"textures", Json::array()},
           {"colorings", Json::array()}};
  add_surface();
  json_["triangles"] = add_array(
      blobs, tabulate(order_.size(), [&](std::size_t i) { return mesh.triangles()[order_[i]]; }));
}

void Scene::add_surface() {
  if (const internal::Colors colors(mesh_.file().vertex_attributes); colors) {
    json_["colors"] = add_array(*blobs_, tabulate(mesh_.vertex_count(), [&](std::size_t vertex) {
      const Index row = mesh_.source_vertex(vertex);
      return Rgb{colors.byte(row, 0), colors.byte(row, 1), colors.byte(row, 2)};
    }));
  }
  const internal::Materials materials(mesh_.file());
  const std::vector<const internal::Companion*> images = materials.images();
  const auto uvs = images.empty() ? std::vector<internal::FaceUvs>() : internal::face_uvs(mesh_);
  if (uvs.empty()) return;
  const auto image_numbers = tabulate(order_.size(), [&](std::size_t face) {
    const internal::Material* material = materials.of_face(mesh_.source_face(face));
    const auto* image = material != nullptr && uvs[face] ? material->image : nullptr;
    return std::ranges::find(images, image) - images.begin();
  });
  std::ranges::stable_sort(order_, {}, [&](Index face) { return image_numbers[face]; });
  json_["uvs"] = add_array(*blobs_, tabulate(3 * order_.size(), [&](std::size_t corner) {
    const Index face = order_[corner / 3];
    const internal::Material* material = materials.of_face(mesh_.source_face(face));
    const internal::FaceUvs& corners = uvs[face];
    const Point uv =
        material != nullptr && corners ? material->transformed((*corners)[corner % 3]) : Point{};
    return std::array{static_cast<float>(uv.x), static_cast<float>(uv.y)};
  }));
  for (std::ptrdiff_t i = 0; i < std::ssize(images); ++i) {
    const internal::Companion* image = images[static_cast<std::size_t>(i)];
    // A material may name any file at all, and only pictures are the page's business.
    const auto picture = portable_texture(*image, true, [](const std::string&) {});
    json_["textures"].push_back(
        {{"faces", std::ranges::count(image_numbers, i)},
         {"wraps", std::ranges::find(materials.list, image, &internal::Material::image)->wraps},
         {"image",
          picture ? Json(add_blob(*blobs_, std::as_bytes(std::span(*picture)))) : Json()}});
  }
}

void Scene::add_colors(const std::string& name, On on, Json legend,
                       const std::function<Rgb(std::size_t)>& color) {
  const bool by_face = on == On::faces;
  const Buffer<Rgb> colors =
      tabulate(by_face ? mesh_.face_count() : mesh_.vertex_count(),
               [&](std::size_t i) { return color(by_face ? order_[i] : i); });
  Json coloring{{"name", name}, {"byFace", by_face}, {"colors", add_array(*blobs_, colors)}};
  if (!legend.is_null()) coloring["legend"] = std::move(legend);
  json_["colorings"].push_back(std::move(coloring));
}

void Scene::add_coloring(const std::string& name, const Value& field, double top) {
  if (!field || !internal::field_kind(&field.type())) return;
  const std::optional<Value> own = renumbered(field, mesh_.points().numbering());
  if (!own) return;
  auto values = internal::Columns::of(*own);
  if (values.kind.on == On::edges) values = moved_to(On::vertices, mesh_, std::move(values));
  if (values.kind.item == internal::Item::number) {
    const internal::ColorScale scale(values.parts[0], {.top = internal::unless_zero(top)});
    add_colors(name, values.kind.on, legend_of(scale, name),
               [&](std::size_t i) { return scale(values.parts[0][i]); });
    return;
  }
  add_colors(name, values.kind.on, {}, [&](std::size_t i) {
    if (values.kind.width() == 3) return color_of_direction(values.at(i));
    return values.parts[0][i] != 0 ? Rgb{255, 140, 51} : Rgb{214, 222, 237};
  });
}

void Scene::add_attributes(const Mesh& other) {
  for (const On on : {On::vertices, On::faces}) {
    for (const internal::Attribute& attribute : attributes_of(mesh_, on)) {
      if (attribute.is_list() || is_shown_otherwise(mesh_.file(), attribute)) continue;
      const Buffer<double> values = attribute_values(mesh_, on, attribute.name);
      const internal::Attribute* same = find_attribute(attributes_of(other, on), attribute.name);
      const bool shared = same != nullptr && same != &attribute && !same->is_list();
      const internal::ColorScale first(shared ? attribute_values(other, on, attribute.name)
                                              : values);
      // Its legend tells how far its own values go beyond the ends.
      const internal::ColorScale scale(values, {first.top(), first.bottom()});
      add_colors(
          fmt::format("{} ({} property)", attribute.name, on == On::faces ? "face" : "vertex"), on,
          legend_of(scale, attribute.name), [&](std::size_t i) { return scale(values[i]); });
    }
  }
}

}  // namespace facetflow::viewer
