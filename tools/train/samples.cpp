#include "tools/train/samples.h"

#include <algorithm>

#include "facetflow/nodes/denoise/learned/evidence.h"

namespace facetflow::train {
namespace {

using internal::tile_size;

float weight_of(const Lesson& lesson) {
  // Errors below this, in degrees, count alike. Later stages can mend a slight error of the first
  // ones, but none mends the last one's.
  const double slight = 0.5 + 4 * std::pow(0.4, lesson.estimate.stage());
  // Harm that a stage has done to a lesson must not make it count less.
  const double error = std::max(std::min(lesson.error(), lesson.first_error), lesson.least_error);
  return static_cast<float>(lesson.emphasis * (5 + slight) / (error + slight) / 1.5);
}

void copy_features(const internal::TileFeatures& features, std::size_t column, Random random,
                   Sample& sample) {
  for (std::size_t k = 0; k < sample.vectors.size(); ++k)
    sample.vectors[k] = Sample::packed(features.vectors.numbers[k * tile_size + column]);
  for (std::size_t k = 0; k < sample.scalars.size(); ++k) {
    // Exact ones would let a network know each lesson by heart.
    const bool regional = k - internal::first_regional_row < internal::regional_rows;
    const auto jitter = static_cast<float>(regional ? random.uniform(-0.05, 0.05) : 0);
    sample.scalars[k] = Sample::packed(features.scalars[k][column] + jitter);
  }
  for (std::size_t k = 0; k < sample.heights.size(); ++k)
    sample.heights[k] = Sample::packed(features.heights[k][column]);
}

/// `scale` leads from the mesh's unit to the edge lengths around the face.
void copy_truth(const Lesson& lesson, std::size_t face, float scale, Sample& sample) {
  sample.truth = lesson.truth.geometry().normals[face];
  Point miss{};
  sample.impression = internal::Float4{};
  for (const Index vertex : lesson.mesh.triangles()[face]) {
    miss += (lesson.truth.points()[vertex] - lesson.mesh.points()[vertex]) / 3;
    sample.impression += lesson.impressions[vertex] / 3;
  }
  sample.lift = scale * static_cast<float>(dot(miss, sample.truth.as<double>()) /
                                           lesson.mesh.geometry().samples.unit);
}

}  // namespace

Buffer<Sample> advance_and_sample(Lesson& lesson, const Network& network, double density,
                                  Random& random) {
  const auto count = static_cast<double>(lesson.mesh.face_count());
  Buffer<Sample> samples(static_cast<std::size_t>(std::min(density * std::sqrt(count), count)));
  std::vector<std::size_t> faces(samples.size());  // In rising order.
  for (std::size_t i = 0; i < faces.size(); ++i) {
    const double place =
        (static_cast<double>(i) + random.uniform()) / static_cast<double>(faces.size());
    faces[i] = static_cast<std::size_t>(place * count);
  }
  const float weight = weight_of(lesson);
  const auto seed = static_cast<std::uint64_t>(whole(random, 1, 1'000'000'000));
  lesson.advance(network, [&](const internal::Evidence& evidence, std::size_t first,
                              const internal::TileFeatures& features) {
    for (auto i = static_cast<std::size_t>(std::ranges::lower_bound(faces, first) - faces.begin());
         i < faces.size() && faces[i] < first + tile_size; ++i) {
      copy_features(features, faces[i] - first, {seed, i}, samples[i]);
      copy_truth(lesson, faces[i], evidence.residuals[faces[i]][3], samples[i]);
      samples[i].weight = samples[i].truth == Vector{} ? 0 : weight;
    }
  });
  return samples;
}

}  // namespace facetflow::train
