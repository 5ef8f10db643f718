#include "tools/command/editor/signature.h"

#include <algorithm>

#include "facetflow/framework/builtins.h"

namespace facetflow::editor {
namespace {

using internal::Terminal;

Types names_of_types(const std::vector<const internal::ValueType*>& types) {
  Types names;
  for (const internal::ValueType* type : types) names.push_back(type->name);
  return names;
}

Signature signature_of(const internal::Builtin& builtin) {
  Signature signature{builtin.name, "Control", builtin.summary};
  for (const auto& [name, help] : builtin.keys) {
    if (name == "times") signature.params.push_back({name, "integer", {.help = help, .min = 0}});
    if (name == "by")
      signature.params.push_back({.name = name, .info = {.help = help}, .required = true});
    if (name == "start" || name == "cases")
      signature.inputs.push_back({.name = name, .help = help, .is_map = true});
    if (name == "over" || name == "grid")
      signature.inputs.push_back({.name = name, .types = {any_list}, .help = help, .is_map = true});
  }
  // A wire that is dropped on it is a value to carry.
  if (builtin.name == "repeat") std::ranges::reverse(signature.inputs);
  signature.outputs = {{"value", builtin.name == "map" ? Types{any_list} : Types()}};
  return signature;
}

}  // namespace

const Terminal* Signature::param(std::string_view key) const {
  const auto found = std::ranges::find(params, key, &Terminal::name);
  return found != params.end() ? &*found : nullptr;
}

Signature signature_of(const internal::NodeType& type) {
  Signature signature{type.name, type.family, type.summary, type.details};
  for (const internal::InputSpec& input : type.inputs) {
    if (input.is_param) {
      signature.params.push_back(
          {.name = input.name,
           .type = input.types.size() == 1 ? input.types.front()->name : "",
           .info = input.info,
           .default_text = input.default_value ? to_text(input.default_value) : "",
           .required = input.required});
    } else {
      signature.inputs.push_back(
          {input.name, input.types.empty() ? Types{any_list} : names_of_types(input.types),
           input.info.help, input.required, input.is_map});
    }
  }
  for (const internal::OutputSpec& output : type.outputs) {
    signature.outputs.push_back(
        {output.name,
         output.type != nullptr ? Types{output.type->name} : names_of_types(output.options),
         output.help});
  }
  return signature;
}

Signature signature_of(const internal::Plan& plan) {
  Signature signature{.name = plan.name,
                      .family = "Standard graphs",
                      .summary = plan.description,
                      .params = plan.params};
  for (const Terminal& input : plan.inputs)
    signature.inputs.push_back({input.name, types_of(input), input.info.help, input.required});
  for (const Terminal& output : plan.outputs) {
    signature.outputs.insert(
        output.name == "output" ? signature.outputs.begin() : signature.outputs.end(),
        {output.name, types_of(output), output.info.help});
  }
  return signature;
}

const Signature* builtin_signature(std::string_view name) {
  static const std::vector<Signature> all = [] {
    std::vector<Signature> signatures;
    for (const internal::Builtin& builtin : internal::builtins())
      signatures.push_back(signature_of(builtin));
    return signatures;
  }();
  const auto found = std::ranges::find(all, name, &Signature::name);
  return found != all.end() ? &*found : nullptr;
}

Types types_of(const Terminal& param) {
  if (param.type.empty() || param.type == "any") return {};
  return {param.type == "list" ? any_list : param.type};
}

std::vector<std::string> rivals_of(const std::string& name, const std::vector<Terminal>& params) {
  std::vector<std::string> rivals;
  for (const Terminal& other : params) {
    if (other.name == name)
      rivals.insert(rivals.end(), other.replaces.begin(), other.replaces.end());
    if (std::ranges::count(other.replaces, name) > 0) rivals.push_back(other.name);
  }
  return rivals;
}

bool is_textual(const Types& types) {
  return types.size() == 1 && (types.front() == "text" || types.front() == "list<text>" ||
                               types.front().find("put_file") != std::string::npos);
}

bool is_file(const Types& types) {
  return types.size() == 1 && types.front().ends_with("put_file");
}

bool fits(const Types& given, const Types& wanted) {
  const auto is_number = [](const std::string& type) {
    return type == "number" || type == "integer";
  };
  const auto is_like = [&](const std::string& a, const std::string& b) {
    return a == b || (is_number(a) && (is_number(b) || b == "amount")) ||
           (a.starts_with("list<") && b.starts_with("list<") && (a == any_list || b == any_list));
  };
  return given.empty() || wanted.empty() ||
         std::ranges::find_first_of(given, wanted, is_like) != given.end();
}

}  // namespace facetflow::editor
