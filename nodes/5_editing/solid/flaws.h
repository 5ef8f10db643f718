#pragma once

#include <string>
#include <vector>

#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow::internal {

/// All of one kind.
struct Flaw {
  int rank = 0;  ///< The kind's place among the others.
  std::size_t count = 0;
  std::string what;
  std::string plural;
  Index vertex = 0;  ///< The file's first at which one lies.
  Point place{};

  /// "302 open edges, one at (1, 2, 3)".
  [[nodiscard]] std::string in_words() const;
};

/// What keeps a mesh's file from being a solid: a closed, oriented manifold whose faces do not
/// meet. A tile has those of its core, and none of its parts as wholes.
struct Flaws {
  explicit Flaws(const Mesh& mesh);

  std::vector<Flaw> found;           ///< None for a solid.
  std::vector<std::string> reasons;  ///< Those in words.
  Selection vertices;                ///< Those at which they lie.
};

/// The vertices within a hundredth of the mesh's size of the selected ones, so that a picture of
/// the whole shows even one.
Selection surroundings_of(const Mesh& mesh, const Selection& selection);

/// "(1, 2.5, -3)".
std::string place_in_words(const Point& point);

}  // namespace facetflow::internal
