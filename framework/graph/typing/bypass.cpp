#include "facetflow/framework/graph/typing/bypass.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

bool is_port(const ResolvedNode& node, const std::string& name) {
  if (const auto* graph = std::get_if<std::unique_ptr<ResolvedGraph>>(&node.type))
    return std::ranges::count((*graph)->document->inputs, name, &GraphInput::name) > 0;
  const std::vector<InputSpec>& inputs = std::get<const NodeType*>(node.type)->inputs;
  return !std::ranges::find(inputs, name, &InputSpec::name)->is_param;
}

/// What its ports take, in the order in which they are written; of a loop, its first values.
std::vector<Meaning> wires_into(Typing& typing, const ResolvedNode& node) {
  const auto* loop = std::get_if<std::unique_ptr<ResolvedLoop>>(&node.type);
  std::vector<Meaning> wires;
  for (const ResolvedValue& setting : loop != nullptr ? (*loop)->start : node.settings) {
    if (loop == nullptr && !is_port(node, setting.yaml->key)) continue;
    const Meaning value = typing.names.evaluate(setting);
    wires.push_back(typing.names.follow(value));
    for (const Meaning& item : value.items) wires.push_back(typing.names.follow(item));
  }
  return wires;
}

}  // namespace

Meaning bypass(Typing& typing, const ResolvedNode& node, Meaning outputs) {
  if (outputs.items.empty()) return outputs;
  std::vector<Meaning> wires = wires_into(typing, node);
  const bool is_loop = std::holds_alternative<std::unique_ptr<ResolvedLoop>>(node.type);
  for (Meaning& output : outputs.items) {
    if (!output.is(Meaning::Kind::wire)) continue;
    const auto wire = std::ranges::find(wires, output.wire_type(), &Meaning::wire_type);
    if (wire != wires.end()) {
      const std::string name = output.field;
      output = wire_to(*wire->block, wire->slot);
      output.field = name;
      if (is_loop) wires.erase(wire);  // Each carried value has its own.
    } else if (&output == outputs.items.data() &&
               std::ranges::count(wires, Meaning::Kind::broken, &Meaning::kind) == 0) {
      typing.diagnostics->error(
          node.yaml->find("bypass")->key_where,
          fmt::format("{} cannot be bypassed, since it gives {} and takes none",
                      in_quotes(node.yaml->key), output.wire_type()->name));
    } else {
      output.kind = Meaning::Kind::open;
      output.is_withdrawn = true;
      output.text = node.yaml->key + "." + output.field;
    }
  }
  return outputs;
}

}  // namespace facetflow::internal
