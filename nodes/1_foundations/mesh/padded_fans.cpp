#include "facetflow/nodes/mesh/padded_fans.h"

namespace facetflow::internal {

PaddedFans::PaddedFans(const Connectivity& connectivity)
    : padding_(static_cast<Index>(4 * connectivity.face_count())),
      rows_(connectivity.vertex_count()) {
  const auto corner_of = [](Index halfedge) { return halfedge + face_of(halfedge); };
  parallel_for(rows_.size(), [&](std::size_t vertex) {
    const std::span<const Index> fan = connectivity.fan(vertex);
    for (std::size_t i = 0; i < width; ++i) {
      rows_[vertex][i] = i < fan.size() ? corner_of(fan[i]) : padding_;
    }
  });
  for (std::size_t vertex = 0; vertex < rows_.size(); ++vertex) {
    const std::span<const Index> fan = connectivity.fan(vertex);
    if (fan.size() <= width) continue;
    rows_[vertex].back() = padding_ + 1 + static_cast<Index>(overflow_.size());
    for (const Index halfedge : fan.subspan(width - 1)) overflow_.push_back(corner_of(halfedge));
    overflow_.push_back(padding_);
  }
}

}  // namespace facetflow::internal
