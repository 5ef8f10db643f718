#include "facetflow/nodes/scales/coating_heights.h"

#include <algorithm>
#include <numbers>

#include <fmt/format.h>

#include "facetflow/nodes/limits/limits.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/surface_index.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/scales/cover.h"
#include "facetflow/nodes/scales/scale_stack.h"

namespace facetflow::internal {
namespace {

/// In sizes. A disc holds a few of the widest bumps.
constexpr double disc_radius = 1.25;

/// What both meshes are asked for.
struct Coatable {
  explicit Coatable(const Mesh& surface)
      : mesh(surface),
        normals(vertex_normals(surface, face_normals(surface))),
        areas(at_vertices(surface, face_areas(surface))) {}

  /// Of `value(vertex)` over a disc, by area and by the disc's weights.
  [[nodiscard]] auto mean_over(const Disc& disc, const auto& value) const {
    decltype(value(Index{})) sum{};
    double total = 0;
    for (const auto& [vertex, weight] : disc.members) {
      sum += static_cast<double>(weight) * areas[vertex] * value(vertex);
      total += static_cast<double>(weight) * areas[vertex];
    }
    return total > 0 ? sum / total : sum;
  }

  Mesh mesh;
  VertexVectors normals;
  VertexScalars areas;
};

/// By vertex of the target: the share of its faces whose image on the source is smeared, squeezed
/// to under a half, or faces another way.
VertexScalars distortion_of(const Coatable& target, const Coatable& base, const Matches& matches) {
  const auto is_distorted = [&](std::size_t face) {
    const auto [a, b, c] = target.mesh.triangles()[face];
    const Match& first = matches.by_vertex[a];
    if (matches.pose && dot(matches.pose->rotation * target.normals[a].as<double>(),
                            first.normal(base.mesh, base.normals)) < 0.5)
      return 1.0;
    const auto image = [&](Index to) {
      return first.scale * (matches.by_vertex[to].point(base.mesh) - first.point(base.mesh));
    };
    const Point u = target.mesh.points()[b] - target.mesh.points()[a];
    const Point v = target.mesh.points()[c] - target.mesh.points()[a];
    const Point s = image(b);
    const Point t = image(c);
    // The sum and the product of the squares of the map's two stretches.
    const double area = squared_norm(cross(u, v));
    const double sum =
        (dot(s, s) * dot(v, v) - 2 * dot(s, t) * dot(u, v) + dot(t, t) * dot(u, u)) / area;
    const double product = squared_norm(cross(s, t)) / area;
    const double gap = std::sqrt(std::max(sum * sum - 4 * product, 0.0));
    return (sum - gap) / 2 > 0.25 && (sum + gap) / 2 < 4 ? 0.0 : 1.0;
  };
  return at_vertices(target.mesh,
                     target.mesh.field<Face>(tabulate(target.mesh.face_count(), is_distorted)));
}

/// A place on the source from which to take a disc of detail.
struct Swatch {
  Index center;
  double mean_height;
  double relief;    ///< The deviation of the heights from that mean.
  double evenness;  ///< 1 if the disc is whole and flat, and less beside a border or on a ridge.
};

/// Those on whole, even parts of the base, whose detail is neither bald nor outstanding.
std::vector<Swatch> typical_swatches(const Coatable& base, const VertexScalars& heights,
                                     double radius) {
  std::vector<Swatch> swatches;
  for (const Disc& disc : cover_with_discs(base.mesh, base.normals, radius)) {
    const double mean = base.mean_over(disc, [&](Index vertex) { return heights[vertex]; });
    const double variance =
        base.mean_over(disc, [&](Index vertex) { return std::pow(heights[vertex] - mean, 2); });
    const Point offset = base.mean_over(disc, [&](Index vertex) {
      return base.mesh.points()[vertex] - base.mesh.points()[disc.center];
    });
    const Point normal =
        base.mean_over(disc, [&](Index vertex) { return base.normals[vertex].as<double>(); });
    swatches.push_back(
        {disc.center, mean, std::sqrt(variance), norm(normal) - norm(offset) / radius});
  }
  const auto keep = [&](double Swatch::* by, double from, double to) {
    std::ranges::stable_sort(swatches, {}, by);
    const auto last = static_cast<double>(swatches.size() - 1);
    swatches = {swatches.begin() + std::lround(from * last),
                swatches.begin() + std::lround(to * last) + 1};
  };
  keep(&Swatch::evenness, 0.5, 1);
  keep(&Swatch::relief, 0.5, 0.85);
  return swatches;
}

/// Blends the heights that overlapping discs give each vertex. Unrelated detail would cancel in a
/// plain mean, so this one keeps the variance (Heitz and Neyret 2018).
class HeightBlend {
 public:
  explicit HeightBlend(std::size_t size) : matched_(size), sums_(size), squares_(size) {}

  void add_matched(const Disc& disc) {
    for (const auto& [vertex, weight] : disc.members) matched_[vertex] += weight;
  }

  /// `heights` are those of the members.
  void add_swatch(const Disc& disc, std::span<const double> heights) {
    for (std::size_t i = 0; i < heights.size(); ++i) {
      const double weight = disc.members[i].weight;
      sums_[disc.members[i].vertex] += weight * heights[i];
      squares_[disc.members[i].vertex] += weight * weight;
    }
  }

  [[nodiscard]] double at(std::size_t vertex, double matched_height) const {
    const double weight = matched_[vertex];
    return (weight * matched_height + sums_[vertex]) /
           std::sqrt(weight * weight + squares_[vertex]);
  }

 private:
  std::vector<double> matched_;
  std::vector<double> sums_;
  std::vector<double> squares_;
};

/// Lays a swatch on each disc, undistorted.
void add_swatches(const Coatable& target, std::span<const Disc> discs, const Coatable& base,
                  const VertexScalars& heights, const Matches& matches, double radius,
                  HeightBlend& blend) {
  if (discs.empty()) return;
  const std::vector<Swatch> swatches = typical_swatches(base, heights, radius);
  const SurfaceIndex index(base.mesh);
  const Matrix3 pose = matches.pose.value_or(Similarity()).rotation;
  const double scale = matches.mean_scale();
  const auto heights_of_disc = [&](std::size_t number) {
    const Disc& disc = discs[number];
    // Steps of the golden ratio use all swatches evenly, and never one twice in a row.
    const double place = std::fmod(static_cast<double>(number) * std::numbers::phi, 1.0);
    const Swatch& swatch =
        swatches[static_cast<std::size_t>(place * static_cast<double>(swatches.size()))];
    const Matrix3 turn = rotation_between(pose * target.normals[disc.center].as<double>(),
                                          base.normals[swatch.center].as<double>()) *
                         pose;
    std::vector<double> own;
    for (const Disc::Member& member : disc.members) {
      const Point offset = target.mesh.points()[member.vertex] - target.mesh.points()[disc.center];
      const Match match = nearest_match(base.mesh, index,
                                        base.mesh.points()[swatch.center] + turn * offset / scale);
      own.push_back(match.interpolate(base.mesh, [&](Index vertex) { return heights[vertex]; }) -
                    swatch.mean_height);
    }
    return own;
  };
  std::vector<std::vector<double>> by_disc(discs.size());
  parallel_for(discs.size(), [&](std::size_t i) { by_disc[i] = heights_of_disc(i); }, 1);
  for (std::size_t i = 0; i < discs.size(); ++i) blend.add_swatch(discs[i], by_disc[i]);
}

void warn_of_poor_matches(double share, bool are_replaced, const Warn& warn) {
  if (!warn || share < 0.1) return;
  if (are_replaced) {
    warn(fmt::format(
        "the two shapes correspond poorly on {:.0f}% of the target, which gets typical pieces of "
        "the source's detail {}; to place it yourself, give both texture coordinates and set "
        "correspondence=uv",
        100 * share, share > 0.5 ? "all over" : "there"));
    return;
  }
  warn(fmt::format(
      "the two meshes correspond poorly on {:.0f}% of the target, where the detail is smeared or "
      "torn; correspondence=aligned avoids that",
      100 * share));
}

}  // namespace

Mesh with_heights_of(const Mesh& target, const Mesh& source, const Mesh& base,
                     const Matches& matches, const CoatingOptions& options) {
  const Coatable to(target);
  const Coatable from(base);
  const VertexScalars heights = scale_band(ScaleStack(source, std::span(&base, 1)), 0);
  const double radius = disc_radius * options.size.value_or(0);
  std::vector<Disc> discs = cover_with_discs(target, to.normals, radius * matches.mean_scale());

  const VertexScalars distortion = distortion_of(to, from, matches);
  const auto good = std::ranges::stable_partition(discs, [&](const Disc& disc) {
    return to.mean_over(disc, [&](Index vertex) { return distortion[vertex]; }) > 0.4;
  });
  double poor_area = 0;
  double area = 0;
  for (auto disc = discs.begin(); disc != discs.end(); ++disc) {
    for (const auto& [vertex, weight] : disc->members)
      area += static_cast<double>(weight) * to.areas[vertex];
    if (disc < good.begin()) poor_area = area;
  }
  const double poor_share = area > 0 ? poor_area / area : 0;
  const bool may_replace = options.correspondence == Correspondence::aligned;
  warn_of_poor_matches(poor_share, may_replace, options.warn);

  // Between shapes that are mostly unlike, the rest fits only by chance.
  const std::size_t poor = poor_share > 0.5 ? discs.size() : discs.size() - good.size();
  const std::size_t replaced = may_replace ? poor : 0;
  HeightBlend blend(target.vertex_count());
  add_swatches(to, std::span(discs).first(replaced), from, heights, matches, radius, blend);
  for (const Disc& disc : std::span(discs).subspan(replaced)) blend.add_matched(disc);

  const Mesh coated = target.with_points(tabulate(target.vertex_count(), [&](std::size_t vertex) {
    const Match& match = matches.by_vertex[vertex];
    const double height =
        blend.at(vertex, match.interpolate(base, [&](Index corner) { return heights[corner]; }));
    return target.points()[vertex] +
           options.strength * match.scale * height * to.normals[vertex].as<double>();
  }));
  return enforce_limits(coated, Limits(target, {.prevent_crossings = true}));
}

}  // namespace facetflow::internal
