#pragma once

#include <map>
#include <string>
#include <vector>

#include "facetflow/framework/graph/names/scope.h"
#include "facetflow/framework/graph/plan/plan.h"

namespace facetflow::internal {

struct OpenLoop;

/// Where new steps go: into which block, and as parts of which sub-graphs.
struct Site {
  Block* block = nullptr;
  OpenLoop* loop = nullptr;  ///< The one whose body that block is.
  const Scope* scope = nullptr;
  std::vector<Group> groups;
  std::shared_ptr<const Facade> facade;
  bool is_bypassed = false;  ///< Then nothing here writes a file.

  /// The slot here for `slot` of the enclosing block `owner`, passed down through each loop
  /// between.
  [[nodiscard]] SlotId import(const Block& owner, SlotId slot) const;
};

/// A loop under construction.
struct OpenLoop {
  Step step;
  const Site* outside = nullptr;
  const Site* inside = nullptr;
  std::map<SlotId, SlotId> captured;
  bool has_open_rounds = false;  ///< Their number depends on a parameter that is left open.

  /// Gives the loop one more input. Returns the slot that receives it in the body, if any does.
  SlotId bind(Operand operand, Loop::Binding::Role role, Slot inner_slot = {},
              std::size_t axis = 0);
};

}  // namespace facetflow::internal
