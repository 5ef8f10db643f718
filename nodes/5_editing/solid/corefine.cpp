// It advises against cutting cuts again, but reduced fractions do not grow by that.
#define CGAL_NO_CDT_2_WARNING

#include "facetflow/nodes/solid/corefine.h"

#include <CGAL/Constrained_Delaunay_triangulation_2.h>
#include <CGAL/Triangulation_vertex_base_with_info_2.h>

#include "facetflow/framework/parallel.h"
#include "facetflow/nodes/mesh/canonical.h"
#include "facetflow/nodes/solid/contact.h"
#include "facetflow/nodes/solid/exact.h"

namespace facetflow::internal {
namespace {

struct VertexNumber {
  Index value = no_index;
};

using FacePlan = CGAL::Constrained_Delaunay_triangulation_2<
    ExactKernel,
    CGAL::Triangulation_data_structure_2<
        CGAL::Triangulation_vertex_base_with_info_2<VertexNumber, ExactKernel>,
        CGAL::Constrained_triangulation_face_base_2<ExactKernel>>,
    CGAL::Exact_intersections_tag>;

/// The corners of what two triangles have in common.
std::vector<ExactPoint> common_part(const TriangleCorners& first, const TriangleCorners& second) {
  using Whole = ExactKernel::Triangle_3;
  const auto whole = [](const TriangleCorners& t) {
    return Whole(exactly(t[0]), exactly(t[1]), exactly(t[2]));
  };
  const auto common = CGAL::intersection(whole(first), whole(second));
  std::vector<ExactPoint> corners;
  const auto take = [&]<class Shape>(const Shape& shape) {
    if constexpr (std::is_same_v<Shape, ExactPoint>) {
      corners = {shape};
    } else if constexpr (std::is_same_v<Shape, ExactKernel::Segment_3>) {
      corners = {shape[0], shape[1]};
    } else if constexpr (std::is_same_v<Shape, Whole>) {
      corners = {shape[0], shape[1], shape[2]};
    } else {
      corners = shape;
    }
  };
#if CGAL_VERSION_MAJOR >= 6
  if (common) std::visit(take, *common);
#else
  if (common) boost::apply_visitor(take, *common);
#endif
  return corners;
}

class Corefiner {
 public:
  explicit Corefiner(const Shell& shell) : shell_(&shell) {}

  void add_corners(Index face) {
    for (const Index vertex : shell_->triangles[face])
      numbers_.emplace(exactly(shell_->points[vertex]), vertex);
  }

  void add_pair(const FacePair& pair) {
    std::vector<Index> outline;
    for (const ExactPoint& point :
         common_part(shell_->corners(pair.first), shell_->corners(pair.second)))
      outline.push_back(number_of(point));
    for (std::size_t k = 0; k < (outline.size() == 2 ? 1 : outline.size()); ++k) {
      for (const Index face : {pair.first, pair.second})
        cuts_[face].emplace_back(outline[k], outline[(k + 1) % outline.size()]);
    }
  }

  Corefinement finish() && {
    for (const auto& [face, cuts] : cuts_) {
      check_cancelled();
      result_.pieces[face] = pieces_of(face, cuts);
    }
    return std::move(result_);
  }

 private:
  using Cuts = std::vector<std::pair<Index, Index>>;

  Index number_of(const ExactPoint& point) {
    const auto [known, is_new] =
        numbers_.emplace(point, static_cast<Index>(shell_->points.size() + result_.points.size()));
    if (is_new) result_.points.push_back(point);
    return known->second;
  }

  /// The point of a face that is seen at a place.
  [[nodiscard]] ExactPoint lifted(const FacePlan::Point& seen, Index face, int axis) const {
    const auto [a, b, c] = shell_->corners(face);
    const auto normal = CGAL::normal(exactly(a), exactly(b), exactly(c));
    const ExactPoint from = exactly(a);
    const int u = (axis + 1) % 3;
    const int v = (axis + 2) % 3;
    std::array<ExactKernel::FT, 3> place{
        from[axis] -
            (normal[u] * (seen.x() - from[u]) + normal[v] * (seen.y() - from[v])) / normal[axis],
        seen.x(), seen.y()};
    std::ranges::rotate(place, place.end() - axis);
    return {place[0], place[1], place[2]};
  }

  std::vector<Triangle> pieces_of(Index face, const Cuts& cuts) {
    const std::pair<int, int> view = best_view_of(shell_->corners(face));
    FacePlan plan;
    std::map<Index, FacePlan::Vertex_handle> handles;
    FacePlan::Face_handle last;
    const auto insert = [&](Index vertex) {
      FacePlan::Vertex_handle& handle = handles[vertex];
      if (handle != FacePlan::Vertex_handle()) return;
      handle = plan.insert(seen_along(view.first, result_.point_of(*shell_, vertex)), last);
      handle->info().value = vertex;
      last = handle->face();
    };
    std::ranges::for_each(shell_->triangles[face], insert);
    for (const auto& [from, to] : cuts) {
      insert(from);
      insert(to);
    }
    for (const auto& [from, to] : cuts) {
      if (from != to) plan.insert_constraint(handles[from], handles[to]);
    }
    for (const FacePlan::Vertex_handle vertex : plan.finite_vertex_handles()) {
      if (vertex->info().value == no_index)  // Three faces meet there.
        vertex->info().value = number_of(lifted(vertex->point(), face, view.first));
    }
    std::vector<Triangle> pieces;
    for (const FacePlan::Face_handle piece : plan.finite_face_handles()) {
      const auto corner = [&](int k) { return piece->vertex(k)->info().value; };
      pieces.push_back(view.second > 0 ? Triangle{corner(0), corner(1), corner(2)}
                                       : Triangle{corner(0), corner(2), corner(1)});
    }
    // A face that was only touched stays as it is.
    return pieces.size() > 1 ? in_canonical_order(std::move(pieces))
                             : std::vector{shell_->triangles[face]};
  }

  const Shell* shell_;
  std::map<ExactPoint, Index> numbers_;
  std::map<Index, Cuts> cuts_;  ///< By face. One that ends where it starts is a point.
  Corefinement result_;
};

}  // namespace

std::vector<Point> contact_of(const TriangleCorners& first, const TriangleCorners& second) {
  std::vector<Point> corners;
  std::ranges::transform(common_part(first, second), std::back_inserter(corners), roughly);
  return corners;
}

Corefinement corefine(const Shell& shell, std::span<const FacePair> pairs) {
  Corefiner corefiner(shell);
  for (const auto& [first, second] : pairs) {
    corefiner.add_corners(first);
    corefiner.add_corners(second);
  }
  for (const FacePair& pair : pairs) {
    check_cancelled();
    corefiner.add_pair(pair);
  }
  return std::move(corefiner).finish();
}

}  // namespace facetflow::internal
