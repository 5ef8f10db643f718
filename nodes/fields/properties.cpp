#include "facetflow/nodes/fields/properties.h"

#include <fmt/core.h>

#include "facetflow/framework/parallel.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/mesh/attributes.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"

namespace facetflow::internal {

std::vector<std::string> component_names(const std::string& name, FieldKind kind) {
  if (kind.width() == 1) return {name};
  return {name + "_x", name + "_y", name + "_z"};
}

Mesh with_properties(const Mesh& mesh, const Columns& field, const std::vector<std::string>& names,
                     bool update) {
  mesh.check_owns(field, "field");
  AttributeOptions options{.update = update};
  if (field.kind.item == Item::flag) options.type = ScalarType::uint8;
  if (field.kind.item == Item::direction) options.type = ScalarType::float32;
  MeshFile file = mesh.file();
  for (std::size_t k = 0; k < field.parts.size(); ++k)
    store_attribute(mesh, file, field.kind.on, names.at(k), field.parts[k], options);
  return mesh.with_file(std::move(file));
}

Mesh with_positions(const Mesh& mesh, const VertexPoints& points, const Warn& warn) {
  mesh.check_owns(points, "points");
  Buffer<Point> result(points.size());
  const std::size_t missing = parallel_sum(points.size(), [&](std::size_t vertex) -> std::size_t {
    const Point& point = points[vertex];
    result[vertex] = is_finite(point) ? point : mesh.points()[vertex];
    if (!is_finite(point)) return 1;
    if (is_coordinate(point.x) && is_coordinate(point.y) && is_coordinate(point.z)) return 0;
    throw Error(fmt::format("the positions must be within ±{}", largest_coordinate));
  });
  if (missing > 0 && warn) {
    warn(fmt::format("the new position is missing for {}, which did not move",
                     count_of(missing, "vertex", "vertices")));
  }
  return mesh.with_points(std::move(result));
}

}  // namespace facetflow::internal
