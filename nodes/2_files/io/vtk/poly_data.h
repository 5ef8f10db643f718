#pragma once

#include <array>
#include <string>
#include <vector>

#include "facetflow/nodes/io/formats.h"

/// VTK's PolyData, as both of its file formats hold it.
namespace facetflow::internal::vtk {

inline std::string_view string_in(const Attribute& lists, std::size_t row) {
  return {lists.bytes.data() + lists.starts[row], lists.starts[row + 1] - lists.starts[row]};
}

struct DataArray {
  std::string name;
  std::string role;  ///< As the XML format spells it: "Scalars", "Normals", …, or none.
  std::size_t components = 1;
  std::vector<std::string> component_names;
  Attribute values;        ///< Tuple by tuple. For strings, a list of bytes for each.
  bool holds_ids = false;  ///< Of the type vtkIdType.

  [[nodiscard]] std::size_t size() const {
    return values.is_list() ? values.starts.size() - 1 : values.size();
  }
  [[nodiscard]] std::size_t tuples() const { return size() / components; }
  [[nodiscard]] std::string_view string(std::size_t row) const { return string_in(values, row); }
  void add_string(std::string_view text);
};

/// Over all arrays of a file, since each becomes a property.
inline constexpr std::size_t most_components = 3000;

/// In the order in which cell arrays list them.
enum class CellKind : std::uint8_t { points, line, polygon, strip };

/// Cells as lists of point numbers.
struct Cells {
  Buffer<Index> corners;
  Buffer<Index> starts{0};

  [[nodiscard]] std::size_t size() const { return starts.size() - 1; }
  [[nodiscard]] std::span<const Index> operator[](std::size_t cell) const {
    return std::span(corners).subspan(starts[cell], starts[cell + 1] - starts[cell]);
  }
  void add(std::span<const Index> cell);

  /// `ends` may start with a 0 that is `skipped`. @throws ParseError unless the two fit.
  static Cells of(const Attribute& ends, std::size_t skipped, const Attribute& connectivity);
};

/// What a reader has found.
struct Dataset {
  Buffer<Point> points;
  Cells cells;
  std::vector<CellKind> kinds;
  std::vector<DataArray> point_arrays;
  std::vector<DataArray> cell_arrays;
  std::vector<DataArray> field_arrays;

  /// @throws ParseError for each of these, if the parts do not fit together.
  void set_points(const DataArray& array);
  void add_cells(CellKind kind, const Cells& more);
  void check() const;
  void append(const Dataset& piece);
};

/// Takes away the cells that only repeat another piece's or are hidden, and the points that no
/// others use. Returns the numbers that those points had.
Buffer<Index> remove_ghosts(Dataset& data, const Warn& warn);

/// Arrays become columns, strips triangles, and lines and points statements. @throws ParseError
MeshFile mesh_of(Dataset data, const Warn& warn);

/// What a writer is to put down.
struct PolyData {
  explicit PolyData(const Export& job);

  DataArray points;
  std::array<Cells, 3> cells;  ///< By CellKind. Strips are never written.
  std::vector<DataArray> point_arrays;
  std::vector<DataArray> cell_arrays;
  std::vector<DataArray> field_arrays;
};

/// Bits, from the highest of each byte, as a byte each.
Attribute unpacked_bits(std::string_view bytes, std::size_t count);

/// Writes the numbers as text, some to a line.
void write_numbers(const Export& job, const Attribute& values, std::size_t per_line);

template <class T>
Attribute values_of(ScalarType type, std::span<const T> items) {
  const auto* first = reinterpret_cast<const char*>(items.data());
  return {.type = type, .bytes = {first, first + items.size_bytes()}};
}

/// The cause for refusing a dataset of a type that is not a surface.
std::string refusal_of(std::string_view type);

/// Warns unless an array's information key is one of the ranges that VTK computes for itself.
void warn_of_information(std::string_view key, const DataArray& array, const Warn& warn);

}  // namespace facetflow::internal::vtk
