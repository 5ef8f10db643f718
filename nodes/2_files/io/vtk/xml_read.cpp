#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/parallel.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/values.h"
#include "facetflow/nodes/io/vtk/xml_arrays.h"

namespace facetflow::internal {
namespace vtk {
namespace {

class XmlReader {
 public:
  XmlReader(const Xml& xml, std::string_view appended, std::size_t file_bytes, const Warn& warn)
      : xml_(&xml), decoder_(xml, appended, file_bytes), warn_(&warn) {}

  Dataset read() {
    const pugi::xml_node root = xml_->root();
    if (std::string_view(root.name()) != "VTKFile") xml_->fail(root, "this is not a VTK file");
    if (has_value(root, "type", "PPolyData") || has_value(root, "type", "Collection") ||
        has_value(root, "type", "vtkMultiBlockDataSet"))
      xml_->fail(root, "it only lists other files; give one of those");
    if (!has_value(root, "type", "PolyData"))
      xml_->fail(root, refusal_of(root.attribute("type").value()));
    Dataset data;
    for (const pugi::xml_node node : root.child("PolyData").children("Piece")) {
      if (xml_->count(node, "NumberOfPoints") == 0) continue;
      if (data.points.empty()) {
        data = read_piece(node);
      } else {
        data.append(read_piece(node));
      }
    }
    data.field_arrays = read_arrays(root.child("PolyData").child("FieldData"), 0);
    return data;
  }

 private:
  Dataset read_piece(pugi::xml_node node) {
    Dataset piece;
    const std::size_t points = xml_->count(node, "NumberOfPoints");
    const pugi::xml_node coordinates = node.child("Points").child("DataArray");
    if (!coordinates) xml_->fail(node, "this piece has no points");
    piece.set_points(read_array(coordinates, points, true));
    if (piece.points.size() != points) {
      xml_->fail(coordinates,
                 fmt::format("the piece has {} of its {} points", piece.points.size(), points));
    }
    for (const CellKind kind :
         {CellKind::points, CellKind::line, CellKind::polygon, CellKind::strip})
      piece.add_cells(kind, read_cells(node, xml_cells.at(static_cast<std::size_t>(kind))));
    piece.point_arrays = read_arrays(node.child("PointData"), points);
    piece.cell_arrays = read_arrays(node.child("CellData"), piece.cells.size());
    piece.check();
    return piece;
  }

  Cells read_cells(pugi::xml_node piece, const std::string& name) {
    const std::size_t count = xml_->count(piece, ("NumberOf" + name).c_str(), 0);
    if (count == 0) return {};
    const auto values = [&](const char* part) {
      const pugi::xml_node array =
          piece.child(name.c_str()).find_child_by_attribute("DataArray", "Name", part);
      if (!array) xml_->fail(piece, fmt::format("the {} of this piece have no {}", name, part));
      return read_array(array, 0).values;
    };
    const Attribute ends = values("offsets");
    if (ends.size() != count)
      xml_->fail(piece, fmt::format("the piece has {} of its {} {}", ends.size(), count, name));
    return Cells::of(ends, 0, values("connectivity"));
  }

  std::vector<DataArray> read_arrays(pugi::xml_node group, std::size_t tuples) {
    std::vector<DataArray> arrays;
    for (const pugi::xml_node node : group.children()) {
      if (!std::string_view(node.name()).ends_with("Array")) continue;
      DataArray& array =
          arrays.emplace_back(read_array(node, xml_->count(node, "NumberOfTuples", tuples)));
      for (const char* role : {"Normals", "TCoords", "Scalars", "Vectors", "Tensors", "Tangents",
                               "GlobalIds", "PedigreeIds", "EdgeFlag"}) {
        if (!has_value(group, role, array.name)) continue;
        if (array.role.empty()) array.role = role;
        if (array.role != role && *warn_)
          (*warn_)(fmt::format("the array {} stays the {}, but not the {}", in_quotes(array.name),
                               array.role, role));
      }
      for (const pugi::xml_node key : node.children("InformationKey"))
        warn_of_information(key.attribute("name").value(), array, *warn_);
      for (std::size_t k = 0; k < array.components; ++k) {
        const pugi::xml_attribute name = node.attribute(fmt::format("ComponentName{}", k).c_str());
        if (!name) continue;
        array.component_names.resize(array.components);
        array.component_names[k] = name.value();
      }
    }
    return arrays;
  }

  /// Only bits need to be told their `tuples`. Text with positions keeps all its digits.
  DataArray read_array(pugi::xml_node node, std::size_t tuples, bool of_positions = false) {
    DataArray array{.name = node.attribute("Name").value(),
                    .components = std::max<std::size_t>(
                        1, xml_->count(node, "NumberOfComponents", 1, most_components + 1))};
    const std::string_view name = node.attribute("type").value();
    const auto* known = std::ranges::find(xml_types, name);
    if (known == xml_types.end() && name != "String" && name != "Bit")
      xml_->fail(node, "an array has the unknown type " + in_quotes(name));
    const ScalarType type = known != xml_types.end()
                                ? static_cast<ScalarType>(known - xml_types.begin())
                                : ScalarType::uint8;
    if (has_value(node, "format", "ascii")) {
      array.values = read_text(node, of_positions ? ScalarType::float64 : type, name == "String");
    } else if (const std::string bytes = decoder_.bytes_of(node); name == "Bit") {
      array.values = unpacked_bits(bytes, tuples * array.components);
    } else {
      array.values = values_of<char>(type, bytes);
      array.values.bytes.resize(array.values.size() * size_of(type));
      if (decoder_.is_big_endian()) swap_bytes(array.values);
    }
    if (name == "String") split_strings(array);
    array.holds_ids = type == ScalarType::int64 && has_value(node, "IdType", "1");
    return array;
  }

  /// The codes of characters are signed on most machines.
  [[nodiscard]] Attribute read_text(pugi::xml_node node, ScalarType type,
                                    bool of_characters) const {
    Attribute values{.type = type};
    Scanner scanner = xml_->scanner(node);
    for (std::size_t count = 0; scanner.find_line(); ++count) {
      if (count % default_grain == 0) check_cancelled();
      if (of_characters) values.type = scanner.rest()[0] == '-' ? ScalarType::int8 : type;
      if (!read_value(scanner, values)) scanner.expected("a number that the array's type holds");
    }
    return values;
  }

  /// Each ends with a zero.
  static void split_strings(DataArray& array) {
    const Attribute joined =
        std::exchange(array.values, {.type = ScalarType::uint8, .starts = {0}});
    for (std::string_view rest(joined.bytes.data(), joined.bytes.size()); !rest.empty();) {
      const std::string_view text = rest.substr(0, rest.find('\0'));
      array.add_string(text);
      rest.remove_prefix(std::min(text.size() + 1, rest.size()));
    }
  }

  const Xml* xml_;
  ArrayDecoder decoder_;
  const Warn* warn_;
};

}  // namespace
}  // namespace vtk

MeshFile parse_vtp(std::string_view bytes, const Import& options) {
  // Appended data may be raw bytes, which are no XML.
  std::string head;
  std::string_view appended;
  if (const std::size_t start = bytes.find('_', bytes.find("<AppendedData"));
      start != std::string_view::npos) {
    head = std::string(bytes.substr(0, start)) + "</AppendedData></VTKFile>";
    appended = bytes.substr(start + 1);
  }
  const Xml xml(head.empty() ? bytes : head);
  MeshFile file =
      vtk::mesh_of(vtk::XmlReader(xml, appended, bytes.size(), options.warn).read(), options.warn);
  for (const pugi::xml_node node : xml.root().parent().children()) {
    if (node.type() == pugi::node_comment) file.comments.emplace_back(trim(node.value()));
  }
  return file;
}

}  // namespace facetflow::internal
