#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/families.h"
#include "facetflow/nodes/fields/solve_field.h"
#include "facetflow/nodes/mesh/correspondence.h"
#include "facetflow/nodes/mesh/geodesic.h"

namespace facetflow::internal {
namespace {

/// What a number, a vector, a field or a mesh is at the vertices.
FieldKind kind_at_vertices(const ValueType* type) {
  const bool is_vector =
      type == &type_of<Mesh>() || type->element != nullptr || kind_of_field(type).width() == 3;
  return {On::vertices, is_vector ? Item::point : Item::number};
}

Columns values_at_vertices(const Mesh& mesh, const Value& given, const std::string& name) {
  if (given.is<Mesh>())
    return Columns::of(Value::of(as_version_of(mesh, given.as<Mesh>(), name).points()));
  Columns field{kind_at_vertices(&given.type()), mesh.points().numbering()};
  if (field_kind(&given.type())) {
    field.parts = Columns::of(given).parts;
    return field;
  }
  for (const Value& number : given.is<double>() ? Value::List{given} : given.items())
    field.parts.emplace_back(mesh.vertex_count(), number.as<double>());
  if (field.parts.size() != field.kind.width())
    throw Error(in_quotes(name) + " must have 3 numbers to be a vector");
  return field;
}

void declare_solve_field(NodeDeclaration& node) {
  node.describe(
      "Finds the smoothest field that keeps its pinned values, or stays close to a field.",
      "It solves closeness · (u − field) + (−Δ)^order u = source, with the cotangent "
      "Laplacian Δ. Each part of the mesh needs a pin or some closeness.");
  auto types =
      field_types({On::vertices}, {Item::number, Item::point, Item::direction, Item::flag});
  types.insert(types.end(), {&type_of<double>(), &type_of<std::vector<double>>()});
  auto types_or_mesh = types;
  types_or_mesh.push_back(&type_of<Mesh>());
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto field =
      node.untyped_input("field", types_or_mesh,
                         "The given values, or a mesh for its positions. Missing ones are free.");
  const auto pinned = node.optional_input<Selection>("pinned", "These keep their values.");
  const auto closeness =
      node.untyped_input("closeness", {&type_of<double>(), &type_of<VertexScalars>()},
                         "How strongly the others are drawn to theirs. 1 / w² smooths over a width "
                         "w, or 1 / w⁴ with order 2.",
                         false);
  const auto source = node.untyped_input(
      "source", types, "For Poisson's equation: it raises the result, as heat does.", false);
  const auto order = node.param(
      "order", 1,
      {.help = "1 is harmonic, like a membrane. 2 is biharmonic, like a plate, and has no kinks.",
       .min = 1,
       .max = 2});
  const auto result = node.inferred_output(
      "field", field_types({On::vertices}, {Item::number, Item::point}), "The solution u.");
  node.check([=](Checking& use) {
    const auto type_at = [&](std::size_t input) { return use.inputs[input].type; };
    if (type_at(pinned.index) == nullptr && type_at(closeness.index) == nullptr) {
      throw InputMistake(pinned.index,
                         "with no pin and no closeness, any value would do on each part",
                         "add 'pinned: <selection>' or 'closeness: <number>'");
    }
    if (const Value& given = use.inputs[closeness.index].constant;
        given.is<double>() && given.as<double>() < 0)
      throw InputMistake(closeness.index,
                         "'closeness' must be at least 0, but is " + to_text(given));
    const FieldKind kind = kind_at_vertices(type_at(field.index));
    if (type_at(source.index) != nullptr && kind_at_vertices(type_at(source.index)) != kind) {
      throw InputMistake(source.index,
                         fmt::format("'source' must hold {}, as 'field' does",
                                     kind.width() == 1 ? "numbers" : "vectors"),
                         kind.width() == 1 ? "take one component with a compute node"
                                           : "write [x, y, z], or use a compute node");
    }
    use.outputs[result.index] = kind.type();
  });
  node.run([=](Call& call) {
    const Selection pins = call[pinned].value_or(Selection());
    FieldEquation equation{.pinned = pins.values(), .order = call[order]};
    Columns weights;
    if (call[closeness]) {
      weights = values_at_vertices(call[mesh], call[closeness], "closeness");
      equation.closeness = weights.parts.front();
    }
    if (call[source]) equation.source = values_at_vertices(call[mesh], call[source], "source");
    call.set(result,
             solve_field(call[mesh], values_at_vertices(call[mesh], call[field], "field"), equation)
                 .field());
  });
}

void declare_geodesic_distance(NodeDeclaration& node) {
  node.describe("Measures the distance along the surface from a selection to each vertex.");
  const auto mesh = node.input<Mesh>("mesh", "The mesh.");
  const auto from = node.input<Selection>("from", "Where the distance is 0.");
  const auto most = node.optional_param<double>(
      "max_distance", {.help = "The search ends here, and all that lies beyond gets this distance.",
                       .unit = "the file's units",
                       .min = 0});
  const auto result = node.output<VertexScalars>(
      "distance", "Without `max_distance`, it is missing on parts with nothing selected.");
  node.run([=](Call& call) {
    if (std::ranges::count(call[from], 0) == std::ssize(call[from]))
      throw Error("'from' is empty, so there is nothing to measure from; select a vertex");
    Buffer<double> distances =
        geodesic_distances(call[mesh], call[from], call[most].value_or(INFINITY));
    const auto beyond = static_cast<std::size_t>(std::ranges::count(distances, INFINITY));
    if (beyond > 0 && !call[most]) {
      call.warnings()(fmt::format(
          "the distance is missing for {} on parts with nothing selected; 'max_distance' gives "
          "them one",
          count_of(beyond, "vertex", "vertices")));
    }
    std::ranges::replace(distances, INFINITY, call[most].value_or(NAN));
    call.set(result, call[mesh].field<Vertex>(std::move(distances)));
  });
}

}  // namespace

void add_solving_nodes(Registry& registry) {
  registry.add_node("Fields", "solve_field", declare_solve_field);
  registry.add_node("Geometry", "geodesic_distance", declare_geodesic_distance);
}

}  // namespace facetflow::internal
