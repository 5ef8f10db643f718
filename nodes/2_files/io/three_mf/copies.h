#pragma once

#include <map>
#include <set>
#include <span>

#include "facetflow/nodes/io/three_mf/origins.h"

namespace facetflow::internal::three_mf {

/// Chooses the new faces for each stored volume, since each of its copies has got its own.
struct Copies {
  /// `objects` has one for each piece.
  Copies(const Export& job, std::span<const Piece> pieces, const Objects& objects);

  /// The piece that stands for all: that of the largest item that stays, and else the first. It may
  /// have no faces.
  std::map<const Volume*, Index> chosen;
  /// Items that go: they have no face left, or no longer have the shape of that copy.
  std::set<pugi::xml_node> removed_items;
  /// The pieces that those still have, which become objects of their own.
  std::vector<Index> strays;
  /// Whether a copy that stays had other faces than those that it gets.
  bool has_overruled = false;
};

}  // namespace facetflow::internal::three_mf
