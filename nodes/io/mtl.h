#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "facetflow/nodes/numerics/vec3.h"

/// Material libraries. Their text is in UTF-8 or another extension of ASCII, and the results point
/// into it. What cannot be understood is passed over.
namespace facetflow::internal {

/// A line that names an image.
struct TextureMap {
  std::string_view material;
  std::string keyword;  ///< In lower case: "map_kd", "bump", ….
  std::string_view file;
  Point scale{1, 1, 1};
  Point offset{};
};

std::vector<TextureMap> texture_maps(std::string_view text);

/// Each material's name and diffuse colour.
std::vector<std::pair<std::string_view, Point>> material_colors(std::string_view text);

}  // namespace facetflow::internal
