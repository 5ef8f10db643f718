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
  [[nodiscard]] std::span<const Index> faces(std::size_t piece) const {
    return std::span(order_).subspan(starts_[piece], starts_[piece + 1] - starts_[piece]);
  }

  void edit(const std::function<void(std::size_t, Piece&)>& change, const Progress& progress) &&;

 private:
  Sheet* sheet_;
  Buffer<Index> order_;
  std::vector<std::size_t> starts_{0};
};

}  // namespace facetflow::internal
