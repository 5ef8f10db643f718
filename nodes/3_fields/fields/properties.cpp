#include "facetflow/nodes/fields/properties.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/parallel.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/mesh/attributes.h"
#include "facetflow/nodes/mesh/file/channels.h"

namespace facetflow::internal {
namespace {

bool names_normals(const std::vector<std::string>& names) {
  return std::ranges::any_of(
      names, [](const std::string& name) { return name == "nx" || name == "ny" || name == "nz"; });
}

}  // namespace

std::vector<std::string> component_names(const std::string& name, FieldKind kind) {
  if (kind.width() == 1) return {name};
  return {name + "_x", name + "_y", name + "_z"};
}

Columns whole_polygons(const Mesh& mesh, Columns field) {
  if (field.adds_up && field.kind.on == On::faces) {
    Buffer<Index> triangles(mesh.file().face_count(), 0);
    for (std::size_t face = 0; face < field.size(); ++face) ++triangles[mesh.source_face(face)];
    parallel_for(field.size(), [&](std::size_t face) {
      field.parts[0][face] *= triangles[mesh.source_face(face)];
    });
    field.adds_up = false;
  }
  if (field.kind != FieldKind{On::faces, Item::flag}) return field;
  const Buffer<double> shares = by_file_row(mesh, On::faces, field.parts[0]);
  parallel_for(field.size(), [&](std::size_t face) {
    field.parts[0][face] = shares[mesh.source_face(face)] == 1 ? 1 : 0;
  });
  return field;
}

Columns properties_of(const Mesh& given, On on, const std::vector<std::string>& names,
                      const Warn& warn) {
  const Mesh mesh = names_normals(names) ? with_current_normals(given) : given;
  Columns field{{on, names.size() > 1 ? Item::point : Item::number}, mesh.points().numbering()};
  for (const std::string& name : names) {
    field.parts.push_back(attribute_values(mesh, on, name));
    const Attribute* column = find_attribute(attributes_of(mesh, on), name);
    if (column == nullptr || !warn) continue;
    if (column == packed_color_in(attributes_of(mesh, on))) {
      warn(in_quotes(name) +
           " is a colour packed into one number; its channels are red, green and blue");
    }
    const std::size_t others = on == On::vertices ? rows_at_odds(mesh, *column) : 0;
    if (others == 0) continue;
    warn(
        fmt::format("{} differs across seams at {}, where the field has the first copy's value; "
                    "read_mesh with 'weld: false' keeps them apart",
                    in_quotes(name), count_of(others, "vertex", "vertices")));
  }
  return field;
}

Mesh with_properties(const Mesh& given, const Columns& field, const std::vector<std::string>& names,
                     bool update, const Warn& warn) {
  AttributeOptions options{.update = update, .warn = warn};
  if (field.kind.item == Item::flag) options.type = ScalarType::uint8;
  if (field.kind.item == Item::direction) options.type = ScalarType::float32;
  // Writing recomputes the normals of a mesh that has moved, and prefers those of corners.
  const Mesh mesh = names_normals(names) ? with_current_normals(given) : given;
  MeshFile file = mesh.file();
  const Columns whole = whole_polygons(mesh, field);
  for (std::size_t k = 0; k < whole.parts.size(); ++k)
    store_attribute(mesh, file, field.kind.on, names.at(k), whole.parts[k], options);
  if (names_normals(names) && !normal_columns(file.vertex_attributes).empty()) file.normals = {};
  return mesh.with_file(std::move(file));
}

Mesh with_positions(const Mesh& mesh, const VertexPoints& points, const Warn& warn) {
  Buffer<Point> result(points.size());
  const std::size_t stayed = parallel_sum(points.size(), [&](std::size_t vertex) -> std::size_t {
    const Point& point = points[vertex];
    result[vertex] = is_finite(point) ? point : mesh.points()[vertex];
    if (!is_finite(point)) return 1;
    if (is_coordinate(point.x) && is_coordinate(point.y) && is_coordinate(point.z)) return 0;
    throw Error(fmt::format("the positions must be within ±{}", largest_coordinate));
  });
  if (stayed > 0 && warn) {
    warn(fmt::format("the new position is missing for {}, which did not move",
                     count_of(stayed, "vertex", "vertices")));
  }
  return mesh.with_points(std::move(result));
}

}  // namespace facetflow::internal
