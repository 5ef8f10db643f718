#include "tools/command/cli/reference.h"

#include <map>
#include <ranges>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "tools/command/cli/common/console.h"

namespace facetflow::cli {
namespace {

using Row = Reference::Row;

std::string full_help(const ParamInfo& info, bool optional_port = false) {
  std::vector<std::string> notes;
  for (std::string note :
       {info.symbol, info.unit.empty() ? "" : "in " + info.unit, internal::describe_limits(info),
        std::string(optional_port ? "optional" : "")}) {
    if (!note.empty()) notes.push_back(std::move(note));
  }
  if (notes.empty()) return info.help;
  return fmt::format("{}{}({})", info.help, info.help.empty() ? "" : " ",
                     internal::join(notes, "; "));
}

std::string markdown_cell(std::string_view text, bool code) {
  if (text.empty()) return "";
  std::string escaped;
  for (const char c : text) {
    if (c == '|' || (!code && (c == '<' || c == '*' || c == '['))) escaped += '\\';
    escaped += c == '\n' ? ' ' : c;
  }
  return code ? "`" + escaped + "`" : escaped;
}

}  // namespace

Reference reference_of(const internal::NodeType& type) {
  Reference reference{
      type.name, type.summary, type.details, {{"Inputs"}, {"Parameters"}, {"Outputs"}}};
  for (const internal::InputSpec& input : type.inputs) {
    std::string default_text = input.default_value ? to_text(input.default_value) : "";
    if (input.is_param && input.required) default_text = "required";
    reference.sections[input.is_param ? 1 : 0].rows.push_back(
        {input.name, input.type_names(), default_text,
         full_help(input.info, !input.required && !input.default_value)});
  }
  for (const internal::OutputSpec& output : type.outputs) {
    reference.sections[2].rows.push_back({output.name, output.type_names(), "", output.help});
  }
  return reference;
}

Reference reference_of(const internal::Builtin& builtin) {
  Reference reference{builtin.name, builtin.summary, "", {{"Keys"}}};
  for (const auto& key : builtin.keys)
    reference.sections[0].rows.push_back({key.name, "", "", key.help});
  return reference;
}

Reference reference_of(const internal::Plan& plan) {
  Reference reference{plan.name, plan.description, "", {{"Inputs"}, {"Parameters"}, {"Outputs"}}};
  for (const internal::Terminal& input : plan.inputs) {
    reference.sections[0].rows.push_back(
        {input.name, input.type, "", full_help(input.info, !input.required), input.exposed_by});
  }
  for (const internal::Terminal& param : plan.params) {
    ParamInfo info = param.info;
    if (!param.replaces.empty())
      info.help += " It takes the place of `" + internal::join(param.replaces, "`, `") + "`.";
    reference.sections[1].rows.push_back(
        {param.name, param.type, param.required ? "required" : param.default_text,
         full_help(info, !param.required && param.default_text.empty()), param.exposed_by});
  }
  for (const internal::Terminal& output : plan.outputs) {
    reference.sections[2].rows.push_back({output.name, output.type, "", output.info.help});
  }
  return reference;
}

Reference abridged(Reference reference) {
  std::map<std::string, std::vector<std::string>> names;
  for (Reference::Section& section : reference.sections) {
    for (const Row& row : section.rows) {
      if (!row.exposed_by.empty()) names[row.exposed_by].push_back("`" + row.name + "`");
    }
    std::erase_if(section.rows, [](const Row& row) { return !row.exposed_by.empty(); });
  }
  std::vector<std::string> sources;
  for (const auto& [type, settings] : std::views::reverse(names))
    sources.push_back(fmt::format("{} of the node {}", internal::join(settings, ", "), type));
  if (!sources.empty())
    reference.details += "It also takes " + internal::join(sources, "; and ") + ".";
  return reference;
}

std::string as_text(const Reference& reference) {
  std::string text = format_table({{reference.name + ": " + reference.summary}});
  if (!reference.details.empty()) text += "\n" + format_table({{reference.details}});
  for (const Reference::Section& section : reference.sections) {
    if (section.rows.empty()) continue;
    std::vector<std::vector<std::string>> rows;
    for (const Row& row : section.rows) {
      // A long default would squeeze every row's help.
      const bool is_long = row.default_text.size() > 20;
      rows.push_back({row.name, row.type, is_long ? "" : row.default_text,
                      is_long ? row.help + " Default: " + row.default_text : row.help});
    }
    text += "\n" + section.title + "\n" + format_table(rows, 2);
  }
  return text;
}

std::string as_markdown(const Reference& reference, int heading_level) {
  std::string text =
      fmt::format("\n{:#<{}} {}\n\n{}{}{}\n\n", "", heading_level, reference.name,
                  markdown_cell(reference.summary, false), reference.details.empty() ? "" : " ",
                  markdown_cell(reference.details, false));
  text += "| | Name | Type | Default | Meaning |\n|---|---|---|---|---|\n";
  for (const Reference::Section& section : reference.sections) {
    for (const Row& row : section.rows) {
      text += fmt::format("| {} | {} | {} | {} | {} |\n",
                          &row == section.rows.data() ? section.title : "",
                          markdown_cell(row.name, true), markdown_cell(row.type, false),
                          markdown_cell(row.default_text, row.default_text != "required"),
                          markdown_cell(row.help, false));
    }
  }
  return text;
}

}  // namespace facetflow::cli
