#include "facetflow/nodes/families.h"
#include "facetflow/nodes/select/edges.h"
#include "facetflow/nodes/select/select_params.h"

namespace facetflow::internal {
namespace {

void declare_select_sharp_edges(NodeDeclaration& node) {
  node.describe("Selects the sharp edges, as creases for the linear filters.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto angle = crease_angle_param(node);
  selects(node, [=](const Call& call) { return select_sharp_edges(call[mesh], call[angle]); });
}

void declare_edges_between(NodeDeclaration& node) {
  node.describe("Selects the edges whose ends are both selected.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto selection = node.input<Selection>("selection", "The vertices.");
  selects(node, [=](const Call& call) { return edges_between(call[mesh], call[selection]); });
}

void declare_edge_ends(NodeDeclaration& node) {
  node.describe("Selects the vertices at the ends of selected edges.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto edges = node.input<EdgeSelection>("edges", "The edges.");
  selects(node, [=](const Call& call) { return edge_ends(call[mesh], call[edges]); });
}

void declare_read_edges(NodeDeclaration& node) {
  node.describe("Reads a selection of edges from the numbers of their vertices.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh whose file the numbers refer to.");
  const auto path =
      node.input_file("path", "A text file with an edge or a path on each line, counted from 0.");
  selects(node, [=](const Call& call) { return read_edges(call[mesh], call[path].path); });
}

void declare_write_edges(NodeDeclaration& node) {
  node.describe("Writes a selection of edges as pairs of vertex numbers.");
  const auto edges = node.input<EdgeSelection>("edges", "The edges.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh that they were selected on.");
  const auto path = list_file_param(node);
  node.run([=](Call& call) { write_edges(call[mesh], call[edges], call[path].path); });
}

}  // namespace

void add_edge_nodes(Registry& registry) {
  const std::string family = "Selections";
  registry.add_node(family, "select_sharp_edges", declare_select_sharp_edges);
  registry.add_node(family, "edges_between", declare_edges_between);
  registry.add_node(family, "edge_ends", declare_edge_ends);
  registry.add_node("Files", "read_edges", declare_read_edges);
  registry.add_node("Files", "write_edges", declare_write_edges);
  registry.add_file_nodes<EdgeSelection>("read_edges", "write_edges");
}

}  // namespace facetflow::internal
