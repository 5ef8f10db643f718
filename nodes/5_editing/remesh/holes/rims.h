#pragma once

#include <vector>

#include "facetflow/nodes/mesh/mesh.h"
#include "facetflow/nodes/remesh/carry/junctions.h"

namespace facetflow::internal {

/// The border of one hole, which passes no vertex of the file twice; or several that share a cap.
struct Rim {
  enum class Kind : std::uint8_t {
    hole,
    outer,    ///< The longest of its part, and too long for a hole in it.
    attached  ///< Other faces of the file hang on it, or it bounds a flap that hangs on them.
  };

  /// In the order of the faces that would fill it, so each has its tail at the head of
  std::vector<Index> halfedges;
  std::vector<Index> following;  ///< the one at this place.
  std::size_t loops = 1;
  Kind kind = Kind::hole;
  Point center{};
  Point area{};           ///< That of its outline, along the normal that a cap would have.
  double width = 0;       ///< Twice the distance of its farthest vertex from the centre.
  double unevenness = 0;  ///< The furthest that a vertex lies from its plane.
  double part_area = 0;
  Index first_vertex = no_index;  ///< The lowest number that one of its vertices has in the file.

  /// Takes the loop of another, which is left empty.
  void take_in(Rim& other);

  /// Whether it is more than a flaw of a scan.
  [[nodiscard]] bool is_wide() const {
    return halfedges.size() > 4 && width > std::sqrt(part_area) / 6;
  }
};

/// All borders, in the order of their first vertices.
std::vector<Rim> find_rims(const Mesh& mesh, const Junctions& junctions);

/// Joins each border that lies within another, and in its plane, to that other: as the two walls of
/// a pipe end in one ring. It is in nest_rims.cpp.
std::vector<Rim> nest_rims(const Mesh& mesh, std::vector<Rim> rims, bool only_of_two_parts = false);

/// The pairs of borders that run along each other, a few edges apart, and whose faces lead across
/// that gap. They may run the same way, if one side is reversed. It is in facing_rims.cpp.
std::vector<std::pair<Index, Index>> facing_rims(const Mesh& mesh, std::span<const Rim> rims);

}  // namespace facetflow::internal
