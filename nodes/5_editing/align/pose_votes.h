#pragma once

#include "facetflow/nodes/align/cloud.h"
#include "facetflow/nodes/numerics/rotation.h"

namespace facetflow::internal {

/// Guesses how one surface lies on another. Two points with their normals have a distance and three
/// angles that no move changes, so each pair of a scan votes for the poses that lay it on a like
/// pair of the reference. What the reference lacks only scatters its votes.
class PoseVotes {
 public:
  struct Guess {
    Similarity pose;
    std::size_t votes;
  };

  /// The points must be about `spacing` apart. It files the pairs that are up to `reach` apart.
  PoseVotes(Cloud reference, double spacing, double reach);

  /// The best two poses for each of about `count` points of a scan that is `scale` times too small.
  [[nodiscard]] std::vector<Guess> guesses(const Cloud& scan, double scale,
                                           std::size_t count) const;

 private:
  struct Pair {
    Index kind;          ///< By its distance and angles; `no_index` if it is too long.
    std::uint8_t angle;  ///< Of its second point around the normal of its first, in 256ths.
  };

  struct Entry {
    Index first : 24;
    Index angle : 8;
  };

  [[nodiscard]] Pair pair_of(const Cloud& cloud, const Matrix3& to_frame, std::size_t first,
                             std::size_t second, double scale) const;
  [[nodiscard]] std::array<Guess, 2> guesses_at(const Cloud& scan, std::size_t first,
                                                double scale) const;

  Cloud reference_;
  double spacing_;
  std::size_t distances_;
  std::vector<Index> starts_;  ///< By kind, into:
  Buffer<Entry> entries_;
};

}  // namespace facetflow::internal
