#include "facetflow/nodes/remesh/holes/make_plug.h"

#include <map>

#include "facetflow/nodes/limits/folds.h"

namespace facetflow::internal {
namespace {

std::size_t count_plug_folds(const Plug& plug, const Rim& rim, std::span<const Point> beyond) {
  const auto normal = [](const Point& a, const Point& b, const Point& c) {
    return normalized(cross(b - a, c - a));
  };
  std::vector<std::pair<std::pair<Index, Index>, Point>> sides;
  for (Index i = 0; i < plug.rim_size; ++i) {
    const Index next = rim.following[i];
    sides.emplace_back(std::minmax(i, next), normal(plug.points[next], plug.points[i], beyond[i]));
  }
  for (const auto& [a, b, c] : plug.triangles) {
    for (const auto& ends : {std::minmax(a, b), std::minmax(b, c), std::minmax(c, a)})
      sides.emplace_back(ends, normal(plug.points[a], plug.points[b], plug.points[c]));
  }
  std::ranges::sort(sides, {}, [](const auto& side) { return side.first; });
  std::size_t folds = 0;
  for (std::size_t i = 0; i + 1 < sides.size(); i += 2)
    folds += dot(sides[i].second, sides[i + 1].second) < fold_cosine ? 1U : 0U;
  return folds;
}

}  // namespace

FittedPlug make_plug(const Mesh& mesh, const Junctions& junctions, const Rim& rim,
                     const PlugOptions& options) {
  if (!(rim.width > 0)) return {};
  const Connectivity& connectivity = mesh.connectivity();
  const auto vertex_at = [&](Index i) { return connectivity.head(rim.halfedges[i]); };
  // The work is done about the origin, on a hole of width 1.
  const auto local = [&](Index vertex) {
    return (mesh.points()[vertex] - mesh.points()[vertex_at(0)]) / rim.width;
  };
  std::vector<Point> points;
  std::vector<Point> beyond;
  Collar collar;
  for (const Index halfedge : rim.halfedges) {
    points.push_back(local(connectivity.head(halfedge)));
    beyond.push_back(local(connectivity.head(next_of(halfedge))));
    auto& fan = collar.emplace_back();
    for (const Index spoke : connectivity.fan(connectivity.head(halfedge)))
      fan.push_back({local(connectivity.head(spoke)), local(connectivity.head(next_of(spoke)))});
  }
  const auto are_joined = [&](Index i, Index j) {
    const auto leads = [&](Index from, Index to) {
      return junctions.vertices[from] ||
             std::ranges::any_of(connectivity.fan(from),
                                 [&](Index spoke) { return connectivity.head(spoke) == to; });
    };
    return leads(vertex_at(i), vertex_at(j)) || leads(vertex_at(j), vertex_at(i));
  };
  Plug spanned{points.size(), points, span_rim(points, rim.following, beyond, options.is_flat)};
  if (spanned.triangles.empty() && options.insists)
    spanned.triangles = span_anyhow(points, rim.following);
  if (spanned.triangles.empty()) return {};
  refine_plug(spanned, rim.following, are_joined);

  FittedPlug best{spanned, count_plug_folds(spanned, rim, beyond)};
  const Point middle = (rim.center - mesh.points()[vertex_at(0)]) / rim.width;
  bool is_faired = false;
  for (const Collar& held_by : {collar, Collar()}) {
    if (is_faired && best.folds == 0) break;
    if (options.is_flat && (!held_by.empty() || rim.unevenness <= 1e-6 * rim.width)) continue;
    Plug plug = spanned;
    if (!fair_plug(plug, held_by) || std::ranges::any_of(plug.points, [&](const Point& point) {
          return norm(point - middle) > 1;
        }))
      continue;
    const std::size_t folds = count_plug_folds(plug, rim, beyond);
    if (folds > best.folds || (is_faired && folds == best.folds)) continue;
    best = {std::move(plug), folds};
    is_faired = true;
  }
  best.is_flat = options.is_flat;
  // Measured from a vertex, a cap that is square to an axis keeps that coordinate exactly.
  for (Index i = 0; i < best.points.size(); ++i) {
    const Point& first = mesh.points()[vertex_at(0)];
    best.points[i] =
        i < best.rim_size ? mesh.points()[vertex_at(i)] : first + rim.width * best.points[i];
  }
  return best;
}

}  // namespace facetflow::internal
