#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/families.h"
#include "facetflow/nodes/formula/gather.h"
#include "facetflow/nodes/neighborhoods/neighborhood.h"
#include "facetflow/nodes/neighborhoods/vertex_neighborhood.h"

namespace facetflow::internal {
namespace {

/// The port that gives an expression its names.
class WithPort {
 public:
  explicit WithPort(NodeDeclaration& node)
      : port_(node.named_inputs("with", types(), "The names that the expression uses.", false)) {}

  [[nodiscard]] std::size_t index() const { return port_.index; }
  [[nodiscard]] const NamedValues& values(const Call& call) const { return call[port_]; }

  [[nodiscard]] std::vector<Variable> variables(const Call& call) const {
    std::vector<Variable> all;
    for (const auto& [name, given] : call[port_].entries)
      all.push_back({name, kind_in_formula(given.type())});
    return all;
  }

  [[nodiscard]] std::vector<Variable> variables(const Checking& use) const {
    std::vector<Variable> all;
    for (const auto& [name, type, constant, spelling] : use.named) {
      if (!is_variable_name(name)) {
        throw InputMistake(index(), "an expression cannot spell the name " + in_quotes(name),
                           "use letters, digits and '_'");
      }
      if (constant && type->element != nullptr && constant.items().size() != 3)
        throw InputMistake(index(), in_quotes(name) + " must have 3 numbers to be a vector");
      all.push_back({name, kind_in_formula(*type)});
    }
    return all;
  }

 private:
  static NodeDeclaration::Types types() {
    auto all = field_types({On::nothing}, {Item::number, Item::flag, Item::point});
    all.push_back(&type_of<Mesh>());
    std::ranges::copy(all_field_types(), std::back_inserter(all));
    return all;
  }

  Input<NamedValues> port_;
};

/// What `parse` makes of the text of an input. Its mistakes become that input's.
auto checked_formula(const Checking& use, std::size_t input, const auto& parse) {
  try {
    return parse(use.inputs[input].constant.as<std::string>());
  } catch (const FormulaError& error) {
    std::string fix = error.fix;
    const std::string source = use.spelling_of(error.unknown);
    if (const auto known = std::ranges::find(use.named, source, &KnownInput::spelling);
        !source.empty() && known != use.named.end()) {
      fix = fmt::format("write {}, which is its name in 'with'", known->name);
    } else if (!source.empty()) {
      const std::string name = error.unknown.substr(0, error.unknown.find('.'));
      const std::string entry = fmt::format("{}: {}", name, source);
      fix = "an expression sees only the names in 'with', so add " +
            (use.named.empty() ? "'with: {" + entry + "}'" : "'" + entry + "' there");
      if (name != error.unknown) fix += fmt::format(", and write {} for {}", name, error.unknown);
    }
    throw InputMistake(input, error.what(), fix, error.offset);
  }
}

void declare_compute(NodeDeclaration& node) {
  node.describe("Computes a number, a switch, a field or a selection from others.",
                "With the names of `with`, write such as `abs(k) > 20` or `length(b - a)`. The "
                "type follows from the expression. The manual's page on fields has the language.");
  node.cheap();
  NodeDeclaration::Types results =
      field_types({On::nothing}, {Item::number, Item::flag, Item::point});
  for (const ValueType* type : all_field_types()) {
    if (kind_in_formula(*type).item != Item::direction) results.push_back(type);
  }
  const WithPort with(node);
  const auto value = node.fixed_text("value", "The expression.");
  const auto result = node.inferred_output("value", results, "Its value.");
  node.check([=](Checking& use) {
    use.outputs[result.index] = checked_formula(use, value.index, [&](const std::string& text) {
      return parse_formula(text, with.variables(use)).kind.type();
    });
  });
  node.reach(Reach());
  node.run([=](Call& call) {
    call.set(result, evaluate(parse_formula(call[value], with.variables(call)), with.values(call),
                              call.warnings()));
  });
}

void check_paired(const Variable& variable, On on, std::size_t port) {
  if (variable.name == "value")
    throw InputMistake(port, "'value' is what the weight calls the value", "choose another name");
  if (variable.kind.on == On::nothing || variable.kind.on == on) return;
  std::string fix = fmt::format("put a to_{} node between them", to_text(on));
  if (variable.kind.on == On::vertices) fix += ", or use vertex_rings or neighborhood_within";
  if (variable.kind.on == On::faces) fix += ", or use face_rings or face_neighborhood";
  throw InputMistake(port,
                     fmt::format("{} is on {}, but 'over' has the neighbours of {}",
                                 in_quotes(variable.name), to_text(variable.kind.on), to_text(on)),
                     fix);
}

Pairs pairs_of(const Value& neighborhood) {
  if (neighborhood.is<Neighborhood>()) {
    const auto& faces = neighborhood.as<Neighborhood>();
    if (faces.all_lists().sample_count() != faces.numbering()->face_order.size())
      throw Error("'over' has the neighbours of colour samples, not of faces or vertices");
    return {On::faces, faces.numbering(), &faces.all_lists()};
  }
  const auto& vertices = neighborhood.as<VertexNeighborhood>();
  return {On::vertices, vertices.numbering, vertices.lists.get()};
}

void declare_gather(NodeDeclaration& node) {
  node.describe(
      "Works out an expression for the neighbours of each vertex or face, and sums it up.",
      "A field `p` is `p.i` at the element and `p.j` at its neighbour. Neighbours whose "
      "value or weight is missing do not count. Vectors go component by component.");
  const auto over = node.untyped_input(
      "over", {&type_of<VertexNeighborhood>(), &type_of<Neighborhood>()}, "The neighbours.");
  const WithPort with(node);
  const auto value = node.fixed_text("value", "The expression, for one neighbour.");
  const auto weight = node.optional_param<std::string>(
      "weight", {.help = "An expression for how much it counts, which may use `value`."});
  const auto reduce = node.choice<Reduction>(
      "reduce",
      {{"mean", Reduction::mean},
       {"sum", Reduction::sum},
       {"min", Reduction::min},
       {"max", Reduction::max},
       {"median", Reduction::median}},
      {.help = "What to make of the values. The last three take those with a positive weight."});
  const auto itself = node.param("itself", true, {.help = "Each is one of its own neighbours."});
  node.needs_beforehand(weight.index);
  const auto result = node.inferred_output(
      "field", field_types({On::vertices, On::faces}, {Item::number, Item::point, Item::flag}),
      "The results. The `min` or `max` of switches is a selection.");
  node.check([=](Checking& use) {
    const On on =
        use.inputs[over.index].type == &type_of<Neighborhood>() ? On::faces : On::vertices;
    const std::vector<Variable> variables = with.variables(use);
    for (const Variable& variable : variables) check_paired(variable, on, with.index());
    PairFormulas formulas = checked_formula(
        use, value.index, [&](const std::string& text) { return PairFormulas(text, variables); });
    if (use.inputs[weight.index].constant)
      checked_formula(use, weight.index,
                      [&](const std::string& text) { formulas.add_weight(text); });
    const Value& word = use.inputs[reduce.index].constant;
    if (!word && formulas.value.kind.item == Item::flag) {
      throw InputMistake(reduce.index, "for switches, 'reduce' must be known before the graph runs",
                         "write it here, or multiply the value by 1");
    }
    const Reduction reduction = word ? reduce.named(to_text(word)) : Reduction::mean;
    use.outputs[result.index] = gathered_kind(on, formulas.value.kind, reduction).type();
  });
  node.reach([=](const Call& call) {
    return call[over].is<Neighborhood>() ? call[over].as<Neighborhood>().reach()
                                         : call[over].as<VertexNeighborhood>().reach;
  });
  node.memory(40);
  node.run([=](Call& call) {
    PairFormulas formulas(call[value], with.variables(call));
    if (const auto text = call[weight]) formulas.add_weight(*text);
    call.set(result, gather_pairs(pairs_of(call[over]), formulas, with.values(call),
                                  {call[reduce], call[itself], call.warnings()}));
  });
}

}  // namespace

void add_formula_nodes(Registry& registry) {
  registry.add_node("Fields", "compute", declare_compute);
  registry.add_node("Fields", "gather", declare_gather);
}

}  // namespace facetflow::internal
