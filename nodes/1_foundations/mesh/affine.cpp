#include "facetflow/nodes/mesh/affine.h"

#include "facetflow/nodes/mesh/attributes.h"
#include "facetflow/nodes/mesh/file/channels.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {

Mesh transformed(const Mesh& mesh, const Placement& motion) {
  const auto move = [&](std::span<const Point> points) {
    return tabulate(points.size(), [&](std::size_t i) { return motion * points[i]; });
  };
  MeshFile file = with_current_normals(mesh).file();
  file.points = move(file.points);
  check_points(file.points);
  file.payload.add_motion(motion);
  const Matrix3 turn = motion.linear.inverse().transposed();
  for (Point& normal : file.normals.values) normal = normalized(turn * normal);
  for (std::vector<Attribute>* attributes : {&file.vertex_attributes, &file.face_attributes})
    change_normals(*attributes, [&](std::size_t, const Point& old) {
      return norm(old) * normalized(turn * old);
    });
  return mesh.with_file(std::move(file)).with_points(move(mesh.points().values()));
}

Mesh with_frame(const Mesh& mesh, Frame frame) {
  if (frame == mesh.file().frame) return mesh;
  MeshFile file = mesh.file();
  file.frame = std::move(frame);
  return mesh.with_file(std::move(file));
}

Mesh converted_to(const Mesh& mesh, const Frame& frame) {
  const Frame& own = mesh.file().frame;
  const Matrix3 linear = own.conversion_to(frame);
  if (linear.columns == Matrix3().columns) return mesh;
  const Frame reached = frame.or_else(own);
  return with_frame(transformed(mesh, {linear}),
                    {own.unit.empty() ? "" : reached.unit, own.up.empty() ? "" : reached.up});
}

}  // namespace facetflow::internal
