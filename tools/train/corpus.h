#pragma once

#include <filesystem>
#include <vector>

#include "tools/train/lesson.h"

namespace facetflow::train {

struct CorpusOptions {
  /// CGAL's data/meshes, and Open CASCADE's data/stl. Without them, all shapes are generated.
  std::filesystem::path packaged;
  std::filesystem::path exported;
  std::filesystem::path store;  ///< If not empty, what is slow to make is kept here.
  std::size_t shapes = 0;
  std::uint64_t seed = 1;
  bool validation = false;  ///< Other seeds, and other packaged meshes.
};

/// Examples of one of the shapes, and of some others. Each `round` has new pieces and new noise.
std::vector<Lesson> lessons_of(const CorpusOptions& options, std::size_t shape, std::size_t round);

}  // namespace facetflow::train
