#include "facetflow/nodes/tiles/run_within.h"

#include <fmt/format.h>

#include "facetflow/framework/run/scheduler.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

RunReport run_in_memory(const Plan& plan, const RunOptions& options) {
  try {
    return run(plan, options);
  } catch (const std::bad_alloc&) {
    return {.errors = {"out of memory"}, .ran_out_of_memory = true};
  }
}

}  // namespace

Allowance::Allowance(const MemoryBudget& budget, double need)
    : bytes_(budget.bytes ? *budget.bytes : available_memory()),
      need_(need),
      is_given_(budget.bytes) {
  constexpr std::uintmax_t program = std::uintmax_t{36} << 20U;
  working_bytes_ = (bytes_ - std::min(budget.is_of_process ? program : 0, bytes_ / 2)) / 20 * 19;
  // Watching the heap costs a little, which work with ample room is spared.
  if (budget.is_of_process && (is_given_ || !is_enough(1.0 / 8))) ceiling_.emplace(bytes_);
}

std::string Allowance::shortage() const {
  const double total =
      static_cast<double>(bytes_) + (need_ - static_cast<double>(working_bytes_)) / 19 * 20;
  return fmt::format("about {} of memory, but {} is {}",
                     format_bytes(static_cast<std::uintmax_t>(total)), format_bytes(bytes_),
                     is_given_ ? "allowed" : "free");
}

RunReport run_within(const Plan& plan, const RunOptions& options, const MemoryBudget& budget,
                     const TilingChoices& choices) {
  const TiledPlan tiled(plan);
  const std::string& obstacle = tiled.obstacle.empty() ? choices.obstacle : tiled.obstacle;
  const std::string refusal = "it cannot run in tiles, since " + obstacle;
  if (choices.workers != nullptr && !obstacle.empty()) return {.errors = {refusal}};
  const Allowance allowance(
      choices.exceeds_if_it_must && !obstacle.empty() ? MemoryBudget() : budget, tiled.bytes);
  std::string cause =
      fmt::format("{}: the run would need {}", tiled.input.path.string(), allowance.shortage());

  // Where there is no other way, a run that may just fit is worth a try.
  if (choices.workers == nullptr && allowance.is_enough(obstacle.empty() ? 1 : 1.2)) {
    RunReport report = run_in_memory(plan, options);
    if (!report.ran_out_of_memory || report.cancelled || tiled.input.step == nullptr) return report;
    // What a small mesh has no room for, smaller tiles cannot mend.
    if (constexpr std::size_t smallest = 50'000; tiled.triangles < smallest) return report;
    if (!obstacle.empty()) {
      report.errors.push_back(refusal);
      return report;
    }
    cause = tiled.input.path.string() + ": the run does not fit in memory";
  }
  if (!obstacle.empty()) return {.errors = {fmt::format("{}; {}", cause, refusal)}};
  if (choices.workers == nullptr && options.observer != nullptr)
    options.observer->note(cause + ", so it goes in tiles");
  return options.dry_run ? run(plan, options)
                         : run_in_tiles(tiled, options, allowance.working_bytes(), choices.workers);
}

RunReport run_posted_tile(const Plan& plan, const RunOptions& options, const MemoryBudget& budget,
                          const TileExchange& exchange, std::size_t tile) {
  const TiledPlan tiled(plan);
  const Allowance allowance(budget, INFINITY);
  RunReport report;
  try {
    run_on_threads(options.threads, options.stop,
                   [&] { exchange.work_on(tile, tiled, report.nodes); });
  } catch (const Cancelled&) {
    report.cancelled = true;
  } catch (const TileFailure& failure) {
    return failure.report;
  }
  return report;
}

}  // namespace facetflow::internal
