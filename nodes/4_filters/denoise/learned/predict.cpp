#include "facetflow/nodes/denoise/learned/predict.h"

#include <oneapi/tbb/enumerable_thread_specific.h>

#include "facetflow/nodes/denoise/learned/evidence.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow {

NormalEstimate::NormalEstimate(const Mesh& noisy)
    : NormalEstimate(noisy, internal::sampling_of(noisy)) {}

NormalEstimate::NormalEstimate(const Mesh& noisy, internal::Sampling sampling,
                               std::optional<Selection> clean)
    : sampling_(std::move(sampling)),
      clean_(std::move(clean)),
      prediction_{.normals = noisy.geometry().normals,
                  .lifts = noisy.field<Face>(internal::filled(noisy.face_count(), 0.0)),
                  .doubts = noisy.field<Face>(internal::filled(noisy.face_count(), 0.0F)),
                  .noise = internal::NoiseField(noisy)},
      first_judgement_(prediction_.noise.pooled) {}

NormalEstimate NormalEstimate::followed_by(internal::Prediction prediction) const {
  NormalEstimate next = *this;
  ++next.stage_;
  next.prediction_ = std::move(prediction);
  if (stage_ == 0) next.first_judgement_ = next.prediction_.noise.pooled;
  return next;
}

NormalEstimate predict_normals(const Mesh& mesh, const Mesh& noisy,
                               const Neighborhood& neighborhood, const NormalEstimate& previous) {
  const auto network = std::make_unique<internal::Network>();
  const int stage = std::min(previous.stage(), internal::denoising_stages - 1);
  decode_network(internal::built_in_weights(), static_cast<std::size_t>(stage), *network);
  return predict_with(*network, mesh, noisy, neighborhood, previous);
}

NormalEstimate internal::predict_with(const Network& network, const Mesh& mesh, const Mesh& noisy,
                                      const Neighborhood& neighborhood,
                                      const NormalEstimate& previous, const TileWatcher& watch) {
  mesh.check_owns(noisy, "noisy", neighborhood, "neighborhood", previous, "previous");
  auto evidence = std::make_unique<const Evidence>(mesh, noisy, neighborhood, previous);
  const std::size_t count = mesh.face_count();
  const double unit = mesh.geometry().samples.unit;
  Buffer<Vector> normals(count);
  Buffer<double> lifts(count);
  Buffer<float> doubts(count);
  Buffer<Float4> impressions(count);
  tbb::enumerable_thread_specific<std::unique_ptr<Activations>> workspaces(
      [] { return std::make_unique<Activations>(); });
  parallel_chunks(count, tile_size, [&](std::size_t begin, std::size_t end) {
    Activations& tile = *workspaces.local();
    evidence->describe_tile(begin, tile.features);
    if (watch) watch(*evidence, begin, tile.features);
    evaluate(network, tile);
    for (std::size_t face = begin; face < end; ++face) {
      const Vector normal = normalized(vector_at(tile.direction[0], face - begin));
      const Float4 impression = tile.impression(face - begin);
      const float log_doubt = tile.outputs[Network::doubt_row][face - begin];
      const float lift = tile.lift[0][face - begin];
      // Sizes that differ by more than single precision can span leave a face as it was.
      const bool sound =
          is_finite(normal) && std::isfinite(log_doubt + lift + sum_of_lanes(impression)[0]);
      impressions[face] = sound ? impression : Float4{};
      normals[face] = sound ? normal : previous.normals()[face];
      lifts[face] = sound ? unit / evidence->residuals[face][3] * std::clamp(lift, -1.0F, 1.0F) : 0;
      doubts[face] = sound ? std::exp(std::min(log_doubt, 1.0F)) : 1;
    }
  });
  const std::shared_ptr<const Survey> survey = evidence->survey;
  evidence.reset();
  return previous.followed_by({.normals = mesh.field<Face>(std::move(normals)),
                               .lifts = mesh.field<Face>(std::move(lifts)),
                               .doubts = mesh.field<Face>(std::move(doubts)),
                               .noise = NoiseField(mesh, impressions, survey->edges),
                               .survey = previous.stages_left() > 1 ? survey : nullptr});
}

}  // namespace facetflow
