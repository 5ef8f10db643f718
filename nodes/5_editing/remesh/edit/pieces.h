#pragma once

#include <functional>

#include "facetflow/nodes/remesh/edit/piece.h"

namespace facetflow::internal {

/// Cuts the sheet into compact pieces, to be edited in parallel and joined again.
/// The cuts lie elsewhere for each `pass`, and do not depend on the number of threads.
class Pieces {
 public:
  Pieces(Sheet& sheet, int pass);

  [[nodiscard]] std::size_t size() const { return starts_.size() - 1; }
  [[nodiscard]] bool has_frontiers() const { return size() > 1 || !hubs_.empty(); }
  [[nodiscard]] std::span<const Index> faces(std::size_t piece) const {
    return std::span(order_).subspan(starts_[piece], starts_[piece + 1] - starts_[piece]);
  }

  void edit(const std::function<void(std::size_t, Piece&)>& change, const Progress& progress) &&;

 private:
  struct Place {
    Index piece;
    Index within;
  };

  void set_places();
  [[nodiscard]] bool parts_hub(Index halfedge) const;

  Sheet* sheet_;
  Index pass_;
  std::vector<bool> hubs_;  ///< By knot; empty if there are none.
  Buffer<Index> order_;
  Buffer<Place> places_;  ///< By face.
  std::vector<std::size_t> starts_{0};
};

}  // namespace facetflow::internal
