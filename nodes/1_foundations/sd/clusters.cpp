#include "facetflow/nodes/sd/clusters.h"

#include <algorithm>
#include <array>

namespace facetflow::internal {
namespace {

/// The guides that clusters form around: each is further than the spread from all before it.
class Leaders {
 public:
  /// Widens the spread until they are few enough.
  Leaders(std::span<const Index> members, std::span<const Vector> guides, float spread) {
    constexpr int most_rounds = 64;
    for (int round = 0; round < most_rounds && !choose(members, guides, spread); ++round)
      spread *= 1.5F;
  }

  [[nodiscard]] std::size_t size() const { return count_; }

  /// The nearest, and the square of its distance.
  [[nodiscard]] std::pair<std::size_t, float> nearest(const Vector& guide) const {
    std::size_t best = 0;
    float least = INFINITY;
    for (std::size_t i = 0; i < count_; ++i) {
      const float distance = squared_norm(guide - guides_[i]);
      best = distance < least ? i : best;
      least = std::min(least, distance);
    }
    return {best, least};
  }

 private:
  bool choose(std::span<const Index> members, std::span<const Vector> guides, float spread) {
    count_ = 0;
    return std::ranges::all_of(members, [&](Index sample) {
      if (count_ > 0 && nearest(guides[sample]).second <= spread * spread) return true;
      if (count_ == guides_.size()) return false;
      guides_[count_++] = guides[sample];
      return true;
    });
  }

  std::array<Vector, Clusters::most_per_cell> guides_;
  std::size_t count_ = 0;
};

}  // namespace

Clusters::Clusters(const Cells& cells) : cells_(&cells), ranges_(cells.size()) {
  Index first = 0;
  for (std::size_t cell = 0; cell < cells.size(); ++cell) {
    ranges_[cell] = {first, 0};
    first += static_cast<Index>(std::min(cells[cell].size(), most_per_cell));
  }
  clusters_.resize(first);
}

void Clusters::split(std::span<const Float4> records, std::span<const Vector> guides,
                     std::span<const Vector> values, double spread) {
  const auto split_cell = [&](std::size_t cell) {
    const std::span<const Index> members = (*cells_)[cell];
    const Leaders leaders(members, guides, static_cast<float>(spread));
    // Doubles, since a cell may hold millions.
    struct Sums {
      Point place, guide, value;
      double square, area;
    };
    std::array<Sums, most_per_cell> sums;
    std::fill_n(sums.begin(), leaders.size(), Sums{});
    for (const Index sample : members) {
      Sums& own = sums[leaders.size() > 1 ? leaders.nearest(guides[sample]).first : 0];
      const auto area = static_cast<double>(records[sample][3]);
      own.place += area * to_vector(records[sample]).as<double>();
      own.guide += area * guides[sample].as<double>();
      own.value += area * values[sample].as<double>();
      own.square += area * squared_norm(values[sample].as<double>());
      own.area += area;
    }
    Range& range = ranges_[cell];
    range.count = 0;
    for (const Sums& sum : std::span(sums).first(leaders.size())) {
      if (!(sum.area > 0)) continue;
      const auto mean = [share = 1 / sum.area](const Point& total) {
        return (share * total).as<float>();
      };
      clusters_[range.first + range.count++] = {
          to_float4(mean(sum.place), static_cast<float>(sum.area)), to_float4(mean(sum.guide)),
          to_float4(mean(sum.value), static_cast<float>(sum.square / sum.area))};
    }
  };
  parallel_for(cells_->size(), split_cell, cells_->grain());
}

}  // namespace facetflow::internal
