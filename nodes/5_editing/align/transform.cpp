#include "facetflow/nodes/align/transform.h"

#include <fmt/format.h>

#include "facetflow/nodes/mesh/affine.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"

namespace facetflow::internal {
namespace {

void check_matrix(std::span<const double> matrix) {
  if (matrix.size() != 16) {
    throw Error(
        fmt::format("a transform has 16 numbers, row by row, but this has {}", matrix.size()));
  }
  if (const auto bad = std::ranges::find_if_not(matrix, is_coordinate); bad != matrix.end()) {
    const auto place = bad - matrix.begin();
    throw Error(fmt::format("the transform is not finite in row {}, column {}", place / 4 + 1,
                            place % 4 + 1));
  }
  if (!std::ranges::equal(matrix.last(4), std::array{0.0, 0.0, 0.0, 1.0}))
    throw Error("the last row of a transform must be 0, 0, 0, 1; is this one column by column?");
}

}  // namespace

std::vector<double> matrix_of(const Similarity& pose) {
  std::vector<double> matrix;
  for (double Point::* const axis : {&Point::x, &Point::y, &Point::z}) {
    for (const Point& column : pose.rotation.columns) matrix.push_back(pose.scale * column.*axis);
    matrix.push_back(pose({}).*axis);
  }
  matrix.insert(matrix.end(), {0, 0, 0, 1});
  return matrix;
}

Mesh transformed(const Mesh& mesh, std::span<const double> matrix) {
  check_matrix(matrix);
  const auto column = [&](std::size_t k) { return Point{matrix[k], matrix[4 + k], matrix[8 + k]}; };
  const Matrix3 linear{{column(0), column(1), column(2)}};
  if (!(linear.determinant() > 0))
    throw Error("the transform would flatten the mesh, or mirror it and so turn it inside out");
  return transformed(mesh, Placement{linear, column(3)});
}

}  // namespace facetflow::internal
