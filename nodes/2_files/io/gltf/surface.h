#pragma once

#include <string>
#include <vector>

#include "facetflow/nodes/io/gltf/asset.h"
#include "facetflow/nodes/io/materials.h"
#include "facetflow/nodes/io/placement.h"

/// glTF's materials, textures and colours, in the terms of the other formats.
namespace facetflow::internal::gltf {

/// An empty object if the primitive has none.
const Json& material_of(const Asset& asset, const Json& primitive);

/// What a material says of its colour texture; empty if it has none.
const Json& color_texture(const Json& material);

/// For such a reference to a texture: which TEXCOORD it takes, and the map from those coordinates
/// to the image's, with v upwards as in a MeshFile.
std::size_t uv_set_of(const Json& reference);
Placement uv_placement(const Json& reference);

/// What an image is called in the library that stands for the materials.
std::string image_reference(const Asset& asset, std::size_t image);

/// Gives the file that library, and returns the names of its materials.
std::vector<std::string> read_materials(const Asset& asset, MeshFile& file);

/// Gives a new asset the materials of another format.
void write_materials(const Export& job, const Materials& materials, bool has_uvs, Asset& asset);

/// Without a material, glTF shows colours as metal. Returns the index of a new one that does not.
std::size_t add_matte_material(Asset& asset);

/// Gives an image whose content has changed or been embedded the `mimeType` that it needs.
void set_mime_type(const Companion& content, Json& image);

/// Textures with this image lose their versions of it in other encodings, which viewers prefer.
void drop_other_encodings(std::size_t image, Asset& asset);

/// Embeds the images of the `old` asset in one that has none, as the file has them now.
void inherit_images(const MeshFile& file, const Asset& old, Asset& asset);

/// Gives a new asset the materials of the `old` one, from which the job's mesh was read, with all
/// their textures, and warns of what else that had.
void inherit_materials(const Export& job, const Asset& old, Asset& asset);

}  // namespace facetflow::internal::gltf
