#pragma once

#include <optional>

#include "facetflow/nodes/io/gltf/asset.h"

/// The asset that a mesh was read from, which it keeps as its payload.
namespace facetflow::internal::gltf {

struct Source {
  Asset asset;
  bool is_posed;  ///< Its skins, morph weights and instances were applied.
  bool has_rig;   ///< New faces can go back into it.
};

Payload packed(const Asset& asset, bool is_posed, std::optional<std::vector<Rider>> rig);

/// Nothing unless it is glTF's.
std::optional<Source> unpacked(const Payload& payload);

}  // namespace facetflow::internal::gltf
