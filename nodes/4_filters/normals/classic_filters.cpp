#include "facetflow/nodes/normals/classic_filters.h"

#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/neighborhoods/neighbor_lists.h"
#include "facetflow/nodes/normals/joint_bilateral.h"
#include "facetflow/nodes/numerics/gaussian.h"
#include "facetflow/nodes/numerics/linear_solver.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow {

// It minimises (1 − λ) Σ A |L n|² + λ Σ A |n − input|², where L takes away the bilateral mean.
FaceVectors global_bilateral_filter(const Mesh& mesh, const Neighborhood& neighborhood,
                                    const FaceVectors& normals,
                                    const GlobalBilateralOptions& options) {
  using internal::SparseRows;
  mesh.check_owns(neighborhood, "neighborhood", normals, "normals");
  internal::require_positive(options.fidelity, "fidelity");
  const internal::Samples& samples = mesh.geometry().samples;
  const float spatial = internal::gaussian_exponent(options.sigma_s * samples.spacing());
  const float range = internal::gaussian_exponent(options.sigma_r);
  // A face without area still needs an equation of its own.
  const auto area = [&](std::size_t face) {
    return std::max(static_cast<double>(samples.records[face][3]), 1e-9);
  };

  const std::size_t size = normals.size();
  const SparseRows<double> laplacian(size, [&](std::size_t face, auto& row) {
    const auto weight = [&](Index other) {
      const float distance =
          squared_norm(internal::to_vector(samples.records[face] - samples.records[other]));
      return area(other) *
             std::exp2(static_cast<double>(spatial * distance +
                                           range * squared_norm(normals[face] - normals[other])));
    };
    double total = 0;
    neighborhood.lists().for_each_neighbor(face, [&](Index other) { total += weight(other); });
    if (total == 0) return;
    row.append(face, 1);
    neighborhood.lists().for_each_neighbor(
        face, [&](Index other) { row.append(other, -weight(other) / total); });
  });
  const SparseRows<double> transposed = laplacian.transposed(size);
  SparseRows<double> system(size, [&](std::size_t face, auto& row) {
    row.add(face, options.fidelity * area(face));
    for (const auto& [middle, left] : transposed[face]) {
      for (const auto& [column, right] : laplacian[middle])
        row.add(column, (1 - options.fidelity) * area(middle) * left * right);
    }
  });
  Buffer<Point> solution = internal::tabulate(size, [&](std::size_t face) {
    return options.fidelity * area(face) * normals[face].as<double>();
  });
  internal::LinearSolver(std::move(system)).solve(solution, {.residual = 1e-5});
  return mesh.field<Face>(internal::tabulate(
      size, [&](std::size_t face) { return normalized(solution[face]).as<float>(); }));
}

FaceVectors threshold_filter(const Mesh& mesh, const Neighborhood& neighborhood,
                             const FaceVectors& normals, double threshold) {
  mesh.check_owns(neighborhood, "neighborhood", normals, "normals");
  return mesh.field<Face>(internal::tabulate(normals.size(), [&](std::size_t face) {
    Vector sum{};
    const auto add = [&](std::size_t other) {
      const float excess =
          std::max(0.0F, dot(normals[face], normals[other]) - static_cast<float>(threshold));
      sum += excess * excess * normals[other];
    };
    add(face);
    neighborhood.lists().for_each_neighbor(face, add);
    return normalized(sum, normals[face]);
  }));
}

FaceVectors adaptive_gaussian_filter(const Mesh& mesh, const Neighborhood& neighborhood,
                                     const FaceVectors& normals,
                                     const AdaptiveGaussianOptions& options) {
  Buffer<Vector> best(normals.begin(), normals.end());
  Buffer<double> costs(normals.size(), INFINITY);
  for (const double width : options.widths) {
    const FaceVectors means =
        joint_bilateral_filter(mesh, neighborhood, normals, normals,
                               {.sigma_s = width, .sigma_r = INFINITY, .normalize = false});
    parallel_for(best.size(), [&](std::size_t face) {
      // The variance of unit vectors follows from the length of their mean.
      const double cost =
          1 - static_cast<double>(squared_norm(means[face])) + options.penalty / (width * width);
      if (cost >= costs[face]) return;
      costs[face] = cost;
      best[face] = normalized(means[face], normals[face]);
    });
  }
  return mesh.field<Face>(std::move(best));
}

}  // namespace facetflow
