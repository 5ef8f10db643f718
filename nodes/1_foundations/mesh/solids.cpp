#include "facetflow/nodes/mesh/solids.h"

#include <set>
#include <utility>

#include "facetflow/nodes/mesh/correspondence.h"
#include "facetflow/nodes/mesh/cut_vertices.h"

namespace facetflow::internal {
namespace {

/// Relative to the anchor of their part.
std::array<Point, 3> anchored_corners(const Mesh& mesh, std::size_t face) {
  const VertexPoints& points = mesh.points();
  const auto [a, b, c] = mesh.connectivity().triangles[face];
  const Point& anchor = points[mesh.connectivity().anchors[face]];
  return {points[a] - anchor, points[b] - anchor, points[c] - anchor};
}

/// Integrals over a surface, of 1, x and |x|².
struct Moments {
  double area = 0;
  Point first{};
  double second = 0;

  Moments& operator+=(const Moments& other) {
    area += other.area;
    first += other.first;
    second += other.second;
    return *this;
  }
};

/// What all faces enclose together, though no part is closed, as the patches of a CAD export do. It
/// is 0 unless their normals cancel.
double volume_of_patches(const Mesh& mesh) {
  Solid solid;
  Point normals{};
  for (const auto& [i, j, k] : mesh.triangles()) {
    const Point& a = mesh.points()[i];
    const Point normal = cross(mesh.points()[j] - a, mesh.points()[k] - a) / 2;
    solid += {norm(normal), dot(a - mesh.points()[0], normal) / 3};
    normals += normal;
  }
  return norm(normals) < 0.01 * solid.area && solid.is_closed() ? solid.volume : 0;
}

}  // namespace

PartList::PartList(const Connectivity& connectivity) {
  std::set<Index> found;
  Index last = no_index;
  for (const Index anchor : connectivity.anchors) {
    if (found.size() == connectivity.components) break;
    if (std::exchange(last, anchor) != anchor) found.insert(anchor);
  }
  anchors.assign(found.begin(), found.end());

  std::vector<bool> seen(connectivity.vertex_count());
  std::size_t left = connectivity.border_edges;
  for (auto next = connectivity.opposite.begin(); left > 0; ++next) {
    next = std::find(next, connectivity.opposite.end(), no_index);
    auto halfedge = static_cast<Index>(next - connectivity.opposite.begin());
    if (seen[connectivity.tail(halfedge)]) continue;
    std::vector<Index>& rim = rims.emplace_back();
    for (; !seen[connectivity.tail(halfedge)];
         halfedge = connectivity.fan(connectivity.head(halfedge)).front()) {
      seen[connectivity.tail(halfedge)] = true;
      rim.push_back(halfedge);
    }
    left -= rim.size();
  }
}

double length_along(const Mesh& mesh, std::span<const Index> halfedges) {
  double length = 0;
  for (const Index halfedge : halfedges) {
    length += norm(mesh.points()[mesh.connectivity().head(halfedge)] -
                   mesh.points()[mesh.connectivity().tail(halfedge)]);
  }
  return length;
}

std::vector<Solid> measure_solids(const Mesh& mesh) {
  std::vector<Solid> solids = sum_by_part(mesh.connectivity(), [&](std::size_t face) {
    const auto [a, b, c] = anchored_corners(mesh, face);
    const Point normal = cross(b - a, c - a);
    return Solid{norm(normal) / 2, dot(a, normal) / 6};
  });
  add_caps(mesh, solids);
  return solids;
}

// A cap is a fan around the mean of its rim.
void add_caps(const Mesh& mesh, std::span<Solid> solids) {
  const Connectivity& connectivity = mesh.connectivity();
  const auto& parts = connectivity.derived<PartList>();
  for (const std::vector<Index>& rim : parts.rims) {
    const Index anchor = connectivity.anchors[face_of(rim.front())];
    const auto place = [&](Index vertex) { return mesh.points()[vertex] - mesh.points()[anchor]; };
    Point center{};
    for (const Index halfedge : rim)
      center += place(connectivity.tail(halfedge)) / static_cast<double>(rim.size());
    Point normal{};
    for (const Index halfedge : rim) {
      normal += cross(place(connectivity.head(halfedge)) - center,
                      place(connectivity.tail(halfedge)) - center);
    }
    solids[parts.number_of(anchor)] += {0, dot(center, normal) / 6, norm(normal) / 2};
  }
}

Solid total_of(std::span<const Solid> solids) {
  Solid total;
  for (const Solid& solid : solids) total += solid.is_closed() ? solid : Solid{solid.area};
  return total;
}

double volume_change(const Mesh& mesh, const Mesh& reference) {
  const std::vector<Solid> before = measure_solids(as_written(reference));
  const double whole = total_of(before).volume;
  const std::optional<Mesh> moved = with_points_of(reference, mesh);
  if (whole == 0) {
    const double of_patches = moved ? 0 : volume_of_patches(reference);
    const double now = of_patches != 0 ? volume_of_patches(mesh) : 0;
    return now != 0 ? std::abs(now / of_patches) - 1 : 0;
  }
  const std::vector<Solid> now = measure_solids(as_written(moved.value_or(mesh)));
  if (!moved) return std::abs(total_of(now).volume / whole) - 1;
  // Where the parts correspond, the same ones count on both sides.
  double change = 0;
  for (std::size_t part = 0; part < before.size(); ++part)
    change += before[part].is_closed() ? now[part].volume - before[part].volume : 0;
  return change / whole + 0.0;  // Adding 0 turns -0 into +0.
}

std::vector<Spread> measure_spreads(const Mesh& mesh) {
  const std::vector<Moments> sums = sum_by_part(mesh.connectivity(), [&](std::size_t face) {
    const auto [a, b, c] = anchored_corners(mesh, face);
    const double area = norm(cross(b - a, c - a)) / 2;
    const double squares =
        squared_norm(a) + squared_norm(b) + squared_norm(c) + squared_norm(a + b + c);
    return Moments{area, area / 3 * (a + b + c), area / 12 * squares};
  });
  const std::vector<Index>& anchors = mesh.connectivity().derived<PartList>().anchors;
  std::vector<Spread> spreads;
  for (std::size_t part = 0; part < sums.size(); ++part) {
    const double area = sums[part].area > 0 ? sums[part].area : 1;
    const Point mean = sums[part].first / area;
    spreads.push_back({mesh.points()[anchors[part]] + mean,
                       std::sqrt(std::max(sums[part].second / area - squared_norm(mean), 0.0))});
  }
  return spreads;
}

std::vector<Bounds> measure_bounds(const Mesh& mesh) {
  return sum_by_part(mesh.connectivity(), [&](std::size_t face) {
    Bounds bounds;
    for (const Index vertex : mesh.connectivity().triangles[face])
      bounds += {mesh.points()[vertex], mesh.points()[vertex]};
    return bounds;
  });
}

}  // namespace facetflow::internal
