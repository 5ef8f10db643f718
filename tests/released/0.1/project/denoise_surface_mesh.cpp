// Builds a noisy roof as a CGAL Surface_mesh, and denoises it in place.

#include <cmath>
#include <iostream>
#include <random>

#include "facetflow/nodes/denoise/denoise.h"
#include "facetflow/nodes/mesh/cgal.h"

namespace {

using Point3 = CGAL::Simple_cartesian<double>::Point_3;
using OwnMesh = CGAL::Surface_mesh<Point3>;
constexpr unsigned side = 41;

double roof(double x) {
  return -0.6 * std::abs(x - 20);
}

OwnMesh noisy_roof() {
  std::mt19937 random(1);
  std::normal_distribution noise(0.0, 0.2);
  OwnMesh mesh;
  for (unsigned y = 0; y < side; ++y) {
    for (unsigned x = 0; x < side; ++x) mesh.add_vertex(Point3(x, y, roof(x) + noise(random)));
  }
  using Vertex = OwnMesh::Vertex_index;
  for (unsigned i = 0; i + side + 1 < side * side; ++i) {
    if (i % side + 1 == side) continue;
    mesh.add_face(Vertex(i), Vertex(i + 1), Vertex(i + side + 1));
    mesh.add_face(Vertex(i), Vertex(i + side + 1), Vertex(i + side));
  }
  return mesh;
}

double mean_error(const OwnMesh& mesh) {
  double sum = 0;
  for (const Point3& point : mesh.points()) sum += std::abs(point.z() - roof(point.x()));
  return sum / mesh.number_of_vertices();
}

}  // namespace

int main() try {
  OwnMesh own = noisy_roof();
  const double before = mean_error(own);

  const facetflow::Mesh result = facetflow::denoise(facetflow::from_surface_mesh(own));
  store_property(own, "v:point", result, result.points());

  std::cout << "mean error: " << before << " before, " << mean_error(own) << " after\n";
  return mean_error(own) < before / 3 ? 0 : 1;
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
