#include <algorithm>

#include "facetflow/nodes/io/gltf/surface.h"
#include "facetflow/nodes/io/gltf/writers.h"

namespace facetflow::internal {
namespace gltf {
namespace {

Asset asset_for(const Export& job) {
  return guarded([&] {
    std::optional<Source> source = unpacked(job.file.payload);
    const Json old = source ? source->asset.json : Json::object();
    Asset asset;
    if (source && job.file.payload.has_same_faces()) {
      asset = updated_asset(job, std::move(*source));
    } else if (source && source->has_rig) {
      asset = rigged_asset(job, source->asset);
    } else {
      asset = new_asset(job, source ? &source->asset : nullptr);
    }
    if (!job.motion.is_identity()) move_scene(job.motion, asset);
    declare_extensions(asset.json, old);
    return asset;
  });
}

}  // namespace

std::size_t add_colors(const Colors& colors, std::span<const Index> rows, Asset& asset) {
  const std::size_t width = colors.columns().size();
  std::vector<double> numbers;
  numbers.reserve(width * rows.size());
  for (const Index row : rows) {
    for (std::size_t k = 0; k < width; ++k) {
      const double fraction = row != no_index ? colors.fraction(row, k) : 1;
      numbers.push_back(k < 3 ? to_linear(fraction) : std::clamp(fraction, 0.0, 1.0));
    }
  }
  return asset.add_accessor(numbers, width);
}

}  // namespace gltf

void write_glb(const Export& job) {
  Export alone = job;
  alone.companions = nullptr;  // So images are embedded.
  job.write(gltf::asset_for(alone).as_glb());
}

void write_gltf(const Export& job) {
  job.write(gltf::asset_for(job).as_gltf());
}

}  // namespace facetflow::internal
