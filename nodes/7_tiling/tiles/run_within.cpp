#include "facetflow/nodes/tiles/run_within.h"

#include <fmt/core.h>

#include "facetflow/framework/support/memory.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

/// A run whose mesh has this much room to spare is not watched.
constexpr double ample = 8;

std::string shortage(const TiledPlan& tiled, std::uintmax_t allowed, const MemoryBudget& budget,
                     bool was_tried) {
  const auto beside =
      static_cast<double>(allowed - working_memory({allowed, budget.is_of_process}));
  const std::string need =
      was_tried ? "more memory than"
                : fmt::format("about {} of memory, which is more than",
                              format_bytes(static_cast<std::uintmax_t>(
                                  tiled.bytes + std::min(beside, 0.2 * tiled.bytes))));
  return fmt::format("{}: the run needs {} the {} {}", tiled.input.path.string(), need,
                     format_bytes(allowed), budget.bytes ? "allowed" : "free");
}

RunReport run_in_memory(const Plan& plan, const RunOptions& options) {
  try {
    return run(plan, options);
  } catch (const std::bad_alloc&) {
    return {.errors = {"out of memory"}, .ran_out_of_memory = true};
  }
}

}  // namespace

std::size_t working_memory(const MemoryBudget& budget) {
  constexpr std::uintmax_t program = std::uintmax_t{36} << 20U;
  const std::uintmax_t bytes = budget.bytes ? *budget.bytes : available_memory();
  return (bytes - std::min(budget.is_of_process ? program : 0, bytes / 2)) / 10 * 9;
}

RunReport run_within(const Plan& plan, const RunOptions& options, const MemoryBudget& budget) {
  const TiledPlan tiled(plan);
  const std::string& obstacle = tiled.obstacle.empty() ? budget.obstacle : tiled.obstacle;
  if (budget.workers != nullptr && !obstacle.empty())
    return {.errors = {"it cannot run in tiles, since " + obstacle}};
  const std::uintmax_t allowed = budget.bytes ? *budget.bytes : available_memory();
  const std::size_t memory = working_memory({allowed, budget.is_of_process});
  const auto room = static_cast<double>(memory);
  std::optional<MemoryCeiling> ceiling;
  if (budget.is_of_process && (budget.bytes || ample * tiled.bytes > room))
    ceiling.emplace(allowed);
  const auto note = [&](const std::string& message) {
    if (options.observer != nullptr) options.observer->note(message);
  };

  // Where there is no other way, a run that may just fit is worth a try.
  const bool is_tried =
      budget.workers == nullptr && tiled.bytes <= (obstacle.empty() ? room : 1.2 * room);
  if (is_tried) {
    RunReport report = run_in_memory(plan, options);
    if (!report.ran_out_of_memory || report.cancelled || tiled.input.step == nullptr) return report;
    if (!obstacle.empty() || !ceiling) {
      if (ceiling)
        report.errors.push_back(fmt::format("it cannot run in tiles, since {}", obstacle));
      return report;
    }
  }
  if (!obstacle.empty())
    return {.errors = {fmt::format("{}, and cannot run in tiles, since {}",
                                   shortage(tiled, allowed, budget, false), obstacle)}};
  if (budget.workers == nullptr)
    note(shortage(tiled, allowed, budget, is_tried) + ", so it goes in tiles");
  return options.dry_run ? run(plan, options)
                         : run_in_tiles(tiled, options, memory, budget.workers);
}

}  // namespace facetflow::internal
