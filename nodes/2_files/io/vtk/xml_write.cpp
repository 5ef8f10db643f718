#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/row_writer.h"
#include "facetflow/nodes/io/vtk/xml_arrays.h"

namespace facetflow::internal {
namespace vtk {
namespace {

/// Each string ends with a zero.
Attribute joined_strings(const DataArray& array) {
  std::string text;
  for (std::size_t row = 0; row < array.size(); ++row) {
    const std::string_view own = array.string(row);
    text.append(own.substr(0, own.find('\0'))).push_back('\0');
  }
  return values_of<char>(ScalarType::int8, text);
}

void write_element(const Export& job, const DataArray& array) {
  const bool of_strings = array.values.is_list();
  const bool as_text = job.encoding == Encoding::ascii;
  const char* tag = of_strings ? "Array" : "DataArray";
  job.write(fmt::format(
      R"(<{} type="{}" Name="{}" NumberOfComponents="{}" NumberOfTuples="{}" format="{}")", tag,
      of_strings ? "String" : xml_types.at(static_cast<std::size_t>(array.values.type)),
      xml_escaped(array.name), array.components, array.tuples(), as_text ? "ascii" : "binary"));
  if (array.holds_ids) job.write(R"( IdType="1")");
  for (std::size_t k = 0; k < array.component_names.size(); ++k) {
    if (!array.component_names[k].empty())
      job.write(fmt::format(R"( ComponentName{}="{}")", k, xml_escaped(array.component_names[k])));
  }
  job.write(">\n");
  const Attribute strings = of_strings ? joined_strings(array) : Attribute();
  const Attribute& values = of_strings ? strings : array.values;
  if (as_text) {
    write_numbers(job, values, !of_strings && array.components > 1 ? array.components : 6);
  } else {
    job.write(encoded_array({values.bytes.data(), values.bytes.size()}));
    job.write("\n");
  }
  job.write(fmt::format("</{}>\n", tag));
}

void write_group(const Export& job, std::string_view tag, std::span<const DataArray> arrays) {
  if (arrays.empty()) return;
  job.write(fmt::format("<{}", tag));
  for (const DataArray& array : arrays) {
    if (!array.role.empty())
      job.write(fmt::format(R"( {}="{}")", array.role, xml_escaped(array.name)));
  }
  job.write(">\n");
  for (const DataArray& array : arrays) write_element(job, array);
  job.write(fmt::format("</{}>\n", tag));
}

/// An XML comment has no escapes, and must not hold two dashes in a row.
std::string as_comment(std::string text) {
  text = replace_all(replace_all(std::move(text), "--", "- -"), "--", "- -");
  return fmt::format("<!-- {} -->\n", replace_all(text, "<", "< "));
}

}  // namespace
}  // namespace vtk

void write_vtp(const Export& job) {
  const vtk::PolyData data(job);
  job.write(xml_declaration);
  for (const std::string& line : comment_lines(job.file)) job.write(vtk::as_comment(line));
  job.write(
      R"(<VTKFile type="PolyData" version="1.0" byte_order="LittleEndian" header_type="UInt64")"
      " compressor=\"vtkZLibDataCompressor\">\n<PolyData>\n");
  vtk::write_group(job, "FieldData", data.field_arrays);
  job.write(fmt::format(R"(<Piece NumberOfPoints="{}")", job.points.size()));
  for (std::size_t kind = 0; kind < data.cells.size(); ++kind)
    job.write(
        fmt::format(R"( NumberOf{}="{}")", vtk::xml_cells.at(kind), data.cells.at(kind).size()));
  job.write(" NumberOfStrips=\"0\">\n");
  vtk::write_group(job, "PointData", data.point_arrays);
  vtk::write_group(job, "CellData", data.cell_arrays);
  vtk::write_group(job, "Points", std::span(&data.points, 1));
  for (std::size_t kind = 0; kind < data.cells.size(); ++kind) {
    const vtk::Cells& cells = data.cells.at(kind);
    if (cells.size() == 0) continue;
    const auto named = [](const char* name, std::span<const Index> numbers) {
      return vtk::DataArray{.name = name, .values = vtk::values_of(ScalarType::int32, numbers)};
    };
    const std::array arrays{named("connectivity", cells.corners),
                            named("offsets", std::span(cells.starts).subspan(1))};
    vtk::write_group(job, vtk::xml_cells.at(kind), std::span<const vtk::DataArray>(arrays));
  }
  job.write("</Piece>\n</PolyData>\n</VTKFile>\n");
}

}  // namespace facetflow::internal
