#include "facetflow/nodes/mesh/attributes.h"

#include <algorithm>
#include <limits>
#include <set>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/edge_rows.h"
#include "facetflow/nodes/mesh/file/channels.h"
#include "facetflow/nodes/mesh/file/packed_color.h"
#include "facetflow/nodes/mesh/file/property_kind.h"
#include "facetflow/nodes/mesh/file/triangulate.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

[[noreturn]] void report_unknown(const Mesh& mesh, const std::string& name, std::string_view kind) {
  std::vector<std::string> names = names_of(attributes_of(mesh, On::vertices));
  for (const Attribute& other : attributes_of(mesh, On::faces)) names.push_back(other.name);
  std::string hint = printable(suggest(name, names, "properties"));
  if (std::ranges::count(names, name + "_z") > 0)
    hint = printable(fmt::format("for the vector, write names: [{0}_x, {0}_y, {0}_z]", name));
  if (std::ranges::count(names, name) > 0)
    hint = kind == "face " ? "its vertices have" : "its faces have";
  throw Error(fmt::format("the mesh has no {}property {}; {}", kind, in_quotes(name), hint));
}

bool are_alike(double a, double b) {
  return a == b || (!std::isfinite(a) && !std::isfinite(b));
}

/// The channel of this name that a packed colour has, if there is one, and no such property.
std::optional<Attribute> packed_channel(const std::vector<Attribute>& all, std::string_view name) {
  const Attribute* packed = packed_color_in(all);
  if (packed == nullptr || find_attribute(all, name) != nullptr) return std::nullopt;
  for (Attribute& channel : unpacked_channels(*packed)) {
    if (channel.name == name) return std::move(channel);
  }
  return std::nullopt;
}

}  // namespace

const std::vector<Attribute>& attributes_of(const Mesh& mesh, On on) {
  return on == On::vertices ? mesh.file().vertex_attributes : mesh.file().face_attributes;
}

On domain_of_attribute(const Mesh& mesh, const std::string& name) {
  for (const On on : {On::vertices, On::faces}) {
    const std::vector<Attribute>& all = attributes_of(mesh, on);
    if (find_attribute(all, name) != nullptr || packed_channel(all, name)) return on;
  }
  report_unknown(mesh, name, "");
}

Buffer<double> attribute_values(const Mesh& mesh, On on, const std::string& name) {
  const std::optional<Attribute> channel = packed_channel(attributes_of(mesh, on), name);
  const Attribute* column = channel ? &*channel : find_attribute(attributes_of(mesh, on), name);
  if (column == nullptr) report_unknown(mesh, name, on == On::vertices ? "vertex " : "face ");
  if (column->is_list())
    throw Error(fmt::format("the property {} holds lists, and not numbers", in_quotes(name)));
  const bool by_vertex = on == On::vertices;
  return tabulate(by_vertex ? mesh.vertex_count() : mesh.face_count(), [&](std::size_t i) {
    const double value = (*column)[by_vertex ? mesh.source_vertex(i) : mesh.source_face(i)];
    return std::isfinite(value) ? value : no_value;
  });
}

Buffer<double> by_file_row(const Mesh& mesh, On on, std::span<const double> values) {
  if (on == On::vertices) {
    const Buffer<Index>& vertices = mesh.connectivity().numbering->vertices;
    return tabulate(vertices.size(), [&](std::size_t row) {
      return vertices[row] != no_index ? values[vertices[row]] : no_value;
    });
  }
  if (on == On::edges) {
    const Buffer<Index>& edges = mesh.connectivity().derived<EdgeRows>().edges;
    return tabulate(edges.size(), [&](std::size_t row) { return values[edges[row]]; });
  }
  Buffer<double> means(mesh.file().face_count(), no_value);
  Buffer<Index> counts(means.size(), 0);
  for (std::size_t face = 0; face < values.size(); ++face) {
    if (std::isnan(values[face])) continue;
    double& mean = means[mesh.source_face(face)];
    const Index count = ++counts[mesh.source_face(face)];
    mean = count == 1 ? values[face] : mean + (values[face] - mean) / count;
  }
  return means;
}

std::optional<std::string> unfit_attribute_name(On on, std::string_view name) {
  if (name.empty() || std::ranges::any_of(name, [](unsigned char c) { return c <= ' '; }))
    return "a property's name must be one word";
  if (on == On::vertices && (name == "x" || name == "y" || name == "z"))
    return "x, y and z are the positions, which set_points changes";
  if (on == On::faces && (name == "vertex_indices" || name == "vertex_index" || name == "texcoord"))
    return "files keep the corners of faces under that name";
  return std::nullopt;
}

Attribute column_like(const Attribute& model, std::span<const double> rows, bool rounding) {
  const bool holds = std::ranges::all_of(rows, [&](double value) {
    if (!std::isfinite(value)) return !is_integer(model.type);
    return rounding || nearest_of(model.type, value) == value;
  });
  Attribute column{.name = model.name,
                   .type = holds ? model.type : ScalarType::float64,
                   .untyped = model.untyped};
  column.bytes.reserve(rows.size() * size_of(column.type));
  for (const double value : rows) column.push_back(nearest_of(column.type, value));
  return column;
}

std::size_t rows_at_odds(const Mesh& mesh, const Attribute& column) {
  const Buffer<Index>& vertices = mesh.connectivity().numbering->vertices;
  return parallel_sum(vertices.size(), [&](std::size_t row) -> std::size_t {
    return vertices[row] == no_index ||
                   are_alike(column[row], column[mesh.source_vertex(vertices[row])])
               ? 0
               : 1;
  });
}

std::vector<std::string> seams_of_properties(const Mesh& mesh) {
  const std::vector<const Attribute*> uvs = uv_columns(mesh.file());
  std::vector<std::string> seams;
  for (const Attribute& column : mesh.file().vertex_attributes) {
    if (!column.is_list() && std::ranges::count(uvs, &column) == 0 &&
        rows_at_odds(mesh, column) > 0)
      seams.push_back("the seams of " + in_quotes(column.name));
  }
  return seams;
}

Mesh with_current_normals(const Mesh& mesh) {
  Buffer<Point> points = mesh.source_points();
  if (points == mesh.file().points) return mesh;
  MeshFile file = mesh.file();
  const auto replace = [](std::vector<Attribute>& attributes, const Buffer<Point>& normals) {
    for (const auto& [name, axis] :
         {std::pair("nx", &Point::x), {"ny", &Point::y}, {"nz", &Point::z}}) {
      Attribute& column = *std::ranges::find(attributes, name, &Attribute::name);
      if (is_integer(column.type)) column.type = ScalarType::float32;
      column.bytes.clear();
      for (const Point& normal : normals) column.push_back(nearest_of(column.type, normal.*axis));
    }
  };
  const CornerValues corners = corner_normals(mesh.file(), points);
  if (!file.normals.empty()) file.normals = corners;
  if (!normal_columns(file.vertex_attributes).empty())
    replace(file.vertex_attributes, per_vertex_normals(file, corners));
  if (!normal_columns(file.face_attributes).empty()) {
    replace(file.face_attributes, tabulate(file.face_count(), [&](std::size_t face) {
              return normalized(area_vector(file.face(face), points));
            }));
  }
  file.points = std::move(points);
  return mesh.with_file(std::move(file));
}

namespace {

/// The rows of a property that exists. One keeps what it has if the mesh left it out, or if nothing
/// has changed.
Buffer<double> replaced_rows(const Mesh& mesh, On on, const Attribute& old,
                             std::span<const double> values, bool update, bool is_color) {
  Buffer<double> rows = by_file_row(mesh, on, values);
  const Buffer<double> was = by_file_row(mesh, on, attribute_values(mesh, on, old.name));
  const Buffer<double> present = by_file_row(mesh, on, Buffer<double>(values.size(), 0.0));
  const bool unchanged = std::ranges::equal(rows, was, are_alike);
  parallel_for(rows.size(), [&](std::size_t row) {
    if (unchanged || std::isnan(present[row]) || (is_color && !std::isfinite(rows[row])) ||
        (update && are_alike(rows[row], was[row]))) {
      rows[row] = old[row];
    } else if (update && old[row] != was[row] && !std::isnan(was[row])) {
      rows[row] = old[row] + (rows[row] - was[row]);
    }
  });
  return rows;
}

void warn_of_rounding(const Attribute& column, std::span<const double> rows, bool is_color,
                      const Warn& warn) {
  if (!warn || !is_integer(column.type)) return;
  const auto cut = std::ranges::count_if(
      rows, [&](double value) { return !fits(column.type, std::round(value)); });
  if (cut > 0) {
    warn(fmt::format("{} values are beyond what the type of {} holds, and were cut off", cut,
                     in_quotes(column.name)));
  } else if (is_color && std::ranges::max(rows) <= 1 &&
             std::ranges::any_of(rows, [](double value) { return value != std::round(value); })) {
    warn(fmt::format(
        "{} holds whole numbers, so these fractions come out black; multiply them by 255",
        in_quotes(column.name)));
  }
}

/// Many integers count as labels only to be on the safe side, such as a scanner's 256 levels of
/// something. Those are noisy, and labels are the same across most edges.
bool holds_labels(const Mesh& mesh, On on, const Attribute& column) {
  if (kind_of(column, attributes_of(mesh, on)) != PropertyKind::label) return false;
  if (looks_like_labels(column)) return true;
  const Connectivity& edges = mesh.connectivity();
  const std::size_t level = parallel_sum(edges.opposite.size(), [&](std::size_t i) -> std::size_t {
    const auto halfedge = static_cast<Index>(i);
    const Index other = edges.opposite[i];
    if (other == no_index) return 1;
    const auto at = [&](Index own) {
      return column[on == On::vertices ? mesh.source_vertex(edges.tail(own))
                                       : mesh.source_face(face_of(own))];
    };
    return at(halfedge) == at(other) ? 1 : 0;
  });
  return 2 * level > edges.opposite.size();
}

void warn_of_changed_labels(const Attribute& old, const Attribute& now, const Warn& warn) {
  std::set<double> gone;
  std::size_t changed = 0;
  for (std::size_t row = 0; row < old.size(); ++row) {
    if (are_alike(old[row], now[row])) continue;
    ++changed;
    if (std::isfinite(old[row])) gone.insert(old[row]);
  }
  if (changed == 0 || !warn) return;
  for (std::size_t row = 0; row < now.size(); ++row) {
    if (std::isfinite(now[row])) gone.erase(now[row]);
  }
  std::vector<std::string> words;
  for (const double label : gone) words.push_back(fmt::format("{}", label));
  warn(fmt::format("{} holds labels, which were taken for numbers: {} changed{}",
                   in_quotes(old.name), count_of(changed, "value"),
                   gone.empty() ? "" : ", and none is left of " + shorten(join(words, ", "), 60)));
}

void store_packed_channel(const Mesh& mesh, std::vector<Attribute>& columns, On on,
                          const Attribute& old, std::span<const double> values,
                          const AttributeOptions& options) {
  const Buffer<double> rows = replaced_rows(mesh, on, old, values, options.update, true);
  Attribute& packed = *std::ranges::find_if(columns, is_packed_color);
  std::vector<Attribute> channels = unpacked_channels(packed);
  Attribute& channel = *std::ranges::find(channels, old.name, &Attribute::name);
  channel = column_like(old, rows, true);
  warn_of_rounding(channel, rows, true, options.warn);
  pack_channels(channels, packed);
}

}  // namespace

void store_attribute(const Mesh& mesh, MeshFile& file, On on, const std::string& name,
                     std::span<const double> values, const AttributeOptions& options) {
  std::vector<Attribute>& columns =
      on == On::vertices ? file.vertex_attributes : file.face_attributes;
  if (const auto channel = packed_channel(attributes_of(mesh, on), name)) {
    store_packed_channel(mesh, columns, on, *channel, values, options);
    return;
  }
  const Attribute* old = find_attribute(attributes_of(mesh, on), name);
  if (const auto reason = unfit_attribute_name(on, name);
      reason && (old == nullptr || old->is_list()))
    throw Error(fmt::format("{} cannot be stored: {}", in_quotes(name), *reason));
  Attribute column;
  if (old != nullptr && !old->is_list()) {
    const bool is_color = kind_of(*old, attributes_of(mesh, on)) == PropertyKind::color;
    const Buffer<double> rows = replaced_rows(mesh, on, *old, values, options.update, is_color);
    column = column_like(*old, rows, options.update || is_color);
    warn_of_rounding(column, rows, is_color, options.warn);
    if (options.update && holds_labels(mesh, on, *old))
      warn_of_changed_labels(*old, column, options.warn);
  } else {
    Buffer<double> rows = by_file_row(mesh, on, values);
    if (is_integer(options.type))
      std::ranges::replace_if(rows, [](double value) { return std::isnan(value); }, 0);
    column = column_like({.name = name, .type = options.type}, rows, false);
  }
  const auto place = std::ranges::find(columns, name, &Attribute::name);
  (place != columns.end() ? *place : columns.emplace_back()) = std::move(column);
}

}  // namespace facetflow::internal
