#include "facetflow/nodes/io/three_mf/copies.h"

#include <algorithm>

namespace facetflow::internal::three_mf {
namespace {

/// Enough of a piece to tell another meshing of a shape from another shape. It is in the
/// coordinates of the stored object.
struct Outline {
  Outline(const Export& job, const Objects::Object& object, const Placement& placement)
      : faces(object.facets.size()) {
    const Placement back = placement.inverse();
    for (const Facet& facet : object.facets) {
      const auto at = [&](std::size_t k) {
        return back * job.points[job.file.corners[facet.corners[k]]];
      };
      const Point a = at(0);
      const Point b = at(1);
      const Point c = at(2);
      const double own = norm(cross(b - a, c - a)) / 2;
      area += own;
      center += own / 3 * (a + b + c);
    }
    if (area > 0) center = center / area;
  }

  [[nodiscard]] bool is_like(const Outline& other, double share) const {
    const double larger = std::max(area, other.area);
    return (faces == 0) == (other.faces == 0) && std::abs(area - other.area) <= share * larger &&
           norm(center - other.center) <= share * std::sqrt(larger) / 4;
  }

  std::size_t faces;
  double area = 0;
  Point center{};
};

}  // namespace

Copies::Copies(const Export& job, std::span<const Piece> pieces, const Objects& objects) {
  std::vector<Outline> outlines;
  outlines.reserve(pieces.size());
  for (std::size_t i = 0; i < pieces.size(); ++i)
    outlines.emplace_back(job, objects.list[i], pieces[i].shown->placement);

  for (Index first = 0, end = 0; first < pieces.size(); first = end) {
    const pugi::xml_node item = pieces[first].shown->item;
    std::map<const Volume*, Index> own;
    std::vector<Index> with_faces;
    bool is_alike = true;
    bool is_same = true;
    for (; end < pieces.size() && pieces[end].shown->item == item; ++end) {
      const auto earlier = chosen.find(pieces[end].volume);
      const Outline& model =
          outlines[earlier != chosen.end() ? earlier->second
                                           : own.emplace(pieces[end].volume, end).first->second];
      is_alike = is_alike && outlines[end].is_like(model, 0.05);
      is_same = is_same && outlines[end].faces == model.faces && outlines[end].is_like(model, 1e-5);
      if (outlines[end].faces > 0) with_faces.push_back(end);
    }
    if (is_alike && !with_faces.empty()) {
      chosen.merge(own);
      has_overruled = has_overruled || !is_same;
    } else {
      removed_items.insert(item);
      strays.insert(strays.end(), with_faces.begin(), with_faces.end());
    }
  }
}

}  // namespace facetflow::internal::three_mf
