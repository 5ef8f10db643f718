#pragma once

#include <optional>
#include <set>
#include <string>
#include <vector>

#include "facetflow/framework/error.h"
#include "facetflow/nodes/image/image.h"
#include "facetflow/nodes/io/mtl.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"

namespace facetflow::internal {

/// The part of a material that every format with materials knows.
struct Material {
  std::string name;
  Point color{1, 1, 1};
  const Companion* image = nullptr;  ///< Its colour texture, which may not have been found.
  /// Texture coordinates are scaled and then offset.
  Point uv_scale{1, 1, 1};
  Point uv_offset{};
  Wraps wraps{};

  [[nodiscard]] Point transformed(const Point& uv) const {
    return Point{uv.x * uv_scale.x, uv.y * uv_scale.y, 0} + uv_offset;
  }
  /// Where in the image, from 0 to 1, transformed coordinates lie.
  [[nodiscard]] Point wrapped(const Point& uv) const;
};

/// A file's materials, whether it has a library of them or only names textures. It points into the
/// file.
struct Materials {
  explicit Materials(const MeshFile& file);

  /// Null if the polygon has none.
  [[nodiscard]] const Material* of_face(std::size_t polygon) const {
    return by_face.empty() || by_face[polygon] == no_index ? nullptr : &list[by_face[polygon]];
  }

  /// The distinct images of the materials.
  [[nodiscard]] std::vector<const Companion*> images() const;

  std::vector<Material> list;
  Buffer<Index> by_face;  ///< Empty if the list is.
};

/// A name as part of a line in an OBJ or MTL file.
std::string on_one_line(std::string name);

/// That, and made to differ from the names of the earlier materials, to which it is added.
std::string new_material_name(std::string name, std::set<std::string>& earlier);

/// A material library in MTL form, called "materials.mtl", with copies of the images.
Companion library_of(const std::vector<Material>& materials);

/// The file with its textures tied to it as OBJ does, by a library; or as PLY does, by a list.
/// Nothing if they are so already, or there are none.
std::optional<MeshFile> with_material_library(const MeshFile& file);
std::optional<MeshFile> with_texture_list(const MeshFile& file);

/// The file with each material's scale, offset and wrapping applied to the texture coordinates, for
/// a format that only repeats; or with `has_mtl`, those that MTL lacks. Nothing if none needs it.
/// `warn` is told of faces that span an edge of their image, for which that is not exact.
std::optional<MeshFile> with_plain_uvs(const MeshFile& file, bool has_mtl, const Warn& warn);

/// The texture as a PNG or JPEG image, or else nothing, with a warning that it is left out.
std::optional<std::string> portable_texture(const Companion& texture, bool has_uvs,
                                            const Warn& warn);

/// @throws Error, naming the texture, if it was not found or cannot be decoded.
Image decode_texture(const Companion& texture);

/// For a texture that is about to be replaced by what was decoded of it.
void warn_of_loss(const Companion& texture, const Image& decoded, const Warn& warn);

/// Gives new content to every image of the file that has the content of `image`.
void replace_image(MeshFile& file, const Companion& image, std::string_view content);

}  // namespace facetflow::internal
