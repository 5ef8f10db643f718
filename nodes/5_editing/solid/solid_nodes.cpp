#include "facetflow/nodes/families.h"
#include "facetflow/nodes/mesh/deviation.h"
#include "facetflow/nodes/mesh/solids.h"
#include "facetflow/nodes/solid/flaws.h"
#include "facetflow/nodes/solid/repair.h"

namespace facetflow::internal {
namespace {

void declare_make_solid(NodeDeclaration& node) {
  node.describe("Makes a mesh a closed, oriented manifold whose faces do not cut each other.",
                "What is sound keeps its vertices and attributes. It fails on an open sheet, "
                "unless that is given a thickness.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto thickness = node.optional_param<double>(
      "thickness",
      {.help =
           "Sheets, and other parts with a wide opening, get a back this far behind their faces.",
       .unit = "the file's units",
       .above = 0});
  const auto result = node.output<Mesh>("mesh", "The solid.");
  std::vector<std::pair<Output<int>, std::size_t RepairedSolid::*>> counts;
  const auto count = [&](const char* name, std::size_t RepairedSolid::* member, const char* help) {
    counts.emplace_back(node.output<int>(name, help), member);
  };
  count("turned_faces", &RepairedSolid::turned_faces, "Triangles that it wound the other way.");
  count("joined_vertices", &RepairedSolid::joined_vertices, "Those at cracks and seams.");
  count("removed_faces", &RepairedSolid::removed_faces,
        "Doubled and degenerate triangles, fins and loose scraps.");
  count("filled_holes", &RepairedSolid::filled_holes, "Holes and gaps that it closed.");
  count("cut_faces", &RepairedSolid::cut_faces, "Triangles that it cut where they met others.");
  count("inner_parts", &RepairedSolid::inner_parts,
        "Closed parts that lay within others, and are gone.");
  count("pinches", &RepairedSolid::pinches, "Vertices at which it parted what only touched.");
  const auto moved = node.output<double>("moved", "The furthest that any kept surface has moved.");
  const auto added =
      node.output<double>("added", "The furthest that new surface lies from the old.");
  const auto volume = node.output<double>("volume", "That of the solid.");
  node.memory(220);
  node.run([=](Call& call) {
    const RepairedSolid solid =
        repair_solid(call[mesh], {call[thickness], call.warnings(), call.progress()});
    call.set(result, solid.mesh);
    for (const auto& [output, member] : counts) call.set(output, static_cast<int>(solid.*member));
    call.set(moved, solid.moved);
    const bool adds = solid.filled_holes > 0 || call[thickness];
    call.set(added, adds ? furthest_vertex(solid.mesh, call[mesh]) : 0);
    double sum = 0;
    for (const Solid& part : measure_solids(solid.mesh)) sum += part.volume;
    call.set(volume, sum);
  });
}

void declare_find_flaws(NodeDeclaration& node) {
  node.describe("Tells whether a mesh is a solid that can be printed, and if not, why and where.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto around = node.output<Selection>(
      "around", "The flaws with a margin, so that a picture of the whole shows them.");
  const auto vertices = node.output<Selection>("vertices", "Just those at the flaws.");
  const auto printable = node.output<bool>("printable", "Whether it has no flaw.");
  const auto closed = node.output<bool>("closed", "Whether it has no border.");
  const auto reasons =
      node.output<std::vector<std::string>>("reasons", "Each kind of flaw, with a place.");
  node.run([=](Call& call) {
    const Flaws flaws(call[mesh]);
    call.set(around, surroundings_of(call[mesh], flaws.vertices));
    call.set(vertices, flaws.vertices);
    call.set(printable, flaws.reasons.empty());
    call.set(closed, call[mesh].connectivity().border_edges == 0);
    call.set(reasons, flaws.reasons);
  });
}

}  // namespace

void add_solid_nodes(Registry& registry) {
  registry.add_node("Cleaning and remeshing", "make_solid", declare_make_solid);
  registry.add_node("Measures", "find_flaws", declare_find_flaws);
}

}  // namespace facetflow::internal
