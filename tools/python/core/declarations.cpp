#include "tools/python/core/declarations.h"

#include <algorithm>

#include "facetflow/framework/support/text.h"
#include "tools/command/cli/reference.h"
#include "tools/python/core/text.h"
#include "tools/python/core/values.h"

namespace facetflow::python {
namespace {

struct Port {
  std::string name;
  std::vector<std::string> types;
  bool is_param = false;
  bool required = false;
  bool is_map = false;
  std::string default_text;
  std::vector<std::string> choices;
};

std::vector<std::string> type_names(const std::vector<const internal::ValueType*>& types) {
  std::vector<std::string> names;
  names.reserve(types.size());
  for (const internal::ValueType* type : types) names.push_back(type->name);
  return names;
}

nb::list described(const std::vector<Port>& ports, std::span<const cli::Reference::Section> help) {
  nb::list list;
  for (const Port& port : ports) {
    nb::dict entry;
    entry["name"] = str_of(port.name);
    entry["types"] = strs_of(port.types);
    entry["is_param"] = port.is_param;
    entry["required"] = port.required;
    entry["is_map"] = port.is_map;
    entry["default_text"] = str_of(port.default_text);
    entry["choices"] = strs_of(port.choices);
    for (const cli::Reference::Section& section : help) {
      const auto row = std::ranges::find(section.rows, port.name, &cli::Reference::Row::name);
      if (row != section.rows.end()) entry["help"] = str_of(row->help);
    }
    list.append(entry);
  }
  return list;
}

nb::dict described(const cli::Reference& reference, const std::vector<Port>& inputs,
                   const std::vector<Port>& outputs) {
  nb::dict declaration;
  declaration["name"] = str_of(reference.name);
  declaration["summary"] = str_of(reference.summary);
  declaration["details"] = str_of(reference.details);
  declaration["inputs"] = described(inputs, std::span(reference.sections).first(2));
  declaration["outputs"] = described(outputs, std::span(reference.sections).last(1));
  return declaration;
}

Port port_of(const internal::Terminal& terminal, bool is_param) {
  const bool is_typed = !terminal.type.empty() && terminal.type != "any" && terminal.keys.empty();
  return {.name = terminal.name,
          .types = is_typed ? std::vector{terminal.type} : std::vector<std::string>(),
          .is_param = is_param,
          .required = terminal.required,
          .default_text = terminal.matters_if_given ? "" : terminal.default_text,
          .choices = terminal.info.choices};
}

const internal::ValueType& declared_type(nb::handle port) {
  return type_named(text_of(port.attr("types")[0]));
}

internal::InputSpec spec_of(nb::handle port) {
  const nb::object fallback = port.attr("default");
  return {.name = text_of(port.attr("name")),
          .types = {&declared_type(port)},
          .is_param = nb::cast<bool>(port.attr("is_param")),
          .required = nb::cast<bool>(port.attr("required")),
          .default_value =
              fallback.is_none() ? internal::Value() : value_of(fallback, declared_type(port)),
          .info = {.help = text_of(port.attr("help")), .choices = texts_of(port.attr("choices"))}};
}

/// The host gives the outputs and the warnings; or text, which is why the node failed.
void call_host(Line& line, const std::string& name, std::size_t input_count,
               const std::vector<const internal::ValueType*>& output_types, Call& call) {
  std::optional<std::string> failure;
  std::vector<std::string> warnings;
  line.ask([&](nb::handle host) {
    nb::list inputs;
    for (std::size_t i = 0; i < input_count; ++i)
      inputs.append(object_of(call[Input<internal::Value>{i}]));
    const nb::object result = host.attr("call")(str_of(name), inputs);
    if (nb::isinstance<nb::str>(result)) {
      failure = text_of(result);
      return;
    }
    for (std::size_t i = 0; i < output_types.size(); ++i)
      call.set(Output<internal::Value>{i}, value_of(result[0][i], *output_types[i]));
    warnings = texts_of(result[1]);
  });
  if (failure) throw Error(*failure);
  std::ranges::for_each(warnings, call.warnings());
}

/// A number, or the name of the parameter that has it.
std::function<double(const Call&)> length_of(nb::handle given, nb::handle ports) {
  if (!nb::isinstance<nb::str>(given))
    return [number = nb::cast<double>(given)](const Call&) { return number; };
  std::size_t index = 0;
  for (const nb::handle port : ports) {
    if (text_of(port.attr("name")) == text_of(given)) break;
    ++index;
  }
  return [index](const Call& call) {
    const internal::Value& value = call[Input<internal::Value>{index}];
    if (!value) return 0.0;
    return value.is<int>() ? value.as<int>() : value.as<double>();
  };
}

void declare_reach(NodeDeclaration& node, nb::handle reach, nb::handle ports) {
  node.reach([rings = length_of(reach.attr("rings"), ports),
              distance = length_of(reach.attr("distance"), ports),
              fades = nb::cast<bool>(reach.attr("fades"))](const Call& call) {
    return Reach{rings(call), distance(call), fades};
  });
}

}  // namespace

nb::dict declaration_of(const internal::NodeType& type) {
  std::vector<Port> inputs;
  inputs.reserve(type.inputs.size());
  for (const internal::InputSpec& input : type.inputs) {
    inputs.push_back({input.name, type_names(input.types), input.is_param, input.required,
                      input.is_map, input.default_value ? to_text(input.default_value) : "",
                      input.info.choices});
  }
  std::vector<Port> outputs;
  outputs.reserve(type.outputs.size());
  for (const internal::OutputSpec& output : type.outputs) {
    outputs.push_back({output.name, type_names(output.type != nullptr ? std::vector{output.type}
                                                                      : output.options)});
  }
  return described(cli::reference_of(type), inputs, outputs);
}

nb::dict declaration_of(const internal::Plan& plan) {
  std::vector<Port> inputs;
  inputs.reserve(plan.inputs.size() + plan.params.size());
  for (const internal::Terminal& input : plan.inputs) inputs.push_back(port_of(input, false));
  for (const internal::Terminal& param : plan.params) inputs.push_back(port_of(param, true));
  std::vector<Port> outputs;
  outputs.reserve(plan.outputs.size());
  for (const internal::Terminal& output : plan.outputs) outputs.push_back(port_of(output, false));
  return described(cli::reference_of(plan), inputs, outputs);
}

void add_python_node(Registry& registry, nb::handle declaration,
                     const std::function<Line&()>& line) {
  const std::string name = text_of(declaration.attr("name"));
  registry.add_node("Python", name, [&](NodeDeclaration& node) {
    node.describe(text_of(declaration.attr("summary")), text_of(declaration.attr("details")));
    std::size_t input_count = 0;
    for (const nb::handle port : declaration.attr("inputs"))
      input_count = node.add_input(spec_of(port)) + 1;
    std::vector<const internal::ValueType*> output_types;
    for (const nb::handle port : declaration.attr("outputs")) {
      output_types.push_back(&declared_type(port));
      node.add_output(
          {text_of(port.attr("name")), output_types.back(), text_of(port.attr("help"))});
    }
    if (const nb::object reach = declaration.attr("reach"); !reach.is_none())
      declare_reach(node, reach, declaration.attr("inputs"));
    node.revision([=] {
      std::string revision;
      line().ask([&](nb::handle host) { revision = text_of(host.attr("revision")(str_of(name))); });
      return revision;
    });
    node.run([=](Call& call) { call_host(line(), name, input_count, output_types, call); });
  });
}

}  // namespace facetflow::python
