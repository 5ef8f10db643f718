#include <algorithm>

#include "facetflow/framework/support/files.h"
#include "facetflow/nodes/io/materials.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/file/channels.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/texture/sample_parts.h"

namespace facetflow {
namespace internal {
namespace {

/// Enough for bilinear filtering and the first two mipmaps.
constexpr std::uint8_t padding = 4;

/// Spreads the colours of the pixels with ring 1 over those with ring 0, ring by ring.
void pad_charts(Image& image, Buffer<std::uint8_t> rings) {
  for (std::uint8_t ring = 1; ring <= padding; ++ring) {
    rings = tabulate(image.size(), [&](std::size_t pixel) -> std::uint8_t {
      if (rings[pixel] != 0) return rings[pixel];
      const std::size_t x = pixel % image.width;
      const std::size_t y = pixel / image.width;
      Point sum{};
      double count = 0;
      for (std::size_t row = std::max<std::size_t>(y, 1) - 1; row < std::min(y + 2, image.height);
           ++row) {
        for (std::size_t column = std::max<std::size_t>(x, 1) - 1;
             column < std::min(x + 2, image.width); ++column) {
          if (rings[row * image.width + column] == 0) continue;
          sum += image.color(row * image.width + column);
          ++count;
        }
      }
      if (count == 0) return 0;
      image.set_color(pixel, sum / count);
      return static_cast<std::uint8_t>(ring + 1);
    });
  }
}

/// A texel with several samples takes their mean.
Image painted(const ColorSamples::Parts& parts, const SampledTexture& texture,
              const SampleColors& colors) {
  Image image = texture.image;
  Buffer<Vector> sums(image.size(), Vector{});
  Buffer<std::uint8_t> counts(image.size(), 0);
  for (std::size_t sample = 0; sample < colors.size(); ++sample) {
    const std::size_t pixel = parts.places[sample] - texture.first_place;
    if (pixel >= image.size()) continue;
    sums[pixel] += colors[sample];
    ++counts[pixel];
  }
  parallel_for(image.size(), [&](std::size_t pixel) {
    if (counts[pixel] == 0) return;
    image.set_color(pixel, sums[pixel].as<double>() / std::exchange(counts[pixel], 1));
  });
  pad_charts(image, std::move(counts));
  return image;
}

/// Welded copies of a vertex may differ in colour, so each is changed by as much, not set alike.
void paint_vertices(const ColorSamples::Parts& parts, const SampleColors& colors, MeshFile& file) {
  Buffer<Vector> changes(parts.mesh.vertex_count(), Vector{});
  for (std::size_t sample = 0; sample < colors.size(); ++sample)
    changes[parts.places[sample]] = colors[sample] - parts.colors[sample];
  const Buffer<Index>& vertices = parts.mesh.connectivity().numbering->vertices;
  change_colors(file.vertex_attributes, [&](std::size_t row) {
    return vertices[row] != no_index ? changes[vertices[row]].as<double>() : Point{};
  });
}

}  // namespace
}  // namespace internal

Mesh paint_colors(const ColorSamples& samples, const SampleColors& colors, const Warn& warn) {
  const ColorSamples::Parts& parts = samples.parts();
  parts.check_owns(colors, "colors");
  internal::MeshFile file = parts.mesh.file();
  if (parts.textures.empty()) internal::paint_vertices(parts, colors, file);
  for (const internal::SampledTexture& texture : parts.textures) {
    replace_image(file, *texture.file, encode_png(internal::painted(parts, texture, colors)));
    warn_of_loss(*texture.file, texture.image, warn);
  }
  return parts.mesh.with_file(std::move(file));
}

Mesh restore_jpeg(const Mesh& mesh, int quality) {
  if (quality < 1 || quality > 100) throw Error("a JPEG image's quality must be from 1 to 100");
  constexpr std::array extensions{".jpg", ".jpeg", ".jfif", ".jpe"};
  internal::MeshFile file = mesh.file();
  for (const internal::Companion* texture : internal::Materials(mesh.file()).images()) {
    // A filtered texture keeps its name until it is written.
    if (!texture->is_edited || !texture->view().starts_with("\x89PNG") ||
        std::ranges::count(extensions, internal::extension_of(texture->reference)) == 0)
      continue;
    const internal::Image image = decode_texture(*texture);
    if (!image.deep && image.channels % 2 == 1)
      replace_image(file, *texture, encode_jpeg(image, quality));
  }
  return mesh.with_file(std::move(file));
}

}  // namespace facetflow
