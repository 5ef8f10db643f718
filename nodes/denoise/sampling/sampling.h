#pragma once

#include <array>
#include <cstdint>
#include <optional>
#include <string_view>

#include "facetflow/nodes/denoise/sampling/pixel_grid.h"

namespace facetflow::internal {

/// What the layout of a mesh's vertices tells of the instrument. Each has a cascade of its own,
/// since what is noise on one may be relief on another.
enum class Sampling : std::uint8_t { general, height_field, depth_camera, isosurface };

inline constexpr std::array<std::string_view, 4> sampling_names{"general", "height_field",
                                                                "depth_camera", "isosurface"};

/// `grid` is what find_rays gave for the mesh.
Sampling sampling_of(const Mesh& mesh, const std::optional<PixelGrid>& grid);

/// The stages that tools/train has made for it.
std::string_view built_in_weights(Sampling sampling);

}  // namespace facetflow::internal
