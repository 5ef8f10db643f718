#include "facetflow/nodes/align/align.h"
#include "facetflow/nodes/align/transform.h"
#include "facetflow/nodes/families.h"

namespace facetflow::internal {
namespace {

void declare_find_pose(NodeDeclaration& node) {
  node.describe("Finds the move that lays a mesh on a reference, from any pose.",
                "The mesh may cover only part of it, and have outliers. A poor fit is a warning, "
                "and so is one that symmetry leaves open.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto reference = node.input<Mesh>("reference", "The shape that it should lie on.");
  const auto selection =
      node.optional_input<Selection>("selection", "Only these faces of the mesh are fitted.");
  const auto scale = node.param("scale", false, {.help = "Fit its size too."});
  const auto search = node.param(
      "search", true, {.help = "If false, it only improves the pose that the mesh has."});
  const auto transform =
      node.output<std::vector<double>>("transform", "The 16 numbers of its matrix, row by row.");
  const auto residual =
      node.output<double>("residual", "The root mean square distance of what overlaps.");
  const auto overlap =
      node.output<double>("overlap", "The share of the mesh that ends on the reference.");
  const auto factor = node.output<double>("factor", "How many times larger it becomes.");
  node.run([=](Call& call) {
    const Alignment found = find_alignment(
        call[mesh], call[reference], {call[selection], call[scale], call[search], call.warnings()});
    call.set(transform, matrix_of(found.pose));
    call.set(residual, found.residual);
    call.set(overlap, found.overlap);
    call.set(factor, found.pose.scale);
  });
}

void declare_transform_mesh(NodeDeclaration& node) {
  node.describe("Moves a mesh by a matrix, with its stored normals.");
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto transform = node.required_param<std::vector<double>>(
      "transform", {.help = "The 16 numbers of the matrix, row by row."});
  const auto result = node.output<Mesh>("mesh", "The moved mesh.");
  node.run([=](Call& call) { call.set(result, transformed(call[mesh], call[transform])); });
}

}  // namespace

void add_align_nodes(Registry& registry) {
  registry.add_node("Measures", "find_pose", declare_find_pose);
  registry.add_node("Measures", "transform_mesh", declare_transform_mesh);
}

}  // namespace facetflow::internal
