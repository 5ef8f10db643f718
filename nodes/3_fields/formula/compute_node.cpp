#include <fmt/core.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/families.h"
#include "facetflow/nodes/formula/formula.h"

namespace facetflow::internal {
namespace {

Variable checked_variable(const KnownInput& input, std::size_t port) {
  if (!is_variable_name(input.name)) {
    throw InputMistake(port,
                       fmt::format("an expression cannot spell the name {}", in_quotes(input.name)),
                       "use letters, digits and '_'");
  }
  if (input.constant && input.type->element != nullptr && input.constant.items().size() != 3)
    throw InputMistake(port,
                       fmt::format("{} must have 3 numbers to be a vector", in_quotes(input.name)));
  return {input.name, kind_in_formula(*input.type)};
}

void declare_compute(NodeDeclaration& node) {
  node.describe(
      "Computes a number, a switch, a field or a selection from others.",
      "The type follows from the expression. The manual's page on fields has the language.");
  node.cheap();
  NodeDeclaration::Types results =
      field_types({On::nothing}, {Item::number, Item::flag, Item::point});
  NodeDeclaration::Types accepted = results;
  accepted.push_back(&type_of<Mesh>());
  for (const ValueType* type : all_field_types()) {
    accepted.push_back(type);
    if (kind_in_formula(*type).item != Item::direction) results.push_back(type);
  }
  const auto with =
      node.named_inputs("with", accepted, "The names that the expression uses.", false);
  const auto value = node.fixed_text("value", "The expression.");
  const auto result = node.inferred_output("value", results, "Its value.");
  node.check([=](Checking& use) {
    std::vector<Variable> variables;
    for (const KnownInput& input : use.named)
      variables.push_back(checked_variable(input, with.index));
    try {
      const auto& text = use.inputs[value.index].constant.as<std::string>();
      use.outputs[result.index] = parse_formula(text, variables).kind.type();
    } catch (const FormulaError& error) {
      throw InputMistake(value.index, error.what(), error.fix, error.offset);
    }
  });
  node.run([=](Call& call) {
    std::vector<Variable> variables;
    for (const auto& [name, given] : call[with].entries)
      variables.push_back({name, kind_in_formula(given.type())});
    call.set(result, evaluate(parse_formula(call[value], variables), call[with], call.warnings()));
  });
}

}  // namespace

void add_compute_node(Registry& registry) {
  registry.add_node("Fields", "compute", declare_compute);
}

}  // namespace facetflow::internal
