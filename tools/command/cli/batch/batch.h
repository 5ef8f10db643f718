#pragma once

#include <filesystem>
#include <functional>
#include <stop_token>

#include "facetflow/framework/digest.h"
#include "tools/command/cli/common/arguments.h"

/// `facetflow batch`: one process for each mesh, so that no file can bring down another's run.
namespace facetflow::cli {

struct BatchArguments {
  GraphArguments graph;
  CacheArguments cache;
  std::vector<std::string> plugins;
  std::string program;  ///< What runs each mesh. Empty for this executable.
  int jobs = 0;         ///< 0 for one per core.
  std::optional<std::uintmax_t> memory;
  bool force = false;
  bool dry_run = false;
  bool json = false;
  bool quiet = false;
  std::string summary;
  bool slurm = false;
  std::vector<std::string> sbatch;
};

int run_batch(const Registry& registry, const BatchArguments& arguments);

/// One mesh of a batch.
struct Task {
  std::string input;
  std::vector<std::string> outputs;
  std::vector<std::string> command;  ///< The `facetflow run` that does it.
  internal::Digest fingerprint;      ///< Of the graph, its settings and its files' contents.
  std::string receipts;              ///< The folder where finished work is noted, if there is one.
  std::string mistakes;              ///< What keeps it from running at all.

  static void members(auto& self, auto& archive) {
    archive(self.input, self.outputs, self.command, self.fingerprint, self.receipts);
  }
};

struct Outcome {
  enum class Status : std::uint8_t { failed, ran, up_to_date, would_run };

  Status status = Status::failed;
  double seconds = 0;
  std::uint64_t peak_bytes = 0;
  bool used_cache = false;
  std::vector<std::string> warnings;
  std::vector<std::string> errors;
  std::string numbers = "{}";  ///< The graph's number outputs, as a JSON object.

  static void members(auto& self, auto& archive) {
    archive(self.status, self.seconds, self.peak_bytes, self.used_cache, self.warnings, self.errors,
            self.numbers);
  }
};

/// Told of each task as it ends, one at a time.
using TaskEnded = std::function<void(std::size_t task, Outcome outcome)>;

/// One task for each file that the pattern or list names.
/// @throws UsageError if there is none, or two would write one file, or one would overwrite an
/// input.
std::vector<Task> plan_tasks(const Registry& registry, const BatchArguments& arguments);

/// The `facetflow run` of a request, with the batch's program, plugins, cache and memory.
std::vector<std::string> command_for(const internal::Request& request,
                                     const BatchArguments& arguments);

/// The earlier outcome, if the task's files are still as a run with this fingerprint left them.
std::optional<Outcome> find_receipt(const Task& task);

/// Whether a batch has ever written this file.
bool has_receipt(const std::string& receipts, const std::string& file);

/// Runs the task's process, and leaves a receipt if it succeeds. 0 `threads` is one per core.
Outcome run_task(const Task& task, int threads, const std::stop_token& stop);

void run_locally(const std::vector<Task>& tasks, const BatchArguments& arguments,
                 const std::stop_token& stop, const TaskEnded& ended);

/// Where a cluster's jobs keep their files. @throws Error if there is no cache folder.
std::filesystem::path shared_folder(const BatchArguments& arguments);

void run_on_slurm(const std::vector<Task>& tasks, const BatchArguments& arguments,
                  const std::stop_token& stop, const TaskEnded& ended);

/// What each element of a Slurm job array runs.
int run_slurm_task(const std::filesystem::path& folder, std::size_t index);

}  // namespace facetflow::cli
