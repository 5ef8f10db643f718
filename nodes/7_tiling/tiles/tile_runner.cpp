#include "facetflow/nodes/tiles/tile_runner.h"

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"

namespace facetflow::internal {

void TileRunner::run(std::span<const StoredTile> tiles, const WholeMesh& whole, const TileJob& job,
                     const Take& take) {
  const auto key_of = [&](std::size_t i) {
    const StoredTile& tile = tiles[i];
    return Hasher()
        .add(key_)
        .add(job.only_counts ? "counts" : "result")
        .add(iteration_counts(job.findings))
        .add(digest_of(std::as_bytes(std::span(&tile.box, 1))))
        .add(tile.most_faces)
        .digest();
  };
  std::vector<std::size_t> open;
  std::size_t faces = 0;
  for (std::size_t i = 0; i < tiles.size(); ++i) {
    keys_.push_back(key_of(i));
    TileResult known;
    if (disk_ != nullptr &&
        disk_->load(keys_.back(), [&](ArchiveReader& archive) { archive(known); })) {
      take(i, known);
    } else {
      open.push_back(i);
      faces += tiles[i].face_count();
    }
  }
  if (open.size() < tiles.size()) {
    progress_->note(fmt::format("an earlier run has {} {} of {}",
                                job.only_counts ? "counted in" : "finished",
                                tiles.size() - open.size(), count_of(tiles.size(), "tile")));
  }
  progress_->start_tiles(tiles.size(), open.size(), faces, job.only_counts);
  const auto load = [&](std::size_t i) { return tiles[i].load(whole); };
  const auto finish = [&](std::size_t i, const TileResult& result) {
    store(key_of(i), result);
    take(i, result);
    progress_->finish_tile(tiles[i].face_count());
  };
  if (workers_ != nullptr) {
    run_elsewhere(std::move(open), load, job, finish);
    return;
  }
  for (const std::size_t i : open) {
    progress_->start_tile(tiles[i].face_count());
    finish(i, run_tile(*tiled_, load(i), job, progress_, nodes));
  }
}

void TileRunner::run_elsewhere(std::vector<std::size_t> open,
                               const std::function<MeshFile(std::size_t)>& load, const TileJob& job,
                               const Take& finish) const {
  constexpr int most_tries = 3;  // A task may be killed for reasons that are not its own.
  const TileExchange exchange(workers_->exchange);
  for (const std::size_t tile : open) exchange.post(tile, load(tile), job);
  for (int tries = 1; !open.empty(); ++tries) {
    std::vector<std::size_t> failed;
    std::string first_errors;
    workers_->run(open, [&](std::size_t tile, const std::string& errors) {
      if (const std::optional<TileResult> result = exchange.collect(tile)) {
        finish(tile, *result);
        return;
      }
      if (failed.empty()) first_errors = errors;
      failed.push_back(tile);
    });
    check_cancelled();
    open = std::move(failed);
    if (open.empty()) return;
    const std::string news =
        fmt::format("{} did not finish; tile {}: {}", count_of(open.size(), "tile"),
                    open.front() + 1, first_errors);
    if (tries == most_tries) throw Error(news + "; a second run goes on from the others");
    progress_->note(news + "; trying again");
  }
}

void TileRunner::store(const Digest& key, const TileResult& result) {
  if (disk_ == nullptr || !can_store_) return;
  try {
    ArchiveWriter archive;
    archive(result);
    disk_->store(key, archive);
  } catch (const Error& error) {
    can_store_ = false;
    warn_(fmt::format("going on without storing tiles in the cache: {}", error.what()));
  }
}

void TileRunner::forget() const {
  if (disk_ == nullptr) return;
  for (const Digest& key : keys_) disk_->erase(key);
}

}  // namespace facetflow::internal
