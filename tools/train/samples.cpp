#include "tools/train/samples.h"

#include <algorithm>

#include "facetflow/nodes/denoise/learned/evidence.h"

namespace facetflow::train {

Buffer<Sample> draw_samples(const Lesson& lesson, double density, double slight, Random& random) {
  using internal::tile_size;
  const internal::Evidence evidence(lesson.mesh, lesson.noisy, lesson.neighborhood,
                                    lesson.estimate);
  // Harm that a stage has done to a lesson must not make it count less.
  const double error = std::max(std::min(lesson.error(), lesson.first_error), lesson.least_error);
  const auto weight = static_cast<float>(lesson.emphasis * (5 + slight) / (error + slight) / 1.5);
  const auto features = std::make_unique<internal::Features>();
  const auto count = static_cast<double>(lesson.mesh.face_count());
  Buffer<Sample> samples(static_cast<std::size_t>(std::min(density * std::sqrt(count), count)));
  std::vector<std::size_t> faces(samples.size());
  for (std::size_t i = 0; i < faces.size(); ++i) {
    const double place =
        (static_cast<double>(i) + random.uniform()) / static_cast<double>(faces.size());
    faces[i] = static_cast<std::size_t>(place * count);
  }
  for (std::size_t i = 0; i < faces.size(); ++i) {
    const std::size_t column = faces[i] % tile_size;
    if (i == 0 || faces[i] / tile_size != faces[i - 1] / tile_size) {
      evidence.describe_tile(faces[i] - column, *features);
    }
    Sample& sample = samples[i];
    for (std::size_t k = 0; k < sample.vectors.size(); ++k) {
      sample.vectors[k] = features->vectors.numbers[k * tile_size + column];
    }
    for (std::size_t k = 0; k < sample.scalars.size(); ++k)
      sample.scalars[k] = features->scalars[k][column];
    // Exact ones would let a network know each lesson by heart.
    for (float& scalar :
         std::span(sample.scalars).subspan(internal::first_regional_row, internal::regional_rows))
      scalar += static_cast<float>(random.uniform(-0.05, 0.05));
    for (std::size_t k = 0; k < sample.heights.size(); ++k)
      sample.heights[k] = features->heights[k][column];
    sample.truth = lesson.truth.geometry().normals[faces[i]];
    Point miss{};
    sample.impression = internal::Float4{};
    for (const Index vertex : lesson.mesh.triangles()[faces[i]]) {
      miss += (lesson.truth.points()[vertex] - lesson.mesh.points()[vertex]) / 3;
      sample.impression += lesson.impressions[vertex] / 3;
    }
    sample.lift = static_cast<float>(dot(miss, sample.truth.as<double>()) /
                                     lesson.mesh.geometry().samples.unit) *
                  evidence.residuals[faces[i]][3];
    sample.weight = sample.truth == Vector{} ? 0 : weight;
  }
  return samples;
}

}  // namespace facetflow::train
