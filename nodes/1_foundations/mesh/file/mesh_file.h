#pragma once

#include <memory>
#include <span>
#include <string>
#include <vector>

#include "facetflow/framework/buffer.h"
#include "facetflow/nodes/mesh/file/attribute.h"
#include "facetflow/nodes/mesh/file/corners.h"
#include "facetflow/nodes/mesh/file/frame.h"
#include "facetflow/nodes/mesh/file/payload.h"
#include "facetflow/nodes/mesh/file/tile.h"
#include "facetflow/nodes/numerics/vec3.h"

namespace facetflow::internal {

/// Texture coordinates or normals that the corners of polygons refer to by index.
struct CornerValues {
  Buffer<Point> values;
  Buffer<Index> indices;  ///< One for each corner, `no_index` where it has none; or empty.

  [[nodiscard]] bool empty() const { return indices.empty(); }
  static void members(auto& self, auto& archive) { archive(self.values, self.indices); }
};

/// The start of a group or a material, a polyline, or the like. Whatever the format, it is spelt as
/// the line of an OBJ file.
struct Statement {
  Index before_face = 0;
  std::string keyword;
  std::string arguments;

  [[nodiscard]] bool is_line() const { return keyword == "l" || keyword == "p"; }
  /// Those of a line or of points, counted from 0.
  [[nodiscard]] std::vector<Index> vertices() const;

  static void members(auto& self, auto& archive) {
    archive(self.before_face, self.keyword, self.arguments);
  }
};

/// A table whose rows are not the vertices or faces: a PLY element, or a VTK field array.
struct Element {
  std::string name;
  std::size_t rows = 0;
  std::vector<Attribute> attributes;

  static void members(auto& self, auto& archive) { archive(self.name, self.rows, self.attributes); }
};

/// Which columns were one array in a VTK file, or in NumPy.
struct ArrayLayout {
  enum class Place : std::uint8_t { vertices, faces, element };

  Place place = Place::vertices;
  std::string element;  ///< The one that holds a field array.
  std::string name;
  std::string role;  ///< "Scalars", "Normals", …, or none.
  std::vector<std::string> columns;
  std::vector<std::string> component_names;
  bool holds_ids = false;  ///< Of the type vtkIdType.
  std::string form;        ///< NumPy's dtype and the shape of a row, such as "|b1 2 2"; or none.

  static void members(auto& self, auto& archive) {
    archive(self.place, self.element, self.name, self.role, self.columns, self.component_names,
            self.holds_ids, self.form);
  }
};

/// A file that a mesh file refers to: a material library or an image. Its content is kept, and not
/// its path, since a cached mesh may stand for an equal file anywhere.
struct Companion {
  std::string reference;  ///< As the referring file spells it.
  bool found = false;
  bool is_edited = false;  ///< Since it was read.
  std::shared_ptr<const Buffer<char>> content = std::make_shared<const Buffer<char>>();
  std::vector<Companion> images;  ///< Those that a material library refers to in turn.

  [[nodiscard]] std::string_view view() const { return {content->data(), content->size()}; }
  void set_content(std::string_view bytes) {
    content = std::make_shared<const Buffer<char>>(bytes.begin(), bytes.end());
    found = true;
  }
  static void members(auto& self, auto& archive) {
    archive(self.reference, self.found, self.is_edited, self.content, self.images);
  }
};

enum class ColorSpace : std::uint8_t { unstated, linear, srgb };

/// Everything that a mesh file held, in its own order and with its own defects. Filters never
/// change it; they work on the surface that Connectivity makes of it.
///
/// Geometry and attributes are what passes from one format to another, and follows a change of
/// faces. What only one format understands is in the payload.
struct MeshFile {
  std::string extension;  ///< Of the format that it was read from, if any.

  Buffer<Point> points;
  Buffer<Index> corners;         ///< The vertices of all polygons,
  Buffer<Index> face_starts{0};  ///< and where each polygon starts, with one past the last.
  Frame frame;
  /// The file's numbers for the vertices that are not among `points`, since they belong only to
  /// what is no surface: a slicer's helper volumes, or VTK's ghost cells. They ascend.
  Buffer<Index> left_out;

  /// Colours, and per-vertex normals and texture coordinates, go by their usual PLY names.
  std::vector<Attribute> vertex_attributes;
  std::vector<Attribute> face_attributes;
  std::vector<Element> elements;
  std::vector<ArrayLayout> arrays;
  CornerValues uvs;
  CornerValues normals;
  std::vector<Statement> statements;
  std::vector<std::string> comments;
  std::vector<Companion> material_libraries;
  ColorSpace material_space = ColorSpace::unstated;  ///< Of the colours in those.
  std::vector<Companion> textures;                   ///< Named directly, and not by a library.

  Payload payload;
  std::optional<TileOfMesh> tile;

  [[nodiscard]] bool is_in_core(Index vertex) const { return !tile || tile->weights[vertex] == 1; }
  [[nodiscard]] std::size_t face_count() const { return face_starts.size() - 1; }
  [[nodiscard]] std::span<const Index> face(std::size_t index) const {
    return std::span(corners).subspan(face_starts[index],
                                      face_starts[index + 1] - face_starts[index]);
  }

  /// The row of `points` for a number that also counts those left out; `no_index` for one of those.
  [[nodiscard]] Index row_of_stored(std::size_t number) const;

  /// The most corners that a polygon has, and the triangles that all of them make.
  [[nodiscard]] std::size_t longest_face() const;
  [[nodiscard]] std::size_t triangle_count() const;

  /// Ends the polygon whose corners have just been appended.
  void close_face() { face_starts.push_back(static_cast<Index>(corners.size())); }

  static void members(auto& self, auto& archive) {
    archive(self.extension, self.points, self.corners, self.face_starts, self.frame, self.left_out,
            self.vertex_attributes, self.face_attributes, self.elements, self.arrays, self.uvs,
            self.normals, self.statements, self.comments, self.material_libraries,
            self.material_space, self.textures, self.payload, self.tile);
  }
};

/// By polygon: the statement with this keyword that is in force, or `no_index`. Statements that
/// say the same count as the first of them.
Buffer<Index> statements_in_force(const MeshFile& file, std::string_view keyword);

/// A file to be given other vertices and faces, with what does not depend on those.
MeshFile without_geometry(const MeshFile& file);

/// Beyond this, squares of areas would overflow.
inline constexpr double largest_coordinate = 1e60;

inline bool is_coordinate(double value) {
  return std::abs(value) <= largest_coordinate;
}

inline bool is_position(const Point& point) {
  return is_coordinate(point.x) && is_coordinate(point.y) && is_coordinate(point.z);
}

/// @throws Error naming the first point with a value that is no coordinate.
void check_points(std::span<const Point> points);
void check_point(const Point& point, std::size_t vertex);

/// Leaves room in an Index for four codes to a face (see PaddedFans).
inline constexpr std::size_t most_corners = 1'500'000'000;

}  // namespace facetflow::internal
