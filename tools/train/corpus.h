#pragma once

#include <filesystem>
#include <string>
#include <vector>

#include "facetflow/nodes/denoise/denoise.h"
#include "tools/train/scanners.h"

namespace facetflow::train {

using internal::Sampling;

/// An example on its way through the cascade.
struct Lesson {
  std::string group;  ///< The kinds of shape and of noise.
  Mesh noisy;
  Mesh truth;
  FaceVectors impressions;
  Neighborhood neighborhood;
  Mesh mesh;
  NormalEstimate estimate;
  double first_error = 0;  ///< δ of `noisy`.
  double least_error = 0;  ///< Below this δ, it counts no more.

  /// δ of `mesh`, in degrees.
  [[nodiscard]] double error() const;
};

struct CorpusOptions {
  std::filesystem::path packaged;  ///< CGAL's data/meshes. If empty, all shapes are generated.
  std::filesystem::path store;     ///< If not empty, clean shapes are kept here between runs.
  Sampling sampling = Sampling::general;
  std::size_t shapes = 0;
  std::uint64_t seed = 1;
  bool validation = false;  ///< Other seeds, and other packaged meshes.
};

/// Several noisy examples of each shape.
std::vector<Lesson> make_corpus(const CorpusOptions& options);

}  // namespace facetflow::train
