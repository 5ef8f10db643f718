#include <algorithm>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/vtk/poly_data.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal::vtk {
namespace {

/// Bits of the array vtkGhostType.
enum GhostBit : std::uint8_t {
  duplicate_cell = 1,
  hidden_point = 2,
  refined_cell = 8,
  hidden_cell = 32
};

/// Tells whether a row of an array of bytes has any of some bits. Without the array, none has.
auto flagged(const std::vector<DataArray>& arrays, std::string_view name, unsigned bits) {
  const auto array = std::ranges::find(arrays, name, &DataArray::name);
  const bool is_there = array != arrays.end() && array->components == 1 &&
                        !array->values.is_list() && is_integer(array->values.type);
  return [values = is_there ? &array->values : nullptr, bits](std::size_t row) {
    const double value = values != nullptr ? std::clamp((*values)[row], 0.0, 255.0) : 0;
    return (static_cast<unsigned>(value) & bits) != 0;
  };
}

void keep_tuples(std::vector<DataArray>& arrays, std::span<const Index> tuples) {
  for (DataArray& array : arrays) {
    const std::size_t width = array.components;
    array.values = gathered(array.values, tabulate(width * tuples.size(), [&](std::size_t i) {
                              return static_cast<Index>(tuples[i / width] * width + i % width);
                            }));
  }
}

Buffer<Index> real_cells(const Dataset& data) {
  const auto is_ghost =
      flagged(data.cell_arrays, "vtkGhostType", duplicate_cell | refined_cell | hidden_cell);
  const auto has_level = flagged(data.cell_arrays, "vtkGhostLevels", 0xFF);  // Before VTK 6.3.
  const auto is_hidden = flagged(data.point_arrays, "vtkGhostType", hidden_point);
  Buffer<Index> cells;
  for (Index cell = 0; cell < data.cells.size(); ++cell) {
    if (!is_ghost(cell) && !has_level(cell) && std::ranges::none_of(data.cells[cell], is_hidden))
      cells.push_back(cell);
  }
  return cells;
}

}  // namespace

Buffer<Index> remove_ghosts(Dataset& data, const Warn& warn) {
  const Buffer<Index> cells = real_cells(data);
  const std::size_t ghosts = data.cells.size() - cells.size();
  if (ghosts == 0) return {};
  if (cells.empty()) throw ParseError("all of its cells are ghost cells");
  if (warn) warn("leaving out " + count_of(ghosts, "ghost cell"));

  std::vector<bool> goes(data.points.size());
  for (const Index point : data.cells.corners) goes[point] = true;
  const Cells all = std::exchange(data.cells, {});
  for (const Index cell : cells) {
    data.kinds[data.cells.size()] = data.kinds[cell];
    data.cells.add(all[cell]);
  }
  data.kinds.resize(cells.size());
  keep_tuples(data.cell_arrays, cells);

  for (const Index point : data.cells.corners) goes[point] = false;
  Buffer<Index> kept;
  Buffer<Index> left_out;
  Buffer<Index> numbers;
  for (Index point = 0; point < goes.size(); ++point) {
    numbers.push_back(static_cast<Index>(kept.size()));
    (goes[point] ? left_out : kept).push_back(point);
  }
  for (Index& point : data.cells.corners) point = numbers[point];
  data.points = tabulate(kept.size(), [&](std::size_t row) { return data.points[kept[row]]; });
  keep_tuples(data.point_arrays, kept);
  return left_out;
}

}  // namespace facetflow::internal::vtk
