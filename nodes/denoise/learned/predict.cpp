#include "facetflow/nodes/denoise/learned/predict.h"

#include <oneapi/tbb/enumerable_thread_specific.h>

#include "facetflow/nodes/denoise/learned/evidence.h"

namespace facetflow {

NormalEstimate::NormalEstimate(const Mesh& noisy)
    : NormalEstimate(noisy, internal::find_rays(noisy)) {}

NormalEstimate::NormalEstimate(const Mesh& noisy, std::optional<internal::PixelGrid> grid)
    : grid_(std::move(grid)),
      sampling_(internal::sampling_of(noisy, grid_)),
      normals_(noisy.geometry().normals),
      lifts_(noisy.field<Face>(Buffer<double>(noisy.face_count(), 0))),
      doubts_(noisy.field<Face>(Buffer<float>(noisy.face_count(), 0))),
      impressions_(noisy.field<Face>(Buffer<Vector>(noisy.face_count(), Vector{}))) {}

int NormalEstimate::stages_left() const {
  return static_cast<int>(internal::built_in_weights(sampling_).size() /
                          internal::encoded_network_size) -
         stage_;
}

NormalEstimate predict_normals(const Mesh& mesh, const Mesh& noisy,
                               const Neighborhood& neighborhood, const NormalEstimate& previous) {
  const auto network = std::make_unique<internal::Network>();
  decode_network(internal::built_in_weights(previous.sampling()),
                 static_cast<std::size_t>(previous.stage()), *network);
  return predict_with(*network, mesh, noisy, neighborhood, previous);
}

NormalEstimate internal::predict_with(const Network& network, const Mesh& mesh, const Mesh& noisy,
                                      const Neighborhood& neighborhood,
                                      const NormalEstimate& previous) {
  mesh.check_owns(noisy, "noisy");
  mesh.check_owns(neighborhood, "neighborhood");
  mesh.check_owns(previous, "previous");
  const Evidence evidence(mesh, noisy, neighborhood, previous);
  const std::size_t count = mesh.face_count();
  Buffer<Vector> normals(count);
  Buffer<double> lifts(count);
  Buffer<float> doubts(count);
  Buffer<Vector> impressions(count);
  tbb::enumerable_thread_specific<std::unique_ptr<Activations>> workspaces(
      [] { return std::make_unique<Activations>(); });
  parallel_chunks(count, tile_size, [&](std::size_t begin, std::size_t end) {
    Activations& tile = *workspaces.local();
    evidence.describe_tile(begin, tile.features);
    evaluate(network, tile);
    for (std::size_t face = begin; face < end; ++face) {
      const Vector normal = normalized(vector_at(tile.direction[0], face - begin));
      const Vector impression = vector_at(tile.outputs[Network::impression_row], face - begin);
      const float log_doubt = tile.outputs[Network::doubt_row][face - begin];
      const float lift = tile.lift[0][face - begin];
      // Sizes that differ by more than single precision can span leave a face as it was.
      const bool sound =
          is_finite(normal) && std::isfinite(log_doubt + lift) && is_finite(impression);
      impressions[face] = sound ? impression : Vector{};
      normals[face] = sound ? normal : previous.normals()[face];
      const double edge = mesh.geometry().samples.unit / evidence.residuals[face][3];
      lifts[face] = sound ? edge * std::clamp(lift, -1.0F, 1.0F) : 0;
      doubts[face] = sound ? std::exp(std::min(log_doubt, 1.0F)) : 1;
    }
  });
  return {previous, mesh.field<Face>(std::move(normals)), mesh.field<Face>(std::move(lifts)),
          mesh.field<Face>(std::move(doubts)), mesh.field<Face>(std::move(impressions))};
}

}  // namespace facetflow
