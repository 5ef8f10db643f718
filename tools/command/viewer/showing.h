#pragma once

#include <set>

#include "tools/command/editor/runnable.h"
#include "tools/command/viewer/scene.h"

namespace facetflow::viewer {

/// The node or input whose outputs take the place of the result.
struct Inspection {
  std::string name;                 ///< In full. Empty for none.
  std::string output;               ///< The one to show first.
  std::optional<std::size_t> item;  ///< The level of a stack, or the entry of a list.
};

/// Decides which of a plan's values the page shows, and describes them once they are there.
class Showing {
 public:
  /// `part` must outlive it.
  Showing(const editor::Runnable& part, Inspection inspection);

  /// Has a run deliver these values, and go as far as the graph is wired.
  void ask_for_values(internal::RunOptions& options) const;
  void take(const Step& step, std::span<const Value> outputs);

  [[nodiscard]] std::optional<Mesh> before() const { return mesh_of(before_); }

  /// The parts of the page's state that depend on the values.
  Json describe(Blobs& blobs) const;

 private:
  /// A value that is on its way.
  struct Awaited {
    std::string name;
    std::optional<internal::Maker> maker;
    Value constant;
  };

  struct Site {
    const internal::Block* block;
    const Step* step;
    bool can_run;
  };

  void index(const internal::Block& block, bool can_run, std::set<SlotId> empty);
  Awaited await(std::string name, const std::optional<internal::Maker>& maker);
  Awaited await(std::string name, const internal::Block& block, SlotId slot);
  void await_inspected(const internal::Findings& findings);
  Awaited await_mesh_before(const Step& step);

  [[nodiscard]] Value value_of(const Awaited& awaited) const;
  [[nodiscard]] std::optional<Mesh> mesh_of(const Awaited& awaited) const;
  Json describe_selections(Blobs& blobs) const;
  Json describe_before(const Mesh& mesh, const std::optional<display::Gaps>& gaps,
                       const Json& after, Blobs& blobs) const;
  Json describe_after(const Mesh& before, std::optional<display::Gaps>& gaps, Blobs& blobs) const;

  const Plan* plan_;
  Inspection inspection_;
  std::map<std::size_t, Site> sites_;  ///< By the ids of their steps.
  std::set<std::size_t> watched_;
  Awaited before_;
  Awaited after_;    ///< It has a name if it is not the graph's result.
  Awaited surface_;  ///< The mesh that the inspected node works on.
  std::vector<Awaited> inspected_;
  std::vector<Awaited> outputs_;
  std::map<std::string, Awaited> selections_;
  display::Harvest harvest_;
};

}  // namespace facetflow::viewer
