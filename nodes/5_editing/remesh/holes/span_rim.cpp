#define CGAL_HOLE_FILLING_DO_NOT_USE_CDT2

#include <CGAL/Constrained_Delaunay_triangulation_2.h>
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>
#include <CGAL/Polygon_mesh_processing/triangulate_hole.h>
#include <CGAL/Triangulation_face_base_with_info_2.h>
#include <CGAL/Triangulation_vertex_base_with_info_2.h>

#include "facetflow/framework/parallel.h"
#include "facetflow/nodes/mesh/canonical.h"
#include "facetflow/nodes/mesh/cgal.h"
#include "facetflow/nodes/numerics/rotation.h"
#include "facetflow/nodes/remesh/holes/plug.h"

namespace facetflow::internal {
namespace {

namespace pmp = CGAL::Polygon_mesh_processing;

// Trying all triangles takes the cube of the rim's size, and those of its Delaunay tetrahedra
// about the square. Only the first is sure to find a way.
constexpr std::size_t always_all = 24;
constexpr std::size_t at_most_all = 250;
constexpr std::size_t at_most_tetrahedra = 2000;

struct StoppableSearch : pmp::Hole_filling::Default_visitor {
  static void quadratic_step() { check_cancelled(); }
  static void cubic_step() { check_cancelled(); }
};

std::vector<Triangle> least_bent_triangles(std::span<const Point> rim,
                                           std::span<const Point> beyond) {
  const auto exact = [](std::span<const Point> points) {
    std::vector<CGAL::Epick::Point_3> result;
    for (const Point& point : points) result.push_back(to_cgal<CGAL::Epick>(point));
    return result;
  };
  std::vector<CGAL::Triple<int, int, int>> found;
  StoppableSearch visitor;
  pmp::triangulate_hole_polyline(
      exact(rim), exact(beyond), std::back_inserter(found),
      CGAL::parameters::use_delaunay_triangulation(rim.size() > always_all)
          .do_not_use_cubic_algorithm(rim.size() > at_most_all)
          .visitor(std::ref(visitor)));
  if (found.size() + 2 != rim.size()) return {};
  std::vector<Triangle> triangles;
  for (const auto& [a, b, c] : found)
    triangles.push_back({static_cast<Index>(a), static_cast<Index>(b), static_cast<Index>(c)});
  return triangles;
}

using Outline = CGAL::Constrained_Delaunay_triangulation_2<
    CGAL::Epick,
    CGAL::Triangulation_data_structure_2<
        CGAL::Triangulation_vertex_base_with_info_2<Index, CGAL::Epick>,
        CGAL::Constrained_triangulation_face_base_2<
            CGAL::Epick, CGAL::Triangulation_face_base_with_info_2<bool, CGAL::Epick>>>,
    CGAL::No_constraint_intersection_tag>;

/// What lies to the left of the rim, seen against `normal`. Nothing if it meets itself so.
std::vector<Triangle> triangles_seen_along(const Point& normal, std::span<const Point> rim,
                                           std::span<const Index> following) {
  const Point right = perpendicular(normal);
  const Point up = cross(normalized(normal), right);
  std::vector<std::pair<Outline::Point, Index>> seen;
  for (Index i = 0; i < rim.size(); ++i)
    seen.emplace_back(Outline::Point(dot(rim[i], right), dot(rim[i], up)), i);
  Outline outline;
  outline.insert(seen.begin(), seen.end());
  if (outline.number_of_vertices() != rim.size() || outline.dimension() != 2) return {};
  std::vector<Outline::Vertex_handle> vertices(rim.size());
  for (const Outline::Vertex_handle vertex : outline.finite_vertex_handles())
    vertices[vertex->info()] = vertex;
  try {
    for (Index i = 0; i < rim.size(); ++i)
      outline.insert_constraint(vertices[i], vertices[following[i]]);
  } catch (const Outline::Intersection_of_constraints_exception&) {
    return {};
  }

  std::vector<Outline::Face_handle> inside;
  for (const Outline::Face_handle face : outline.all_face_handles()) {
    face->info() =
        !outline.is_infinite(face) && std::ranges::any_of(std::array{0, 1, 2}, [&](int k) {
          return following[face->vertex(k)->info()] == face->vertex(Outline::ccw(k))->info();
        });
    if (face->info()) inside.push_back(face);
  }
  std::vector<Triangle> triangles;
  for (std::size_t i = 0; i < inside.size(); ++i) {
    const Outline::Face_handle face = inside[i];
    if (outline.is_infinite(face)) return {};
    triangles.push_back(
        {face->vertex(0)->info(), face->vertex(1)->info(), face->vertex(2)->info()});
    for (int k = 0; k < 3; ++k) {
      if (!face->is_constrained(k) && !std::exchange(face->neighbor(k)->info(), true))
        inside.push_back(face->neighbor(k));
    }
  }
  std::size_t loops = 0;
  for (Index i = 0; i < rim.size(); ++i) loops += following[i] < i ? 1U : 0U;
  return triangles.size() + 4 == rim.size() + 2 * loops ? in_canonical_order(std::move(triangles))
                                                        : std::vector<Triangle>();
}

/// The same for the side from which the rim looks widest. A ragged one is smoothed as it needs.
std::vector<Triangle> triangles_from_above(std::span<const Point> rim,
                                           std::span<const Index> following) {
  constexpr int most_smoothings = 16;
  Point normal{};
  for (Index i = 0; i < rim.size(); ++i) normal += cross(rim[i], rim[following[i]]);
  std::vector<Point> smooth(rim.begin(), rim.end());
  for (int round = 0; round <= most_smoothings; ++round) {
    if ((round & (round - 1)) == 0) {
      if (auto found = triangles_seen_along(normal, smooth, following); !found.empty())
        return found;
    }
    std::vector<Point> next = smooth;
    for (Index i = 0; i < rim.size(); ++i) {
      const Point pull = 0.25 * (smooth[following[i]] - smooth[i]);
      next[i] += pull;
      next[following[i]] -= pull;
    }
    smooth = std::move(next);
  }
  return {};
}

void add_by_halving(Index first, Index last, std::vector<Triangle>& triangles) {
  if (last - first < 2) return;
  const Index middle = first + (last - first) / 2;
  triangles.push_back({first, middle, last});
  add_by_halving(first, middle, triangles);
  add_by_halving(middle, last, triangles);
}

/// Goes along the first loop and back along the second, each time by the shorter new edge.
std::vector<Triangle> strip_between(std::span<const Point> rim, Index second) {
  const auto end = static_cast<Index>(rim.size());
  const auto gap = [&](Index a, Index b) { return squared_norm(rim[a] - rim[b]); };
  Index a = 0;
  Index b = second;
  for (Index other = second; other < end; ++other) b = gap(a, other) < gap(a, b) ? other : b;
  std::vector<Triangle> triangles;
  for (Index left_a = second, left_b = end - second; left_a + left_b > 0;) {
    const Index next_a = (a + 1) % second;
    const Index next_b = (b == second ? end : b) - 1;
    if (left_b == 0 || (left_a > 0 && gap(next_a, b) <= gap(a, next_b))) {
      triangles.push_back({std::exchange(a, next_a), next_a, b});
      --left_a;
    } else {
      triangles.push_back({next_b, std::exchange(b, next_b), a});
      --left_b;
    }
  }
  return triangles;
}

}  // namespace

std::vector<Triangle> span_rim(std::span<const Point> rim, std::span<const Index> following,
                               std::span<const Point> beyond, bool is_flat) {
  std::vector<Triangle> triangles;
  if (is_flat || rim.size() > at_most_all) triangles = triangles_from_above(rim, following);
  if (!triangles.empty() || following.back() != 0) return triangles;
  return rim.size() <= at_most_tetrahedra ? least_bent_triangles(rim, beyond) : triangles;
}

std::vector<Triangle> span_anyhow(std::span<const Point> rim, std::span<const Index> following) {
  const auto second = static_cast<Index>(std::ranges::find(following, 0U) - following.begin() + 1);
  if (following.back() == second) return strip_between(rim, second);
  std::vector<Triangle> triangles;
  if (second == rim.size()) add_by_halving(0, second - 1, triangles);
  return triangles;
}

}  // namespace facetflow::internal
