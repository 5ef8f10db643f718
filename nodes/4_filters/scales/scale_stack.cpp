#include "facetflow/nodes/scales/scale_stack.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/mesh/correspondence.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow {
namespace {

void check_scale_index(const ScaleStack& stack, std::size_t index) {
  if (index < stack.scale_count()) return;
  throw Error(fmt::format("there is no scale {}; they run from 0, the coarsest, to {}", index,
                          stack.scale_count() - 1));
}

VertexVectors directions_of_band(const ScaleStack& stack, std::size_t index) {
  const Mesh& coarser = stack.levels()[index];
  return vertex_normals(coarser, face_normals(coarser));
}

}  // namespace

ScaleStack::ScaleStack(const Mesh& original, std::span<const Mesh> filtered)
    : levels_(filtered.rbegin(), filtered.rend()) {
  if (filtered.empty()) throw Error("a scale stack needs at least one filtered mesh");
  for (Mesh& level : levels_) {
    // A level that comes from the cache has its own copy of the connectivity.
    level = internal::as_version_of(original, level, "filtered").sharing_connectivity_of(original);
  }
  levels_.push_back(original);
}

VertexScalars scale_band(const ScaleStack& stack, std::size_t index) {
  check_scale_index(stack, index);
  const VertexPoints& coarser = stack.levels()[index].points();
  const VertexPoints& finer = stack.levels()[index + 1].points();
  const VertexVectors up = directions_of_band(stack, index);
  return stack.levels().back().field<Vertex>(internal::tabulate(up.size(), [&](std::size_t vertex) {
    return dot(finer[vertex] - coarser[vertex], up[vertex].as<double>());
  }));
}

ScaleStack replace_band(const ScaleStack& stack, std::size_t index, const VertexScalars& heights) {
  const VertexScalars present = scale_band(stack, index);
  stack.levels().back().check_owns(heights, "field");
  const auto gaps = std::ranges::count_if(heights, [](double h) { return !std::isfinite(h); });
  if (gaps > 0) {
    throw Error(
        fmt::format("'field' is missing at {}; fill it in with if(isnan(...), ...)",
                    internal::count_of(static_cast<std::size_t>(gaps), "vertex", "vertices")));
  }
  const VertexVectors up = directions_of_band(stack, index);
  // The finer scales ride on the new one.
  std::vector<Mesh> levels(stack.levels().begin(), stack.levels().end());
  for (Mesh& level : std::span(levels).subspan(index + 1)) {
    level = level.with_points(internal::tabulate(up.size(), [&](std::size_t vertex) {
      return level.points()[vertex] + (heights[vertex] - present[vertex]) * up[vertex].as<double>();
    }));
  }
  std::ranges::reverse(levels);
  return {levels.front(), std::span(levels).subspan(1)};
}

}  // namespace facetflow
