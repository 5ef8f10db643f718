#include "facetflow/nodes/denoise/grain.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/nodes/laplacian/averaging.h"
#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/linear_solver.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/vertices/oriented_update.h"

namespace facetflow {
namespace internal {
namespace {

/// How freely normals mix across an edge, and how much it looks like one of the shape's own.
struct Crossing {
  double flow = 0;  ///< Its length over the distance between its faces.
  /// High where the surface bends sharply, and still does so in the guide, in which bumps cancel.
  double edginess = 0;
};

Crossing crossing_at(const Mesh& mesh, Index halfedge, double time, std::span<const Float4> guide) {
  const Connectivity& connectivity = mesh.connectivity();
  if (connectivity.opposite[halfedge] == no_index) return {};
  const Index a = face_of(halfedge);
  const Index b = face_of(connectivity.opposite[halfedge]);
  const auto& [normals, samples] = mesh.geometry();
  const Point edge =
      mesh.points()[connectivity.head(halfedge)] - mesh.points()[connectivity.tail(halfedge)];
  const double length = norm(edge) / samples.unit;
  if (length == 0) return {.flow = 1};
  const double distance =
      std::max(2 * (samples.records[a][3] + samples.records[b][3]) / (3 * length), length / 20);
  const double turns =
      guide.empty() ? 0 : dot(normals[a] - normals[b], to_vector(guide[a] - guide[b]));
  return {length / distance, std::max(turns, 0.0) * time / (distance * distance)};
}

/// By halfedge. Without a `guide`, the shape has no edges.
Buffer<float> flows_of(const Mesh& mesh, double time, std::span<const Float4> guide) {
  const Connectivity& connectivity = mesh.connectivity();
  const auto crossings = tabulate(3 * mesh.face_count(), [&](std::size_t halfedge) {
    return crossing_at(mesh, static_cast<Index>(halfedge), time, guide);
  });
  // In a rounded edge, most edges of the mesh are edgy. Closing each would leave a ragged crease,
  // so there the normals mix evenly, but only over a few faces.
  const double slowing = time / std::pow(2 * mesh.geometry().samples.spacing(), 2);
  const auto usual_at = [&](std::size_t vertex) {
    double sum = 0;
    for (const Index halfedge : connectivity.fan(vertex)) {
      const bool crease =
          dihedral_angle(connectivity, mesh.geometry().normals.values(), halfedge) > 1;
      sum += crease ? 0 : std::min(crossings[halfedge].edginess, 3.0);
    }
    return Float4{static_cast<float>(sum) / static_cast<float>(connectivity.fan(vertex).size())};
  };
  const Buffer<Float4> usual = averaged(connectivity, tabulate(mesh.vertex_count(), usual_at), 2);
  return tabulate(crossings.size(), [&](std::size_t i) {
    const auto halfedge = static_cast<Index>(i);
    const double around =
        (usual[connectivity.tail(halfedge)] + usual[connectivity.head(halfedge)])[0] / 2;
    const double rounded = std::clamp((around - 0.5) / 0.25, 0.0, 1.0);
    const double sharp = std::min(std::pow(crossings[i].edginess / 0.6, 4), 1e6);
    const double resistance = std::pow(1 + sharp, 1 - rounded) * std::pow(1 + slowing, rounded);
    return static_cast<float>(crossings[i].flow / resistance);
  });
}

/// G = (M + t L)⁻¹ M on the faces, which halves waves of the frequency 1 / √t. M holds the areas,
/// and L the flows.
class FaceDiffusion {
 public:
  FaceDiffusion(const Mesh& mesh, double time, std::span<const Float4> guide)
      : mesh_(&mesh),
        flows_(flows_of(mesh, time, guide)),
        solver_({mesh.face_count(), [&](std::size_t face, RowBuilder<float>& row) {
                   const auto mass =
                       static_cast<float>(mesh.geometry().samples.records[face][3] / time);
                   row.add(face, std::max(mass, 1e-9F));
                   for_each_flow(face, [&](Index other, float amount) {
                     // The trace keeps the mass from being lost to rounding.
                     row.add(face, 1.000001F * amount);
                     row.add(other, -amount);
                   });
                 }}) {}

  /// Solves for the change, which is small where the values are smooth.
  Buffer<Float4> operator()(const Buffer<Float4>& values) const {
    auto result = tabulate(values.size(), [&](std::size_t face) {
      Float4 sum{};
      for_each_flow(
          face, [&](Index other, float amount) { sum += amount * (values[other] - values[face]); });
      return sum;
    });
    solver_.solve(result, {.change = 5e-5});
    parallel_for(result.size(), [&](std::size_t face) { result[face] += values[face]; });
    return result;
  }

 private:
  void for_each_flow(std::size_t face, const auto& visit) const {
    for (std::size_t halfedge = 3 * face; halfedge < 3 * face + 3; ++halfedge) {
      const Index opposite = mesh_->connectivity().opposite[halfedge];
      if (opposite != no_index) visit(face_of(opposite), flows_[halfedge]);
    }
  }

  const Mesh* mesh_;
  Buffer<float> flows_;  ///< By halfedge.
  LinearSolver<float> solver_;
};

FaceVectors normals_without_grain(const Mesh& mesh, double time) {
  const FaceVectors& normals = mesh.geometry().normals;
  const auto start = tabulate(normals.size(), [&](std::size_t i) { return to_float4(normals[i]); });
  Buffer<Float4> guide;
  for (int round = 0; round < 2; ++round) {
    const FaceDiffusion diffuse(mesh, time, guide);
    guide = diffuse(start);
  }
  // 10 G³ − 15 G⁴ + 6 G⁵ is as flat as can be at both ends, so it cuts off much more sharply.
  const FaceDiffusion diffuse(mesh, time, guide);
  const Buffer<Float4> third = diffuse(diffuse(diffuse(start)));
  const Buffer<Float4> fourth = diffuse(third);
  const Buffer<Float4> fifth = diffuse(fourth);
  return mesh.field<Face>(tabulate(normals.size(), [&](std::size_t i) {
    const Vector mean = to_vector(10 * third[i] - 15 * fourth[i] + 6 * fifth[i]);
    // Around a part that is thinner than the grain, the normals cancel. It stays as it is.
    const float trust = std::clamp(4 * norm(mean) - 2, 0.0F, 1.0F);
    return normalized(trust * normalized(mean) + (1 - trust) * normals[i]);
  }));
}

}  // namespace
}  // namespace internal

Mesh remove_grain(const Mesh& mesh, double width) {
  if (width == 0) return mesh;
  const auto [low, high] = bounding_box(mesh);
  if (!(width > 0 && width <= norm(high - low) / 2)) {
    throw Error(fmt::format(
        "grain is {:g}, but must be from 0 to {:.3g}, half of the mesh's diagonal; it is a width "
        "in the file's units",
        width, norm(high - low) / 2));
  }
  // A bump is half a wave, and waves of 1.7 widths are halved.
  const internal::Samples& samples = mesh.geometry().samples;
  const double time = std::max(std::pow(width / samples.unit / 3.7, 2), 1e-6);
  const double closeness =
      std::clamp(0.05 * samples.spacing() * samples.spacing() / time, 1e-5, 1.0);
  return fit_oriented_normals(mesh, internal::normals_without_grain(mesh, time),
                              {.closeness = closeness});
}

}  // namespace facetflow
