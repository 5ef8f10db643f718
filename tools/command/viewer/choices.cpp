#include "tools/command/viewer/choices.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/support/files.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/formats.h"
#include "facetflow/nodes/select/select.h"
#include "tools/command/editor/signature.h"
#include "tools/command/viewer/parameters.h"

namespace facetflow::viewer {
namespace {

namespace fs = std::filesystem;
using internal::Argument;
using internal::Terminal;

constexpr const char* no_selection = "nothing.txt";

std::string value_in(const Settings& settings, const std::string& name) {
  return settings.contains(name) ? settings.at(name) : "";
}

const Terminal* first_mesh(const std::vector<Terminal>& terminals) {
  const auto found = std::ranges::find(terminals, WireTraits<Mesh>::name, &Terminal::type);
  return found != terminals.end() ? &*found : nullptr;
}

/// With a number added, if that is needed.
fs::path unused_name(const fs::path& name) {
  fs::path path = name;
  std::error_code ignored;
  for (int number = 2; fs::exists(path, ignored); ++number) {
    path = fmt::format("{}-{}{}", name.stem().string(), number, name.extension().string());
  }
  return path;
}

}  // namespace

bool is_selection(const Terminal& terminal) {
  return terminal.type == WireTraits<Selection>::name;
}

std::string shell_word(std::string_view text) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 ||
           std::string_view("_-+=./:,@").find(static_cast<char>(c)) != std::string_view::npos;
  };
  if (!text.empty() && std::ranges::all_of(text, is_plain)) return std::string(text);
  std::string word = "'";
  for (const char c : text) word += c == '\'' ? "'\\''" : std::string(1, c);
  return word + "'";
}

Choices::Choices(const std::vector<Argument>& given, fs::path scratch)
    : scratch_(std::move(scratch)) {
  for (const Argument& argument : given) given_[argument.name] = argument.value;
  internal::write_file(scratch_ / no_selection, "");
}

void Choices::take_interface(const Plan& plan) {
  graph_ = plan.name;
  inputs_ = plan.inputs;
  params_ = plan.params;
  outputs_ = plan.outputs;
}

void Choices::start_anew(const Plan& plan) {
  // A graph without a mesh hands it on to the next.
  const std::string mesh = value_of(mesh_input().empty() ? "input" : mesh_input());
  take_interface(plan);
  given_ = changes_ = painted_ = {};
  claimed_.clear();
  if (!mesh.empty()) given_[mesh_input().empty() ? "input" : mesh_input()] = mesh;
}

void Choices::rename(const std::string& from, const std::string& to) {
  if (from == to) return;
  for (Settings* settings : {&given_, &changes_, &painted_}) {
    settings->erase(to);
    if (settings->contains(from)) settings->emplace(to, settings->extract(from).mapped());
  }
}

void Choices::set(const std::string& name, const std::string& value) {
  if (name == mesh_input()) {
    painted_.clear();
    claimed_.clear();
  }
  painted_.erase(name);
  changes_[name] = value;
  if (value.empty()) {
    changes_.erase(name);
    return;
  }
  for (const std::string& rival : editor::rivals_of(name, params_)) changes_.erase(rival);
}

void Choices::forget(const std::string& parameter) {
  given_.erase(parameter);
  changes_.erase(parameter);
}

void Choices::paint(const std::string& input, const Mesh& mesh, const Selection& selection) {
  painted_[input].clear();
  if (std::ranges::count(selection, 0) == std::ssize(selection)) return;
  // Each painting has a file of its own, so that none changes under a run.
  const fs::path file =
      scratch_ / (internal::digest_of(std::as_bytes(selection.values())).hex() + ".txt");
  if (!fs::exists(file)) write_selection(mesh, selection, file);
  painted_[input] = file.string();
}

void Choices::name_output(const std::string& output, const std::string& file) {
  changes_[output] = file;
}

void Choices::claim_output() {
  claimed_ = output_path();
}

void Choices::check_output() const {
  for (const Terminal& input : inputs_) {
    std::error_code ignored;
    if (!fs::equivalent(value_of(input.name), output_path(), ignored)) continue;
    throw Error(
        fmt::format("{} is an input, so each Save would filter it again; name another output",
                    value_of(input.name)));
  }
}

std::string Choices::mesh_input() const {
  return first_mesh(inputs_) != nullptr ? first_mesh(inputs_)->name : "";
}

std::string Choices::value_of(const std::string& name) const {
  if (painted_.contains(name)) return painted_.at(name);
  if (changes_.contains(name)) return changes_.at(name);
  const auto is_changed = [&](const std::string& rival) { return changes_.contains(rival); };
  return std::ranges::any_of(editor::rivals_of(name, params_), is_changed) ? ""
                                                                           : value_in(given_, name);
}

/// Unless the user has named one: "scan-denoise.ply" in the working folder, or the like.
fs::path Choices::output_path() const {
  const std::string named =
      first_mesh(outputs_) != nullptr ? value_of(first_mesh(outputs_)->name) : "";
  if (!named.empty() || !claimed_.empty()) return named.empty() ? claimed_ : fs::path(named);
  const std::string input = inputs_.empty() ? "" : value_of(inputs_.front().name);
  const fs::path source = input.empty() ? "mesh" : input;
  const bool known =
      std::ranges::count(internal::mesh_extensions(), internal::extension_of(source)) > 0;
  return unused_name(fmt::format("{}-{}{}", source.stem().string(),
                                 fs::path(graph_).stem().string(),
                                 known ? source.extension().string() : ".ply"));
}

Settings Choices::settings() const {
  Settings values;
  for (const Terminal& parameter : params_) {
    if (const std::string value = value_of(parameter.name); !value.empty())
      values[parameter.name] = value;
  }
  return values;
}

std::vector<Argument> Choices::arguments(bool to_save) const {
  std::vector<Argument> arguments;
  const auto add = [&](const Terminal& terminal, const std::string& otherwise = "") {
    const std::string value = value_of(terminal.name);
    if (!value.empty() || !otherwise.empty())
      arguments.push_back({terminal.name, value.empty() ? otherwise : value});
  };
  for (const Terminal& input : inputs_)
    add(input, input.required && is_selection(input) ? (scratch_ / no_selection).string() : "");
  for (const Terminal& parameter : params_) add(parameter);
  for (const Terminal& output : outputs_) {
    if (to_save) add(output, &output == first_mesh(outputs_) ? output_path().string() : "");
  }
  return arguments;
}

bool Choices::operator==(const Choices& other) const {
  return given_ == other.given_ && changes_ == other.changes_ && painted_ == other.painted_;
}

fs::path Choices::saved_path(const std::string& selection) const {
  std::string name = fmt::format("{}-{}.txt", output_path().stem().string(), selection);
  std::ranges::replace(name, '/', '_');
  return output_path().parent_path() / name;
}

std::vector<std::string> Choices::save_selections() const {
  std::vector<std::string> paths;
  for (const auto& [name, file] : painted_) {
    if (file.empty()) continue;
    internal::write_file(saved_path(name), internal::read_file(file).view());
    paths.push_back(saved_path(name).string());
  }
  return paths;
}

bool Choices::has_painting() const {
  return std::ranges::any_of(painted_, [](const auto& entry) { return !entry.second.empty(); });
}

std::vector<std::string> Choices::hints() const {
  std::vector<std::string> hints;
  std::vector<std::string> unpainted;
  for (const auto* terminals : {&inputs_, &params_}) {
    for (const Terminal& terminal : *terminals) {
      if (!terminal.required || !value_of(terminal.name).empty()) continue;
      if (is_selection(terminal)) {
        unpainted.push_back(terminal.name);
      } else {
        hints.push_back(fmt::format("Choose a {} for `{}`.",
                                    terminals == &inputs_ ? terminal.type : "value",
                                    terminal.name));
      }
    }
  }
  if (!unpainted.empty())
    hints.push_back("Paint " + internal::join(unpainted, " and ") + " on the left.");
  return hints;
}

Json Choices::describe_parameters() const {
  Json parameters = Json::array();
  for (const Terminal& parameter : params_) {
    const auto or_default = [&](const std::string& value) {
      return value.empty() ? parameter.default_text : value;
    };
    Json described = describe_parameter(parameter, or_default(value_in(given_, parameter.name)),
                                        or_default(value_of(parameter.name)));
    described["isGiven"] = !value_of(parameter.name).empty();
    described["isChanged"] = changes_.contains(parameter.name);
    parameters.push_back(std::move(described));
  }
  return parameters;
}

/// A file that was dropped on the page goes by its own name, and a painting by the one it will get.
std::string Choices::shown_name(const std::string& name, const std::string& file) const {
  if (!file.starts_with(scratch_.string())) return file;
  return (fs::path(file).parent_path() == scratch_ ? saved_path(name) : fs::path(file).filename())
      .string();
}

Json Choices::describe_files() const {
  Json files = Json::array();
  for (const auto* terminals : {&inputs_, &outputs_}) {
    for (const Terminal& terminal : *terminals) {
      const bool is_result = &terminal == first_mesh(outputs_);
      files.push_back({{"name", terminal.name},
                       {"type", terminal.type},
                       {"help", terminal.info.help},
                       {"isInput", terminals == &inputs_},
                       {"required", terminal.required || is_result},
                       {"file", is_result ? output_path().string()
                                          : shown_name(terminal.name, value_of(terminal.name))}});
    }
  }
  return files;
}

std::string Choices::command_line() const {
  std::string line = shell_word(graph_);
  for (const auto& [name, value, data] : arguments(true))
    line += fmt::format(" {}={}", shell_word(name), shell_word(shown_name(name, value)));
  return line;
}

}  // namespace facetflow::viewer
