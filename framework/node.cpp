#include "facetflow/framework/node.h"

#include <algorithm>

#include <fmt/format.h>

namespace facetflow {

using internal::InputSpec;
using internal::OutputSpec;

void NodeDeclaration::describe(std::string summary, std::string details) {
  type_->summary = std::move(summary);
  type_->details = std::move(details);
}

Input<InputFile> NodeDeclaration::input_file(std::string name, std::string help,
                                             FindCompanions companions) {
  const auto file = required_param<InputFile>(std::move(name), {.help = std::move(help)});
  type_->inputs.back().companions = std::move(companions);
  return file;
}

Input<internal::Value> NodeDeclaration::untyped_input(std::string name, Types types,
                                                      std::string help, bool required) {
  return {add_port(std::move(name), std::move(types), required, std::move(help))};
}

Input<internal::NamedValues> NodeDeclaration::named_inputs(std::string name, Types types,
                                                           std::string help, bool required) {
  const std::size_t index = add_port(std::move(name), std::move(types), required, std::move(help));
  type_->inputs[index].is_map = true;
  return {index};
}

Input<std::string> NodeDeclaration::fixed_text(std::string name, std::string help) {
  const auto text = required_param<std::string>(std::move(name), {.help = std::move(help)});
  type_->inputs[text.index].is_fixed = true;
  return text;
}

Output<internal::Value> NodeDeclaration::inferred_output(std::string name, Types options,
                                                         std::string help) {
  return {add_output({std::move(name), nullptr, std::move(help), std::move(options)})};
}

std::size_t NodeDeclaration::add_port(std::string name,
                                      std::vector<const internal::ValueType*> types, bool required,
                                      std::string help) {
  return add_input({.name = std::move(name),
                    .types = std::move(types),
                    .required = required,
                    .info = {.help = std::move(help)}});
}

std::size_t NodeDeclaration::add_param(std::string name, const internal::ValueType& type,
                                       internal::Value default_value, ParamInfo info) {
  const bool required = !default_value;
  if (!required) {
    if (const auto reason = internal::violation(info, default_value)) {
      throw Error(fmt::format("{}: the default of '{}' {}", type_->name, name, *reason));
    }
  }
  return add_input({.name = std::move(name),
                    .types = {&type},
                    .is_param = true,
                    .required = required,
                    .default_value = std::move(default_value),
                    .info = std::move(info)});
}

std::size_t NodeDeclaration::add_input(InputSpec spec) {
  if (spec.name == "type" || std::ranges::count(type_->inputs, spec.name, &InputSpec::name) > 0) {
    throw Error(fmt::format("{}: the input name '{}' is taken", type_->name, spec.name));
  }
  type_->inputs.push_back(std::move(spec));
  return type_->inputs.size() - 1;
}

std::size_t NodeDeclaration::add_output(OutputSpec spec) {
  if (std::ranges::count(type_->outputs, spec.name, &OutputSpec::name) > 0) {
    throw Error(fmt::format("{}: the output name '{}' is taken", type_->name, spec.name));
  }
  type_->outputs.push_back(std::move(spec));
  return type_->outputs.size() - 1;
}

}  // namespace facetflow
