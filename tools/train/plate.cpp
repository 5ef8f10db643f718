#include <algorithm>
#include <numbers>

#include <CGAL/Constrained_Delaunay_triangulation_2.h>
#include <CGAL/Exact_predicates_inexact_constructions_kernel.h>
#include <CGAL/Polygon_2_algorithms.h>
#include <CGAL/Triangulation_vertex_base_with_info_2.h>

#include "tools/train/blanks.h"

namespace facetflow::train {
namespace {

using PlaneKernel = CGAL::Exact_predicates_inexact_constructions_kernel;
using Triangulation = CGAL::Constrained_Delaunay_triangulation_2<
    PlaneKernel,
    CGAL::Triangulation_data_structure_2<
        CGAL::Triangulation_vertex_base_with_info_2<Index, PlaneKernel>,
        CGAL::Constrained_triangulation_face_base_2<PlaneKernel>>,
    CGAL::Exact_predicates_tag>;

/// The vertices of a level outline, counter-clockwise.
using Ring = std::vector<Index>;

/// A circle, a gear or a polygon with rounded corners, within the unit circle. Arcs turn by `step`.
std::vector<Point> machined_outline(Random& random, double step, bool gears) {
  const bool round = chance(random, 0.3);
  const int corners =
      gears && chance(random, 0.15) ? 2 * whole(random, 5, 24) : whole(random, 3, 8);
  double fillet = round ? 1 : 0;
  if (!round && chance(random, 0.6)) fillet = spread(random, 0.02, 0.5);
  const double turn = 2 * std::numbers::pi / corners;
  const int pieces = fillet > 0 ? static_cast<int>(std::ceil(turn / step)) : 0;
  const auto towards = [](double angle) { return Point{std::cos(angle), std::sin(angle), 0}; };
  std::vector<Point> outline;
  for (int corner = 0; corner < corners; ++corner) {
    const double size = corners > 8 && !round && corner % 4 < 2 ? 0.8 : 1;
    for (int i = round ? 1 : 0; i <= pieces; ++i) {
      const double angle = turn * (corner + (pieces > 0 ? 1.0 * i / pieces - 0.5 : 0));
      outline.push_back(size * ((1 - fillet) * towards(turn * corner) + fillet * towards(angle)));
    }
  }
  return outline;
}

class Plate {
 public:
  explicit Plate(Random& random) : random_(&random), step_(spread(random, 0.07, 0.6)) {}

  Mesh build() {
    const double stretch = spread(*random_, 1, 3);
    const Ring rim = add_ring(machined_outline(*random_, step_, false), {}, 2.2, stretch);
    std::vector<Ring> holes;
    const int side = whole(*random_, 1, 5);
    const double density = random_->uniform(0.4, 1);
    const double field = spread(*random_, 0.15, 1.5);
    for (int i = 0; i < side * side; ++i) {
      if (!chance(*random_, density)) continue;
      const Point cell = Vec3<int>{i % side, i / side, 0}.as<double>();
      const Point center =
          field * Point{stretch * ((cell.x + 0.5) / side - 0.5), (cell.y + 0.5) / side - 0.5, 0};
      const double radius = 0.48 * field / side * spread(*random_, 0.15, 1);
      holes.push_back(add_ring(machined_outline(*random_, step_, true), center, radius, 1));
      const double depth = radius * spread(*random_, 0.05, 6) * (chance(*random_, 0.5) ? 1 : -1);
      add_lid(add_walls(holes.back(), center, depth), {});
    }
    add_lid(rim, holes);
    // Reading the triangles as a mesh turns these the right way.
    add_lid(add_walls(rim, {}, -spread(*random_, 0.05, 3), true), {});
    return {points_, triangles_};
  }

 private:
  Ring add_ring(std::span<const Point> outline, const Point& center, double size, double stretch) {
    Ring ring;
    for (const Point& p : outline) {
      ring.push_back(static_cast<Index>(points_.size()));
      points_.push_back(center + size * Point{stretch * p.x, p.y, 0});
    }
    return ring;
  }

  /// Leads from a ring to its copy, which is scaled about `center` and raised.
  Ring add_band(const Ring& from, const Point& center, double scale, double rise) {
    Ring to;
    for (const Index vertex : from) {
      const Point p = points_[vertex] - center;
      to.push_back(static_cast<Index>(points_.size()));
      points_.push_back(center + Point{scale * p.x, scale * p.y, p.z + rise});
    }
    for (std::size_t i = 0; i < from.size(); ++i) {
      const std::size_t next = (i + 1) % from.size();
      std::array quad{from[i], from[next], to[next], to[i]};
      if (chance(*random_, 0.3)) std::ranges::rotate(quad, quad.begin() + 1);
      triangles_.insert(triangles_.end(),
                        {{quad[0], quad[1], quad[2]}, {quad[0], quad[2], quad[3]}});
    }
    return to;
  }

  /// An upright wall, perhaps with a chamfer or a fillet at either end.
  Ring add_walls(Ring ring, const Point& center, double rise, bool outer = false) {
    const double radius = norm(points_[ring[0]] - center);
    const auto add_blend = [&](bool first) {
      const int pieces = chance(*random_, 0.3) ? 1 : static_cast<int>(std::ceil(1.57 / step_));
      const double size = std::min(radius, std::abs(rise)) * spread(*random_, 0.03, 0.4) / pieces;
      for (int i = 0; i < pieces; ++i) {
        const double angle = std::numbers::pi / 2 * ((first ? i : pieces - 1 - i) + 0.5) / pieces;
        const double out = (outer && first ? 1 : -1) * size * std::cos(angle) / radius;
        ring = add_band(ring, center, 1 + out, std::copysign(size * std::sin(angle), rise));
      }
    };
    if (chance(*random_, 0.4)) add_blend(true);
    ring = add_band(ring, center, chance(*random_, 0.2) ? random_->uniform(0.6, 1) : 1, rise);
    if (chance(*random_, 0.4)) add_blend(false);
    return ring;
  }

  /// Spans a ring, but for its holes, with no further vertex.
  void add_lid(const Ring& rim, std::vector<Ring> rings) {
    rings.push_back(rim);
    Triangulation triangulation;
    std::vector<std::vector<PlaneKernel::Point_2>> polygons;
    for (const Ring& ring : rings) {
      auto& polygon = polygons.emplace_back();
      for (const Index vertex : ring) {
        polygon.emplace_back(points_[vertex].x, points_[vertex].y);
        triangulation.insert(polygon.back())->info() = vertex;
      }
      triangulation.insert_constraint(polygon.begin(), polygon.end(), true);
    }
    for (const auto& face : triangulation.finite_face_handles()) {
      const auto middle = CGAL::centroid(triangulation.triangle(face));
      const auto holds = [&](const auto& polygon) {
        return CGAL::bounded_side_2(polygon.begin(), polygon.end(), middle, PlaneKernel()) ==
               CGAL::ON_BOUNDED_SIDE;
      };
      if (std::ranges::count_if(polygons, holds) != 1) continue;
      triangles_.push_back(
          {face->vertex(0)->info(), face->vertex(1)->info(), face->vertex(2)->info()});
    }
  }

  Random* random_;
  double step_;
  std::vector<Point> points_;
  std::vector<Triangle> triangles_;
};

}  // namespace

Mesh machined_plate(Random& random) {
  return Plate(random).build();
}

}  // namespace facetflow::train
