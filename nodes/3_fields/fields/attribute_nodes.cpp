#include <set>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/families.h"
#include "facetflow/nodes/fields/properties.h"
#include "facetflow/nodes/mesh/attributes.h"
#include "facetflow/nodes/mesh/correspondence.h"
#include "facetflow/nodes/mesh/file/channels.h"

namespace facetflow::internal {
namespace {

/// One name for a number, or three for a vector.
class NameParams {
 public:
  NameParams(NodeDeclaration& node, std::string help)
      : name_(node.optional_param<std::string>("name", {.help = std::move(help)})),
        names_(node.optional_param<std::vector<std::string>>(
            "names", {.help = "Instead, those of a vector's components.", .length = 3})) {}

  /// Says whether there are three.
  [[nodiscard]] bool check(const Checking& use) const {
    const bool three = use.inputs[names_.index].type != nullptr;
    if (three == (use.inputs[name_.index].type != nullptr))
      throw InputMistake(name_.index, "give either 'name' or 'names'");
    return three;
  }

  /// A property that `exists` has whatever name its file gave it.
  void check_storing(const Checking& use, FieldKind kind, bool exists) const {
    if (check(use) && kind.width() == 1)
      throw InputMistake(names_.index, "'names' is for vectors", "give this field one 'name'");
    const auto check_name = [&](std::size_t input, const std::string& name) {
      if (const auto reason = unfit_attribute_name(kind.on, name); reason && !exists)
        throw InputMistake(input, fmt::format("{} cannot be stored: {}", in_quotes(name), *reason));
    };
    if (const Value& name = use.inputs[name_.index].constant)
      check_name(name_.index, component_names(to_text(name), kind).front());
    if (const Value& names = use.inputs[names_.index].constant) {
      std::set<std::string> seen;
      for (const Value& name : names.items()) {
        check_name(names_.index, to_text(name));
        if (!seen.insert(to_text(name)).second)
          throw InputMistake(names_.index, "the three names must differ");
      }
    }
  }

  std::vector<std::string> operator()(const Call& call, FieldKind kind = {}) const {
    return call[names_].value_or(component_names(call[name_].value_or(""), kind));
  }

 private:
  OptionalInput<std::string> name_;
  OptionalInput<std::vector<std::string>> names_;
};

auto declare_attribute(On on, const char* summary) {
  return [=](NodeDeclaration& node) {
    node.describe(summary,
                  "`facetflow info` lists them; colours are `red`, `green` and `blue`. What is not "
                  "finite is missing.");
    node.cheap();
    const auto mesh = node.input<Mesh>("mesh", "The mesh.");
    const NameParams names(node, "The property's name.");
    const auto field = node.inferred_output("field", field_types({on}, {Item::number, Item::point}),
                                            "Its values.");
    node.check([=](Checking& use) {
      use.outputs[field.index] =
          FieldKind{on, names.check(use) ? Item::point : Item::number}.type();
    });
    node.reach(Reach());
    node.run([=](Call& call) {
      call.set(field, properties_of(call[mesh], on, names(call), call.warnings()).field());
    });
  };
}

void declare_attribute_domain(NodeDeclaration& node) {
  node.describe("Tells whether a property is one of the vertices or of the faces, for `choose`.");
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto name = node.required_param<std::string>("name", {.help = "The property's name."});
  const auto domain = node.output<std::string>("domain",
                                               "`vertices`, or if they lack it, `faces`. For a "
                                               "packed colour, `vertex_colors` or `face_colors`.");
  node.reach(Reach());
  node.run([=](Call& call) {
    const On on = domain_of_attribute(call[mesh], call[name]);
    const Attribute* packed = packed_color_in(attributes_of(call[mesh], on));
    if (packed != nullptr && packed->name == call[name]) {
      call.set(domain, on == On::vertices ? "vertex_colors" : "face_colors");
    } else {
      call.set(domain, std::string(to_text(on)));
    }
  });
}

void declare_set_attribute(NodeDeclaration& node) {
  node.describe("Gives a mesh a field as a property, which a PLY or VTK file of it then holds.",
                "It replaces one of that name. A polygon gets the mean of its triangles.");
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto field =
      node.untyped_input("field",
                         field_types({On::vertices, On::faces},
                                     {Item::number, Item::point, Item::direction, Item::flag}),
                         "The values.");
  const NameParams names(node, "The property's name. A vector's three end in _x, _y and _z.");
  const auto update = node.param(
      "update", false,
      {.help = "The field is a changed copy of the property: round it to that type, and keep what "
               "differs across seams."});
  const auto result = node.output<Mesh>("mesh", "The mesh with that property.");
  node.check([=](Checking& use) {
    const Value& updating = use.inputs[update.index].constant;
    names.check_storing(use, kind_of_field(use.inputs[field.index].type),
                        updating && updating.as<bool>());
  });
  node.reach(Reach());
  node.run([=](Call& call) {
    const Columns columns = Columns::of(call[field]);
    call.set(result, with_properties(call[mesh], columns, names(call, columns.kind), call[update],
                                     call.warnings()));
  });
}

void declare_set_points(NodeDeclaration& node) {
  node.describe("Moves a mesh's vertices to given positions.");
  node.cheap();
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto points = node.any_input<VertexPoints, Mesh>(
      "points", "Or a mesh that has them. Where one is missing, the vertex stays, with a warning.");
  const auto result = node.output<Mesh>("mesh", "The moved mesh.");
  node.reach(Reach());
  node.run([=](Call& call) {
    auto given = call[points];
    if (const Mesh* other = std::get_if<Mesh>(&given))
      given = as_version_of(call[mesh], *other, "points").points();
    call.set(result, with_positions(call[mesh], std::get<VertexPoints>(given), call.warnings()));
  });
}

}  // namespace

void add_attribute_nodes(Registry& registry) {
  const std::string family = "Fields";
  registry.add_node(
      family, "vertex_attribute",
      declare_attribute(On::vertices, "Takes a property that a file gave its vertices."));
  registry.add_node(family, "face_attribute",
                    declare_attribute(On::faces, "Takes a property that a file gave its faces."));
  registry.add_node(family, "attribute_domain", declare_attribute_domain);
  registry.add_node(family, "set_attribute", declare_set_attribute);
  registry.add_node(family, "set_points", declare_set_points);
}

}  // namespace facetflow::internal
