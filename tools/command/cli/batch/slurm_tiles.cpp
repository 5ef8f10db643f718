#include "tools/command/cli/batch/slurm_tiles.h"

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "tools/command/cli/batch/cluster.h"

namespace facetflow::cli {

SlurmTiles::SlurmTiles(BatchArguments arguments, std::stop_token stop)
    : arguments_(std::move(arguments)),
      stop_(std::move(stop)),
      exchange_(shared_folder(arguments_)),
      workers_{exchange_.path(), std::bind_front(&SlurmTiles::run, this)} {
  Cluster::most_array_tasks();  // Without a cluster, fail before the mesh is read.
}

void SlurmTiles::run(std::span<const std::size_t> tiles,
                     const internal::TileWorkers::Ended& ended) const {
  std::vector<Task> tasks;
  for (const std::size_t tile : tiles) {
    Task& task = tasks.emplace_back(
        Task{.command = command_for(arguments_.graph.request(true), arguments_)});
    task.command.insert(task.command.begin() + 2, {fmt::format("--tile={}", tile),
                                                   "--tiles-in=" + exchange_.path().string()});
  }
  run_on_slurm(tasks, arguments_, stop_, [&](std::size_t task, const Outcome& outcome) {
    ended(tiles[task], internal::join(outcome.errors, "; "));
  });
}

}  // namespace facetflow::cli
