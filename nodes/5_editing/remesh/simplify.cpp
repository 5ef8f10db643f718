#include "facetflow/nodes/remesh/simplify.h"

#include <fmt/core.h>

#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/remesh/edit/collapse_cheapest.h"
#include "facetflow/nodes/remesh/edit/pieces.h"

namespace facetflow {
namespace internal {
namespace {

/// The planes of the faces around each vertex, by area. A curve adds upright planes through its
/// edges, so that it keeps its course even where the surface is flat.
Buffer<Quadric> first_quadrics(const Sheet& sheet) {
  constexpr double curve_weight = 4;
  const Connectivity& connectivity = sheet.source.connectivity();
  const VertexPoints& points = sheet.source.points();
  return tabulate(points.size(), [&](std::size_t vertex) {
    Quadric quadric;
    for (const Index halfedge : connectivity.fan(vertex)) {
      const Point first = points[connectivity.head(halfedge)] - points[vertex];
      const Point second = points[connectivity.tail(previous_of(halfedge))] - points[vertex];
      double double_area = 0;
      const Point normal = unit_normal(first, second, double_area);
      quadric.add_plane(normal, double_area / 6);
      for (const auto& [side, edge] :
           {std::pair(halfedge, first), {previous_of(halfedge), second}}) {
        if (sheet.ways[side] != no_index)
          quadric.add_plane(normalized(cross(normal, edge)), curve_weight * squared_norm(edge));
      }
    }
    return quadric;
  });
}

/// By face: about the cost of collapsing one of its edges.
Buffer<double> sampled_costs(const Sheet& sheet, const Buffer<Quadric>& quadrics) {
  return tabulate(sheet.face_count(), [&](std::size_t face) {
    const std::size_t k = face % 3;
    const Index tail = sheet.triangles[face][k];
    const Index head = sheet.triangles[face][(k + 1) % 3];
    const auto can_go = [&](Index knot) {
      return sheet.knots[knot].role <=
             (sheet.ways[3 * face + k] != no_index ? Role::on_curve : Role::free);
    };
    return best_merger(sheet.knots[tail], quadrics[tail], can_go(tail), sheet.knots[head],
                       quadrics[head], can_go(head))
        .cost;
  });
}

/// A cost that more than `share` of those lie below.
double cost_above(Buffer<double> costs, double share) {
  if (share >= 1) return INFINITY;
  const auto place =
      costs.begin() + static_cast<std::ptrdiff_t>(share * static_cast<double>(costs.size()));
  std::ranges::nth_element(costs, place);
  return 1.001 * *place + 1e-300;
}

/// Shares out the faces that must go, in pairs, by how many cheap edges each piece has.
std::vector<std::size_t> quotas(const Pieces& pieces, std::span<const double> costs, double highest,
                                std::size_t excess) {
  std::vector<double> sums{0};
  for (std::size_t i = 0; i < pieces.size(); ++i) {
    const auto cheap =
        std::ranges::count_if(pieces.faces(i), [&](Index face) { return costs[face] < highest; });
    sums.push_back(sums.back() + static_cast<double>(cheap) + 1e-3);
  }
  const auto up_to = [&](std::size_t i) {
    return std::min(excess, 2 * static_cast<std::size_t>(std::ceil(
                                    sums[i] / sums.back() * static_cast<double>(excess) / 2)));
  };
  std::vector<std::size_t> result;
  for (std::size_t i = 0; i < pieces.size(); ++i) result.push_back(up_to(i + 1) - up_to(i));
  return result;
}

void follow_source(Piece& piece) {
  for (const Piece::V index : piece.surface.vertices()) {
    Piece::Vertex& vertex = piece.vertices[index];
    if (vertex.origin == no_index && vertex.can_go())
      vertex.foot = piece.walk.nearest(vertex.foot, vertex.point).face;
  }
}

// One queue for the whole mesh would leave all cores but one idle. So each pass lets the pieces
// collapse what is cheaper than a common limit. To lose a share of its faces, a mesh must lose that
// share of its edges, so a limit at that quantile takes nothing that one queue would have kept.
void collapse_down_to(std::size_t target, Sheet& sheet, Simplifying& shared,
                      const Progress& progress) {
  const auto at_first = static_cast<double>(sheet.face_count());
  const double aim = target > 0 ? static_cast<double>(target) : 0.05 * at_first;
  const auto done_with = [&](double faces) {
    return std::clamp((at_first - faces) / (at_first - aim), 0.0, 1.0);
  };
  double haste = 1;
  for (int pass = 0, stalls = 0; sheet.face_count() > target && stalls < 3; ++pass) {
    const auto before = static_cast<double>(sheet.face_count());
    const std::size_t excess = sheet.face_count() - target;
    const double share = static_cast<double>(excess) / before;
    Pieces pieces(sheet, pass);
    const bool is_whole = !pieces.has_frontiers();
    const Buffer<double> costs = sampled_costs(sheet, shared.quadrics);
    // The last few are not worth many passes.
    shared.highest_cost =
        is_whole ? INFINITY : cost_above(costs, haste * std::min(share + 0.06, 0.95));
    const std::vector<std::size_t> faces = quotas(pieces, costs, shared.highest_cost, excess);
    std::move(pieces).edit(
        [&](std::size_t i, Piece& piece) {
          collapse_cheapest(piece, shared, faces[i]);
          follow_source(piece);
        },
        [&](double done) {
          if (progress) progress(done_with(before - 0.5 * done * static_cast<double>(excess)));
        });
    const double gone = before - static_cast<double>(sheet.face_count());
    const bool has_stalled =
        std::isinf(shared.highest_cost) && gone <= 0.005 * static_cast<double>(excess);
    stalls = has_stalled ? stalls + 1 : 0;
    if (gone < 0.2 * static_cast<double>(excess)) haste *= 2;
  }
}

}  // namespace
}  // namespace internal

Mesh simplify(const Mesh& mesh, const SimplifyOptions& options) {
  if (options.max_error ? !(*options.max_error > 0) : !options.faces)
    throw Error("simplifying needs 'faces', or a 'max_error' above 0");
  const std::size_t target = options.faces.value_or(0);
  if (mesh.face_count() <= target) return mesh;
  internal::Sheet sheet(internal::Features(mesh, options.untouched));
  internal::Simplifying shared{.quadrics = internal::first_quadrics(sheet)};
  if (options.max_error) {
    shared.max_error = *options.max_error;
    shared.bound.emplace(sheet, shared.max_error);
  }
  internal::collapse_down_to(target, sheet, shared, options.progress);
  if (options.warn && options.faces && sheet.face_count() > target) {
    options.warn(
        fmt::format("it stops at {} faces, not {}: with fewer it would {}fold faces, or "
                    "change borders, seams, parts or what must stay",
                    sheet.face_count(), target, options.max_error ? "exceed 'max_error', " : ""));
  }
  return sheet.finish(options.warn);
}

}  // namespace facetflow
