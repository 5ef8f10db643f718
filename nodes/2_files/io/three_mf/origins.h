#pragma once

#include <map>
#include <string>
#include <vector>

#include "facetflow/nodes/io/three_mf/model.h"
#include "facetflow/nodes/io/three_mf/objects.h"
#include "facetflow/nodes/mesh/box_tree.h"

/// Where in a package new faces come from. Riders tell that, whatever has become of the mesh.
namespace facetflow::internal::three_mf {

/// A volume of the surface, in one of the places where the build shows it.
struct Piece {
  const Shown* shown;
  const Volume* volume;
};

/// In the order in which their faces are read.
std::vector<Piece> pieces_of(const Build& build);

/// For the mesh that was read from the build. A lone piece without paint needs none.
std::vector<Rider> origin_riders(const Build& build, const MeshFile& file);

class Origins {
 public:
  /// The arguments must outlive it.
  Origins(const Build& build, const MeshFile& file);

  /// The paint of each facet, or nothing if the package has none. One that is an old triangle keeps
  /// all of that one's, and gets its order of corners. Any other takes that of the nearest point.
  std::vector<std::string> paint(std::span<Facet> facets);

  std::vector<Piece> pieces;
  std::vector<Index> by_face;  ///< The piece.

 private:
  /// A volume's triangles, in the coordinates of the rider.
  struct Chart {
    Chart(const Body& body, const Volume& volume);

    Buffer<Point> points;
    std::vector<pugi::xml_node> nodes;
    Buffer<Triangle> triangles;
    std::optional<BoxTree> tree;  ///< Only if it has paint.
  };

  [[nodiscard]] std::string paint_of_facet(Facet& facet, const Chart& chart,
                                           const BoxTree& tree) const;

  const MeshFile* file_;
  const Rider* places_;
  std::map<const Volume*, Chart> charts_;
};

}  // namespace facetflow::internal::three_mf
