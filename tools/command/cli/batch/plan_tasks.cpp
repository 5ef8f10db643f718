#include <algorithm>
#include <map>
#include <set>

#include <fmt/format.h>

#include "facetflow/framework/cache/keys.h"
#include "facetflow/framework/support/files.h"
#include "facetflow/framework/support/system.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/stream/read_spooled.h"
#include "tools/command/cli/batch/batch.h"
#include "tools/command/cli/batch/names.h"
#include "tools/command/cli/common/arguments.h"

namespace facetflow::cli {
namespace {

namespace fs = std::filesystem;

/// Who reads and who writes each file, however its path is spelt.
class Claims {
 public:
  void read(const fs::path& file) { readers_.emplace(internal::identity_of(file), file); }

  void write(const fs::path& file, const std::string& input) {
    const auto [entry, first] = writers_.emplace(internal::identity_of(file), input);
    if (first) return;
    throw UsageError(fmt::format(
        "{} and {} would both write {}; put {{stem}}, {{name}} or {{parent}} in the output's name",
        entry->second, input, file.string()));
  }

  void check_inputs_are_safe() const {
    for (const auto& [file, spelling] : readers_) {
      if (!writers_.contains(file)) continue;
      throw UsageError(
          fmt::format("{} is an input, and the result of {} would overwrite it; write elsewhere",
                      spelling.string(), writers_.at(file)));
    }
  }

 private:
  std::map<fs::path, fs::path> readers_;
  std::map<fs::path, std::string> writers_;
};

void claim_files(const internal::Plan& plan, Task& task, Claims& claims) {
  for (const fs::path& file : plan.files<InputFile>()) claims.read(file);
  for (const fs::path& file : plan.files<OutputFile>()) {
    claims.write(file, task.input);
    task.outputs.push_back(file.string());
  }
  internal::Hasher hasher;
  for (const internal::StepKey& step : compute_keys(plan, internal::is_streamed).steps)
    hasher.add(step.key);
  task.fingerprint = hasher.digest();
}

}  // namespace

std::vector<std::string> command_for(const internal::Request& request,
                                     const BatchArguments& arguments) {
  std::vector<std::string> command{
      arguments.program.empty() ? internal::own_program().string() : arguments.program, "run",
      "--json", "--for-batch"};
  for (const std::string& plugin : arguments.plugins) command.push_back("--plugin=" + plugin);
  if (const auto cache = open_cache(arguments.cache)) {
    command.push_back("--cache-dir=" + fs::absolute(cache->folder()).string());
    command.push_back(fmt::format("--cache-size={}", cache->capacity()));
  } else {
    command.emplace_back("--no-cache");
  }
  if (arguments.memory)
    command.push_back(fmt::format("--memory={}", std::max(*arguments.memory, least_memory)));
  command.insert(command.end(), {"--", request.graph});
  for (const internal::Argument& argument : request.arguments)
    command.push_back(fmt::format("{}={}", argument.name, argument.value));
  return command;
}

std::vector<Task> plan_tasks(const Registry& registry, const BatchArguments& arguments) {
  const internal::Request pattern = arguments.graph.request(true);
  auto source = std::ranges::find(pattern.arguments, "input", &internal::Argument::name);
  if (source == pattern.arguments.end()) source = pattern.arguments.begin();
  if (source == pattern.arguments.end()) {
    throw UsageError("name the meshes, as in input='scans/*.ply' or input=@list.txt");
  }
  std::vector<std::string> inputs = files_of(source->value);

  // Receipts are no results, so they are kept even with the cache turned off.
  const auto cache = open_cache({.folder = arguments.cache.folder});
  const std::string receipts = cache ? (fs::absolute(cache->folder()) / "receipts").string() : "";
  // With results beside their inputs, the pattern finds them too in a rerun.
  std::set<std::string> derived;
  for (const std::string& input : inputs) {
    for (const auto& [name, value, data] : pattern.arguments) {
      const std::string file = name == source->name ? value : filled_in(value, input);
      if (file != value && normal_path(file) != normal_path(input))
        derived.insert(normal_path(file));
    }
  }
  std::erase_if(inputs, [&](const std::string& input) {
    return derived.contains(normal_path(input)) && has_receipt(receipts, input);
  });

  Claims claims;
  claims.read(source->value.substr(source->value.starts_with('@') ? 1 : 0));
  if (!arguments.summary.empty()) claims.write(arguments.summary, "--summary");
  std::vector<Task> tasks;
  std::size_t sound = 0;
  for (const std::string& input : inputs) {
    internal::Request request = pattern;
    for (auto& [name, value, data] : request.arguments)
      value = name == source->name ? input : filled_in(value, input);
    Task& task = tasks.emplace_back(
        Task{.input = input, .command = command_for(request, arguments), .receipts = receipts});
    try {
      const internal::Plan plan = compile(registry, request);
      if (sound++ == 0) warn_if_result_is_dropped(plan);
      claim_files(plan, task, claims);
    } catch (const internal::GraphError& error) {
      // A mistake that only some names cause is theirs alone.
      if (sound == 0 && tasks.size() == inputs.size()) throw;
      task.mistakes = error.what();
    }
  }
  claims.check_inputs_are_safe();
  return tasks;
}

}  // namespace facetflow::cli
