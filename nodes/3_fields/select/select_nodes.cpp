#include <algorithm>

#include "facetflow/nodes/families.h"
#include "facetflow/nodes/fields/properties.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/select/select.h"
#include "facetflow/nodes/select/select_params.h"

namespace facetflow::internal {
namespace {

Input<std::vector<double>> point_param(NodeDeclaration& node, std::string name, std::string help) {
  return node.required_param<std::vector<double>>(std::move(name),
                                                  {.help = std::move(help), .length = 3});
}

Point to_point(const std::vector<double>& numbers) {
  return {numbers[0], numbers[1], numbers[2]};
}

/// Reads positions and lengths in the mesh's own units, or as fractions of its bounding box.
class Coordinates {
 public:
  explicit Coordinates(NodeDeclaration& node)
      : mesh_(node.input<Mesh>("mesh", "The mesh.")),
        relative_(node.param(
            "relative", false,
            {.help = "Positions run from 0 to 1 across the bounding box, and lengths are "
                     "fractions of its diagonal."})) {}

  [[nodiscard]] const Mesh& mesh(const Call& call) const { return call[mesh_]; }

  [[nodiscard]] Point position(const Call& call, Input<std::vector<double>> param) const {
    const Point p = to_point(call[param]);
    if (!call[relative_]) return p;
    const auto [low, high] = bounding_box(mesh(call));
    return {std::lerp(low.x, high.x, p.x), std::lerp(low.y, high.y, p.y),
            std::lerp(low.z, high.z, p.z)};
  }

  [[nodiscard]] double length(const Call& call, Input<double> param) const {
    const auto [low, high] = bounding_box(mesh(call));
    return call[param] * (call[relative_] ? norm(high - low) : 1);
  }

 private:
  Input<Mesh> mesh_;
  Input<bool> relative_;
};

void declare_select_boundary(NodeDeclaration& node) {
  node.describe("Selects the vertices on open borders.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  selects(node, [=](const Call& call) { return select_boundary(call[mesh]); });
}

void declare_select_creases(NodeDeclaration& node) {
  node.describe("Selects the vertices on sharp edges.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto angle = crease_angle_param(node);
  selects(node, [=](const Call& call) { return select_creases(call[mesh], call[angle]); });
}

void declare_select_sphere(NodeDeclaration& node) {
  node.describe("Selects the vertices within a sphere.");
  const Coordinates space(node);
  const auto center = point_param(node, "center", "Its centre.");
  const auto radius = node.required_param<double>("radius", {.help = "Its radius.", .min = 0});
  selects(node, [=](const Call& call) {
    return select_sphere(space.mesh(call), space.position(call, center),
                         space.length(call, radius));
  });
}

void declare_select_box(NodeDeclaration& node) {
  node.describe("Selects the vertices within a box along the axes.");
  const Coordinates space(node);
  const auto from = point_param(node, "from", "One corner.");
  const auto to = point_param(node, "to", "The opposite corner.");
  selects(node, [=](const Call& call) {
    return select_box(space.mesh(call), space.position(call, from), space.position(call, to));
  });
}

void declare_select_color(NodeDeclaration& node) {
  node.describe("Selects the vertices of one colour, as painted in another program.");
  const auto mesh = node.input<Mesh>("mesh", "A mesh with vertex colours.");
  const auto color = node.required_param<std::vector<double>>(
      "color", {.help = "Red, green and blue.", .min = 0, .max = 1, .length = 3});
  const auto tolerance = node.param(
      "tolerance", 0.1, {.help = "How far each of them may differ.", .min = 0, .max = 1});
  selects(node, [=](const Call& call) {
    return select_color(call[mesh], to_point(call[color]), call[tolerance]);
  });
}

void declare_grow_selection(NodeDeclaration& node) {
  node.describe("Grows or shrinks a selection by rings of vertices, or by a distance.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto selection = node.input<Selection>("selection", "The selection.");
  const auto rings = node.param("rings", 1, {.help = "Rings to add, or if negative to take away."});
  const auto distance = node.optional_param<double>(
      "distance",
      {.help = "In place of `rings`: how far along the surface, alike in all directions.",
       .unit = "the file's units"});
  node.check([=](Checking& use) {
    const Value& count = use.inputs[rings.index].constant;
    if (use.inputs[distance.index].type != nullptr && (!count || count.as<int>() != 1))
      throw InputMistake(rings.index, "give either 'rings' or 'distance'");
  });
  selects(node, [=](const Call& call) {
    if (const auto far = call[distance]) return grow_by_distance(call[mesh], call[selection], *far);
    return grow_selection(call[mesh], call[selection], call[rings]);
  });
  node.reach([=](const Call& call) {
    return Reach{std::abs(static_cast<double>(call[rings])), std::abs(call[distance].value_or(0))};
  });
}

void declare_invert_selection(NodeDeclaration& node) {
  node.describe("Selects the vertices that are not selected.");
  const auto selection = node.input<Selection>("selection", "The selection.");
  selects(node, [=](const Call& call) { return invert_selection(call[selection]); });
}

void declare_combine_selections(NodeDeclaration& node) {
  node.describe("Combines two selections of one mesh.");
  const auto first = node.input<Selection>("first", "One selection.");
  const auto second = node.input<Selection>("second", "The other.");
  const auto operation =
      node.choice<SetOperation>("operation",
                                {{"union", SetOperation::unite},
                                 {"intersection", SetOperation::intersect},
                                 {"difference", SetOperation::subtract}},
                                {.help = "In either, in both, or in the first only."});
  selects(node, [=](const Call& call) {
    return combine_selections(call[first], call[second], call[operation]);
  });
}

void declare_read_selection(NodeDeclaration& node) {
  node.describe("Reads a selection from a list of vertex numbers.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh whose file the numbers refer to.");
  const auto path = node.input_file("path", "A text file of numbers, counted from 0.");
  selects(node, [=](const Call& call) { return read_selection(call[mesh], call[path].path); });
}

void declare_write_selection(NodeDeclaration& node) {
  node.describe("Writes a selection as a list of vertex numbers.",
                "A PLY or VTK file gets the mesh instead, with the property `selected`.");
  const auto selection = node.input<Selection>("selection", "The selection.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh that it was made on.");
  const auto path = list_file_param(node, property_extensions());
  node.run([=](Call& call) {
    if (std::ranges::count(property_extensions(), extension_of(call[path].path)) == 0) {
      write_selection(call[mesh], call[selection], call[path].path);
      return;
    }
    const Columns flags = Columns::of(Value::of(call[selection]));
    write_mesh(with_properties(call[mesh], flags, {"selected"}, false, call.warnings()),
               call[path].path, {.warn = call.warnings()});
  });
}

void declare_field_from_selection(NodeDeclaration& node) {
  node.describe("Gives each face one value inside a selection and another outside.",
                "Use it to vary λ or ν over a mesh.");
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto selection = node.input<Selection>("selection", "The selection.");
  const auto inside = node.param("inside", 1.0, {.help = "The value well inside it."});
  const auto outside = node.param("outside", 0.0, {.help = "The value outside it."});
  const auto feather = node.param("feather", 3.0,
                                  {.help = "How far inside it the one blends into the other.",
                                   .unit = "mean edge lengths",
                                   .min = 0});
  const auto field = node.output<FaceScalars>("field", "The values.");
  node.reach(
      [=](const Call& call) { return Reach{1, call[feather] * mean_edge_length(call[mesh])}; });
  node.run([=](Call& call) {
    const FaceScalars shares =
        at_faces(call[mesh], fade_selection(call[mesh], call[selection], call[feather]));
    call.set(field, call[mesh].field<Face>(tabulate(shares.size(), [&](std::size_t face) {
      return std::lerp(call[outside], call[inside], shares[face]);
    })));
  });
}

}  // namespace

void add_select_nodes(Registry& registry) {
  const std::string family = "Selections";
  registry.add_node(family, "select_boundary", declare_select_boundary);
  registry.add_node(family, "select_creases", declare_select_creases);
  registry.add_node(family, "select_sphere", declare_select_sphere);
  registry.add_node(family, "select_box", declare_select_box);
  registry.add_node(family, "select_color", declare_select_color);
  registry.add_node(family, "grow_selection", declare_grow_selection);
  registry.add_node(family, "invert_selection", declare_invert_selection);
  registry.add_node(family, "combine_selections", declare_combine_selections);
  registry.add_node(family, "field_from_selection", declare_field_from_selection);
  registry.add_node("Files", "read_selection", declare_read_selection);
  registry.add_node("Files", "write_selection", declare_write_selection);
  registry.add_file_nodes<Selection>("read_selection", "write_selection");
}

}  // namespace facetflow::internal
