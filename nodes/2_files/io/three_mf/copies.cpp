#include "facetflow/nodes/io/three_mf/copies.h"

#include <algorithm>

namespace facetflow::internal::three_mf {
namespace {

CopyShape shape_of(const Export& job, const Objects::Object& object, const Placement& placement) {
  CopyShape shape(placement);
  for (const Facet& facet : object.facets) {
    const auto at = [&](std::size_t k) { return job.points[job.file.corners[facet.corners[k]]]; };
    shape.add_triangle(at(0), at(1), at(2));
  }
  return shape;
}

}  // namespace

Copies::Copies(const Export& job, std::span<const Piece> pieces, const Objects& objects) {
  std::vector<CopyShape> shapes;
  std::vector<std::vector<Index>> items;  // The pieces of each.
  for (Index i = 0; i < pieces.size(); ++i) {
    shapes.push_back(shape_of(job, objects.list[i], pieces[i].shown->placement));
    if (i == 0 || pieces[i].shown->item != pieces[i - 1].shown->item) items.emplace_back();
    items.back().push_back(i);
  }
  // Equal scales differ by rounding, which must not change their order.
  std::ranges::stable_sort(items, std::greater(), [&](const std::vector<Index>& item) {
    return std::round(10 * std::log(shapes[item.front()].scale()));
  });

  for (const std::vector<Index>& item : items) {
    std::map<const Volume*, Index> own;
    std::vector<Index> with_faces;
    bool is_alike = true;
    bool is_same = true;
    for (const Index piece : item) {
      const auto earlier = chosen.find(pieces[piece].volume);
      const CopyShape& model =
          shapes[earlier != chosen.end() ? earlier->second
                                         : own.emplace(pieces[piece].volume, piece).first->second];
      is_alike = is_alike && shapes[piece].is_like(model);
      is_same = is_same && shapes[piece].is_same(model);
      if (!shapes[piece].empty()) with_faces.push_back(piece);
    }
    if (is_alike && !with_faces.empty()) {
      chosen.merge(own);
      has_overruled = has_overruled || !is_same;
    } else {
      removed_items.insert(pieces[item.front()].shown->item);
      strays.insert(strays.end(), with_faces.begin(), with_faces.end());
    }
  }
}

}  // namespace facetflow::internal::three_mf
