#include "facetflow/nodes/mesh/attributes.h"

#include <algorithm>
#include <limits>

#include <fmt/core.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/file/channels.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

constexpr double no_value = std::numeric_limits<double>::quiet_NaN();

[[noreturn]] void report_unknown(const Mesh& mesh, const std::string& name, std::string_view kind) {
  std::vector<std::string> names = names_of(attributes_of(mesh, On::vertices));
  for (const Attribute& other : attributes_of(mesh, On::faces)) names.push_back(other.name);
  const bool elsewhere = std::ranges::count(names, name) > 0;
  throw Error(fmt::format("the mesh has no {}property {}; {}", kind, in_quotes(name),
                          elsewhere ? (kind == "face " ? "its vertices have" : "its faces have")
                                    : printable(suggest(name, names, "properties"))));
}

/// The nearest value that the type holds.
double nearest_of(ScalarType type, double value) {
  return visit_scalar(type, [value]<class T>(T) {
    if (!std::isfinite(value)) return value;
    const double within =
        std::clamp<double>(value, std::numeric_limits<T>::lowest(), std::numeric_limits<T>::max());
    return std::is_integral_v<T> ? std::round(within) : static_cast<double>(static_cast<T>(within));
  });
}

}  // namespace

const std::vector<Attribute>& attributes_of(const Mesh& mesh, On on) {
  return on == On::vertices ? mesh.file().vertex_attributes : mesh.file().face_attributes;
}

On domain_of_attribute(const Mesh& mesh, const std::string& name) {
  for (const On on : {On::vertices, On::faces}) {
    if (find_attribute(attributes_of(mesh, on), name) != nullptr) return on;
  }
  report_unknown(mesh, name, "");
}

Buffer<double> attribute_values(const Mesh& mesh, On on, const std::string& name) {
  const Attribute* column = find_attribute(attributes_of(mesh, on), name);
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

void store_attribute(const Mesh& mesh, MeshFile& file, On on, const std::string& name,
                     std::span<const double> values, const AttributeOptions& options) {
  if (const auto reason = unfit_attribute_name(on, name))
    throw Error(fmt::format("{} cannot be stored: {}", in_quotes(name), *reason));
  const Attribute* old = find_attribute(attributes_of(mesh, on), name);
  if (old != nullptr && old->is_list()) old = nullptr;
  const bool is_color = std::ranges::count(Colors(attributes_of(mesh, on)).columns(), old) > 0;
  Buffer<double> rows = by_file_row(mesh, on, values);
  // A row keeps what it has if the mesh left it out, or if its value has not changed.
  const Buffer<double> was =
      old != nullptr ? by_file_row(mesh, on, attribute_values(mesh, on, name)) : Buffer<double>();
  const Buffer<double> present = by_file_row(mesh, on, Buffer<double>(values.size(), 0.0));
  parallel_for(rows.size(), [&](std::size_t row) {
    if (old == nullptr) {
      if (std::isnan(present[row]) && is_integer(options.type)) rows[row] = 0;
      return;
    }
    const double own = (*old)[row];
    const bool same = rows[row] == was[row] || (std::isnan(rows[row]) && std::isnan(was[row]));
    if (same || (is_color && std::isnan(rows[row]))) {
      rows[row] = own;
    } else if (options.update && own != was[row] && !std::isnan(was[row])) {
      rows[row] = own + (rows[row] - was[row]);
    }
  });
  Attribute column = old != nullptr
                         ? column_like(*old, rows, options.update || is_color)
                         : column_like({.name = name, .type = options.type}, rows, false);
  std::vector<Attribute>& columns =
      on == On::vertices ? file.vertex_attributes : file.face_attributes;
  const auto place = std::ranges::find(columns, name, &Attribute::name);
  (place != columns.end() ? *place : columns.emplace_back()) = std::move(column);
}

}  // namespace facetflow::internal
