#pragma once

#include <chrono>
#include <cstddef>
#include <cstdint>
#include <filesystem>
#include <map>
#include <stop_token>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "facetflow/framework/cache/keys.h"
#include "facetflow/framework/graph/plan/plan.h"

namespace facetflow::internal {

class DiskCache;
class MemoryCache;
class Rehearsal;

struct NodeReport;

/// Follows a run. Its methods are called from any thread, but one at a time.
class Observer {
 public:
  virtual ~Observer() = default;

  /// `fraction` of the run is done, and `activity` is a node that is at work.
  virtual void progress(double /*fraction*/, const std::string& /*activity*/) {}
  /// Each of the report's warnings, as it arises.
  virtual void warning(const std::string& /*message*/) {}
  /// How the run goes about its work, where that is not as usual.
  virtual void note(const std::string& /*message*/) {}
  /// How far a long run has come, for a log.
  virtual void milestone(const std::string& /*message*/) {}
  virtual void wrote(const std::filesystem::path& /*file*/) {}
  /// In a loop, these three come in every round.
  virtual void started(const Step& /*step*/) {}
  virtual void finished(const NodeReport& /*node*/) {}
  /// Also for results that come from a cache.
  virtual void produced(const Step& /*step*/, std::span<const Value> /*outputs*/) {}
};

struct RunOptions {
  int threads = 0;  ///< 0 for one per core.
  MemoryCache* memory = nullptr;
  DiskCache* disk = nullptr;
  bool dry_run = false;  ///< Only find out what would run, and why.
  std::stop_token stop;
  Observer* observer = nullptr;
  bool write_files = true;  ///< Otherwise, steps that only write are skipped.
  /// Slots of the top level that the observer is to see, even if no output needs them.
  std::vector<SlotId> also_wanted;
  std::set<std::size_t> watched;  ///< The same for steps by their ids, even within a cached loop.
  /// Nothing is written to the disk cache until the run has lasted this long.
  std::chrono::milliseconds disk_delay{0};
  /// Values for slots of the top level. The steps that would make them do not run.
  std::map<SlotId, Value> given;
  /// For a run on a sample of the data; or on a part, which gives none of the plan's own outputs.
  Rehearsal* rehearsal = nullptr;
};

enum class Status : std::uint8_t {
  skipped,  ///< Not needed, or something that it needs has failed.
  ran,
  cached,
  failed,
  would_run,  ///< In a dry run.
};

std::string_view to_text(Status status);

struct NodeReport {
  std::string name;
  std::string type;
  int depth = 0;  ///< The loops around it.
  Status status = Status::skipped;
  std::size_t runs = 0;  ///< Without the rounds in which it came from a cache.
  double seconds = 0;    ///< Over all its runs.
  std::string reason;    ///< Why it failed, or would run.
};

struct RunReport {
  std::vector<NodeReport> nodes;  ///< Each loop is followed by the nodes in it.
  std::vector<std::pair<std::string, Value>> outputs;
  /// Each starts with its node's name, unless it concerns the whole run. A loop gives each once,
  /// and a result from a cache gives those that came with it.
  std::vector<std::string> warnings;
  std::vector<std::string> errors;  ///< Each names the node that failed.
  std::vector<FileStamp> files;     ///< With a cache: those that the plan reads, as they were.
  std::vector<Value> also;          ///< For RunOptions::also_wanted.
  bool cancelled = false;
  bool ran_out_of_memory = false;  ///< That is why a node failed.

  [[nodiscard]] bool succeeded() const { return errors.empty() && !cancelled; }
};

/// Runs what the plan's wanted outputs and written files need and the caches do not hold.
/// A node that fails stops the nodes that depend on it; the others finish and are cached.
RunReport run(const Plan& plan, const RunOptions& options = {});

/// The same on the threads of the run that it is called within, which also stops it.
/// @throws Cancelled
RunReport run_here(const Plan& plan, const RunOptions& options);

}  // namespace facetflow::internal
