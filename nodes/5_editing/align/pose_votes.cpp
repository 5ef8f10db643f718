#include "facetflow/nodes/align/pose_votes.h"

#include <algorithm>
#include <numbers>
#include <numeric>

#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

constexpr std::size_t tilt_classes = 15;  // Classes of the angle between two directions.
constexpr std::size_t turn_classes = 32;  // And of that around a normal.

/// Its third column is the normal, and its first is turned by `angle` from some tangent.
Matrix3 frame_at(const Point& normal, double angle = 0) {
  const Point tangent = perpendicular(normal);
  const Point first = std::cos(angle) * tangent + std::sin(angle) * cross(normal, tangent);
  return {{first, cross(normal, first), normal}};
}

std::size_t tilt_of(double cosine) {
  constexpr std::size_t steps = 1024;
  static const auto table = [] {
    std::array<std::uint8_t, steps + 1> classes{};
    for (std::size_t i = 0; i <= steps; ++i) {
      const double angle = std::acos(2.0 * static_cast<double>(i) / steps - 1);
      classes[i] = static_cast<std::uint8_t>(
          std::min(angle / std::numbers::pi * tilt_classes, tilt_classes - 1.0));
    }
    return classes;
  }();
  return table[static_cast<std::size_t>((std::clamp(cosine, -1.0, 1.0) + 1) * (steps / 2.0))];
}

}  // namespace

PoseVotes::PoseVotes(Cloud reference, double spacing, double reach)
    : reference_(std::move(reference)),
      spacing_(spacing),
      distances_(static_cast<std::size_t>(std::clamp(reach / spacing, 1.0, 80.0))),
      starts_(distances_ * tilt_classes * tilt_classes * tilt_classes + 2) {
  const std::size_t count = reference_.size();
  Buffer<Pair> pairs(count * count);
  const auto fill_row = [&](std::size_t first) {
    const Matrix3 to_frame = frame_at(reference_.normals[first]).transposed();
    for (std::size_t second = 0; second < count; ++second)
      pairs[first * count + second] = pair_of(reference_, to_frame, first, second, 1);
  };
  parallel_for(count, fill_row, 16);
  for (const Pair& pair : pairs) {
    if (pair.kind != no_index) ++starts_[pair.kind + 2];
  }
  std::partial_sum(starts_.begin(), starts_.end(), starts_.begin());
  entries_.resize(starts_.back());
  for (Index first = 0; first < count; ++first) {
    for (const Pair& pair : std::span(pairs).subspan(first * count, count)) {
      if (pair.kind != no_index)
        entries_[starts_[pair.kind + 1]++] = {first & 0xFFFFFFU, pair.angle};
    }
  }
}

PoseVotes::Pair PoseVotes::pair_of(const Cloud& cloud, const Matrix3& to_frame, std::size_t first,
                                   std::size_t second, double scale) const {
  const Point offset = cloud.points[second] - cloud.points[first];
  const double length = norm(offset);
  const double steps = scale * length / spacing_;
  if (!(steps > 0 && steps < static_cast<double>(distances_))) return {no_index, 0};
  const Vector local = (to_frame * offset / length).as<float>();
  auto kind = static_cast<std::size_t>(steps);
  for (const double cosine : {double{local.z}, dot(cloud.normals[second], offset) / length,
                              dot(cloud.normals[first], cloud.normals[second])})
    kind = kind * tilt_classes + tilt_of(cosine);
  const float angle = std::atan2(local.y, local.x) * (128 / std::numbers::pi_v<float>);
  return {static_cast<Index>(kind), static_cast<std::uint8_t>(static_cast<int>(angle + 256))};
}

std::array<PoseVotes::Guess, 2> PoseVotes::guesses_at(const Cloud& scan, std::size_t first,
                                                      double scale) const {
  // The pairs within a plane are legion, and say little. Only some of them vote.
  constexpr std::size_t most_of_a_kind = 256;
  const Matrix3 to_frame = frame_at(scan.normals[first]).transposed();
  std::vector<Index> votes(reference_.size() * turn_classes);
  for (std::size_t second = 0; second < scan.size(); ++second) {
    const Pair pair = pair_of(scan, to_frame, first, second, scale);
    if (pair.kind == no_index) continue;
    const std::size_t end = starts_[pair.kind + 1];
    const std::size_t stride = 1 + (end - starts_[pair.kind]) / most_of_a_kind;
    for (std::size_t i = starts_[pair.kind] + second % stride; i < end; i += stride) {
      const auto turn = static_cast<std::uint8_t>(entries_[i].angle - pair.angle);
      ++votes[std::size_t{entries_[i].first} * turn_classes + turn * turn_classes / 256];
    }
  }
  const auto take_best = [&] {
    const auto best = static_cast<std::size_t>(std::ranges::max_element(votes) - votes.begin());
    const std::size_t match = best / turn_classes;
    const double angle =
        (static_cast<double>(best % turn_classes) + 0.5) * 2 * std::numbers::pi / turn_classes;
    const Guess guess{{scan.points[first], reference_.points[match],
                       frame_at(reference_.normals[match], angle) * to_frame, scale},
                      votes[best]};
    std::fill_n(&votes[match * turn_classes], turn_classes, 0);
    return guess;
  };
  return {take_best(), take_best()};
}

std::vector<PoseVotes::Guess> PoseVotes::guesses(const Cloud& scan, double scale,
                                                 std::size_t count) const {
  count = std::min(count, scan.size());
  std::vector<Guess> all;
  for (const auto& two : tabulate(
           count, [&](std::size_t i) { return guesses_at(scan, i * scan.size() / count, scale); },
           4))
    all.insert(all.end(), two.begin(), two.end());
  return all;
}

}  // namespace facetflow::internal
