#include <algorithm>

#include "facetflow/framework/parallel.h"
#include "facetflow/nodes/image/image.h"
#include "facetflow/nodes/io/materials.h"
#include "facetflow/nodes/mesh/file/channels.h"
#include "facetflow/nodes/scales/weighting.h"

namespace facetflow::internal {
namespace {

/// Returns whether the levels differ in this texture.
bool recombine_texture(std::span<const Companion* const> levels, std::span<const ScaleWeight> alpha,
                       MeshFile& file) {
  const Companion& original = *levels.back();
  if (std::ranges::all_of(levels,
                          [&](const Companion* level) { return level->view() == original.view(); }))
    return false;
  if (std::ranges::any_of(alpha, [](const ScaleWeight& weight) { return weight.index() > 0; }))
    throw Error("a field can weigh shapes and vertex colours only, not textures");
  std::vector<Image> images;
  for (const Companion* level : levels) images.push_back(decode_texture(*level));
  Image result = images.back();
  if (std::ranges::count(images, result.size(), &Image::size) != std::ssize(images)) {
    throw Error("the levels' textures differ in size");
  }
  parallel_for(result.size(), [&](std::size_t pixel) {
    result.set_color(pixel, result.color(pixel) + weighted_change_at(alpha, 0, [&](std::size_t k) {
                              return images[k].color(pixel);
                            }));
  });
  replace_image(file, original, encode_png(result));
  return true;
}

bool recombine_vertex_colors(std::span<const Mesh> levels, std::span<const ScaleWeight> alpha,
                             MeshFile& file) {
  std::vector<Colors> colors;
  for (const Mesh& level : levels) colors.emplace_back(level.file().vertex_attributes);
  if (!std::ranges::all_of(colors, [](const Colors& level) { return static_cast<bool>(level); }))
    return false;
  bool changed = false;
  change_colors(file.vertex_attributes, [&](std::size_t row) {
    // A row that no face uses has no weight of its own.
    const Index vertex = levels.back().points().numbering()->vertices[row];
    const Point change = weighted_change_at(alpha, vertex != no_index ? vertex : 0,
                                            [&](std::size_t k) { return colors[k].rgb(row); });
    changed = changed || change != Point{};
    return change;
  });
  return changed;
}

}  // namespace

double color_distance(const Mesh& level, const Mesh& original) {
  if (&level.file() == &original.file()) return 0;
  const auto mean_square = [](std::size_t count, const auto& difference) {
    return parallel_sum(count, [&](std::size_t i) { return squared_norm(difference(i)); }) /
           static_cast<double>(count);
  };
  double distance = 0;
  const Colors own(level.file().vertex_attributes);
  if (const Colors first(original.file().vertex_attributes); own && first) {
    distance += mean_square(std::min(level.file().points.size(), original.file().points.size()),
                            [&](std::size_t row) { return own.rgb(row) - first.rgb(row); });
  }
  const std::vector<const Companion*> textures = Materials(level.file()).images();
  const std::vector<const Companion*> firsts = Materials(original.file()).images();
  for (std::size_t i = 0; i < std::min(textures.size(), firsts.size()); ++i) {
    if (textures[i]->view() == firsts[i]->view()) continue;
    const Image now = decode_texture(*textures[i]);
    const Image then = decode_texture(*firsts[i]);
    distance += mean_square(std::min(now.size(), then.size()), [&](std::size_t pixel) {
      return now.color(pixel) - then.color(pixel);
    });
  }
  return distance;
}

std::optional<Mesh> recombine_colors(const ScaleStack& stack, std::span<const ScaleWeight> alpha) {
  const std::span<const Mesh> levels = stack.levels();
  const Mesh& original = levels.back();
  if (std::ranges::all_of(levels,
                          [&](const Mesh& level) { return &level.file() == &original.file(); }))
    return std::nullopt;
  MeshFile file = original.file();
  bool changed = recombine_vertex_colors(levels, alpha, file);

  std::vector<std::vector<const Companion*>> textures(Materials(file).images().size());
  for (const Mesh& level : levels) {
    const std::vector<const Companion*> own = Materials(level.file()).images();
    if (own.size() != textures.size()) throw Error("the levels have different textures");
    for (std::size_t i = 0; i < own.size(); ++i) textures[i].push_back(own[i]);
  }
  for (const auto& texture : textures) changed = recombine_texture(texture, alpha, file) || changed;
  return changed ? std::optional(original.with_file(std::move(file))) : std::nullopt;
}

}  // namespace facetflow::internal
