#pragma once

#include <functional>

#include "facetflow/nodes/remesh/edit/editor.h"

namespace facetflow::internal {

/// Cuts a sheet into compact pieces, which are then edited at the same time, in place.
///
/// Each knot belongs to a piece, and is inner if its neighbours all belong to the same. A piece has
/// the faces whose knots are all its own. The faces between the pieces have no inner knot, so they
/// stay as they are, and any editor may read them. The cuts lie elsewhere for each `pass`, and do
/// not depend on the number of threads.
class Pieces {
 public:
  /// There is one piece if that is asked for, or if crossings are to be prevented.
  Pieces(Sheet& sheet, Guards& guards, int pass, bool whole = false);

  [[nodiscard]] std::size_t size() const { return starts_.size() - 2; }
  [[nodiscard]] std::span<const Index> faces(std::size_t piece) const {
    return std::span(faces_).subspan(starts_[piece], starts_[piece + 1] - starts_[piece]);
  }
  [[nodiscard]] bool is_inner(Index knot) const { return inner_[knot] != 0; }
  [[nodiscard]] Buffer<Index> outer_knots() const {
    return marked_in(tabulate(inner_.size(),
                              [&](std::size_t knot) -> std::uint8_t { return inner_[knot] == 0; }));
  }

  /// Lets each piece split up to so many edges.
  void make_room(std::span<const std::size_t> splits);

  /// This can be done once.
  void edit(const std::function<void(std::size_t, Editor&)>& change, const Progress& progress);

 private:
  /// Into 2^levels pieces. Returns the share of the faces that lie between them.
  double cut(std::span<const Index> present, int levels, int pass);

  Sheet* sheet_;
  Guards* guards_;
  Buffer<std::uint8_t> inner_;  ///< By knot.
  Buffer<Index> faces_;         ///< Piece by piece, and then those between.
  std::vector<std::size_t> starts_;
  std::vector<Room> rooms_;
};

}  // namespace facetflow::internal
