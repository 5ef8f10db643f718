#include "inflate.h"

#include "facetflow/framework/parallel.h"
#include "facetflow/nodes/mesh/geometry.h"

namespace {

namespace ff = facetflow;

struct InflateOptions {
  double distance = 1;  ///< In mean edge lengths.
};

// The algorithm: a free function that knows nothing of graphs.
ff::Mesh inflate(const ff::Mesh& mesh, const InflateOptions& options) {
  const ff::VertexVectors normals = vertex_normals(mesh, face_normals(mesh));
  const double step = options.distance * mean_edge_length(mesh);
  ff::Buffer<ff::Point> points(mesh.vertex_count());
  ff::parallel_for(points.size(), [&](std::size_t vertex) {
    points[vertex] = mesh.points()[vertex] + step * normals[vertex].as<double>();
  });
  return mesh.with_points(std::move(points));
}

// The node: each port and parameter is named once, and gives a typed handle.
void declare_inflate(ff::NodeDeclaration& node) {
  node.describe("Moves every vertex along its normal.");
  const auto mesh = node.input<ff::Mesh>("mesh", "The mesh.");
  const auto distance =
      node.param("distance", InflateOptions().distance,
                 {.help = "How far.", .unit = "mean edge lengths", .min = -100, .max = 100});
  const auto inflated = node.output<ff::Mesh>("mesh", "The inflated mesh.");
  node.run([=](ff::Call& call) {
    call.set(inflated, inflate(call[mesh], {.distance = call[distance]}));
  });
}

}  // namespace

void add_inflate_node(ff::Registry& registry) {
  registry.add_node("Examples", "inflate", declare_inflate);
}
