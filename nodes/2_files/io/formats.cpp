#include "facetflow/nodes/io/formats.h"

#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "facetflow/framework/support/files.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

constexpr unsigned indexed =
    holds_polygons | holds_unused_vertices | holds_vertex_colors | holds_normals | holds_vertex_uvs;
constexpr unsigned of_gltf = (indexed & ~unsigned{holds_polygons}) | holds_alpha |
                             holds_corner_normals | holds_corner_uvs | holds_scene;
constexpr unsigned colored = indexed | holds_face_colors | holds_alpha;
constexpr unsigned of_3mf =
    (colored & ~unsigned{holds_polygons | holds_normals}) | holds_corner_uvs | holds_package;
constexpr std::array<Format, 9> formats{{
    {".obj", parse_obj, write_obj,
     indexed | holds_corner_normals | holds_corner_uvs | holds_statements, "obj_weight"},
    {".off", parse_off, write_off, colored, "color_index"},
    {".ply", parse_ply, write_ply, colored | holds_corner_uvs | holds_properties, ""},
    {".stl", parse_stl, write_stl, holds_solids, "stl_attribute"},
    {".gltf", parse_gltf, write_gltf, of_gltf, "", gltf_frame},
    {".glb", parse_gltf, write_glb, of_gltf, "", gltf_frame},
    {".vtk", parse_vtk, write_vtk, colored | holds_arrays, ""},
    {".vtp", parse_vtp, write_vtp, colored | holds_arrays, ""},
    {".3mf", parse_3mf, write_3mf, of_3mf, "", three_mf_frame},
}};

}  // namespace

ParseError ParseError::at_line(std::size_t line, const std::string& cause) {
  ParseError error(fmt::format(":{}", line), cause);
  error.line_ = line;
  return error;
}

ParseError ParseError::at_byte(std::size_t byte, const std::string& cause) {
  ParseError error(fmt::format(": byte {}", byte), cause);
  error.byte_ = byte;
  return error;
}

ParseError ParseError::after(const std::function<std::size_t()>& lines, std::size_t bytes) const {
  if (line_) return at_line(lines() + *line_, what() + cause_at_);
  return byte_ ? at_byte(bytes + *byte_, what() + cause_at_) : *this;
}

std::vector<std::string> mesh_extensions() {
  std::vector<std::string> extensions;
  extensions.reserve(formats.size());
  for (const Format& format : formats) extensions.emplace_back(format.extension);
  return extensions;
}

std::vector<std::string> property_extensions() {
  std::vector<std::string> extensions;
  for (const Format& format : formats) {
    if ((format.features & (holds_properties | holds_arrays)) != 0)
      extensions.emplace_back(format.extension);
  }
  return extensions;
}

const Format& format_of(const std::filesystem::path& path) {
  const std::string extension = extension_of(path);
  const auto* format = std::ranges::find(formats, extension, &Format::extension);
  if (format != formats.end()) return *format;
  if (std::ranges::count(std::array{".vtu", ".vti", ".vtr", ".vts"}, extension) > 0) {
    throw Error(fmt::format(
        "{}: {} files are for volume data and grids; a surface goes in a .vtp or .vtk file",
        path.string(), extension));
  }
  throw Error(fmt::format("{}: {}; the name must end in one of {}", path.string(),
                          extension.empty() ? "no extension tells the format"
                                            : "unknown mesh format " + in_quotes(extension),
                          join(mesh_extensions(), ", ")));
}

}  // namespace facetflow::internal
