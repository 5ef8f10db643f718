#pragma once

#include <set>

#include "tools/command/viewer/scene.h"

namespace facetflow::viewer {

/// Decides which of a plan's values the page shows, and describes them once they are there.
class Showing {
 public:
  /// `inspected` names the node whose outputs take the place of the result, or is empty.
  Showing(const Plan& plan, const std::string& inspected);

  /// Has a run deliver these values.
  void ask_for_values(internal::RunOptions& options) const;
  void take(const Step& step, std::span<const Value> outputs);

  [[nodiscard]] std::optional<Mesh> before() const {
    return harvest_.mesh_at(*plan_, subject_.before);
  }

  /// The parts of the page's state that depend on the values.
  Json describe(Blobs& blobs) const;

 private:
  Json describe_selections(Blobs& blobs) const;
  Json describe_after(const Mesh& before, std::optional<display::Gaps>& gaps, Blobs& blobs) const;
  [[nodiscard]] const Step* reader_of(const internal::Terminal& input) const;

  const Plan* plan_;
  display::Subject subject_;
  const Step* inspected_ = nullptr;
  std::vector<SlotId> slots_;
  std::set<std::size_t> steps_;
  display::Harvest harvest_;
};

}  // namespace facetflow::viewer
