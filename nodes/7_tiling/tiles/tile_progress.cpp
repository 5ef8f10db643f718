#include "facetflow/nodes/tiles/tile_progress.h"

#include <cmath>

#include <fmt/format.h>

namespace facetflow::internal {
namespace {

/// "40 s", "12 min" or "2.5 h".
std::string duration_in_words(double seconds) {
  if (seconds < 90) return fmt::format("{:.0f} s", std::ceil(seconds));
  return seconds < 90 * 60 ? fmt::format("{:.0f} min", seconds / 60)
                           : fmt::format("{:.1f} h", seconds / 3600);
}

}  // namespace

Progress TileProgress::step(std::string activity, double from, double to) {
  auto tell = [this, activity = std::move(activity), from, to](double done) {
    const std::scoped_lock lock(mutex_);
    if (observer_ != nullptr) observer_->progress(std::lerp(from, to, done), activity);
  };
  tell(0);
  return tell;
}

void TileProgress::start_tiles(std::size_t all, std::size_t left, std::size_t faces,
                               bool only_counts) {
  only_counts_ = only_counts;
  all_ = all;
  finished_ = all - left;
  faces_ = static_cast<double>(faces);
  faces_done_ = present_faces_ = 0;
  start_ = Clock::now();
}

void TileProgress::finish_tile(std::size_t faces) {
  faces_done_ += static_cast<double>(faces);
  present_faces_ = 0;
  ++finished_;
  progress(0, "");
  if (observer_ != nullptr && finished_ < all_) observer_->milestone(state(faces_done_));
}

void TileProgress::progress(double fraction, const std::string& /*activity*/) {
  if (observer_ == nullptr) return;
  const double done = faces_done_ + fraction * present_faces_;
  const double left = static_cast<double>(all_ - finished_) - fraction;
  observer_->progress(std::lerp(tiles_to, tiles_from, left / static_cast<double>(all_)),
                      state(done));
}

void TileProgress::note(const std::string& message) {
  if (observer_ != nullptr) observer_->note(message);
}

std::string TileProgress::state(double faces_done) const {
  std::string count = fmt::format("{} of {} tiles {}", finished_, all_,
                                  only_counts_ ? "counted in a first pass" : "done");
  if (faces_done_ == 0) return count;
  const double elapsed = std::chrono::duration<double>(Clock::now() - start_).count();
  return fmt::format("{}, about {} left", count,
                     duration_in_words(elapsed * (faces_ - faces_done) / faces_done));
}

}  // namespace facetflow::internal
