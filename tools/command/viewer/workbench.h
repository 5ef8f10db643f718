#pragma once

#include <condition_variable>
#include <mutex>
#include <set>
#include <thread>

#include "facetflow/framework/cache/disk_cache.h"
#include "facetflow/framework/cache/keys.h"
#include "facetflow/framework/cache/memory_cache.h"
#include "facetflow/framework/support/files.h"
#include "tools/command/viewer/session.h"
#include "tools/command/viewer/showing.h"

namespace facetflow::viewer {

/// Keeps a session's graph run, on a thread of its own, as the session and its files change. The
/// page sees it as one JSON state. Every method may be called from any thread.
///
/// While it exists, the process reads and writes only in the folders that it was started for.
class Workbench {
 public:
  struct Options {
    internal::Request request;  ///< Without a graph, it is for a new one.
    std::string command;  ///< What goes before the graph's name in the command line for the user.
    internal::DiskCache* disk = nullptr;
    int threads = 0;
    std::string up = "auto";           ///< One of UpAxis::settings.
    std::vector<std::string> folders;  ///< Beyond those that the request names.
  };

  /// @throws Error if the graph is not there, or its arguments have mistakes.
  Workbench(const Registry& registry, Options options);
  ~Workbench();
  Workbench(const Workbench&) = delete;
  Workbench& operator=(const Workbench&) = delete;

  [[nodiscard]] const editor::Folders& folders() const { return folders_; }
  /// A private folder, which goes with the workbench.
  [[nodiscard]] const std::filesystem::path& scratch() const { return scratch_.path(); }

  /// Waits a while for a state other than `known_version`; during a run, only briefly.
  std::string state(std::size_t known_version);
  /// Null if neither this state nor the last has it.
  std::shared_ptr<const std::string> blob(const std::string& name);
  /// The graph in DOT, with each node's latest time, and the named sub-graphs as one box each.
  std::string drawing(std::set<std::string> collapsed);

  /// Lets `visit` have the session to itself. If it changes that, the present run is cancelled and
  /// another starts. Returns the number that the state's `change` reaches when all is run.
  std::size_t with_session(const std::function<void(Session&)>& visit);
  /// These start another run too.
  std::size_t inspect(Inspection inspection);
  /// @throws Error unless `mask` has a byte for each vertex of the mesh before.
  std::size_t paint(const std::string& input, std::string_view mask);

  /// Writes the outputs and the painted selections, and returns their paths. @throws Error
  std::vector<std::string> save();

  /// Lets go of everyone who waits for a state.
  void close();

 private:
  class Follower;

  std::size_t note_change();
  void describe_session();
  void announce(const Json& news);
  void work();
  void refresh(const std::stop_token& stop, std::size_t change, std::unique_lock<std::mutex>& lock);

  Options options_;
  internal::TemporaryFolder scratch_;
  editor::Folders folders_;
  internal::FileGuard guard_;
  internal::MemoryCache memory_;
  /// After the first run, results are read from the disk but not written to it.
  std::optional<internal::DiskCache> read_only_disk_;
  std::vector<internal::FileStamp> watched_;

  std::mutex mutex_;  ///< For all below.
  std::condition_variable changed_;
  Session session_;
  Inspection inspection_;
  std::size_t changes_ = 1;
  std::stop_source present_run_;
  bool closed_ = false;
  Json state_;
  std::size_t version_ = 1;
  std::shared_ptr<const editor::Runnable> drawn_;
  std::map<std::string, std::string> notes_;
  std::optional<Mesh> before_;
  std::array<Blobs, 2> blobs_;
  std::thread worker_;
};

}  // namespace facetflow::viewer
