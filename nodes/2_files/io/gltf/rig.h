#pragma once

#include "facetflow/nodes/io/gltf/scene.h"
#include "facetflow/nodes/mesh/file/rider.h"

/// A rig is what an asset's vertices have beyond a mesh's own attributes: skin weights, morph
/// targets and more texture coordinates. It follows a change of
/// faces as riders, and the new faces then go back into the old scene.
namespace facetflow::internal::gltf {

/// This rider stands for all sets of JOINTS and WEIGHTS. Others go by their attributes' names.
inline constexpr const char* skin_rider = "skin";

/// The name of the rider for an attribute of a morph target.
inline std::string target_rider(std::size_t target, const std::string& name) {
  return std::to_string(target) + " " + name;
}

/// The name of the attribute that the primitive's colour texture uses.
std::string color_uv_name(const Asset& asset, const Json& primitive);

/// For the vertices of `mesh_of(asset, true)`. Nothing if new faces cannot go back into its scene.
std::optional<std::vector<Rider>> read_rig(const Asset& asset, std::size_t vertex_count);

}  // namespace facetflow::internal::gltf
