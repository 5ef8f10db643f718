#pragma once

#include <algorithm>
#include <type_traits>

#include "facetflow/framework/node.h"
#include "facetflow/nodes/mesh/field.h"

namespace facetflow::internal {

/// Finishes the declaration of a node whose result is the selection that `select(call)` makes, of
/// vertices or of edges.
template <class Select>
void selects(NodeDeclaration& node, const Select& select) {
  using Result = std::invoke_result_t<Select, const Call&>;
  node.cheap();
  const auto selection = std::is_same_v<Result, Selection>
                             ? node.output<Result>("selection", "The selected vertices.")
                             : node.output<Result>("edges", "The selected edges.");
  const auto count = node.output<int>("count", "How many they are. None is a warning.");
  node.run([=](Call& call) {
    const Result result = select(call);
    const auto selected = static_cast<int>(std::ranges::count(result, 1));
    if (selected == 0) call.warnings()("the selection is empty");
    call.set(selection, result);
    call.set(count, selected);
  });
}

inline Input<double> crease_angle_param(NodeDeclaration& node) {
  return node.param("angle", 40.0,
                    {.help = "How far the normals on either side must differ.",
                     .unit = "degrees",
                     .min = 0,
                     .max = 180});
}

}  // namespace facetflow::internal
