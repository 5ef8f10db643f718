#include "facetflow/nodes/texture/colors.h"

#include "facetflow/framework/support/files.h"
#include "facetflow/framework/support/memory.h"
#include "facetflow/nodes/io/formats.h"
#include "facetflow/nodes/io/materials.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/file/channels.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/numerics/gaussian.h"
#include "facetflow/nodes/numerics/spatial_order.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/sd/by_size.h"
#include "facetflow/nodes/sd/eta.h"
#include "facetflow/nodes/sd/sd_solver.h"
#include "facetflow/nodes/sd/sizes.h"
#include "facetflow/nodes/texture/sample_parts.h"

namespace facetflow {
namespace internal {
namespace {

void sample_vertices(ColorSamples::Parts& parts) {
  const Mesh& mesh = parts.mesh;
  const Colors colors(mesh.file().vertex_attributes);
  const VertexScalars areas = at_vertices(mesh, face_areas(mesh));
  const VertexVectors normals = vertex_normals(mesh, face_normals(mesh));
  const double unit = parts.samples.unit = mesh_unit(mesh);
  if (const double edge = mean_edge_length(mesh); edge > 0) parts.samples.own_spacing = edge / unit;
  const Point origin = mesh.points()[mesh.vertex_count() / 2];
  for (Index vertex = 0; colors && vertex < mesh.vertex_count(); ++vertex) {
    if (!colors.has(mesh.source_vertex(vertex))) continue;
    const double area =
        areas[vertex] * static_cast<double>(mesh.connectivity().fan(vertex).size()) / 3;
    parts.samples.records.push_back(
        sample_record((mesh.points()[vertex] - origin) / unit, area / (unit * unit)));
    parts.normals.push_back(coarse(normals[vertex]));
    parts.places.push_back(vertex);
  }
  if (parts.places.empty())
    throw Error("the mesh has no colour texture and no vertex colours to use");
}

void sort_spatially(ColorSamples::Parts& parts) {
  const Buffer<Index> order = spatial_order(parts.places.size(), [&](std::size_t i) {
    return to_vector(parts.samples.records[i]).as<double>();
  });
  const auto reorder = [&](auto& items) {
    items = tabulate(order.size(), [&](std::size_t i) { return items[order[i]]; });
  };
  reorder(parts.samples.records);
  reorder(parts.normals);
  reorder(parts.places);
}

bool has_textures(const MeshFile& file) {
  // A missing library is reported only if there are no other colours to fall back on.
  const bool unknown = !std::ranges::all_of(file.material_libraries, &Companion::found) &&
                       !Colors(file.vertex_attributes);
  return unknown || !Materials(file).images().empty();
}

}  // namespace
}  // namespace internal

ColorSamples::ColorSamples(const Mesh& mesh, ColorSource source) {
  Parts parts{.mesh = mesh};
  if (source == ColorSource::texture ||
      (source == ColorSource::automatic && internal::has_textures(mesh.file()))) {
    internal::sample_texels(parts);
  } else {
    internal::sample_vertices(parts);
  }
  internal::sort_spatially(parts);
  const internal::Colors by_vertex(mesh.file().vertex_attributes);
  const auto color_at = [&](std::size_t sample) {
    const Index place = parts.places[sample];
    if (parts.textures.empty())
      return internal::to_vector(
          internal::sample_record(by_vertex.rgb(mesh.source_vertex(place)), 0));
    const internal::SampledTexture& texture = parts.texture_at(place);
    return texture.image.color(place - texture.first_place).as<float>();
  };
  const internal::Digest id = internal::Hasher()
                                  .add(mesh.owner())
                                  .add(internal::digest_of(std::as_bytes(std::span(parts.places))))
                                  .digest();
  parts.colors = {std::make_shared<const internal::Numbering>(internal::Numbering{.id = id}),
                  internal::tabulate(parts.places.size(), color_at)};
  parts_ = std::make_shared<const Parts>(std::move(parts));
}

const SampleColors& ColorSamples::colors() const {
  return parts_->colors;
}

Neighborhood sample_neighborhood(const ColorSamples& samples, double eta) {
  internal::require_positive(eta, "eta");
  const ColorSamples::Parts& parts = samples.parts();
  const internal::Places places{parts.samples.records, parts.normals};
  return Neighborhood{parts.colors.numbering(),
                      {parts.places.size(),
                       internal::search_nearby(places, places, 3 * eta * parts.samples.spacing()),
                       "'eta'", internal::available_memory()},
                      true}
      .for_eta(eta);
}

SampleColors filter_colors(const ColorSamples& samples, const Neighborhood& neighborhood,
                           const SampleColors& colors, const SampleColors& guidance,
                           const SdOptions& options) {
  const ColorSamples::Parts& parts = samples.parts();
  parts.check_owns(neighborhood, "neighborhood", colors, "colors", guidance, "guidance");
  if (options.unit_length || options.lambda_by_face || options.nu_by_face) {
    throw Error("colours are filtered without unit_length, and without fields by face");
  }
  const SdOptions chosen = internal::with_eta_for(neighborhood, options);
  return {colors.numbering(), solve_sd(parts.samples, neighborhood.lists(), colors.values(),
                                       guidance.values(), chosen, internal::SdStrength::by_area)
                                  .signal};
}

SampleColors filter_colors_by_size(const ColorSamples& samples, const SampleColors& colors,
                                   double size, const Warn& warn) {
  const ColorSamples::Parts& parts = samples.parts();
  parts.check_owns(colors, "colors");
  internal::require_positive(size, "size");
  internal::Extent::of(parts.samples).warn_of(size, warn);
  const internal::SizeFilter filter{
      .size = size / parts.samples.unit, .least_edge = 0.25, .blur = 10, .unit_length = false};
  const internal::Cells cells =
      internal::sample_cells({parts.samples.records, parts.normals}, filter.cell_sizes());
  return {colors.numbering(),
          filter_by_size(parts.samples.records, cells, colors.values(), filter)};
}

SampleColors sample_image(const ColorSamples& samples, const std::filesystem::path& path) {
  const ColorSamples::Parts& parts = samples.parts();
  if (parts.textures.empty()) throw Error("an image can guide textures only, not vertex colours");
  const internal::FileContent content = internal::read_file(path);
  const internal::Image guide =
      internal::naming_file(path, [&] { return internal::decode_image(content.view()); });
  return {parts.colors.numbering(),
          internal::tabulate(parts.places.size(), [&](std::size_t sample) {
            const internal::SampledTexture& texture = parts.texture_at(parts.places[sample]);
            const std::size_t pixel = parts.places[sample] - texture.first_place;
            const std::size_t x =
                (2 * (pixel % texture.image.width) + 1) * guide.width / (2 * texture.image.width);
            const std::size_t y =
                (2 * (pixel / texture.image.width) + 1) * guide.height / (2 * texture.image.height);
            return guide.color(y * guide.width + x).as<float>();
          })};
}

void ColorSamples::members(const ColorSamples& self, internal::Footprint& footprint) {
  footprint(self.parts_);
}

}  // namespace facetflow
