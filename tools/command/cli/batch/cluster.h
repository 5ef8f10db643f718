#pragma once

#include <map>
#include <set>
#include <string>
#include <vector>

namespace facetflow::cli {

/// Slurm's commands. Every method throws an Error if one cannot be started.
class Cluster {
 public:
  /// What sbatch said.
  struct Answer {
    std::string job;  ///< Empty if it was refused.
    std::string refusal;
    bool is_at_limit = false;  ///< Fewer tasks might be taken, or these later.
    bool names_limit = false;  ///< That is certain: the limit is one on submitted jobs.
  };

  /// The lesser of `MaxArraySize` and `max_array_tasks`. @throws Error if that is 0.
  static std::size_t most_array_tasks();

  Answer submit(const std::vector<std::string>& options, const std::vector<std::string>& script);

  /// Whether any of these jobs, or without any, one of the user's, is pending or running. If Slurm
  /// does not answer, it warns and says yes.
  bool has_queued(const std::set<std::string>& jobs);

  /// How the tasks of these arrays ended, by names such as "17_3": "TIMEOUT (TimeLimit)". Slurm
  /// forgets them after some minutes.
  [[nodiscard]] std::map<std::string, std::string> fates(const std::set<std::string>& jobs) const;

  void cancel(const std::set<std::string>& jobs) const;

 private:
  [[nodiscard]] std::vector<std::string> command(const char* program) const;

  std::string name_;  ///< Empty for the default one.
  bool has_answered_ = true;
};

}  // namespace facetflow::cli
