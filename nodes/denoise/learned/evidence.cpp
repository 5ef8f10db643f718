#include "facetflow/nodes/denoise/learned/evidence.h"

#include "facetflow/nodes/laplacian/averaging.h"
#include "facetflow/nodes/laplacian/laplacian.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

/// 1 / the mean length of the edges of the faces around each face's corners, in the mesh's unit.
Buffer<float> inverse_scales(const Mesh& mesh, double unit) {
  const Connectivity& connectivity = mesh.connectivity();
  const auto by_face = tabulate(mesh.face_count(), [&](std::size_t face) {
    const auto [a, b, c] = connectivity.triangles[face];
    const VertexPoints& at = mesh.points();
    return (norm(at[a] - at[b]) + norm(at[b] - at[c]) + norm(at[c] - at[a])) / (3 * unit);
  });
  const auto by_vertex = tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
    double sum = 0;
    for (const Index halfedge : connectivity.fan(vertex)) sum += by_face[face_of(halfedge)];
    return sum / static_cast<double>(connectivity.fan(vertex).size());
  });
  return tabulate(mesh.face_count(), [&](std::size_t face) {
    const auto [a, b, c] = connectivity.triangles[face];
    return static_cast<float>(3 / std::max(by_vertex[a] + by_vertex[b] + by_vertex[c], 1e-6));
  });
}

std::vector<Mesh> low_pass(const Mesh& mesh, const Mesh& noisy) {
  static const std::array filters{TransferFunction::windowed_sinc(20, 0.08),
                                  TransferFunction::windowed_sinc(14, 0.25),
                                  TransferFunction::windowed_sinc(10, 0.55)};
  const Laplacian laplacian = Laplacian::isotropic(noisy);
  std::vector<Mesh> results = apply_sinc_filters(noisy, laplacian, filters);
  const std::vector<Mesh> of_present = apply_sinc_filters(mesh, laplacian, filters);
  for (std::size_t i = 0; i < filters.size(); ++i) {
    results.push_back(mesh.with_points(tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
      return mesh.points()[vertex] + (results[i].points()[vertex] - of_present[i].points()[vertex]);
    })));
  }
  // Each filter's two results go side by side.
  return {results[0], results[3], results[1], results[4], results[2], results[5]};
}

VertexVectors umbrellas_of(const Mesh& mesh, double unit) {
  const Connectivity& connectivity = mesh.connectivity();
  return mesh.field<Vertex>(tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
    const auto fan = connectivity.fan(vertex);
    Point sum{};
    for (const Index halfedge : fan)
      sum += mesh.points()[connectivity.head(halfedge)] - mesh.points()[vertex];
    const bool whole = !connectivity.on_border(vertex);
    return whole ? to_vector(sample_record(sum / (unit * static_cast<double>(fan.size())), 0))
                 : Vector{};
  }));
}

}  // namespace

float roughness(const Connectivity& connectivity, const FaceVectors& normals, std::size_t face) {
  Vector sum{};
  for (std::size_t halfedge = 3 * face; halfedge < 3 * face + 3; ++halfedge) {
    const Index opposite = connectivity.opposite[halfedge];
    if (opposite != no_index) sum += normals[face_of(opposite)] - normals[face];
  }
  return squared_norm(sum) / 9;
}

Evidence::Evidence(const Mesh& present_mesh, const Mesh& noisy_mesh,
                   const Neighborhood& neighborhood, const NormalEstimate& estimate)
    : mesh(&present_mesh),
      noisy(&noisy_mesh),
      lists(&neighborhood.lists()),
      centroids(present_mesh.geometry().samples.records),
      low_passed(low_pass(present_mesh, noisy_mesh)),
      umbrellas(umbrellas_of(noisy_mesh, present_mesh.geometry().samples.unit)),
      impressions(estimate.impressions()),
      context(spread_widely(present_mesh.connectivity(), impressions.values())) {
  if (const auto& found = estimate.grid()) grid = &*found;
  const std::size_t count = mesh->face_count();
  const FaceGeometry& now = mesh->geometry();
  const FaceGeometry& before = noisy->geometry();
  const double unit = now.samples.unit;
  const auto noisy_area_scale = static_cast<float>(std::pow(before.samples.unit / unit, 2));
  const Buffer<float> scales = inverse_scales(*mesh, unit);

  guides.resize(count);
  residuals.resize(count);
  weighted = {Buffer<Float4>(count), Buffer<Float4>(count)};
  Signals plain{Buffer<Float4>(count), Buffer<Float4>(count)};
  parallel_for(count, [&](std::size_t face) {
    const Vector guide = estimate.normals()[face];
    const float doubt = estimate.doubts()[face];
    Point shift{};
    double squares = 0;
    for (const Index vertex : mesh->triangles()[face]) {
      const Point residual = (noisy->points()[vertex] - mesh->points()[vertex]) / unit;
      shift += residual / 3;
      squares += std::pow(dot(residual, guide.as<double>()) * scales[face], 2) / 3;
    }
    guides[face] = to_float4(guide, doubt);
    residuals[face] = sample_record(shift, scales[face]);
    const float trust = 1 / (1 + 25 * doubt * doubt);
    const float noisy_area = noisy_area_scale * before.samples.records[face][3];
    weighted.present[face] = trust * centroids[face][3] * to_float4(now.normals[face], 1);
    weighted.noisy[face] = trust * noisy_area * to_float4(before.normals[face], 1);
    // Noise enlarges the faces that it tilts, and averages of normals times area cancel it best.
    const float growth = std::min(noisy_area / std::max(centroids[face][3], 1e-20F), 4.0F);
    plain.present[face] = to_float4(now.normals[face], static_cast<float>(std::min(squares, 9.0)));
    plain.noisy[face] = to_float4(growth * before.normals[face],
                                  roughness(mesh->connectivity(), before.normals, face));
  });

  bands = Bands(*this);

  constexpr std::array widths{0.5, 0.15};
  constexpr std::array more_passes{1, 2, 6};
  for (std::size_t i = 0; i < wide_averages; ++i) {
    const double width = widths[i / more_passes.size()];
    const std::size_t step = i % more_passes.size();
    wide[i] = diffuse(step == 0 ? plain : wide[i - 1], *this, width);
    for (int pass = 1; pass < more_passes[step]; ++pass) wide[i] = diffuse(wide[i], *this, width);
  }
  soft_guides = tabulate(count, [&](std::size_t face) {
    return to_float4(normalized(to_vector(wide[0].present[face])));
  });
}

void Evidence::describe_tile(std::size_t first_face, Features& features) const {
  describe_faces(*this, first_face, features);
  describe_surroundings(*this, first_face, features);
}

}  // namespace facetflow::internal
