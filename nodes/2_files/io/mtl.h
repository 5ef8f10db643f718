#pragma once

#include <array>
#include <cstdint>
#include <string>
#include <string_view>
#include <vector>

#include "facetflow/nodes/numerics/vec3.h"

/// Material libraries. Their text is in UTF-8 or another extension of ASCII, and the results point
/// into it. What cannot be understood is passed over.
namespace facetflow::internal {

/// What a texture shows beyond its edges.
enum class Wrap : std::uint8_t { repeat, mirror, clamp };
using Wraps = std::array<Wrap, 2>;  ///< Along u and v.

/// MTL can only repeat or clamp along both. Our own libraries give the rest in a comment, such as
/// "# wrap mirror clamp", before the line of the image.
inline constexpr std::array<std::string_view, 3> wrap_names{"repeat", "mirror", "clamp"};

inline bool is_wrap_of_mtl(Wraps wraps) {
  return wraps[0] == wraps[1] && wraps[0] != Wrap::mirror;
}

/// A line that names an image.
struct TextureMap {
  std::string_view material;
  std::string keyword;  ///< In lower case: "map_kd", "bump", ….
  std::string_view file;
  Point scale{1, 1, 1};
  Point offset{};
  Wraps wraps{};
};

std::vector<TextureMap> texture_maps(std::string_view text);

/// Each material's name and diffuse colour.
std::vector<std::pair<std::string_view, Point>> material_colors(std::string_view text);

}  // namespace facetflow::internal
