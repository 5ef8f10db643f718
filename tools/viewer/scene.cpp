#include "tools/viewer/scene.h"

#include <algorithm>

#include "facetflow/nodes/io/materials.h"
#include "facetflow/nodes/measure/color_map.h"
#include "facetflow/nodes/mesh/face_uvs.h"
#include "facetflow/nodes/mesh/file/channels.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::viewer {
namespace {

using internal::Rgb;
using internal::tabulate;

template <class T>
std::string add_array(Blobs& blobs, const Buffer<T>& items) {
  return add_blob(blobs, std::as_bytes(std::span(items)));
}

Rgb color_of_direction(const Vector& v) {
  const Vector level = 127.0F * normalized(v) + Vector{128, 128, 128};
  return {static_cast<std::uint8_t>(level.x), static_cast<std::uint8_t>(level.y),
          static_cast<std::uint8_t>(level.z)};
}

Json legend_of(const internal::ColorScale& scale) {
  Json stops = Json::array();
  for (int i = 0; i <= 4; ++i)
    stops.push_back(scale(std::lerp(scale.bottom(), scale.top(), i / 4.0)));
  return {{"bottom", scale.bottom()}, {"top", scale.top()}, {"stops", stops}};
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

Scene::Scene(const Mesh& mesh, const Mesh& framed, Blobs& blobs)
    : mesh_(mesh), blobs_(&blobs), order_(tabulate(mesh.face_count(), [](std::size_t face) {
        return static_cast<Index>(face);
      })) {
  const auto box = bounding_box(framed);
  const double radius = std::max(norm(box.second - box.first) / 2, 1e-300);
  const auto points = tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
    return ((mesh.points()[vertex] - (box.first + box.second) / 2) / radius).as<float>();
  });
  json_ = {{"points", add_array(blobs, points)},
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
    const internal::Companion& image = *images[static_cast<std::size_t>(i)];
    // A material may name any file at all, and only pictures are the page's business.
    const bool picture = image.found && (image.view().starts_with("\x89PNG") ||
                                         image.view().starts_with("\xFF\xD8"));
    json_["textures"].push_back(
        {{"faces", std::ranges::count(image_numbers, i)},
         {"image",
          picture ? Json(add_blob(*blobs_, std::as_bytes(std::span(image.view())))) : Json()}});
  }
}

template <class Domain, class T>
void Scene::add_if_of_type(const std::string& name, const Value& value) {
  if (!value.is<Field<Domain, T>>()) return;
  const auto& field = value.as<Field<Domain, T>>();
  if (field.owner() != mesh_.owner()) return;
  constexpr bool by_face = std::is_same_v<Domain, Face>;
  Json coloring{{"name", name}, {"byFace", by_face}};
  const auto paint = [&](const auto& color) {
    coloring["colors"] = add_array(*blobs_, tabulate(field.size(), [&](std::size_t i) {
      return color(field[by_face ? order_[i] : i]);
    }));
  };
  if constexpr (std::is_same_v<T, double>) {
    const internal::ColorScale scale(field.values(), 0);
    paint(scale);
    coloring["legend"] = legend_of(scale);
  } else if constexpr (std::is_same_v<T, Vector>) {
    paint(color_of_direction);
  } else {
    paint([](std::uint8_t selected) {
      return selected != 0 ? Rgb{255, 140, 51} : Rgb{214, 222, 237};
    });
  }
  json_["colorings"].push_back(std::move(coloring));
}

void Scene::add_coloring(const std::string& name, const Value& field) {
  add_if_of_type<Vertex, double>(name, field);
  add_if_of_type<Face, double>(name, field);
  add_if_of_type<Vertex, Vector>(name, field);
  add_if_of_type<Face, Vector>(name, field);
  add_if_of_type<Vertex, std::uint8_t>(name, field);
}

}  // namespace facetflow::viewer
