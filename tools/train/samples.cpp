#include "tools/train/samples.h"

#include <algorithm>

#include "facetflow/nodes/denoise/learned/evidence.h"

namespace facetflow::train {
namespace {

using internal::tile_size;

void draw_from(const Lesson& lesson, double slight, Random random, std::span<Sample> samples) {
  const internal::Evidence evidence(lesson.mesh, lesson.noisy, lesson.neighborhood,
                                    lesson.estimate);
  // Harm that a stage has done to a lesson must not make it count less.
  const double error = std::max(std::min(lesson.error(), lesson.first_error), lesson.least_error);
  const auto weight = static_cast<float>((5 + slight) / (error + slight) / 1.5);
  const auto features = std::make_unique<internal::Features>();
  std::vector<std::size_t> faces(samples.size());
  const auto count = static_cast<double>(lesson.mesh.face_count());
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
    for (std::size_t k = 0; k < sample.heights.size(); ++k)
      sample.heights[k] = features->heights[k][column];
    sample.truth = lesson.truth.geometry().normals[faces[i]];
    Point miss{};
    for (const Index vertex : lesson.mesh.triangles()[faces[i]])
      miss += (lesson.truth.points()[vertex] - lesson.mesh.points()[vertex]) / 3;
    sample.lift = static_cast<float>(dot(miss, sample.truth.as<double>()) /
                                     lesson.mesh.geometry().samples.unit) *
                  evidence.residuals[faces[i]][3];
    sample.impression = lesson.impressions[faces[i]];
    sample.weight = sample.truth == Vector{} ? 0 : weight;
  }
}

}  // namespace

Buffer<Sample> draw_samples(const std::vector<Lesson>& corpus, std::size_t count, double slight,
                            std::uint64_t seed) {
  const auto size_of = [](const Lesson& lesson) {
    return std::sqrt(static_cast<double>(lesson.mesh.face_count()));
  };
  const double total =
      std::transform_reduce(corpus.begin(), corpus.end(), 0.0, std::plus(), size_of);
  std::vector<std::size_t> starts{0};
  for (const Lesson& lesson : corpus) {
    const double share = size_of(lesson) / total;
    starts.push_back(starts.back() + 1 +
                     static_cast<std::size_t>(share * static_cast<double>(count)));
  }
  Buffer<Sample> samples(starts.back());
  const auto draw = [&](std::size_t i) {
    draw_from(corpus[i], slight, Random(seed, i),
              std::span(samples).subspan(starts[i], starts[i + 1] - starts[i]));
  };
  parallel_for(corpus.size(), draw, 1);
  return samples;
}

}  // namespace facetflow::train
