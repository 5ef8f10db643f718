#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "facetflow/nodes/io/formats.h"
#include "facetflow/nodes/io/values.h"

/// The steps in which PLY, OBJ and STL are read and written. A file in memory takes each once, and
/// one that is streamed takes them piece by piece.
namespace facetflow::internal {

/// The file with its textures tied to it as the format does it, unless they are so already.
std::optional<MeshFile> with_textures_for(const Format& format, const MeshFile& file,
                                          const Warn& warn);

/// Calls `write` with a job that lacks only its file and points, and then puts the file and its
/// companions in place. @throws Error
void write_with_companions(const std::filesystem::path& path, const WriteOptions& options,
                           const std::function<void(const Export&)>& write);

/// Says what the format of that name could not hold.
void warn_of_losses(const MeshFile& file, const std::filesystem::path& path,
                    const WriteOptions& options);

/// @throws ParseError unless there are both.
void require_surface(std::size_t vertices, std::size_t faces);

/// Puts the file's name before each message.
Warn naming(const std::filesystem::path& path, const Warn& warn);

// PLY

/// Moves the rows of an element 'vertex', 'face' or 'tristrips' into `file`. They are the element's
/// from `first_row` on. False for any other element. @throws ParseError
bool take_ply_rows(Element& element, std::size_t first_row, std::size_t vertex_count,
                   MeshFile& file);

/// What a header says of all the rows below it.
struct PlyTotals {
  std::size_t vertices = 0;
  std::size_t faces = 0;
  std::size_t longest_face = 0;
  bool has_large_uvs = false;
};

bool has_large_uvs(std::span<const Point> uvs);

/// The job's file needs the columns, but not the rows.
void write_ply_header(const Export& job, const PlyTotals& totals);
void write_ply_rows(const Export& job, const PlyTotals& totals);

// OBJ

struct ObjCounts {
  std::size_t points = 0;
  std::size_t uvs = 0;
  std::size_t normals = 0;
  std::size_t faces = 0;

  ObjCounts operator+(const ObjCounts& other) const {
    return {points + other.points, uvs + other.uvs, normals + other.normals, faces + other.faces};
  }
};

/// Some whole lines of a file.
class ObjLines {
 public:
  /// The text must outlive this.
  explicit ObjLines(std::string_view text);
  ObjLines(const ObjLines&) = delete;
  ObjLines& operator=(const ObjLines&) = delete;

  [[nodiscard]] const ObjCounts& counts() const { return befores_.back(); }

  /// With indices that count in the whole file, which has `before` ahead of these lines. Where no
  /// corner has a texture coordinate or normal, there are no such indices. @throws ParseError
  MeshFile parse(const ObjCounts& before, const ObjCounts& total, std::vector<BadPoint>& bad_points,
                 std::size_t& bad_colors) const;

 private:
  std::string_view original_;
  std::string joined_;
  std::string_view text_;
  std::vector<std::string_view> parts_;
  std::vector<ObjCounts> befores_;  ///< By part, and one past the last.
};

/// The comments and the material libraries.
void write_obj_header(const Export& job);
void write_obj_vertices(const Export& job);
void write_obj_uvs(const Export& job, std::span<const Point> uvs);
void write_obj_normals(const Export& job, std::span<const Point> normals);
/// With the statements among them. Either list of indices may be empty.
void write_obj_faces(const Export& job, std::span<const Index> uvs, std::span<const Index> normals);

// STL

inline constexpr std::size_t stl_header_bytes = 84;
inline constexpr std::size_t stl_facet_bytes = 50;

/// `start` is the file's first 168 bytes or more.
bool is_binary_stl(std::string_view start, std::size_t file_size);

/// Puts the title in `file`, and returns the number of facets. @throws ParseError
std::size_t parse_stl_header(std::string_view start, std::size_t file_size, const Warn& warn,
                             MeshFile& file);

/// These give each corner a point of its own, and no `corners` yet. @throws ParseError
void parse_binary_facets(std::string_view bytes, std::size_t first_facet, MeshFile& file);
void parse_text_facets(std::string_view text, bool ends_file, MeshFile& file);

/// A single solid's name is a title, not a group.
void take_solid_for_title(MeshFile& file);

/// STL has no shared vertices, so equal points become one, numbered by first appearance.
void index_stl_corners(MeshFile& file, bool weld);

/// How far rounding to floats moves a point. It is infinite for one beyond their range.
double rounding_to_floats(const Point& point);

class StlWriter {
 public:
  /// Writes the start. `rounding` is the most of that among the vertices, in mean edge lengths.
  StlWriter(const Export& job, std::size_t triangles, double rounding);

  void add_faces(const Export& job);
  void finish(const Export& job);

 private:
  void add_to_solid(const Export& job, std::size_t begin, std::size_t end);

  bool is_binary_;
  std::string solid_;
  bool is_in_solid_ = false;
};

}  // namespace facetflow::internal
