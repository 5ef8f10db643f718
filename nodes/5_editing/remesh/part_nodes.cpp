#include "facetflow/nodes/families.h"
#include "facetflow/nodes/fields/convert.h"
#include "facetflow/nodes/mesh/parts.h"
#include "facetflow/nodes/remesh/join/join.h"
#include "facetflow/nodes/remesh/split.h"

namespace facetflow::internal {
namespace {

void declare_label_parts(NodeDeclaration& node) {
  node.describe("Numbers the connected parts of a mesh.",
                "Faces that share a vertex, or meet at a seam, are in one part.");
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto labels = node.output<FaceScalars>(
      "labels", "Each face's part: from 0, in the order of their first faces.");
  const auto count = node.output<int>("count", "How many parts there are.");
  node.run([=](Call& call) {
    const auto& parts = call[mesh].connectivity().derived<PartLabels>();
    call.set(labels,
             call[mesh].field<Face>(Buffer<double>(parts.by_face.begin(), parts.by_face.end())));
    call.set(count, static_cast<int>(parts.sizes.size()));
  });
}

void declare_split_parts(NodeDeclaration& node) {
  node.describe("Makes a mesh of each connected part, for `map` to work on.",
                "Unused vertices and lines go with the first.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto parts = node.output<std::vector<Mesh>>("parts", "In the order of label_parts.");
  node.run([=](Call& call) { call.set(parts, split_parts(call[mesh], call.warnings())); });
}

void declare_join_meshes(NodeDeclaration& node) {
  node.describe("Makes one mesh of several, with their attributes and materials.",
                "A property that only some have is missing for the others, with a warning. Open "
                "borders that coincide are welded, as in a file.");
  const auto meshes = node.input<std::vector<Mesh>>("meshes", "The meshes.");
  const auto result = node.output<Mesh>("mesh", "Their vertices and faces, one after another.");
  node.run([=](Call& call) { call.set(result, join_meshes(call[meshes], call.warnings())); });
}

void declare_extract_selection(NodeDeclaration& node) {
  node.describe("Makes a mesh of the selected faces alone, with their attributes.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto selection =
      node.untyped_input("selection", {&type_of<Selection>(), &type_of<FaceSelection>()},
                         "The faces; or vertices, for the faces whose corners they all are.");
  const auto result = node.output<Mesh>("mesh", "Those faces, in their order.");
  node.run([=](Call& call) {
    const Value faces = moved_to(On::faces, call[mesh], Columns::of(call[selection])).field();
    call.set(result, extract_faces(call[mesh], faces.as<FaceSelection>(), call.warnings()));
  });
}

}  // namespace

void add_part_nodes(Registry& registry) {
  const std::string family = "Parts";
  registry.add_node(family, "label_parts", declare_label_parts);
  registry.add_node(family, "split_parts", declare_split_parts);
  registry.add_node(family, "join_meshes", declare_join_meshes);
  registry.add_node(family, "extract_selection", declare_extract_selection);
}

}  // namespace facetflow::internal
