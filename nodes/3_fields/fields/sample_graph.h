#pragma once

#include <span>
#include <vector>

#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow::internal {

/// The places at which a field has independent values, and which of them touch: its vertices, its
/// faces, or its polygons if it has one value for each of those.
class SampleGraph {
 public:
  SampleGraph(const Mesh& mesh, On on, std::span<const double> values);

  struct Reached {
    Index sample;
    int ring;
  };

  [[nodiscard]] std::size_t size() const { return places_.size(); }
  [[nodiscard]] const Point& place(std::size_t sample) const { return places_[sample]; }
  /// The sample that a vertex or face belongs to.
  [[nodiscard]] Index sample_of(std::size_t element) const { return samples_[element]; }
  [[nodiscard]] std::span<const Index> neighbors(std::size_t sample) const {
    return std::span(neighbors_).subspan(starts_[sample], starts_[sample + 1] - starts_[sample]);
  }
  /// How many of these rings reach as far as `rings` of vertices would.
  [[nodiscard]] int rings_like(int rings) const;

  /// Finds the samples within so many rings, itself first. It does not go on past a sample with
  /// very many neighbours. `marks` is zero for each sample, before and after.
  void search(std::size_t sample, int rings, std::vector<std::uint8_t>& marks,
              std::vector<Reached>& found) const;

 private:
  void link(std::span<const std::pair<Index, Index>> pairs);

  Buffer<Point> places_;
  Buffer<Index> samples_;
  Buffer<Index> starts_;
  Buffer<Index> neighbors_;
};

}  // namespace facetflow::internal
