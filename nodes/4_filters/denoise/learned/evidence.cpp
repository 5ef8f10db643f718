#include "facetflow/nodes/denoise/learned/evidence.h"

#include "facetflow/nodes/laplacian/averaging.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/chebyshev.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

/// The heat equation, with edges that conduct the less the more their ends' normals differ.
WideSums spread_between_alike(const Connectivity& connectivity, std::span<const Float4> ups,
                              std::span<const Float4> values, float range,
                              const std::array<double, 3>& times) {
  Buffer<float> kept = filled(ups.size(), 1.0F);
  const PackedMatrix conduction = connectivity.derived<NeighborMean>().with_values(
      [&, steepness = 1 / (8 * range * range)](std::size_t row, Index column, float share) {
        // (1 + x / 4)⁻⁴ is close to exp(−x).
        const float root = 1 / (1 + steepness * squared_norm(to_vector(ups[row] - ups[column])));
        const float weight = share * (root * root) * (root * root);
        kept[row] -= weight;
        return weight;
      });
  std::vector<Series> series(times.size());
  std::ranges::transform(times, series.begin(), heat_series);
  return {range, filtered(conduction, values, series, kept)};
}

std::shared_ptr<const Survey> survey_for(const Mesh& noisy, const NormalEstimate& estimate) {
  const std::shared_ptr<const Survey>& known = estimate.prediction().survey;
  return known && known->points.shared_values() == noisy.points().shared_values()
             ? known
             : std::make_shared<const Survey>(noisy, estimate.sampling());
}

}  // namespace

Evidence::Evidence(const Mesh& present_mesh, const Mesh& noisy_mesh,
                   const Neighborhood& neighborhood, const NormalEstimate& previous)
    : mesh(&present_mesh),
      noisy(&noisy_mesh),
      lists(&neighborhood.lists()),
      estimate(&previous),
      survey(survey_for(noisy_mesh, previous)),
      centroids(present_mesh.geometry().samples.records) {
  const Connectivity& connectivity = mesh->connectivity();
  const FaceGeometry& now = mesh->geometry();
  const Prediction& last = previous.prediction();
  const Buffer<float> scales = inverse_scales(*mesh);
  guides = tabulate(mesh->face_count(), [&](std::size_t face) {
    const float doubt = last.doubts[face];
    return to_float4(last.normals[face], centroids[face][3] / (1 + 25 * doubt * doubt));
  });

  Uprights uprights(*mesh, last.normals.values(), scales, previous.grid());
  const auto sums = tabulate(mesh->vertex_count(), [&](std::size_t vertex) {
    Float4 sum{};
    for (const Index halfedge : connectivity.fan(vertex))
      sum += guides[face_of(halfedge)][3] * to_float4(now.normals[face_of(halfedge)], 1);
    return sum;
  });
  wide = {spread_between_alike(connectivity, uprights.ups, sums, 0.25F, {2, 9, 36}),
          spread_between_alike(connectivity, uprights.ups, sums, 0.07F, {1.5, 6, 22})};

  bands = Bands(connectivity,
                tabulate(mesh->vertex_count(),
                         [&](std::size_t i) {
                           return Float4{uprights.height(i, noisy->points()[i]), uprights.bulge(i),
                                         last.noise.nearby[i][Impression::level],
                                         last.noise.nearby[i][Impression::detail]};
                         }),
                uprights.factors);
  ups = std::move(uprights.ups);
  removed_powers = powers_of(connectivity, bands.removed);
  present_powers = powers_of(connectivity, bands.present);

  soft_guides = softened_normals(now.normals.values(), *this, 0.5);
  residuals = tabulate(mesh->face_count(), [&](std::size_t face) {
    Point shift{};
    for (const Index vertex : connectivity.triangles[face])
      shift += noisy->points()[vertex] - mesh->points()[vertex];
    return sample_record(1 / (3 * now.samples.unit) * shift, scales[face]);
  });
}

void Evidence::describe_tile(std::size_t first_face, TileFeatures& features) const {
  describe_faces(*this, first_face, features);
  describe_surroundings(*this, first_face, features);
}

}  // namespace facetflow::internal
