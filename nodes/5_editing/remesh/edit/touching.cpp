#include "facetflow/nodes/remesh/edit/touching.h"

#include <map>
#include <set>

#include "facetflow/nodes/mesh/cut_vertices.h"
#include "facetflow/nodes/mesh/file/mesh_file.h"
#include "facetflow/nodes/mesh/point_tree.h"
#include "facetflow/nodes/mesh/solids.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/remesh/carry/draft.h"

namespace facetflow::internal {
namespace {

/// A vertex of a border beside an edge of one, along which one of its own edges runs.
struct Touch {
  Index halfedge;
  double share;  ///< Of the edge, up to the vertex.
  Index vertex;
  double gap;
  bool is_exact;           ///< But for the rounding of a file.
  bool is_opposed = true;  ///< As the two sides of one edge are.
};

std::optional<Touch> touch_of(const Mesh& mesh, Index halfedge, Index vertex) {
  const Connectivity& connectivity = mesh.connectivity();
  const auto from_tail = [&, tail = mesh.points()[connectivity.tail(halfedge)]](Index other) {
    return mesh.points()[other] - tail;
  };
  const Point edge = from_tail(connectivity.head(halfedge));
  const Point at = from_tail(vertex);
  const double share = dot(at, edge) / squared_norm(edge);
  if (!(share > 0 && share < 1) || vertex == connectivity.tail(previous_of(halfedge)))
    return std::nullopt;
  const double gap = norm(at - share * edge);
  const Point ahead = from_tail(connectivity.head(connectivity.fan(vertex).front())) - at;
  const Point behind =
      at - from_tail(connectivity.tail(previous_of(connectivity.fan(vertex).back())));
  const auto [least, most] = std::minmax(
      {dot(normalized(ahead), normalized(edge)), dot(normalized(behind), normalized(edge))});
  const double spacing = std::min({norm(ahead), norm(behind), norm(edge)});
  const double rounding =
      std::clamp(1e-6 * norm(mesh.points()[vertex]), 1e-3 * spacing, 0.02 * spacing);
  if (gap <= rounding && std::max(-least, most) > 0.99 &&
      std::min(share, 1 - share) * norm(edge) > rounding)
    return Touch{halfedge, share, vertex, gap, true, least < -0.99};
  // The two borders of a narrow strip are near each other too, but across its own faces.
  const Point inward = from_tail(connectivity.tail(previous_of(halfedge)));
  const bool is_across = connectivity.part_of(vertex) == connectivity.anchors[face_of(halfedge)] &&
                         dot(cross(edge, at), cross(edge, inward)) >
                             0.9 * norm(cross(edge, at)) * norm(cross(edge, inward));
  // Only another part can be wound the other way.
  const bool is_reversed =
      most > 0.9 && connectivity.part_of(vertex) != connectivity.anchors[face_of(halfedge)];
  if (gap > 0.06 * norm(edge) || gap > 0.5 * spacing || (least > -0.9 && !is_reversed) || is_across)
    return std::nullopt;
  return Touch{halfedge, share, vertex, gap, false, least <= -0.9};
}

/// In the order of their edges, and along each.
std::vector<Touch> find_touches(const Mesh& mesh) {
  const Connectivity& connectivity = mesh.connectivity();
  if (connectivity.border_edges == 0) return {};
  const std::span<const Point> points = mesh.points().values();
  const std::vector<Index> borders = joined(connectivity.derived<PartList>().rims);
  const auto tail_at = [&](std::size_t i) { return connectivity.tail(borders[i]); };
  const PointTree tree(points, tabulate(borders.size(), tail_at));
  std::vector<std::vector<Touch>> by_chunk(borders.size() / default_grain + 1);
  parallel_chunks(borders.size(), default_grain, [&](std::size_t begin, std::size_t end) {
    std::vector<Index> near;
    for (std::size_t i = begin; i < end; ++i) {
      const Point& a = points[tail_at(i)];
      const Point& b = points[connectivity.head(borders[i])];
      tree.around(a, b, 0.06 * norm(b - a), near);
      for (const Index vertex : near) {
        if (const auto touch = touch_of(mesh, borders[i], vertex))
          by_chunk[begin / default_grain].push_back(*touch);
      }
    }
  });
  std::vector<Touch> touches = joined(by_chunk);
  std::ranges::sort(touches, {},
                    [](const Touch& t) { return std::tie(t.halfedge, t.share, t.vertex); });
  return touches;
}

/// Leaves one of the touches at each place of an edge.
void drop_twins(std::vector<Touch>& touches) {
  const auto twins = std::ranges::unique(touches, [](const Touch& a, const Touch& b) {
    return a.halfedge == b.halfedge && b.share - a.share < 1e-6;
  });
  touches.erase(twins.begin(), twins.end());
}

/// Splits a triangle of samples at those that lie on its sides.
void add_split(Triangle corners, std::array<std::span<const Index>, 3> on_sides, Index model,
               Draft& draft) {
  const auto fullest =
      std::ranges::max_element(on_sides, {}, [](auto side) { return side.size(); }) -
      on_sides.begin();
  std::ranges::rotate(corners, corners.begin() + fullest);
  std::ranges::rotate(on_sides, on_sides.begin() + fullest);
  const auto& [first, second, third] = on_sides;
  if (first.empty()) {
    draft.vertices.push_back(corners);
    draft.models.push_back(model);
    return;
  }
  const std::size_t middle = first.size() / 2;
  add_split({corners[0], first[middle], corners[2]}, {first.first(middle), {}, third}, model,
            draft);
  add_split({first[middle], corners[1], corners[2]}, {first.subspan(middle + 1), second, {}}, model,
            draft);
}

/// The touches are the first samples, and so the first new vertices.
Stitched stitched_at(const Mesh& mesh, std::span<const Touch> touches) {
  Stitched result;
  Draft draft{.stays = filled(mesh.face_count(), std::uint8_t{1}), .refines = true};
  std::map<Index, std::array<std::vector<Index>, 3>> by_face;
  for (const Touch& touch : touches) {
    by_face[face_of(touch.halfedge)][touch.halfedge % 3].push_back(
        static_cast<Index>(draft.points.size()));
    draft.points.push_back(mesh.points()[touch.vertex]);
    result.moved = std::max(result.moved, touch.gap);
  }
  std::vector<Index> old_corners;
  for (const auto& [face, on_sides] : by_face) {
    const auto first = static_cast<Index>(draft.points.size());
    for (Index k = 0; k < 3; ++k) {
      draft.points.push_back(mesh.points()[mesh.triangles()[face][k]]);
      old_corners.push_back(3 * face + k);
    }
    draft.stays[face] = 0;
    add_split({first, first + 1, first + 2}, {on_sides[0], on_sides[1], on_sides[2]}, face, draft);
  }
  draft.blends = {draft.points.size(), [&](std::size_t i, RowBuilder<double>& blend) {
                    if (i >= touches.size()) {
                      blend.append(old_corners[i - touches.size()], 1);
                      return;
                    }
                    blend.append(touches[i].halfedge, 1 - touches[i].share);
                    blend.append(next_of(touches[i].halfedge), touches[i].share);
                  }};
  result.mesh = Mesh(assemble(mesh, std::move(draft), {}).file(), mesh.connectivity().weld);
  const std::span<const Index> by_row = mesh.connectivity().numbering->vertices;
  result.origins = tabulate(result.mesh.vertex_count(), [&](std::size_t vertex) {
    const Index row = result.mesh.source_vertex(vertex);
    return row < by_row.size() ? by_row[row] : touches[row - by_row.size()].vertex;
  });
  return result;
}

}  // namespace

std::optional<Stitched> stitch(const Mesh& mesh, double most_move,
                               const std::function<bool(Index)>& is_fixed) {
  const Connectivity& connectivity = mesh.connectivity();
  if (connectivity.weld == Weld::none) return std::nullopt;
  std::vector<Touch> touches = find_touches(mesh);
  std::erase_if(touches, [&](const Touch& touch) {
    return !touch.is_exact || !touch.is_opposed || touch.gap > most_move ||
           (is_fixed(connectivity.tail(touch.halfedge)) &&
            is_fixed(connectivity.head(touch.halfedge)));
  });
  drop_twins(touches);

  for (int attempt = 0; attempt < 4 && !touches.empty(); ++attempt) {
    Stitched result = stitched_at(mesh, touches);
    std::set<Index> pinched;
    for (const auto& [vertex, followed] : cut_vertices(result.mesh.connectivity()))
      pinched.insert(result.origins[vertex]);
    const auto is_pinched = [&](const Touch& touch) {
      return pinched.contains(followed_by(connectivity, touch.vertex));
    };
    if (std::erase_if(touches, is_pinched) > 0) continue;
    const Repairs& repairs = result.mesh.connectivity().repairs;
    const Repairs& before = connectivity.repairs;
    if (repairs.non_manifold_edges > before.non_manifold_edges ||
        repairs.non_manifold_vertices > before.non_manifold_vertices ||
        repairs.reoriented_faces > before.reoriented_faces)
      break;
    return result;
  }
  return std::nullopt;
}

std::optional<Stitched> stitch_all(const Mesh& mesh, double most_move) {
  std::vector<Touch> touches = find_touches(mesh);
  std::map<Index, double> least;
  for (const Touch& touch : touches) {
    double& known = least.emplace(touch.vertex, touch.gap).first->second;
    known = std::min(known, touch.gap);
  }
  std::erase_if(touches, [&](const Touch& touch) {
    return touch.gap > most_move || (!touch.is_exact && touch.gap > least[touch.vertex]);
  });
  drop_twins(touches);
  return touches.empty() ? std::nullopt : std::optional(stitched_at(mesh, touches));
}

std::vector<std::pair<Index, bool>> touching_edges(const Mesh& mesh) {
  std::vector<std::pair<Index, bool>> edges;
  for (const Touch& touch : find_touches(mesh)) {
    if (!touch.is_exact && !touch.is_opposed) continue;
    const std::span<const Index> fan = mesh.connectivity().fan(touch.vertex);
    for (const Index halfedge : {touch.halfedge, fan.front(), previous_of(fan.back())})
      edges.emplace_back(halfedge, touch.is_exact);
  }
  return edges;
}

}  // namespace facetflow::internal
