#pragma once

#include <algorithm>

#include "facetflow/nodes/fields/table.h"
#include "tools/command/cli/batch/batch.h"

namespace facetflow::cli {

const char* name_of(Outcome::Status status);

/// What became of each task of a batch.
class Summary {
 public:
  explicit Summary(std::vector<Task> tasks) : tasks_(std::move(tasks)), outcomes_(tasks_.size()) {}

  [[nodiscard]] const std::vector<Task>& tasks() const { return tasks_; }
  void set(std::size_t task, Outcome outcome) { outcomes_[task] = std::move(outcome); }
  [[nodiscard]] auto count(Outcome::Status status) const {
    return std::ranges::count(outcomes_, status, &Outcome::status);
  }

  [[nodiscard]] std::string text(double seconds) const;
  [[nodiscard]] std::string json(const std::string& graph, double seconds) const;
  /// A row for each task, and a column for each output; for a list, one for each of its items.
  [[nodiscard]] internal::Table table() const;

 private:
  [[nodiscard]] auto warned() const {
    return std::ranges::count_if(outcomes_,
                                 [](const Outcome& outcome) { return !outcome.warnings.empty(); });
  }

  std::vector<Task> tasks_;
  std::vector<Outcome> outcomes_;
};

}  // namespace facetflow::cli
