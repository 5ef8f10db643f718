#include "tools/command/viewer/choices.h"

#include <algorithm>

#include <fmt/core.h>

#include "facetflow/framework/support/files.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/formats.h"
#include "facetflow/nodes/select/select.h"
#include "tools/command/viewer/parameters.h"

namespace facetflow::viewer {
namespace {

namespace fs = std::filesystem;
using internal::Argument;
using internal::Request;
using internal::Terminal;

const std::string* value_in(const Request& request, const std::string& name) {
  const auto argument = std::ranges::find(request.arguments, name, &Argument::name);
  return argument != request.arguments.end() ? &argument->value : nullptr;
}

void assign(Request& request, const std::string& name, const std::string& value) {
  std::erase_if(request.arguments, [&](const Argument& argument) { return argument.name == name; });
  if (!value.empty()) request.arguments.push_back({name, value});
}

/// The parameters that cannot be given beside this one.
std::vector<std::string> rivals_of(const std::string& name, const Plan& interface) {
  std::vector<std::string> rivals;
  for (const Terminal& other : interface.params) {
    if (other.name == name)
      rivals.insert(rivals.end(), other.replaces.begin(), other.replaces.end());
    if (std::ranges::count(other.replaces, name) > 0) rivals.push_back(other.name);
  }
  return rivals;
}

const Terminal* first_mesh(const std::vector<Terminal>& terminals) {
  const auto found = std::ranges::find(terminals, WireTraits<Mesh>::name, &Terminal::type);
  return found != terminals.end() ? &*found : nullptr;
}

/// "scan-denoise.ply" in the working folder, or the like.
fs::path suggested_output(const Request& given, const Plan& interface) {
  const std::string* input =
      interface.inputs.empty() ? nullptr : value_in(given, interface.inputs.front().name);
  const fs::path source = input != nullptr ? *input : "mesh";
  const bool known =
      std::ranges::count(internal::mesh_extensions(), internal::extension_of(source)) > 0;
  return fmt::format("{}-{}{}", source.stem().string(), fs::path(given.graph).stem().string(),
                     known ? source.extension().string() : ".ply");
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

template <class File>
void check_same_files(const Plan& plan, const std::vector<fs::path>& allowed) {
  for (const fs::path& file : plan.files<File>()) {
    if (std::ranges::count(allowed, file) > 0) continue;
    throw Error(fmt::format("the page cannot choose files; name {} on the command line",
                            internal::in_quotes(file.string())));
  }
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

Choices::Choices(const Registry& registry, Request given, fs::path scratch)
    : registry_(&registry), given_(std::move(given)), scratch_(std::move(scratch)) {
  internal::write_file(scratch_ / "nothing.txt", "");
  read_interface();
  const Terminal* output = first_mesh(interface_->outputs);
  const std::string* named = output != nullptr ? value_in(given_, output->name) : nullptr;
  if (named == nullptr) suggestion_ = suggested_output(given_, *interface_);
  output_ = named != nullptr ? fs::path(*named) : unused_name(suggestion_);
  read_files();
  for (const fs::path& input : may_read_) {
    std::error_code ignored;
    if (!fs::exists(input, ignored)) throw Error(input.string() + " does not exist");
    if (!fs::equivalent(input, output_, ignored)) continue;
    throw Error(fmt::format(
        "{} is an input, so each Save would filter it again; name another output", input.string()));
  }
}

void Choices::claim_output() {
  if (!suggestion_.empty()) output_ = unused_name(std::exchange(suggestion_, {}));
}

void Choices::set(const std::string& parameter, const std::string& value) {
  changes_[parameter] = value;
  if (value.empty()) {
    changes_.erase(parameter);
    return;
  }
  for (const std::string& rival : rivals_of(parameter, *interface_)) changes_.erase(rival);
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

void Choices::read_interface() {
  interface_ = std::make_shared<const Plan>(
      internal::compile(*registry_, {.graph = given_.graph, .to_run = false}));
}

void Choices::read_files() {
  const Plan given = internal::compile(*registry_, request({}, true));
  may_read_ = given.files<InputFile>();
  may_write_ = given.files<OutputFile>();
}

void Choices::take_reading(const Choices& copy) {
  interface_ = copy.interface_;
  may_read_ = copy.may_read_;
  may_write_ = copy.may_write_;
}

Request Choices::request(const Settings& changes, bool to_save) const {
  Request request = given_;
  for (const Terminal& parameter : interface_->params) {
    if (!changes.contains(parameter.name)) continue;
    assign(request, parameter.name, changes.at(parameter.name));
    for (const std::string& rival : rivals_of(parameter.name, *interface_))
      assign(request, rival, "");
  }
  for (const Terminal& input : interface_->inputs) {
    if (!is_selection(input)) continue;
    if (painted_.contains(input.name)) assign(request, input.name, painted_.at(input.name));
    if (input.required && value_in(request, input.name) == nullptr) {
      assign(request, input.name, (scratch_ / "nothing.txt").string());
    }
  }
  for (const Terminal& output : interface_->outputs) {
    const bool is_result = &output == first_mesh(interface_->outputs);
    if (to_save && is_result) assign(request, output.name, output_.string());
    if (to_save) continue;
    assign(request, output.name, "");
    request.keep.push_back(output.name);
  }
  return request;
}

Plan Choices::compile(bool to_save) const {
  Plan plan = internal::compile(*registry_, request(changes_, to_save));
  std::vector<fs::path> inputs = may_read_;
  inputs.push_back(scratch_ / "nothing.txt");
  for (const auto& painting : painted_) inputs.emplace_back(painting.second);
  check_same_files<InputFile>(plan, inputs);
  check_same_files<OutputFile>(plan, may_write_);
  return plan;
}

fs::path Choices::saved_path(const std::string& selection) const {
  std::string name = fmt::format("{}-{}.txt", output_.stem().string(), selection);
  std::ranges::replace(name, '/', '_');
  return output_.parent_path() / name;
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

std::vector<std::string> Choices::unpainted() const {
  const Request present = request({}, false);
  std::vector<std::string> names;
  for (const Terminal& input : interface_->inputs) {
    const std::string* file = value_in(present, input.name);
    if (file != nullptr && *file == scratch_ / "nothing.txt") names.push_back(input.name);
  }
  return names;
}

Json Choices::describe_parameters() const {
  const Request present = request(changes_, false);
  Json parameters = Json::array();
  for (const Terminal& parameter : interface_->params) {
    const auto text_in = [&](const Request& request) {
      const std::string* value = value_in(request, parameter.name);
      return value != nullptr ? *value : parameter.default_text;
    };
    parameters.push_back(describe_parameter(parameter, text_in(given_), text_in(present)));
  }
  return parameters;
}

std::string Choices::command_line() const {
  std::string line = shell_word(given_.graph);
  for (const auto& [name, value, data] : request(changes_, true).arguments) {
    const bool painted = value.starts_with(scratch_.string());
    line += fmt::format(" {}={}", shell_word(name),
                        shell_word(painted ? saved_path(name).string() : value));
  }
  return line;
}

}  // namespace facetflow::viewer
