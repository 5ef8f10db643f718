#pragma once

#include <algorithm>

#include "facetflow/framework/node.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/mesh/file/property_kind.h"
#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow::internal {

/// The parameters by which a node that makes new vertices is told what its properties are.
class KindParams {
 public:
  explicit KindParams(NodeDeclaration& node)
      : labels_(node.optional_param<Names>(
            "labels", {.help = "Properties never to blend, where that is not guessed."})),
        quantities_(node.optional_param<Names>(
            "quantities", {.help = "Properties to blend, though they look like labels."})) {}

  [[nodiscard]] Mesh applied(const Call& call, const Mesh& mesh) const {
    const Names labels = call[labels_].value_or(Names());
    const Names quantities = call[quantities_].value_or(Names());
    if (labels.empty() && quantities.empty()) return mesh;
    if (const auto both = std::ranges::find_first_of(labels, quantities); both != labels.end())
      throw Error(in_quotes(*both) + " is among both 'labels' and 'quantities'");
    MeshFile file = mesh.file();
    for (const std::string& name : labels) state_kind(file, name, PropertyKind::label);
    for (const std::string& name : quantities) state_kind(file, name, PropertyKind::quantity);
    return mesh.with_file(std::move(file));
  }

 private:
  using Names = std::vector<std::string>;

  OptionalInput<Names> labels_;
  OptionalInput<Names> quantities_;
};

}  // namespace facetflow::internal
