#include <chrono>
#include <csignal>
#include <sstream>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "facetflow/framework/cache/keys.h"
#include "facetflow/framework/support/files.h"
#include "facetflow/framework/support/process.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/companions.h"
#include "facetflow/nodes/io/stream/read_spooled.h"
#include "tools/command/cli/batch/batch.h"
#include "tools/command/cli/batch/names.h"
#include "tools/command/cli/batch/records.h"

namespace facetflow::cli {
namespace {

/// One receipt for each place that is written, so that they do not pile up.
std::string receipt_name(const Task& task) {
  return task.outputs.empty() ? task.fingerprint.hex() : normal_path(task.outputs.front());
}

/// The path itself; or if it holds an {index} or the like, the files that it may stand for.
std::vector<std::filesystem::path> files_named_by(const std::filesystem::path& pattern) {
  if (pattern.string().find('{') == std::string::npos) return {pattern};
  std::vector<std::filesystem::path> files;
  std::error_code ignored;
  for (const auto& folder :
       files_named_by(pattern.has_parent_path() ? pattern.parent_path() : ".")) {
    for (const auto& entry : std::filesystem::directory_iterator(folder, ignored)) {
      if (internal::can_spell(pattern.filename().string(), entry.path().filename().string(), true))
        files.push_back(entry.path());
    }
  }
  std::ranges::sort(files);
  return files;
}

/// The fingerprint, with the sizes and times that the outputs and their textures have now.
internal::Digest state_of(const Task& task) {
  internal::Hasher hasher;
  hasher.add(task.fingerprint);
  for (const std::string& output : task.outputs) {
    std::error_code missing;
    std::vector<std::filesystem::path> files;
    if (std::filesystem::is_regular_file(output, missing)) {
      // What we write in a format that is streamed names its companions at its start.
      const internal::FileReader file(output);
      const std::size_t size =
          internal::is_streamed(output) ? internal::companions_within : file.size();
      files = internal::find_companions(output, file.read(0, size).view());
    }
    std::ranges::copy(files_named_by(output), std::back_inserter(files));
    for (const std::filesystem::path& file : files) {
      hasher.add(file_size(file, missing));
      hasher.add(
          static_cast<std::uint64_t>(last_write_time(file, missing).time_since_epoch().count()));
    }
  }
  return hasher.digest();
}

/// What a `facetflow run --json` reported.
Outcome outcome_of(const internal::ProcessResult& result) {
  Outcome outcome{.status = result.status == 0 ? Outcome::Status::ran : Outcome::Status::failed};
  // A plugin may have printed something before the report.
  const std::size_t start = std::min(result.output.rfind("{\n  \"graph\": "), result.output.size());
  std::istringstream text(result.output.substr(start));
  try {
    nlohmann::ordered_json report;
    text >> report;
    outcome.numbers = result.status == 0 ? report.at("outputs").dump() : "{}";
    outcome.peak_bytes = report.at("peak_bytes");
    outcome.used_cache = std::ranges::any_of(
        report.at("nodes"), [](const auto& node) { return node.at("status") == "cached"; });
    outcome.warnings = report.at("warnings");
    outcome.errors = report.at("errors");
  } catch (const nlohmann::json::exception&) {
    outcome.status = Outcome::Status::failed;
  }
  if (outcome.status == Outcome::Status::ran || !outcome.errors.empty()) {
    // Only a plugin or a library writes there.
    if (!result.errors.empty())
      outcome.warnings.push_back(fmt::format("it also said: {}", internal::trim(result.errors)));
    return outcome;
  }

  // It crashed, or failed outside the graph, so its last words are all that there is.
  outcome.errors.push_back(
      result.status > 128
          ? fmt::format("ended by signal {}{}", result.status - 128,
                        result.status == 128 + SIGKILL ? ", perhaps for lack of memory" : "")
          : fmt::format("ended with status {} and no report", result.status));
  if (!result.errors.empty())
    outcome.errors.back() += fmt::format(", after it said: {}", internal::trim(result.errors));
  return outcome;
}

}  // namespace

std::optional<Outcome> find_receipt(const Task& task) {
  internal::Digest state;
  Outcome outcome{.status = Outcome::Status::up_to_date};
  const bool found = !task.receipts.empty() && read_record(task.receipts, receipt_name(task), state,
                                                           outcome.numbers, outcome.warnings);
  if (!found || state != state_of(task)) return std::nullopt;
  return outcome;
}

bool has_receipt(const std::string& receipts, const std::string& file) {
  internal::Digest state;
  std::string numbers;
  std::vector<std::string> warnings;
  return !receipts.empty() && read_record(receipts, normal_path(file), state, numbers, warnings);
}

Outcome run_task(const Task& task, int threads, const std::stop_token& stop) {
  const auto start = std::chrono::steady_clock::now();
  std::vector<std::string> command = task.command;
  command.insert(command.begin() + 2, "--tied");
  if (threads > 0) command.insert(command.begin() + 2, fmt::format("--threads={}", threads));
  Outcome outcome;
  try {
    internal::Process process(command, internal::Process::Tied());
    const std::stop_callback on_stop(stop, [&] { process.send(SIGTERM); });
    outcome = outcome_of(process.wait());
    outcome.seconds =
        std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
    if (outcome.status != Outcome::Status::ran) return outcome;
    if (!task.receipts.empty())
      write_record(task.receipts, receipt_name(task), state_of(task), outcome.numbers,
                   outcome.warnings);
  } catch (const Error& error) {
    if (outcome.status == Outcome::Status::ran) {
      outcome.warnings.push_back(fmt::format("a rerun will do this again: {}", error.what()));
    } else {
      outcome.errors.emplace_back(error.what());
    }
  }
  return outcome;
}

}  // namespace facetflow::cli
