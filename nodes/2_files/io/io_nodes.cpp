#include "facetflow/nodes/families.h"
#include "facetflow/nodes/io/companions.h"
#include "facetflow/nodes/io/formats.h"
#include "facetflow/nodes/io/mesh_io.h"
#include "facetflow/nodes/mesh/affine.h"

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

void declare_set_frame(NodeDeclaration& node) {
  node.describe("Says which unit and up axis a mesh has, and converts it to others.",
                "glTF and 3MF files state both, and a mesh that has them is converted for such a "
                "file by itself. Other formats get the numbers as they are.");
  node.cheap();
  std::vector<std::string> units;
  units.reserve(length_units.size());
  for (const LengthUnit& unit : length_units) units.emplace_back(unit.name);
  const std::vector<std::string> axes(axis_names.begin(), axis_names.end());
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto like = node.optional_input<Mesh>(
      "like", "Convert it to what this one's file states, as far as its own does too.");
  const auto unit = node.optional_param<std::string>(
      "unit", {.help = "What the input's numbers are, whatever its file says.", .choices = units});
  const auto up = node.optional_param<std::string>(
      "up", {.help = "Which of the input's axes points up, likewise.", .choices = axes});
  const auto to_unit = node.optional_param<std::string>(
      "to_unit", {.help = "Scale it to this, for a format that states none.", .choices = units});
  const auto to_up = node.optional_param<std::string>(
      "to_up", {.help = "Turn it so that this axis points up, likewise.", .choices = axes});
  const auto result = node.output<Mesh>("mesh", "The mesh in that frame.");
  node.reach(Reach());
  node.run([=](Call& call) {
    const Frame from =
        Frame{call[unit].value_or(""), call[up].value_or("")}.or_else(call[mesh].file().frame);
    const Frame to{call[to_unit].value_or(""), call[to_up].value_or("")};
    if (from.unit.empty() && !to.unit.empty())
      throw Error("the mesh's file states no unit, so 'to_unit' needs 'unit' too");
    if (from.up.empty() && !to.up.empty())
      throw Error("the mesh's file states no up axis, so 'to_up' needs 'up' too");
    Frame wanted = to;
    if (const auto& model = call[like]) wanted = to.or_else(model->file().frame);
    call.set(result, converted_to(with_frame(call[mesh], from), wanted));
  });
}

}  // namespace

void add_io_nodes(Registry& registry) {
  registry.add_node("Files", "read_mesh", declare_read_mesh);
  registry.add_node("Files", "write_mesh", declare_write_mesh);
  registry.add_node("Files", "set_frame", declare_set_frame);
  registry.add_file_nodes<Mesh>("read_mesh", "write_mesh");
}

}  // namespace facetflow::internal
