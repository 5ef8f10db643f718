#include "facetflow/nodes/families.h"
#include "facetflow/nodes/io/companions.h"
#include "facetflow/nodes/io/formats.h"
#include "facetflow/nodes/io/mesh_io.h"

namespace facetflow::internal {
namespace {

void declare_read_mesh(NodeDeclaration& node) {
  const ReadOptions defaults;
  node.describe("Reads a mesh file.");
  node.cheap();
  const auto path =
      node.input_file("path", "The file. Its extension tells the format.", find_companions);
  const auto weld = node.param("weld", defaults.weld,
                               {.help = "Join vertices on open borders that coincide but for "
                                        "rounding, so that seams do not crack open."});
  const auto mesh = node.output<Mesh>("mesh", "The mesh, with all that the file holds.");
  node.run([=](Call& call) {
    call.set(mesh, read_mesh(call[path].path, {.weld = call[weld], .warn = call.warnings()}));
  });
}

void declare_write_mesh(NodeDeclaration& node) {
  node.describe("Writes a mesh file, whole or not at all.",
                "Vertices, faces and attributes come out as they were read. Folders are created.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto path = node.required_param<OutputFile>(
      "path",
      {.help = "The file. Its extension tells the format.", .extensions = mesh_extensions()});
  const auto encoding = node.choice<Encoding>(
      "encoding",
      {{"auto", Encoding::automatic}, {"binary", Encoding::binary}, {"ascii", Encoding::ascii}},
      {.help = "For PLY, STL and VTK. `auto` is binary, unless that would spoil an STL's "
               "coordinates or join its solids."});
  node.run([=](Call& call) {
    write_mesh(call[mesh], call[path].path, {.encoding = call[encoding], .warn = call.warnings()});
  });
}

}  // namespace

void add_io_nodes(Registry& registry) {
  registry.add_node("Files", "read_mesh", declare_read_mesh);
  registry.add_node("Files", "write_mesh", declare_write_mesh);
  registry.add_file_nodes<Mesh>("read_mesh", "write_mesh");
}

}  // namespace facetflow::internal
