#include <algorithm>
#include <deque>
#include <set>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/companions.h"
#include "facetflow/nodes/io/piecewise.h"
#include "facetflow/nodes/io/ply_header.h"
#include "facetflow/nodes/io/row_writer.h"
#include "facetflow/nodes/mesh/file/channels.h"
#include "facetflow/nodes/mesh/file/packed_color.h"
#include "facetflow/nodes/mesh/file/triangulate.h"

namespace facetflow::internal {
namespace {

/// One property, over memory that someone else owns.
struct Column {
  std::string_view name;
  ScalarType type;
  const char* values;
  std::size_t stride = size_of(type);
  std::span<const std::uint32_t> starts;  ///< Empty unless it holds lists.
  ScalarType count_type = ScalarType::uint8;
};

/// PLY has no integers of 64 bits, so they are written only where no other type is exact.
Attribute narrowed(const Attribute& column) {
  for (const ScalarType type : {ScalarType::int32, ScalarType::float64}) {
    if (std::optional<Attribute> result = converted(column, type)) return std::move(*result);
  }
  return column;
}

/// Names from VTK files may have spaces, at which most readers of PLY would end them.
std::string one_word(std::string_view name, std::set<std::string>& taken, const Warn& warn) {
  std::string word(name);
  std::ranges::replace_if(word, [](unsigned char c) { return c <= ' '; }, '_');
  if (word == name) return word;
  while (!taken.insert(word).second) word += '_';
  warn(fmt::format("the property {} becomes {}", in_quotes(name), in_quotes(word)));
  return word;
}

/// The columns of one element. It owns those that had to be converted or computed.
class Table {
 public:
  /// Only one that `is_whole` can choose its types by its values.
  Table(std::string_view name, std::size_t rows, bool is_whole)
      : name_(name), rows_(rows), is_whole_(is_whole) {}

  /// Replaces a column of the same name.
  void add(const Column& column) {
    const auto same = std::ranges::find(columns_, column.name, &Column::name);
    if (same != columns_.end()) {
      *same = column;
    } else {
      columns_.push_back(column);
    }
  }

  void add_view(const Attribute& attribute) {
    add({.name = attribute.name,
         .type = attribute.type,
         .values = attribute.bytes.data(),
         .starts = attribute.starts,
         .count_type =
             size_of(attribute.count_type) < 8 ? attribute.count_type : ScalarType::uint32});
  }

  void add_owned(Attribute attribute) { add_view(owned_.emplace_back(std::move(attribute))); }

  void add_computed(std::string name, ScalarType type,
                    const std::function<double(std::size_t)>& value) {
    Attribute column{.name = std::move(name), .type = type};
    for (std::size_t row = 0; row < rows_; ++row) column.push_back(value(row));
    add_owned(std::move(column));
  }

  /// Colours from text formats become the bytes that PLY readers expect.
  void add_all(const std::vector<Attribute>& attributes, Encoding encoding = Encoding::binary) {
    const Colors colors(attributes);
    for (const Attribute& attribute : attributes) {
      const auto channel = static_cast<std::size_t>(
          std::ranges::find(colors.columns(), &attribute) - colors.columns().begin());
      if (is_whole_ && is_integer(attribute.type) && size_of(attribute.type) == 8) {
        add_owned(narrowed(attribute));
      } else if (encoding == Encoding::ascii && is_packed_color(attribute)) {
        Attribute bits = attribute;  // As a float, a quarter of all colours would be NaN.
        bits.type = ScalarType::uint32;
        add_owned(std::move(bits));
      } else if (!attribute.untyped) {
        add_view(attribute);
      } else if (channel < colors.columns().size()) {
        add_computed(attribute.name, ScalarType::uint8,
                     [&](std::size_t row) { return colors.byte(row, channel); });
      } else {
        const double missing = attribute.name == "obj_weight" ? 1 : 0;
        add_computed(attribute.name, attribute.type, [&](std::size_t row) {
          return std::isnan(attribute[row]) ? missing : attribute[row];
        });
      }
    }
  }

  /// In the types of the `stored` columns where those can hold a direction.
  void add_normals(const std::vector<const Attribute*>& stored, std::span<const Point> normals) {
    const bool doubles = !stored.empty() && stored[0]->type == ScalarType::float64;
    for (const auto& axis :
         {std::pair{"nx", &Point::x}, std::pair{"ny", &Point::y}, std::pair{"nz", &Point::z}}) {
      add_computed(
          axis.first, doubles ? ScalarType::float64 : ScalarType::float32,
          [&](std::size_t row) { return std::clamp(normals[row].*axis.second, -1e30, 1e30); });
    }
  }

  [[nodiscard]] std::string declaration(std::size_t rows, const Warn& warn) const {
    std::set<std::string> taken;
    for (const Column& column : columns_) taken.emplace(column.name);
    std::string text = fmt::format("element {} {}\n", name_, rows);
    for (const Column& column : columns_) {
      const std::string list =
          column.starts.empty() ? "" : fmt::format("list {} ", ply_name(column.count_type));
      if (is_integer(column.type) && size_of(column.type) == 8)
        warn(fmt::format("{} needs integers of 64 bits, which few programs read in PLY",
                         in_quotes(column.name)));
      text += fmt::format("property {}{} {}\n", list, ply_name(column.type),
                          one_word(column.name, taken, warn));
    }
    return text;
  }

  void write(const Export& job) const {
    if (columns_.empty()) return;
    write_rows(job, rows_, [&](std::size_t row, Bytes& bytes) {
      if (job.encoding == Encoding::ascii) {
        write_text(row, bytes);
      } else {
        write_binary(row, bytes);
      }
    });
  }

 private:
  void write_binary(std::size_t row, Bytes& bytes) const {
    for (const Column& column : columns_) {
      if (column.starts.empty()) {
        bytes.text({column.values + row * column.stride, size_of(column.type)});
        continue;
      }
      const std::uint32_t length = column.starts[row + 1] - column.starts[row];
      visit_scalar(column.count_type, [&]<class T>(T) { bytes.binary(static_cast<T>(length)); });
      bytes.text({column.values + column.starts[row] * column.stride, length * column.stride});
    }
  }

  void write_text(std::size_t row, Bytes& line) const {
    for (const Column& column : columns_) {
      if (&column != columns_.data()) line.text(" ");
      const bool is_list = !column.starts.empty();
      const std::size_t begin = is_list ? column.starts[row] : row;
      const std::size_t end = is_list ? column.starts[row + 1] : row + 1;
      if (is_list) line.number(end - begin);
      for (std::size_t i = begin; i < end; ++i) {
        if (is_list) line.text(" ");
        line.number(column.type, column.values + i * column.stride);
      }
    }
    line.text("\n");
  }

  std::string_view name_;
  std::size_t rows_;
  bool is_whole_;
  std::vector<Column> columns_;
  std::deque<Attribute> owned_;
};

Table vertex_table(const Export& job, bool moved, bool is_whole) {
  const MeshFile& file = job.file;
  Table table("vertex", job.points.size(), is_whole);
  const auto* coordinate = reinterpret_cast<const char*>(job.points.data());
  for (const char* axis : {"x", "y", "z"}) {
    table.add(
        {.name = axis, .type = ScalarType::float64, .values = coordinate, .stride = sizeof(Point)});
    coordinate += sizeof(double);
  }
  table.add_all(file.vertex_attributes, job.encoding);
  const std::vector<const Attribute*> stored = normal_columns(file.vertex_attributes);
  if (is_whole && (!file.normals.empty() || (!stored.empty() && moved))) {
    table.add_normals(stored, per_vertex_normals(file, corner_normals(file, job.points)));
  }
  return table;
}

/// Corners without texture coordinates get zeros, since readers expect a pair for each.
Attribute texture_list(const MeshFile& file, ScalarType count_type, bool floats) {
  Attribute list{.name = "texcoord",
                 .type = floats ? ScalarType::float32 : ScalarType::float64,
                 .count_type = count_type};
  for (const Index start : file.face_starts) list.starts.push_back(2 * start);
  for (const Index index : file.uvs.indices) {
    list.push_back(index != no_index ? file.uvs.values[index].x : 0);
    list.push_back(index != no_index ? file.uvs.values[index].y : 0);
  }
  return list;
}

Table face_table(const Export& job, const PlyTotals& totals, bool moved, bool is_whole) {
  const MeshFile& file = job.file;
  const std::size_t longest = totals.longest_face;
  const auto count_type = [](std::size_t length) {
    return length > 255 ? ScalarType::int32 : ScalarType::uint8;
  };
  Table table("face", file.face_count(), is_whole);
  table.add({.name = "vertex_indices",
             .type = ScalarType::int32,
             .values = reinterpret_cast<const char*>(file.corners.data()),
             .starts = file.face_starts,
             .count_type = count_type(longest)});
  table.add_all(file.face_attributes, job.encoding);
  if (!file.uvs.empty())
    table.add_owned(texture_list(file, count_type(2 * longest), !totals.has_large_uvs));
  const std::vector<const Attribute*> stored = normal_columns(file.face_attributes);
  if (!stored.empty() && moved) {
    Buffer<Point> normals(file.face_count());
    for (std::size_t face = 0; face < normals.size(); ++face) {
      normals[face] = normalized(area_vector(file.face(face), job.points));
    }
    table.add_normals(stored, normals);
  }
  return table;
}

std::deque<Table> tables_of(const Export& job, const PlyTotals& totals, bool is_whole) {
  const bool moved = is_whole && !std::ranges::equal(job.points, job.file.points);
  std::deque<Table> tables;
  tables.push_back(vertex_table(job, moved, is_whole));
  tables.push_back(face_table(job, totals, moved, is_whole));
  for (const Element& element : job.file.elements)
    tables.emplace_back(element.name, element.rows, is_whole).add_all(element.attributes);
  return tables;
}

void write_declarations(const Export& job, const PlyTotals& totals,
                        const std::deque<Table>& tables) {
  job.write(job.encoding == Encoding::ascii ? "ply\nformat ascii 1.0\n"
                                            : "ply\nformat binary_little_endian 1.0\n");
  write_comments(job, "comment ");
  for (const Companion& image : job.file.textures) {
    job.write("comment TextureFile " +
              (job.companions != nullptr ? job.companions->add_image(image) : image.reference) +
              "\n");
  }
  job.write(tables[0].declaration(totals.vertices, job.warn));
  job.write(tables[1].declaration(totals.faces, job.warn));
  for (std::size_t i = 2; i < tables.size(); ++i)
    job.write(tables[i].declaration(job.file.elements[i - 2].rows, job.warn));
  job.write("end_header\n");
}

}  // namespace

bool has_large_uvs(std::span<const Point> uvs) {
  return !std::ranges::all_of(uvs, [](const Point& uv) { return norm(uv) < 1e3; });
}

void write_ply_header(const Export& job, const PlyTotals& totals) {
  write_declarations(job, totals, tables_of(job, totals, false));
}

void write_ply_rows(const Export& job, const PlyTotals& totals) {
  for (const Table& table : tables_of(job, totals, false)) table.write(job);
}

void write_ply(const Export& job) {
  const PlyTotals totals{job.points.size(), job.file.face_count(), job.file.longest_face(),
                         has_large_uvs(job.file.uvs.values)};
  const std::deque<Table> tables = tables_of(job, totals, true);
  write_declarations(job, totals, tables);
  for (const Table& table : tables) table.write(job);
}

}  // namespace facetflow::internal
