#include "tools/command/cli/batch/cluster.h"

#include <charconv>
#include <optional>
#include <sstream>
#include <utility>

#include <fmt/format.h>

#include "facetflow/framework/error.h"
#include "facetflow/framework/support/process.h"
#include "facetflow/framework/support/text.h"
#include "tools/command/cli/common/console.h"

namespace facetflow::cli {
namespace {

/// The number after "name = " or "name=" in what `scontrol show config` prints.
std::optional<std::size_t> slurm_setting(std::string_view config, std::string_view name) {
  const std::size_t place = config.find(name);
  if (place == std::string_view::npos) return std::nullopt;
  config.remove_prefix(
      std::min(config.find_first_not_of(" =", place + name.size()), config.size()));
  std::size_t value = 0;
  std::from_chars(config.data(), config.data() + config.size(), value);
  return value;
}

bool mentions(std::string_view text, std::string_view part) {
  return text.find(part) != std::string_view::npos;
}

}  // namespace

std::size_t Cluster::most_array_tasks() {
  const internal::ProcessResult result = internal::Process({"scontrol", "show", "config"}).wait();
  if (result.status != 0)
    throw Error(fmt::format("scontrol failed: {}", internal::trim(result.errors)));
  const std::string config = internal::lowercase(result.output);
  const std::size_t indices = slurm_setting(config, "maxarraysize").value_or(0);
  const std::size_t tasks =
      std::min(indices, slurm_setting(config, "max_array_tasks").value_or(indices));
  if (tasks == 0) throw Error("this Slurm cluster allows no job arrays");
  return tasks;
}

Cluster::Answer Cluster::submit(const std::vector<std::string>& options,
                                const std::vector<std::string>& script) {
  std::vector<std::string> words{"sbatch"};
  words.insert(words.end(), options.begin(), options.end());
  words.emplace_back("--parsable");
  words.insert(words.end(), script.begin(), script.end());
  const auto [status, output, errors, memory] = internal::Process(words, {}, "SBATCH_WAIT=").wait();
  if (status != 0 || output.empty()) {
    const bool names_limit = mentions(errors, "MaxSubmit") || mentions(errors, "GrpSubmit");
    return {.refusal = fmt::format("sbatch failed: {}", internal::trim(errors)),
            .is_at_limit = names_limit || mentions(errors, "job submit limit"),
            .names_limit = names_limit};
  }
  if (mentions(output, ";")) name_ = internal::trim(output.substr(output.find(';') + 1));
  return {.job = output.substr(0, output.find_first_of(";\n"))};
}

std::vector<std::string> Cluster::command(const char* program) const {
  if (name_.empty()) return {program};
  return {program, "--clusters=" + name_};
}

// Variables such as SQUEUE_PARTITION and SCANCEL_STATE are filters that would pass over our jobs.

bool Cluster::has_queued(const std::set<std::string>& jobs) {
  std::vector<std::string> words = command("squeue");
  words.insert(
      words.end(),
      {"--all", "--noheader", "--format=job %i",
       jobs.empty() ? "--me" : "--jobs=" + internal::join({jobs.begin(), jobs.end()}, ",")});
  const internal::ProcessResult queue = internal::Process(words, {}, "SQUEUE_").wait();
  if (mentions(queue.errors, "Invalid job id")) return false;
  if (std::exchange(has_answered_, queue.status == 0) && queue.status != 0) {
    print_warning(fmt::format("still waiting, though Slurm does not answer: {}",
                              internal::trim(queue.errors)));
  }
  return queue.status != 0 || mentions(queue.output, "job ");
}

std::map<std::string, std::string> Cluster::fates(const std::set<std::string>& jobs) const {
  if (jobs.empty()) return {};
  std::vector<std::string> words = command("squeue");
  words.insert(words.end(),
               {"--all", "--noheader", "--array", "--states=all", "--format=%i %T (%r)",
                "--jobs=" + internal::join({jobs.begin(), jobs.end()}, ",")});
  std::istringstream lines(internal::Process(words, {}, "SQUEUE_").wait().output);
  std::map<std::string, std::string> fates;
  for (std::string name, fate; lines >> name && std::getline(lines, fate);)
    fates[name] = internal::replace_all(std::string(internal::trim(fate)), " (None)", "");
  return fates;
}

void Cluster::cancel(const std::set<std::string>& jobs) const {
  if (jobs.empty()) return;
  std::vector<std::string> words = command("scancel");
  words.insert(words.end(), jobs.begin(), jobs.end());
  internal::Process(words, {}, "SCANCEL_").wait();
}

}  // namespace facetflow::cli
