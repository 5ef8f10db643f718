#pragma once

#include <array>
#include <vector>

#include "facetflow/nodes/image/image.h"
#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"
#include "facetflow/nodes/neighborhoods/cells.h"
#include "facetflow/nodes/texture/colors.h"

namespace facetflow {
namespace internal {

/// A unit normal in 127ths.
using CoarseNormal = Vec3<std::int8_t>;

inline CoarseNormal coarse(const Vector& normal) {
  return (127 * normal).as<std::int8_t>();
}

struct SampledTexture {
  const Companion* file = nullptr;
  Image image;
  std::size_t first_place = 0;

  static void members(const auto& self, auto& footprint) { footprint(self.image.bytes); }
};

}  // namespace internal

struct ColorSamples::Parts {
  Mesh mesh;
  std::vector<internal::SampledTexture> textures;  ///< None for vertex colours.
  internal::Samples samples;                       ///< All relative to one origin.
  Buffer<internal::CoarseNormal> normals;
  /// Each sample's vertex; or its pixel, counting through all textures.
  Buffer<Index> places;
  SampleColors colors;

  [[nodiscard]] const internal::SampledTexture& texture_at(Index place) const {
    auto texture = textures.begin();
    while (place >= texture->first_place + texture->image.size()) ++texture;
    return *texture;
  }

  /// @throws Error unless `value` was made from these samples.
  void check_owns(const auto& value, const std::string& name, const auto&... more) const {
    if (value.owner() != colors.owner())
      throw Error("'" + name + "' was made from other colour samples");
    if constexpr (sizeof...(more) > 0) check_owns(more...);
  }

  static void members(const auto& self, auto& footprint) {
    footprint(self.mesh, self.textures, self.samples.records, self.normals, self.places,
              self.colors);
  }
};

namespace internal {

/// Fills in the textures, and the samples in no particular order.
void sample_texels(ColorSamples::Parts& parts);

/// Points on the surface, in an order that keeps near ones together.
struct Places {
  std::span<const Float4> records;
  std::span<const CoarseNormal> normals;
};

/// Finds the `others` within `radius` of each sample, in the records' units, that do not face away
/// from it. What the arguments point to must outlive the search.
NeighborLists::Search search_nearby(const Places& samples, const Places& others, double radius);

/// Cells of samples in spatial_order. The two sides of a thin sheet are kept apart.
Cells sample_cells(const Places& samples, const CellSizes& sizes);

}  // namespace internal
}  // namespace facetflow
