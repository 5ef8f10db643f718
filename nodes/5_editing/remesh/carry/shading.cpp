#include "facetflow/nodes/remesh/carry/shading.h"

#include "facetflow/nodes/mesh/file/channels.h"
#include "facetflow/nodes/mesh/file/triangulate.h"

namespace facetflow::internal {

void shade_anew(MeshFile& file, std::span<const Index> polygons, std::size_t first_new) {
  constexpr double crease_cosine = 0.9;
  if (polygons.empty()) return;
  std::vector<Point> sums(file.points.size(), Point{});
  for (const Index polygon : polygons) {
    for (const Index row : file.face(polygon))
      sums[row] += area_vector(file.face(polygon), file.points);
  }
  change_normals(file.vertex_attributes, [&](std::size_t row, const Point& old) {
    return row >= first_new ? normalized(sums[row], old) : old;
  });
  auto& [values, indices] = file.normals;
  std::vector<Index> smooth(file.points.size(), no_index);
  const auto added = [&, &values = values](const Point& normal) {
    values.push_back(normal);
    return static_cast<Index>(values.size() - 1);
  };
  for (const Index polygon : polygons.first(indices.empty() ? 0 : polygons.size())) {
    const Point own = normalized(area_vector(file.face(polygon), file.points), {0, 0, 1});
    for (Index corner = file.face_starts[polygon]; corner < file.face_starts[polygon + 1];
         ++corner) {
      const Index row = file.corners[corner];
      if (indices[corner] == no_index) continue;
      const bool is_smooth = dot(own, normalized(sums[row])) > crease_cosine;
      if (is_smooth && smooth[row] == no_index) smooth[row] = added(normalized(sums[row]));
      indices[corner] = is_smooth ? smooth[row] : added(own);
    }
  }
}

}  // namespace facetflow::internal
