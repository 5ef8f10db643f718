#pragma once

#include <map>
#include <string>
#include <vector>

#include "facetflow/nodes/io/three_mf/model.h"
#include "facetflow/nodes/io/three_mf/objects.h"
#include "facetflow/nodes/mesh/box_tree.h"

/// Where in a package new faces come from. The payload tells that, whatever has become of the mesh.
namespace facetflow::internal::three_mf {

/// A volume of the surface, in one of the places where the build shows it.
struct Piece {
  const Shown* shown;
  const Volume* volume;
  std::size_t first_face;  ///< In the mesh as it was read.

  [[nodiscard]] std::span<const pugi::xml_node> triangles() const {
    return std::span(shown->body->all_triangles)
        .subspan(volume->first, volume->end - volume->first);
  }
};

/// In the order in which their faces are read.
std::vector<Piece> pieces_of(const Build& build);

/// For the mesh that was read from the build: where its vertices lie, if it has paint to carry.
std::vector<Rider> paint_riders(const Build& build);

/// Likewise: a label for each volume and its paint, unless that is the same for all faces.
Buffer<Index> regions_of(const Build& build);

class Origins {
 public:
  /// The arguments must outlive it.
  Origins(const Build& build, const MeshFile& file);

  /// The paint of each facet, or nothing if the package has none. One that is an old triangle keeps
  /// all of that one's, and gets its order of corners. Any other takes that of the nearest point.
  std::vector<std::string> paint(std::span<Facet> facets);

  std::vector<Piece> pieces;
  std::vector<Index> by_face;  ///< The piece.
  /// Of the triangles that strokes cross, in the pieces that have been asked for: those that are
  /// gone.
  std::ptrdiff_t divided_lost = 0;

 private:
  /// A piece's triangles, in the coordinates of the rider.
  struct Chart {
    Chart(const Piece& piece, const Point& origin);

    Buffer<Point> points;
    std::vector<pugi::xml_node> nodes;
    Buffer<Triangle> triangles;
    std::optional<BoxTree> tree;  ///< Only if it has paint.
  };

  /// Also says whether it is a divided triangle that stays.
  [[nodiscard]] std::pair<std::string, bool> paint_of_facet(Facet& facet, const Chart& chart,
                                                            const BoxTree& tree) const;

  const MeshFile* file_;
  const Rider* places_;
  Point origin_;
  std::map<Index, Chart> charts_;
};

}  // namespace facetflow::internal::three_mf
