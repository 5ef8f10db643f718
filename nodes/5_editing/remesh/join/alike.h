#pragma once

#include <span>

#include "facetflow/framework/error.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"

/// Files that are to be joined may hold the same thing in different forms, or different things
/// under one name. These functions change them so that their rows can simply follow each other.
namespace facetflow::internal {

/// Afterwards, all have the same columns. `notes` gets what had to be filled in or left out.
void make_attributes_alike(std::span<MeshFile> files, std::vector<std::string>& notes);

/// Afterwards, all have the same libraries and textures. Returns whether they had before.
bool make_materials_alike(std::span<MeshFile> files);

}  // namespace facetflow::internal
