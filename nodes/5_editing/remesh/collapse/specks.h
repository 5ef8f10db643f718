#pragma once

#include <vector>

#include "facetflow/nodes/remesh/edit/sheet.h"

namespace facetflow::internal {

/// The small parts of a sheet, which may go whole. Each costs as much as shrinking it to a point.
class Specks {
 public:
  Specks() = default;
  /// They have under a `fraction` of the largest part's area. Their furthest points count for
  /// `landmark_area`. Those stay that reach further than `most_reach` from their centres.
  Specks(const Sheet& sheet, double fraction, double landmark_area, double most_reach);

  /// That of the cheapest that is left, or infinity.
  [[nodiscard]] double least_cost() const {
    return removed_ < specks_.size() ? specks_[removed_].cost : INFINITY;
  }
  /// Removes those up to a cost, for as long as the sheet has more than `target` faces.
  void remove(Sheet& sheet, double limit, std::size_t target);

  /// Says what has gone, if any has.
  void tell(const Warn& warn) const;

 private:
  struct Speck {
    double cost = 0;
    double reach = 0;  ///< From its centre.
    bool is_held = false;
    std::vector<Index> faces;
  };

  std::vector<Speck> specks_;  ///< From the cheapest on.
  std::size_t removed_ = 0;
};

}  // namespace facetflow::internal
