#pragma once

#include <cstdint>
#include <filesystem>

#include "facetflow/nodes/normals/sd_filter.h"  // Programs get sd_filter through this header.
#include "facetflow/nodes/sd/sd_options.h"

/// Filtering of colours by their places on the surface (Zhang 2019, Section 3.2).
/// Every function throws Error if its arguments were made from different samples.
namespace facetflow {

enum class ColorSource : std::uint8_t {
  automatic,  ///< The textures if the mesh has any, and otherwise the vertices.
  texture,
  vertices,
};

/// The domain of colour fields.
struct Sample {};

/// Red, green and blue from 0 to 1, as the file stores them.
using SampleColors = Field<Sample, Vector>;

/// Where a mesh's colours lie: a position and an area for each texel or vertex. A texel that shows
/// in several places has a sample in up to four of them. Copies are cheap.
class ColorSamples {
 public:
  /// Only to be assigned to.
  ColorSamples() = default;

  /// Only the materials' colour textures count.
  /// @throws Error if there are no such colours, or a texture is missing or unreadable.
  explicit ColorSamples(const Mesh& mesh, ColorSource source = ColorSource::automatic);

  [[nodiscard]] const SampleColors& colors() const;

  // The rest is internal.
  struct Parts;
  [[nodiscard]] const Parts& parts() const { return *parts_; }
  static void members(const ColorSamples& self, internal::Footprint& footprint);

 private:
  std::shared_ptr<const Parts> parts_;
};

// clang-format off
template <> struct WireTraits<ColorSamples> { static constexpr std::string_view name = "color_samples"; };
template <> struct WireTraits<SampleColors> : Storable { static constexpr std::string_view name = "colors"; };
// clang-format on

/// The samples within 3η of each, where η is in mean distances between adjacent samples. The two
/// sides of a thin sheet are kept apart. @throws Error beforehand if it would not fit in memory.
Neighborhood sample_neighborhood(const ColorSamples& samples, double eta);

inline const SdOptions default_color_options{.lambda = 0.5,
                                             .eta = 1.5,
                                             .mu = 0.3,
                                             .nu = 0.1,
                                             .unit_length = false,
                                             .max_iterations = 50,
                                             .tolerance = 0.005};

namespace internal {
inline SdOptions unset_color_options() {
  SdOptions options = default_color_options;
  options.eta_from_neighborhood = true;
  return options;
}
}  // namespace internal

/// The unconstrained SD filter. Unlike the paper's, its λ is proportional to each sample's area, so
/// that it removes a pattern alike wherever the texels are small or large. Without options, it
/// takes η from the neighbourhood.
SampleColors filter_colors(const ColorSamples& samples, const Neighborhood& neighborhood,
                           const SampleColors& colors, const SampleColors& guidance,
                           const SdOptions& options = internal::unset_color_options());

/// Removes the detail that is up to `size` wide, in the mesh's units, and keeps the edges between
/// larger areas. Time and memory do not depend on `size`. `warn` is told of one that is too small
/// or too large.
SampleColors filter_colors_by_size(const ColorSamples& samples, const SampleColors& colors,
                                   double size, const Warn& warn = {});

/// A PNG, JPEG or TIFF image of any size, laid out like the textures, at each sample.
SampleColors sample_image(const ColorSamples& samples, const std::filesystem::path& path);

/// The sampled mesh with these colours, clamped. Textures become PNG images of the same depth,
/// alpha and colour profile; `warn` is told where that cannot be. The unused texels beside each
/// chart take its colours, so that no seam shows.
Mesh paint_colors(const ColorSamples& samples, const SampleColors& colors, const Warn& warn = {});

inline constexpr int default_jpeg_quality = 95;

/// The mesh with JPEG images again for the colour textures that were JPEG before they were
/// filtered.
/// @throws Error unless `quality` is from 1 to 100.
Mesh restore_jpeg(const Mesh& mesh, int quality = default_jpeg_quality);

}  // namespace facetflow
