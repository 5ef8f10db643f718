#pragma once

#include <functional>
#include <span>
#include <vector>

#include "facetflow/nodes/mesh/file/mesh_file.h"

/// Colours, texture coordinates and normals, in whichever form a format stored them.
namespace facetflow::internal {

/// Red, green, blue and perhaps alpha, by any of their usual names; or nothing.
std::vector<const Attribute*> color_columns(const std::vector<Attribute>& attributes);

/// Without those: the one column that holds them packed (see packed_color.h), or null.
const Attribute* packed_color_in(const std::vector<Attribute>& attributes);

/// The columns that hold the colours, in either form.
std::vector<const Attribute*> stored_colors(const std::vector<Attribute>& attributes);

/// The values of those columns, if there are any.
class Colors {
 public:
  explicit Colors(const std::vector<Attribute>& attributes);

  explicit operator bool() const { return !columns_.empty(); }
  /// One for each channel. Those of a packed colour are its own, and not among the attributes.
  [[nodiscard]] const std::vector<const Attribute*>& columns() const { return columns_; }
  [[nodiscard]] bool has(std::size_t row) const { return !std::isnan((*columns_[0])[row]); }
  /// From 0 to 1; 1 where the row has no such value.
  [[nodiscard]] double fraction(std::size_t row, std::size_t channel) const;
  [[nodiscard]] Point rgb(std::size_t row) const {
    return {fraction(row, 0), fraction(row, 1), fraction(row, 2)};
  }
  [[nodiscard]] double full() const { return full_; }
  [[nodiscard]] std::uint8_t byte(std::size_t row, std::size_t channel) const;
  [[nodiscard]] bool is_opaque() const;

 private:
  std::vector<const Attribute*> columns_;
  std::shared_ptr<const std::vector<Attribute>> unpacked_;
  double full_ = 1;
};

/// glTF's colours are linear. Those of every other format, and of a MeshFile's columns, are sRGB.
double to_srgb(double linear);
double to_linear(double srgb);

/// Whether both have no colours, or the same bit for bit.
bool have_same_colors(const std::vector<Attribute>& a, const std::vector<Attribute>& b);

/// Adds `change(row)` to each row's colour, in fractions, and clamps it. The columns keep their
/// types.
void change_colors(std::vector<Attribute>& attributes,
                   const std::function<Point(std::size_t)>& change);

/// Records up to four colour numbers of a text format for one row. Rows that are skipped get none.
/// Returns false if a number is not finite; the row is then skipped too.
bool set_text_color(std::vector<Attribute>& attributes, std::size_t row,
                    std::span<const double> values);

/// The same for any other number that only some rows may have.
void set_text_value(std::vector<Attribute>& attributes, std::string_view name, std::size_t row,
                    double value);

/// Fills the columns of a text format up to `rows`.
void finish_text_columns(std::vector<Attribute>& attributes, std::size_t rows);

/// nx, ny and nz; or nothing.
std::vector<const Attribute*> normal_columns(const std::vector<Attribute>& attributes);

/// Gives each row of those, if there are any, `change(row, present)`. Rows that lack one stay so.
void change_normals(std::vector<Attribute>& attributes,
                    const std::function<Point(std::size_t, const Point&)>& change);

/// Per-vertex texture coordinates by any of their usual names; or nothing.
std::vector<const Attribute*> uv_columns(const std::vector<Attribute>& attributes);
inline std::vector<const Attribute*> uv_columns(const MeshFile& file) {
  return uv_columns(file.vertex_attributes);
}

/// PLY's per-corner texture coordinates; or null.
const Attribute* uv_list(const MeshFile& file);

/// The texture coordinates of each corner, from any of the three forms.
CornerValues corner_uvs(const MeshFile& file);

/// Puts those in `uvs`, and takes away the columns of the other two forms.
void move_uvs_to_corners(MeshFile& file);

/// The normal of each corner, recomputed if `points` differ from the file's. Corners that had one
/// normal at one position still share one, so hard edges stay hard and seams stay smooth.
CornerValues corner_normals(const MeshFile& file, std::span<const Point> points);

/// Whether all corners at a vertex have the same value.
bool is_per_vertex(const MeshFile& file, const CornerValues& corners);

/// One pair for each vertex; or nothing if there are none, or a vertex has several.
Buffer<Point> per_vertex_uvs(const MeshFile& file);

/// One unit normal for each vertex, or nothing if there are none.
Buffer<Point> per_vertex_normals(const MeshFile& file, const CornerValues& normals);

}  // namespace facetflow::internal
