#pragma once

#include "facetflow/nodes/neighborhoods/cells.h"

namespace facetflow::internal {

/// The means, by area, of some samples of one cell.
struct Cluster {
  Float4 place;  ///< And their area.
  Float4 guide;
  Float4 value;  ///< And the mean of its square.
};

/// Each cell's samples, in a few groups of like guides. So the two sides of an edge stay apart.
class Clusters {
 public:
  static constexpr std::size_t most_per_cell = 8;

  /// `cells` must outlive this.
  explicit Clusters(const Cells& cells);

  /// The guides of a cluster lie within `spread` of its first, or more if the cell would have too
  /// many.
  void split(std::span<const Float4> records, std::span<const Vector> guides,
             std::span<const Vector> values, double spread);

  std::span<const Cluster> operator[](std::size_t cell) const {
    return {clusters_.data() + ranges_[cell].first, ranges_[cell].count};
  }

 private:
  struct Range {
    Index first;
    Index count;
  };

  const Cells* cells_;
  Buffer<Range> ranges_;
  Buffer<Cluster> clusters_;
};

}  // namespace facetflow::internal
