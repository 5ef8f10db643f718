#pragma once

#include <string>
#include <vector>

#include "facetflow/framework/graph/typing/environment.h"
#include "facetflow/framework/graph/typing/param_uses.h"

namespace facetflow::internal {

/// What the functions of the third pass share while they turn resolved nodes into typed steps.
struct Typing {
  const Catalog* catalog;
  Diagnostics* diagnostics;
  Environment names{*catalog, *diagnostics};
  ParamUses param_uses;
  std::size_t step_count = 0;
  std::map<std::string, std::string> cases;  ///< As in Findings.

  Step new_step(const std::string& name, std::string type, const Location& where,
                const Site& site) {
    return {.id = step_count++,
            .name = site.scope->prefix() + name,
            .local_name = name,
            .type = std::move(type),
            .where = where,
            .groups = site.groups,
            .facade = site.facade};
  }
};

/// Returns the step's outputs as a record. One without a type is the result of a mistake.
inline Meaning add_step(Step step, const std::vector<OutputSpec>& outputs, Block& block) {
  Meaning record{.kind = Meaning::Kind::record};
  for (const OutputSpec& output : outputs) {
    const SlotId slot =
        output.type != nullptr
            ? block.add_slot({.type = output.type, .maker = Maker{step.id, step.outputs.size()}})
            : no_slot;
    if (slot != no_slot) step.outputs.push_back({.name = output.name, .slot = slot});
    record.items.emplace_back(wire_to(block, slot)).field = output.name;
  }
  block.steps.push_back(std::move(step));
  return record;
}

}  // namespace facetflow::internal
