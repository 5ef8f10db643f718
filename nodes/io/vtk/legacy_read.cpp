#include <algorithm>

#include <fmt/core.h>

#include "facetflow/framework/parallel.h"
#include "facetflow/framework/support/encoding.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/values.h"
#include "facetflow/nodes/io/vtk/legacy.h"

namespace facetflow::internal {
namespace vtk {
namespace {

/// Words, and blocks of values in text or big-endian binary.
class LegacyInput {
 public:
  LegacyInput(std::string_view text, bool binary)
      : scanner(text, text, false), text_(text), binary_(binary) {}

  /// Empty at the end of the file.
  std::string_view word() {
    scanner.find_line();
    return scanner.word();
  }

  /// Steps over the next word if it is this one, in any case.
  bool accept(std::string_view keyword) {
    Scanner ahead = scanner;
    ahead.find_line();
    if (lowercase(ahead.word().substr(0, 32)) != lowercase(keyword)) return false;
    scanner = ahead;
    return true;
  }

  void expect(std::string_view keyword) {
    scanner.find_line();
    if (!accept(keyword)) scanner.expected(in_quotes(keyword));
  }

  /// No file holds more than eight values in a byte.
  std::size_t count(std::string_view what) {
    scanner.find_line();
    return scanner.count(what, std::min(8 * text_.size(), most_corners));
  }

  std::size_t components() {
    const std::size_t number = count("the number of components");
    if (number == 0 || number > most_components)
      fail(fmt::format("an array must have from 1 to {} components", most_components));
    return number;
  }

  std::string_view line() {
    const std::string_view text = scanner.rest_of_line();
    scanner.skip_line();
    return text;
  }

  /// Those that start on the next line, or in a text file perhaps on this one.
  void read(std::string_view type_name, std::size_t tuples, DataArray& array) {
    const std::string name = lowercase(type_name);
    const std::size_t size = tuples * array.components;
    if (name == "string" || name == "utf8_string" || name == "variant") {
      read_strings(size, name == "variant", array);
      return;
    }
    const auto* type = std::ranges::find(legacy_types, name, &LegacyType::name);
    if (type == legacy_types.end())
      fail(fmt::format("expected a type such as 'float' or 'int', but found {}", in_quotes(name)));
    array.values = {.type = type->type};
    if (!binary_) {
      read_text(size, array.values);
      return;
    }
    scanner.skip_line();
    if (name == "bit") {
      array.values = unpacked_bits(take((size + 7) / 8), size);
      return;
    }
    array.values = values_of<char>(type->type, take(size * size_of(type->type)));
    swap_bytes(array.values);
  }

  [[nodiscard]] bool is_binary() const { return binary_; }

  [[noreturn]] void fail(const std::string& cause) const {
    if (binary_) throw ParseError::at_byte(text_.size() - scanner.rest().size(), cause);
    scanner.fail(cause);
  }

  Scanner scanner;

 private:
  std::string_view take(std::size_t size) {
    const std::string_view rest = scanner.rest();
    if (size > rest.size()) {
      fail(fmt::format("{} bytes should follow, but only {} do; the file may be cut short", size,
                       rest.size()));
    }
    scanner = Scanner(text_, rest.substr(size), false);
    return rest.substr(0, size);
  }

  void read_text(std::size_t size, Attribute& values) {
    for (std::size_t i = 0; i < size; ++i) {
      if (i % default_grain == 0) check_cancelled();
      scanner.find_line();
      if (read_value(scanner, values)) continue;
      // VTK writes a negative char as the unsigned byte.
      Attribute byte{.type = ScalarType::uint8};
      if (values.type != ScalarType::int8 || !read_value(scanner, byte))
        scanner.expected("a number that the array's type holds");
      values.append(byte, 0, 1);
    }
  }

  /// A variant is a line with the number of its type and its text, even in a binary file.
  void read_strings(std::size_t size, bool are_variants, DataArray& array) {
    array.values = {.type = ScalarType::uint8, .starts = {0}};
    scanner.skip_line();
    for (std::size_t i = 0; i < size; ++i) {
      if (scanner.rest().empty()) fail("the strings end early; the file may be cut short");
      if (are_variants) scanner.word();
      if (are_variants || !binary_) {
        array.add_string(decode_percents(line()));
        continue;
      }
      // The first two bits tell whether the length has 8, 4, 2 or 1 bytes.
      const auto first = static_cast<unsigned char>(take(1)[0]);
      std::size_t length = first & 0x3FU;
      for (const char byte : take((8U >> (first >> 6U)) - 1))
        length = length << 8U | static_cast<unsigned char>(byte);
      array.add_string(take(length));
    }
  }

  std::string_view text_;
  bool binary_;
};

class LegacyReader {
 public:
  LegacyReader(const LegacyInput& input, const Warn& warn) : in_(input), warn_(&warn) {}

  Dataset read() {
    in_.expect("DATASET");
    if (!in_.accept("POLYDATA") && !in_.accept("UNSTRUCTURED_GRID")) {
      if (in_.scanner.at_line_end()) in_.scanner.expected("'POLYDATA'");
      in_.fail(refusal_of(in_.word()));
    }
    while (in_.scanner.find_line()) {
      if (!read_geometry() && !read_attribute())
        in_.scanner.expected("a keyword such as 'POLYGONS', 'POINT_DATA' or 'FIELD'");
    }
    if (grid_cells_.size() > 0) in_.fail("the cells have no CELL_TYPES; the file may be cut short");
    for (std::size_t kind = 0; kind < by_kind_.size(); ++kind)
      data_.add_cells(static_cast<CellKind>(kind), by_kind_.at(kind));
    data_.check();
    return std::move(data_);
  }

 private:
  DataArray read_array(DataArray array, std::string_view type, std::size_t tuples) {
    in_.read(type, tuples, array);
    array.holds_ids = lowercase(type) == "vtkidtype";
    if (array.holds_ids)
      array.values = converted(array.values, ScalarType::int64).value_or(array.values);
    if (type == "variant" && *warn_)
      (*warn_)("the variants of " + in_quotes(array.name) + " become strings");
    if (in_.accept("METADATA")) read_metadata(array);
    return array;
  }

  /// It ends with an empty line.
  void read_metadata(DataArray& array) {
    in_.line();
    for (std::string_view line = in_.line(); !line.empty(); line = in_.line()) {
      if (line.starts_with("NAME "))
        warn_of_information(line.substr(5, line.find(' ', 5) - 5), array, *warn_);
      if (line != "COMPONENT_NAMES") continue;
      array.component_names.resize(array.components);
      for (std::string& name : array.component_names) name = decode_percents(in_.line());
    }
  }

  bool read_geometry() {
    for (std::size_t kind = 0; kind < legacy_cells.size(); ++kind) {
      if (!in_.accept(legacy_cells.at(kind))) continue;
      by_kind_.at(kind) = read_cells();
      return true;
    }
    if (in_.accept("POINTS")) {
      const std::size_t count = in_.count("the number of points");
      std::string_view type = in_.word();
      // Writers declare positions as float and then give all the digits that they have.
      if (!in_.is_binary() && type == "float") type = "double";
      data_.set_points(read_array({.components = 3}, type, count));
    } else if (in_.accept("CELLS")) {
      grid_cells_ = read_cells();
    } else if (in_.accept("CELL_TYPES")) {
      read_cell_types();
    } else {
      return false;
    }
    return true;
  }

  /// Version 5 has offsets; before it, each cell starts with its size.
  Cells read_cells() {
    const std::size_t count = in_.count("the number of cells");
    const std::size_t size = in_.count("the size of the list of cells");
    if (in_.accept("OFFSETS")) {
      const DataArray offsets = read_array({}, in_.word(), count);
      in_.expect("CONNECTIVITY");
      return Cells::of(offsets.values, 1, read_array({}, in_.word(), size).values);
    }
    const Attribute list = read_array({}, "int", size).values;
    Attribute ends{.type = ScalarType::uint32};
    Attribute connectivity{.type = list.type};
    for (std::size_t at = 0; ends.size() < count;) {
      if (at == size || list[at] < 0 || list[at] >= static_cast<double>(size - at))
        in_.fail(fmt::format("cell {} runs past the end of the list before here", ends.size()));
      const auto length = static_cast<std::size_t>(list[at]);
      connectivity.append(list, at + 1, length);
      ends.push_back(static_cast<double>(connectivity.size()));
      at += length + 1;
    }
    return Cells::of(ends, 0, connectivity);
  }

  /// Many programs write a surface as an unstructured grid.
  void read_cell_types() {
    using enum CellKind;
    constexpr std::array kinds{points,  points, points,  line,    line,
                               polygon, strip,  polygon, polygon, polygon};
    constexpr std::size_t pixel = 8;  // A quad whose corners go row by row.
    const Attribute types = read_array({}, "int", in_.count("the number of cell types")).values;
    if (types.size() != grid_cells_.size()) in_.fail("the cells and their types differ in number");
    for (std::size_t cell = 0; cell < types.size(); ++cell) {
      if (types[cell] < 0 || types[cell] >= kinds.size()) {
        throw ParseError(refusal_of(
            fmt::format("cell {} is of type {}, which is solid or curved", cell, types[cell])));
      }
      data_.cells.add(grid_cells_[cell]);
      data_.kinds.push_back(kinds.at(static_cast<std::size_t>(types[cell])));
      if (types[cell] == pixel && grid_cells_[cell].size() == 4)
        std::swap(data_.cells.corners.rbegin()[0], data_.cells.corners.rbegin()[1]);
    }
    grid_cells_ = {};
  }

  bool read_attribute() {
    if (const bool of_points = in_.accept("POINT_DATA"); of_points || in_.accept("CELL_DATA")) {
      arrays_ = of_points ? &data_.point_arrays : &data_.cell_arrays;
      tuples_ = in_.count("the number of tuples");
    } else if (in_.accept("FIELD")) {
      read_field();
    } else if (in_.accept("SCALARS")) {
      DataArray array = named("Scalars");
      const std::string_view type = in_.word();
      if (!in_.scanner.at_line_end()) array.components = in_.components();
      if (in_.accept("LOOKUP_TABLE")) in_.word();
      arrays_->push_back(read_array(std::move(array), type, tuples_));
    } else if (in_.accept("COLOR_SCALARS")) {
      DataArray array = named("Scalars");
      array.components = in_.components();
      arrays_->push_back(read_colors(std::move(array), tuples_));
    } else if (in_.accept("LOOKUP_TABLE")) {
      const DataArray table{.name = decode_percents(in_.word()), .components = 4};
      data_.field_arrays.push_back(read_colors(table, in_.count("the size of the table")));
      if (*warn_)
        (*warn_)("keeping the lookup table " + in_quotes(table.name) + " as a field array");
    } else if (in_.accept("TEXTURE_COORDINATES")) {
      DataArray array = named("TCoords");
      array.components = in_.components();
      arrays_->push_back(read_array(std::move(array), in_.word(), tuples_));
    } else {
      const auto* kind = std::ranges::find_if(
          legacy_roles, [&](const LegacyRole& other) { return in_.accept(other.keyword); });
      if (kind == legacy_roles.end()) return false;
      DataArray array = named(kind->role);
      array.components = kind->components;
      arrays_->push_back(read_array(std::move(array), in_.word(), tuples_));
    }
    return true;
  }

  DataArray named(std::string_view role) {
    return {.name = decode_percents(in_.word()), .role = std::string(role)};
  }

  /// Text has fractions where binary has bytes.
  DataArray read_colors(DataArray array, std::size_t tuples) {
    array = read_array(std::move(array), in_.is_binary() ? "unsigned_char" : "double", tuples);
    if (in_.is_binary()) return array;
    const Attribute fractions = std::exchange(array.values, {.type = ScalarType::uint8});
    for (std::size_t i = 0; i < fractions.size(); ++i) {
      const double level = std::isfinite(fractions[i]) ? std::clamp(fractions[i], 0.0, 1.0) : 1;
      array.values.push_back(std::round(255 * level));
    }
    return array;
  }

  void read_field() {
    in_.word();
    for (std::size_t left = in_.count("the number of arrays"); left > 0; --left) {
      if (in_.accept("NULL_ARRAY")) continue;
      DataArray array = named("");
      array.components = in_.components();
      const std::size_t tuples = in_.count("the number of tuples");
      arrays_->push_back(read_array(std::move(array), in_.word(), tuples));
    }
  }

  LegacyInput in_;
  const Warn* warn_;
  Dataset data_;
  std::array<Cells, 4> by_kind_;
  Cells grid_cells_;  ///< Those of an unstructured grid, until their types are known.
  std::vector<DataArray>* arrays_ = &data_.field_arrays;
  std::size_t tuples_ = 0;
};

/// Whether the third line says so.
bool is_binary_file(std::string_view bytes) {
  Scanner scanner(bytes, bytes, false);
  scanner.find_line();
  scanner.skip_line();
  scanner.skip_line();
  return scanner.find_line() && lowercase(scanner.word().substr(0, 32)) == "binary";
}

}  // namespace
}  // namespace vtk

MeshFile parse_vtk(std::string_view bytes, const Import& options) {
  const bool binary = vtk::is_binary_file(bytes);
  std::string storage;
  const std::string_view text = binary ? bytes : plain_text(bytes, storage);
  vtk::LegacyInput input(text, binary);
  if (!input.scanner.find_line()) throw ParseError("the file is empty");
  if (input.scanner.rest().starts_with('<')) return parse_vtp(bytes, options);
  if (lowercase(input.scanner.rest().substr(0, 20)).find("vtk datafile") == std::string::npos)
    input.scanner.expected("'# vtk DataFile Version'");
  input.line();
  const std::string_view title = input.line();
  input.expect(binary ? "BINARY" : "ASCII");
  MeshFile file = vtk::mesh_of(vtk::LegacyReader(input, options.warn).read(), options.warn);
  if (!title.empty() && title != vtk::no_title) file.comments.emplace_back(title);
  return file;
}

}  // namespace facetflow::internal
