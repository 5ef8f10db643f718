#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/row_writer.h"
#include "facetflow/nodes/io/vtk/poly_data.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal::vtk {
namespace {

void check_tuples(const std::vector<DataArray>& arrays, std::size_t count, std::string_view owner) {
  for (const DataArray& array : arrays) {
    if (array.size() == count * array.components) continue;
    throw ParseError(fmt::format("the array {} has {}, but there are {}", in_quotes(array.name),
                                 count_of(array.tuples(), "tuple"), count_of(count, owner)));
  }
}

void append_arrays(std::vector<DataArray>& arrays, const std::vector<DataArray>& more) {
  const auto form = [](const DataArray& array) {
    return std::tuple(array.name, array.components, array.values.type, array.values.is_list());
  };
  if (!std::ranges::equal(arrays, more, {}, form, form))
    throw ParseError("its pieces do not all have the same arrays");
  for (std::size_t i = 0; i < arrays.size(); ++i) {
    if (!more[i].values.is_list()) {
      arrays[i].values.append(more[i].values, 0, more[i].values.size());
      continue;
    }
    for (std::size_t row = 0; row < more[i].size(); ++row)
      arrays[i].add_string(more[i].string(row));
  }
}

}  // namespace

void DataArray::add_string(std::string_view text) {
  if (values.size() + text.size() > most_corners) throw ParseError("its strings are too long");
  values.bytes.insert(values.bytes.end(), text.begin(), text.end());
  values.starts.push_back(static_cast<std::uint32_t>(values.size()));
  if (text.size() > 255) values.count_type = ScalarType::uint32;
}

void Cells::add(std::span<const Index> cell) {
  if (corners.size() + cell.size() > most_corners) throw ParseError("the mesh has too many faces");
  corners.insert(corners.end(), cell.begin(), cell.end());
  starts.push_back(static_cast<Index>(corners.size()));
}

Cells Cells::of(const Attribute& ends, std::size_t skipped, const Attribute& connectivity) {
  if (connectivity.size() > most_corners) throw ParseError("the mesh has too many faces");
  Cells cells{.corners = tabulate(connectivity.size(), [&](std::size_t i) {
                return fits(ScalarType::uint32, connectivity[i])
                           ? static_cast<Index>(connectivity[i])
                           : no_index;
              })};
  for (std::size_t i = skipped; i < ends.size(); ++i) {
    if (!(ends[i] >= cells.starts.back() && ends[i] <= static_cast<double>(cells.corners.size()))) {
      throw ParseError(fmt::format("cell {} ends at {}, but must end from {} to {}", cells.size(),
                                   ends[i], cells.starts.back(), cells.corners.size()));
    }
    cells.starts.push_back(static_cast<Index>(ends[i]));
  }
  cells.corners.resize(cells.starts.back());
  return cells;
}

void Dataset::set_points(const DataArray& array) {
  if (array.components != 3 || array.values.is_list())
    throw ParseError("its points must have three coordinates each");
  if (array.tuples() > most_corners) throw ParseError("the mesh has too many vertices");
  points = tabulate(array.tuples(), [&](std::size_t i) {
    return Point{array.values[3 * i], array.values[3 * i + 1], array.values[3 * i + 2]};
  });
}

void Dataset::add_cells(CellKind kind, const Cells& more) {
  for (std::size_t cell = 0; cell < more.size(); ++cell) cells.add(more[cell]);
  kinds.resize(cells.size(), kind);
}

void Dataset::check() const {
  check_tuples(point_arrays, points.size(), "point");
  check_tuples(cell_arrays, cells.size(), "cell");
  const auto bad = std::ranges::find_if(cells.corners, [&](Index i) { return i >= points.size(); });
  if (bad == cells.corners.end()) return;
  const auto next = std::ranges::upper_bound(cells.starts, bad - cells.corners.begin());
  throw ParseError(
      fmt::format("cell {}: {} does not exist; there are {}", next - cells.starts.begin() - 1,
                  *bad != no_index ? fmt::format("point {}", *bad) : "a point", points.size()));
}

void Dataset::append(const Dataset& piece) {
  if (points.size() + piece.points.size() > most_corners)
    throw ParseError("the mesh has too many vertices");
  const std::size_t first = cells.corners.size();
  for (std::size_t cell = 0; cell < piece.cells.size(); ++cell) cells.add(piece.cells[cell]);
  for (Index& corner : std::span(cells.corners).subspan(first))
    corner += static_cast<Index>(points.size());
  points.insert(points.end(), piece.points.begin(), piece.points.end());
  kinds.insert(kinds.end(), piece.kinds.begin(), piece.kinds.end());
  append_arrays(point_arrays, piece.point_arrays);
  append_arrays(cell_arrays, piece.cell_arrays);
}

Attribute unpacked_bits(std::string_view bytes, std::size_t count) {
  Attribute values{.type = ScalarType::uint8};
  for (std::size_t i = 0; i < std::min(count, 8 * bytes.size()); ++i)
    values.push_back(static_cast<unsigned char>(bytes[i / 8]) >> (7 - i % 8) & 1U);
  return values;
}

void write_numbers(const Export& job, const Attribute& values, std::size_t per_line) {
  const std::size_t size = size_of(values.type);
  const std::size_t count = values.size();
  write_rows(job, count, [&](std::size_t i, Bytes& text) {
    text.number(values.type, &values.bytes[i * size]);
    text.text((i + 1) % per_line == 0 || i + 1 == count ? "\n" : " ");
  });
}

std::string refusal_of(std::string_view type) {
  return fmt::format(
      "it holds volume data or a grid ({}), and not a surface; extract that first, such as with "
      "ParaView's Extract Surface or Contour, and save it as PolyData",
      printable(shorten(type, 60)));
}

void warn_of_information(std::string_view key, const DataArray& array, const Warn& warn) {
  if (warn && !key.ends_with("RANGE"))
    warn(fmt::format("going on without the {} of the array {}", in_quotes(key),
                     in_quotes(array.name)));
}

}  // namespace facetflow::internal::vtk
