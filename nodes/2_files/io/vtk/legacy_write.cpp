#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/support/encoding.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/row_writer.h"
#include "facetflow/nodes/io/values.h"
#include "facetflow/nodes/io/vtk/legacy.h"

namespace facetflow::internal {
namespace vtk {
namespace {

/// Writes version 4.2, which old and new programs read.
class LegacyWriter {
 public:
  explicit LegacyWriter(const Export& job) : job_(&job), binary_(job.encoding != Encoding::ascii) {}

  void write() const {
    PolyData data(*job_);
    for (auto* arrays : {&data.point_arrays, &data.cell_arrays, &data.field_arrays})
      std::ranges::for_each(*arrays, narrow_ids);
    job_->write(fmt::format("# vtk DataFile Version 4.2\n{}\n{}\nDATASET POLYDATA\n", title(),
                            binary_ ? "BINARY" : "ASCII"));
    write_arrays(data.field_arrays);
    write_array(fmt::format("POINTS {} double", data.points.tuples()), data.points);
    std::size_t cell_count = 0;
    for (std::size_t kind = 0; kind < data.cells.size(); ++kind) {
      write_cells(legacy_cells.at(kind), data.cells.at(kind));
      cell_count += data.cells.at(kind).size();
    }
    if (!data.cell_arrays.empty()) job_->write(fmt::format("CELL_DATA {}\n", cell_count));
    write_arrays(data.cell_arrays);
    if (!data.point_arrays.empty())
      job_->write(fmt::format("POINT_DATA {}\n", job_->points.size()));
    write_arrays(data.point_arrays);
  }

 private:
  [[nodiscard]] std::string title() const {
    constexpr std::size_t most_bytes = 255;
    std::string text = join(comment_lines(job_->file), "; ");
    if (text.size() <= most_bytes) return text.empty() ? std::string(no_title) : text;
    job_->warn(fmt::format("its title holds only the first {} bytes of the comments", most_bytes));
    std::size_t size = most_bytes;
    while (!starts_character(text[size])) --size;
    return text.substr(0, size);
  }

  /// The format holds a vtkIdType in 32 bits.
  static void narrow_ids(DataArray& array) {
    if (!array.holds_ids) return;
    std::optional<Attribute> narrow = converted(array.values, ScalarType::int32);
    array.holds_ids = narrow.has_value();
    if (narrow) array.values = std::move(*narrow);
  }

  static std::string_view type_name(const DataArray& array) {
    if (array.holds_ids) return "vtkIdType";
    if (array.values.is_list()) return "string";
    return std::ranges::find(legacy_types, array.values.type, &LegacyType::type)->name;
  }

  /// The lines that declare an array in its role; empty if it must be part of a FIELD.
  static std::string role_declaration(const DataArray& array) {
    const std::string name = encode_percents(array.name);
    const std::size_t width = array.components;
    if (array.values.is_list() && array.role != "PedigreeIds") return "";
    if (array.role == "Scalars" && width <= 4)
      return fmt::format("SCALARS {} {} {}\nLOOKUP_TABLE default", name, type_name(array), width);
    if (array.role == "TCoords" && width <= 3)
      return fmt::format("TEXTURE_COORDINATES {} {} {}", name, width, type_name(array));
    const auto* kind = std::ranges::find_if(legacy_roles, [&](const LegacyRole& other) {
      return other.role == array.role && other.components == width;
    });
    if (kind == legacy_roles.end()) return "";
    return fmt::format("{} {} {}", kind->keyword, name, type_name(array));
  }

  void write_arrays(const std::vector<DataArray>& arrays) const {
    std::vector<const DataArray*> rest;
    for (const DataArray& array : arrays) {
      if (const std::string declaration = role_declaration(array); !declaration.empty()) {
        write_array(declaration, array);
      } else {
        rest.push_back(&array);
      }
    }
    if (!rest.empty()) job_->write(fmt::format("FIELD FieldData {}\n", rest.size()));
    for (const DataArray* array : rest) {
      write_array(fmt::format("{} {} {} {}", encode_percents(array->name), array->components,
                              array->tuples(), type_name(*array)),
                  *array);
    }
  }

  void write_array(const std::string& declaration, const DataArray& array) const {
    job_->write(declaration + "\n");
    if (array.values.is_list()) {
      write_strings(array);
    } else if (binary_) {
      write_binary(array.values);
    } else {
      write_numbers(*job_, array.values, array.components);
    }
    if (array.component_names.empty()) return;
    job_->write("METADATA\nCOMPONENT_NAMES\n");
    for (const std::string& name : array.component_names) job_->write(encode_percents(name) + "\n");
    job_->write("\n");
  }

  void write_binary(Attribute values) const {
    swap_bytes(values);
    job_->write({values.bytes.data(), values.bytes.size()});
    job_->write("\n");
  }

  void write_strings(const DataArray& array) const {
    write_rows(*job_, array.size(), [&](std::size_t row, Bytes& bytes) {
      const std::string_view text = array.string(row);
      if (!binary_) {
        bytes.text(encode_percents(text)).text("\n");
        return;
      }
      const std::size_t length = text.size() | 1U << 30U;  // That bit says that it has four bytes.
      for (const unsigned shift : {24U, 16U, 8U, 0U})
        bytes.binary(static_cast<std::uint8_t>(length >> shift));
      bytes.text(text);
    });
    job_->write("\n");
  }

  void write_cells(std::string_view keyword, const Cells& cells) const {
    if (cells.size() == 0) return;
    job_->write(
        fmt::format("{} {} {}\n", keyword, cells.size(), cells.size() + cells.corners.size()));
    if (!binary_) {
      write_rows(*job_, cells.size(), [&](std::size_t cell, Bytes& line) {
        line.number(cells[cell].size());
        for (const Index corner : cells[cell]) line.spaced(corner);
        line.text("\n");
      });
      return;
    }
    std::vector<Index> list;
    for (std::size_t cell = 0; cell < cells.size(); ++cell) {
      list.push_back(static_cast<Index>(cells[cell].size()));
      list.insert(list.end(), cells[cell].begin(), cells[cell].end());
    }
    write_binary(values_of<Index>(ScalarType::int32, list));
  }

  const Export* job_;
  bool binary_;
};

}  // namespace
}  // namespace vtk

void write_vtk(const Export& job) {
  vtk::LegacyWriter(job).write();
}

}  // namespace facetflow::internal
