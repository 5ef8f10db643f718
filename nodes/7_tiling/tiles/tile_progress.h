#pragma once

#include <chrono>
#include <mutex>
#include <string>

#include "facetflow/framework/run/run.h"

namespace facetflow::internal {

/// Tells an observer how far a tiled run has come, and how long its tiles will still take. As an
/// observer itself, it follows the run of the present tile.
class TileProgress : public Observer {
 public:
  explicit TileProgress(Observer* observer) : observer_(observer) {}

  /// For a step before or after the tiles, which makes this share of the whole.
  [[nodiscard]] Progress step(std::string activity, double from, double to);

  /// The tiles take the share between these.
  static constexpr double tiles_from = 0.15;
  static constexpr double tiles_to = 0.93;

  /// So many, with so many faces together, are still to be run.
  void start_tiles(std::size_t all, std::size_t left, std::size_t faces, bool only_counts);
  void start_tile(std::size_t faces) { present_faces_ = static_cast<double>(faces); }
  void finish_tile(std::size_t faces);
  void progress(double fraction, const std::string& activity) override;

  void note(const std::string& message) override;

 private:
  using Clock = std::chrono::steady_clock;

  [[nodiscard]] std::string state(double faces_done) const;

  Observer* observer_;
  std::mutex mutex_;
  std::size_t all_ = 0;
  std::size_t finished_ = 0;
  double faces_ = 0;
  double faces_done_ = 0;
  double present_faces_ = 0;
  bool only_counts_ = false;
  Clock::time_point start_;
};

}  // namespace facetflow::internal
