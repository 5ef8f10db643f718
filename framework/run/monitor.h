#pragma once

#include <atomic>
#include <cstddef>
#include <map>
#include <mutex>
#include <set>
#include <string>
#include <vector>

#include "facetflow/framework/run/run.h"

namespace facetflow::internal {

/// Records what the steps of one run do, and tells the observer. It is safe to share between
/// threads.
class Monitor {
 public:
  Monitor(const Plan& plan, Observer* observer);

  /// Counts a top-level step towards the progress of the run.
  void expect(const Step& step);
  /// Sets the status of a step that is not executed, and of the steps in it; unless another round
  /// has run them.
  void mark(const Step& step, Status status, std::string reason = {});

  void started(const Step& step);
  /// A node has done this fraction of its work.
  void got_to(const Step& step, double fraction);
  void finished_round(const Step& step, std::size_t rounds);
  void finished(const Step& step, Status status, double seconds, const std::string& reason = {});
  void produced(const Step& step, std::span<const Value> outputs);
  /// `node` is empty if the warning concerns the whole run.
  void warning(const std::string& node, const std::string& message);
  void wrote(const std::filesystem::path& file);
  /// False if, in these rounds of the `repeat`s around it, other entries of the `map`s had the
  /// file.
  bool claim(const std::string& file, const std::vector<std::size_t>& rounds,
             const std::vector<std::size_t>& entries);

  void ran_out_of_memory() { has_run_out_of_memory_ = true; }

  [[nodiscard]] bool has_run_out_of_memory() const { return has_run_out_of_memory_; }
  [[nodiscard]] bool has_written(const std::filesystem::path& file) const;
  [[nodiscard]] std::vector<NodeReport> reports() const;
  [[nodiscard]] std::vector<std::string> warnings() const;

 private:
  struct Share {
    double weight = 0;
    std::size_t rounds = 0;
    double done = 0;
  };

  void list(const Block& block, int depth);
  void advance(Share& share, double done, const std::string& activity);

  mutable std::mutex mutex_;
  Observer* observer_;
  std::vector<NodeReport> reports_;  ///< By step id.
  std::vector<std::size_t> order_;
  std::map<std::string, std::string> facades_;  ///< Their names, by those of their steps.
  std::map<std::size_t, Share> shares_;
  double total_weight_ = 0;
  double done_weight_ = 0;
  std::set<std::filesystem::path> written_;
  std::map<std::pair<std::string, std::vector<std::size_t>>, std::vector<std::size_t>> claims_;
  std::set<std::string> warned_;
  std::vector<std::string> warnings_;
  std::atomic<bool> has_run_out_of_memory_ = false;
};

}  // namespace facetflow::internal
