#pragma once

#include <algorithm>
#include <type_traits>

#include "facetflow/framework/node.h"
#include "facetflow/framework/support/files.h"
#include "facetflow/framework/support/whole.h"
#include "facetflow/nodes/io/formats.h"
#include "facetflow/nodes/mesh/field.h"

namespace facetflow::internal {

/// Finishes the declaration of a node whose result is the selection that `select(call)` makes, of
/// vertices or of edges. Unless it says otherwise afterwards, it reads the nearest neighbours
/// alone.
template <class Select>
void selects(NodeDeclaration& node, const Select& select) {
  using Result = std::invoke_result_t<Select, const Call&>;
  node.cheap();
  const auto selection = std::is_same_v<Result, Selection>
                             ? node.output<Result>("selection", "The selected vertices.")
                             : node.output<Result>("edges", "The selected edges.");
  const auto count = node.output<int>("count", "How many they are. None is a warning.");
  node.needs_whole(count.index);
  node.reach({.rings = 1, .fades = true});
  node.run([=](Call& call) {
    const Result result = select(call);
    const auto selected = static_cast<int>(std::ranges::count(result, 1));
    if (selected == 0) warn_of_whole(call.warnings(), "the selection is empty");
    call.set(selection, result);
    call.set(count, selected);
  });
}

/// The file for a list of vertices. One that is named like a mesh may be the user's mesh.
inline Input<OutputFile> list_file_param(NodeDeclaration& node,
                                         const std::vector<std::string>& unless = {}) {
  const auto path = node.required_param<OutputFile>("path", {.help = "The text file."});
  node.check([=](Checking& use) {
    const Value& file = use.inputs[path.index].constant;
    const std::string extension = file ? extension_of(file.as<OutputFile>().path) : "";
    if (std::ranges::count(unless, extension) > 0 ||
        std::ranges::count(mesh_extensions(), extension) == 0)
      return;
    throw InputMistake(path.index, "a " + extension + " file cannot hold this selection",
                       "write a .txt file");
  });
  return path;
}

inline Input<double> crease_angle_param(NodeDeclaration& node) {
  return node.param("angle", 40.0,
                    {.help = "How far the normals on either side must differ.",
                     .unit = "degrees",
                     .min = 0,
                     .max = 180});
}

}  // namespace facetflow::internal
