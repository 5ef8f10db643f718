#pragma once

#include <set>

#include "facetflow/nodes/io/gltf/scene.h"
#include "facetflow/nodes/io/gltf/source.h"
#include "facetflow/nodes/mesh/file/channels.h"

namespace facetflow::internal::gltf {

/// The asset that a mesh was read from, with what has changed written back into it.
Asset updated_asset(const Export& job, Source source);

/// An asset for a mesh from another format, or whose faces have changed: one node, with a primitive
/// for each material. It inherits from the `old` one, unless that is null.
Asset new_asset(const Export& job, const Asset* old);

/// The `old` asset with other faces, for a mesh that has its rig (see rig.h).
Asset rigged_asset(const Export& job, const Asset& old);

/// Exporters store equal data once. This gives the positions, normals and tangents of the scene's
/// meshes accessors and bytes that nothing else has, so that they can be written in place. Meshes
/// go on sharing their positions, unless that accessor is among the `contested`.
void unshare_vertices(const Scene& scene, const std::set<std::size_t>& contested, Asset& asset);

/// Takes away the accessors and buffer views that nothing refers to. No extension may refer to any.
void drop_unused_data(Asset& asset);

/// Returns a new accessor with these rows of `colors`, and white for `no_index`.
std::size_t add_colors(const Colors& colors, std::span<const Index> rows, Asset& asset);

}  // namespace facetflow::internal::gltf
