#pragma once

#include <filesystem>
#include <functional>
#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "facetflow/nodes/io/mesh_io.h"
#include "facetflow/nodes/mesh/build/repair.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"

namespace facetflow::internal {

/// A mistake in a file's content. read_mesh puts the file's name in front of the message, which is
/// ":12: cause" for a line, ": byte 345: cause", or ": cause".
class ParseError : public Error {
 public:
  explicit ParseError(const std::string& cause) : ParseError("", cause) {}
  static ParseError at_line(std::size_t line, const std::string& cause);
  static ParseError at_byte(std::size_t byte, const std::string& cause);

  /// Of a mistake that was found in a part of a file: the same, counted from the file's start.
  [[nodiscard]] ParseError after(const std::function<std::size_t()>& lines,
                                 std::size_t bytes) const;

 private:
  ParseError(const std::string& place, const std::string& cause)
      : Error(place + ": " + cause), cause_at_(place.size() + 2) {}

  std::size_t cause_at_;
  std::optional<std::size_t> line_;
  std::optional<std::size_t> byte_;
};

/// Returns what `read` does, and puts the file's name in front of any error about its content.
auto naming_file(const std::filesystem::path& path, const auto& read) {
  try {
    return read();
  } catch (const Cancelled&) {
    throw;
  } catch (const ParseError& error) {
    throw Error(path.string() + error.what());
  } catch (const Error& error) {
    throw Error(path.string() + ": " + error.what());
  }
}

/// How a parser is to read.
struct Import : ReadOptions {
  std::filesystem::path folder;  ///< Where the file is.
  /// Apply a glTF scene's skins, morph weights and instances. Some scale stacks were made without.
  bool pose = true;
};

class CompanionWriter;

/// What a writer is to write.
struct Export {
  const MeshFile& file;
  std::span<const Point> points;  ///< To replace the file's own.
  Encoding encoding = Encoding::automatic;
  /// Takes the companions that the format refers to. Without it, they keep their names.
  CompanionWriter* companions = nullptr;
  std::function<void(std::string_view)> write;
  Warn warn;
  Weld weld = Weld::none;  ///< What is joined for a format whose solids must be closed.
  /// A format that writes the payload back moves all of its scene by this, and the mesh with it.
  Placement motion;

  /// The same for other content.
  [[nodiscard]] Export of(const MeshFile& other, std::span<const Point> its_points) const {
    return {other, its_points, encoding, companions, write, warn, weld, motion};
  }
  [[nodiscard]] Export of(const MeshFile& other) const { return of(other, other.points); }
};

/// What a format can hold beyond positions and triangles, as bits.
enum Feature : std::uint16_t {
  holds_polygons = 1U << 0U,
  holds_unused_vertices = 1U << 1U,
  holds_vertex_colors = 1U << 2U,
  holds_face_colors = 1U << 3U,
  holds_normals = 1U << 4U,
  holds_corner_normals = 1U << 5U,
  holds_vertex_uvs = 1U << 6U,
  holds_corner_uvs = 1U << 7U,
  holds_statements = 1U << 8U,  ///< OBJ's groups, lines and points, and all of its materials.
  holds_properties = 1U << 9U,  ///< PLY's properties and elements, and its texture files.
  /// All of a glTF file; and of other materials, their colours and textures.
  holds_scene = 1U << 10U,
  holds_package = 1U << 11U,  ///< The same for 3MF, with its objects and unit.
  holds_arrays = 1U << 12U,   ///< VTK's: properties other than lists, lines and points.
  holds_solids = 1U << 13U,   ///< Named objects, if it is written as text.
  holds_alpha = 1U << 14U,
};

struct Format {
  std::string_view extension;
  /// Companions come back with only their references set.
  MeshFile (*parse)(std::string_view bytes, const Import& options);
  void (*write)(const Export& job);
  unsigned features;
  /// A custom attribute of vertices or faces that the format has a place for.
  std::string_view own_attribute;
  /// If it states one: the frame in which it writes a mesh with this payload.
  Frame (*frame)(const Payload& payload) = nullptr;
};

std::vector<std::string> mesh_extensions();
/// Those of the formats that hold any property of vertices and faces.
std::vector<std::string> property_extensions();

/// @throws Error if the extension names no format.
const Format& format_of(const std::filesystem::path& path);

/// What `file` has and `format` cannot hold, in words.
std::vector<std::string> losses(const MeshFile& file, const Format& format,
                                Encoding encoding = Encoding::automatic);

/// The element with a row for each line or set of points, where a VTK file gave them values.
inline constexpr std::string_view line_element = "line_cell";

/// Whether a column of lists was an array of strings in a VTK file.
bool holds_strings(const MeshFile& file, const Attribute& column);

/// Whether an STL file gets a solid for each object, and so is text.
bool writes_solids(const MeshFile& file, Encoding encoding);

/// Whether its faces are those of a glTF scene that was read with `Import::pose`.
bool is_posed_scene(const MeshFile& file);

Frame gltf_frame(const Payload& payload);
Frame three_mf_frame(const Payload& payload);

MeshFile parse_3mf(std::string_view bytes, const Import& options);
MeshFile parse_gltf(std::string_view bytes, const Import& job);
MeshFile parse_obj(std::string_view bytes, const Import& options);
MeshFile parse_off(std::string_view bytes, const Import& options);
MeshFile parse_ply(std::string_view bytes, const Import& options);
MeshFile parse_stl(std::string_view bytes, const Import& options);
MeshFile parse_vtk(std::string_view bytes, const Import& options);
MeshFile parse_vtp(std::string_view bytes, const Import& options);

void write_3mf(const Export& job);
void write_glb(const Export& job);
void write_gltf(const Export& job);
void write_obj(const Export& job);
void write_off(const Export& job);
void write_ply(const Export& job);
void write_stl(const Export& job);
void write_vtk(const Export& job);
void write_vtp(const Export& job);

/// The other files that a file names: buffers and images, material libraries, textures.
std::vector<std::string> gltf_references(std::string_view bytes);
std::vector<std::string> obj_material_references(std::string_view bytes);
std::vector<std::string> ply_texture_references(std::string_view bytes);

}  // namespace facetflow::internal
