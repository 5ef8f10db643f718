#pragma once

#include <condition_variable>
#include <mutex>
#include <set>
#include <thread>

#include "facetflow/framework/cache/disk_cache.h"
#include "facetflow/framework/cache/keys.h"
#include "facetflow/framework/cache/memory_cache.h"
#include "facetflow/framework/support/files.h"
#include "tools/command/viewer/choices.h"

namespace facetflow::viewer {

/// A graph that is kept up to date with the user's choices and with its files, on a thread of its
/// own. The page sees it as one JSON state. Every method may be called from any thread.
class Workbench {
 public:
  struct Options {
    internal::Request request;
    std::string command;  ///< What goes before the graph's name in the command line for the user.
    internal::DiskCache* disk = nullptr;
    int threads = 0;
    std::string up = "auto";  ///< One of UpAxis::settings.
  };

  /// @throws GraphError if the graph or its arguments have mistakes.
  Workbench(const Registry& registry, Options options);
  ~Workbench();
  Workbench(const Workbench&) = delete;
  Workbench& operator=(const Workbench&) = delete;

  /// Waits a while for a state other than `known_version`; during a run, only briefly.
  std::string state(std::size_t known_version);
  /// Null if neither this state nor the last has it.
  std::shared_ptr<const std::string> blob(const std::string& name);
  /// The graph in DOT, with each node's latest time, and the named sub-graphs as one box each.
  std::string drawing(std::set<std::string> collapsed);

  /// Each of these cancels the present run, and starts another. The state's `change` reaches the
  /// number that they return when that run has ended.
  std::size_t set(const std::string& parameter, const std::string& value);
  std::size_t inspect(const std::string& node);
  /// @throws Error unless `mask` has a byte for each vertex of the mesh before.
  std::size_t paint(const std::string& input, std::string_view mask);

  /// Writes the outputs and the painted selections, and returns their paths. @throws Error
  std::vector<std::string> save();

  /// Lets go of everyone who waits for a state.
  void close();

 private:
  class Follower;

  std::size_t note_change();
  [[nodiscard]] bool mistakes_have_changed() const;
  void work();
  void refresh(const std::stop_token& stop, std::size_t change);
  void publish(const Json& news);

  Options options_;
  internal::TemporaryFolder scratch_;
  internal::MemoryCache memory_;
  /// After the first run, results are read from the disk but not written to it.
  std::optional<internal::DiskCache> read_only_disk_;
  std::vector<internal::FileStamp> watched_;
  bool files_changed_ = true;
  std::string mistakes_;

  std::mutex mutex_;  ///< For all below.
  std::condition_variable changed_;
  Choices choices_;
  std::string inspected_;
  std::size_t changes_ = 1;
  std::stop_source present_run_;
  bool closed_ = false;
  Json state_;
  std::size_t version_ = 1;
  std::shared_ptr<const Plan> drawn_;
  std::map<std::string, std::string> notes_;
  std::optional<Mesh> before_;
  std::array<Blobs, 2> blobs_;
  std::thread worker_;
};

}  // namespace facetflow::viewer
