#include "facetflow/nodes/limits/volume.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/limits/confine.h"
#include "facetflow/nodes/mesh/cut_vertices.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/solids.h"
#include "facetflow/nodes/mesh/tile_core.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/select/select.h"

namespace facetflow::internal {
namespace {

constexpr double exact_enough = 1e-9;

/// The mesh with each vertex at `place_of(vertex, number of its part)`.
Mesh moved_by_part(const Mesh& mesh, const auto& place_of) {
  const Connectivity& connectivity = mesh.connectivity();
  const auto& parts = connectivity.derived<PartList>();
  return mesh.with_points(tabulate(mesh.vertex_count(), [&](std::size_t vertex) -> Point {
    return place_of(vertex, parts.number_of(connectivity.part_of(vertex)));
  }));
}

/// The same sum of `term(face)` for each part that a tile cuts: that over their faces in its core.
void pool_cut_parts(const Connectivity& connectivity, const auto& term, const auto& set) {
  if (tile_of(connectivity) == nullptr) return;
  const std::vector<bool> cut = cut_parts(connectivity);
  const std::vector<double> sums = sum_by_part(connectivity, [&](std::size_t face) {
    return is_core_face(connectivity, face) ? term(face) : 0;
  });
  double pooled = 0;
  for (std::size_t part = 0; part < cut.size(); ++part) pooled += cut[part] ? sums[part] : 0;
  for (std::size_t part = 0; part < cut.size(); ++part) {
    if (cut[part]) set(part, pooled);
  }
}

/// By part. What a tile cuts counts as one solid of about the whole's size, whose volume changes by
/// what the core's faces have swept. If each tile puts that back, the whole has its volume.
std::vector<Solid> solids_since(const Mesh& start, const Mesh& mesh) {
  const Mesh written = as_written(mesh);
  std::vector<Solid> solids = measure_solids(written);
  const auto swept = [&](std::size_t face) {
    const auto [a, b, c] = mesh.triangles()[face];
    const VertexPoints& from = start.points();
    const auto move = [&](Index vertex) { return written.points()[vertex] - from[vertex]; };
    // A face's vector area is quadratic on the way, so Simpson's rule gives its exact mean.
    const auto area_at = [&](double t) {
      return cross(from[b] - from[a] + t * (move(b) - move(a)),
                   from[c] - from[a] + t * (move(c) - move(a)));
    };
    return dot(area_at(0) + 4 * area_at(0.5) + area_at(1), move(a) + move(b) + move(c)) / 36;
  };
  pool_cut_parts(mesh.connectivity(), swept, [&](std::size_t part, double gained) {
    const double area = tile_of(mesh)->whole.area;
    solids[part] = {.area = area, .volume = std::pow(area / 6, 1.5) + gained};
  });
  return solids;
}

/// By part: its volume as a multiple of the wanted one, or 1 if none is wanted.
std::vector<double> volume_ratios(const Mesh& mesh, const Mesh& start,
                                  std::span<const Solid> wanted) {
  const std::vector<Solid> solids = solids_since(start, mesh);
  std::vector<double> ratios;
  for (std::size_t part = 0; part < solids.size(); ++part)
    ratios.push_back(wanted[part].has_volume() ? solids[part].volume / wanted[part].volume : 1);
  return ratios;
}

/// Scales each part that nothing holds towards its volume, but not past its first size. A vessel
/// has become thinner and not shorter, so this leaves it alone.
Mesh scaled_back(const Mesh& mesh, const Mesh& start, const Selection& held,
                 std::span<const double> ratios) {
  const std::vector<int> pins = sum_by_part(mesh.connectivity(), [&](std::size_t face) {
    const auto [a, b, c] = mesh.triangles()[face];
    return held[a] | held[b] | held[c];
  });
  const std::vector<bool> cut = cut_parts(mesh.connectivity());
  const std::vector<Spread> before = measure_spreads(start);
  const std::vector<Spread> now = measure_spreads(mesh);
  return moved_by_part(mesh, [&](std::size_t vertex, std::size_t part) {
    const Point& point = mesh.points()[vertex];
    if (pins[part] > 0 || cut[part] || !(ratios[part] > 0 && now[part].radius > 0)) return point;
    const double full = std::cbrt(1 / ratios[part]);
    const double factor = std::clamp(before[part].radius / now[part].radius, std::min(full, 1.0),
                                     std::max(full, 1.0));
    return point + (factor - 1) * (point - now[part].centroid);
  });
}

/// How each vertex moves for one unit of offset: along its normal, fading out towards those that
/// are held. So is the rim of a part that is mostly open, which would only carry its cap along.
Buffer<Point> offset_directions(const Mesh& mesh, const Selection& held,
                                std::span<const Solid> solids) {
  constexpr double feather = 6;
  const Connectivity& connectivity = mesh.connectivity();
  const auto& parts = connectivity.derived<PartList>();
  const auto is_free = [&](std::size_t vertex) {
    return static_cast<std::uint8_t>(
        held[vertex] == 0 && (!connectivity.on_border(vertex) ||
                              solids[parts.number_of(connectivity.part_of(vertex))].is_closed()));
  };
  const VertexScalars fade =
      fade_selection(mesh, mesh.field<Vertex>(tabulate(held.size(), is_free)), feather);
  const VertexVectors normals = vertex_normals(mesh, face_normals(mesh));
  return tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
    const Index written = followed_by(mesh.connectivity(), vertex);
    return fade[written] * normals[written].as<double>();
  });
}

/// The secant method, kept within a bracket, for the offset that gives one part its volume.
class OffsetSearch {
 public:
  /// `slope` is the volume gained for each unit of offset at first, or 0 if there is nothing to do.
  OffsetSearch(double slope, double volume)
      : volume_(volume),
        slope_(slope),
        longest_(std::cbrt(std::abs(volume))),
        low_(-longest_),
        high_(longest_) {}

  [[nodiscard]] double offset() const { return offset_; }

  /// Takes the ratio of volumes at the present offset. False if there is no more to be done.
  bool advance(double ratio) {
    const double excess = (ratio - 1) * volume_;
    if (step_ != 0 && (excess - last_excess_) / step_ > 0) slope_ = (excess - last_excess_) / step_;
    last_excess_ = excess;
    step_ = 0;
    if (std::abs(ratio - 1) < exact_enough || !(slope_ > 0)) return false;
    (excess < 0 ? low_ : high_) = offset_;
    double next = offset_ - excess / slope_;
    // Parts that touch push each other, so an end of the bracket may be out of date.
    if (high_ - low_ < 0.01 * std::abs(next - offset_))
      (excess < 0 ? high_ : low_) = excess < 0 ? longest_ : -longest_;
    if (!(next > low_ && next < high_)) next = (low_ + high_) / 2;
    step_ = next - offset_;
    offset_ = next;
    return step_ != 0;
  }

 private:
  double volume_;
  double slope_;
  double longest_;
  double low_;
  double high_;
  double offset_ = 0;
  double step_ = 0;
  double last_excess_ = 0;
};

std::vector<OffsetSearch> start_searches(const Mesh& mesh, std::span<const Point> directions,
                                         std::span<const Solid> wanted) {
  const auto gain_of = [&](std::size_t face) {
    const auto [a, b, c] = mesh.triangles()[face];
    const VertexPoints& points = mesh.points();
    return dot(cross(points[b] - points[a], points[c] - points[a]),
               directions[a] + directions[b] + directions[c]) /
           6;
  };
  std::vector<double> gains = sum_by_part(mesh.connectivity(), gain_of);
  pool_cut_parts(mesh.connectivity(), gain_of,
                 [&](std::size_t part, double gain) { gains[part] = gain; });
  std::vector<OffsetSearch> searches;
  for (std::size_t part = 0; part < gains.size(); ++part)
    searches.emplace_back(gains[part], wanted[part].volume);
  return searches;
}

}  // namespace

Mesh with_volume_restored(const Mesh& mesh, const Limits& limits, const Selection& held) {
  constexpr int most_rounds = 40;
  const Mesh& start = limits.parts()->start;
  const std::vector<Solid> wanted = solids_since(start, start);
  const Mesh scaled = scaled_back(mesh, start, held, volume_ratios(mesh, start, wanted));
  Mesh result = cut_back(scaled, limits);
  const Buffer<Point> directions = offset_directions(result, held, wanted);
  std::vector<OffsetSearch> searches = start_searches(result, directions, wanted);
  const Mesh base = result;
  for (int round = 0; round < most_rounds; ++round) {
    const std::vector<double> ratios = volume_ratios(result, start, wanted);
    bool goes_on = false;
    for (std::size_t part = 0; part < ratios.size(); ++part)
      goes_on = searches[part].advance(ratios[part]) || goes_on;
    if (!goes_on) break;
    result = cut_back(moved_by_part(base,
                                    [&](std::size_t vertex, std::size_t part) {
                                      const Point move =
                                          searches[part].offset() * directions[vertex];
                                      const Point& point = base.points()[vertex];
                                      return move == Point{} ? point : point + move;
                                    }),
                      limits);
  }
  return result;
}

Mesh with_collapses_undone(const Mesh& mesh, const Mesh& start, const Warn& warn) {
  const std::vector<Solid> wanted = solids_since(start, start);
  const std::vector<double> ratios = volume_ratios(mesh, start, wanted);
  // What lies under an open surface may well change its sign.
  const auto has_collapsed = [&](std::size_t part) {
    return ratios[part] < 0.01 && wanted[part].is_closed();
  };
  std::size_t count = 0;
  for (std::size_t part = 0; part < ratios.size(); ++part) count += has_collapsed(part) ? 1U : 0U;
  if (count == 0) return mesh;
  if (warn) {
    warn(fmt::format("{} had collapsed, and {} left unfiltered", count_of(count, "component"),
                     count == 1 ? "is" : "are"));
  }
  return moved_by_part(mesh, [&](std::size_t vertex, std::size_t part) {
    return (has_collapsed(part) ? start : mesh).points()[vertex];
  });
}

void warn_of_volumes_missed(const Mesh& mesh, const Mesh& start, const Warn& warn) {
  if (!warn) return;
  const std::vector<Solid> wanted = solids_since(start, start);
  std::size_t flat = 0;
  std::size_t missed = 0;
  double worst = 0;
  for (const Solid& solid : wanted) flat += solid.has_volume() ? 0U : 1U;
  for (const double ratio : volume_ratios(mesh, start, wanted)) {
    missed += std::abs(ratio - 1) > 1e-3 ? 1U : 0U;
    worst = std::max(worst, std::abs(ratio - 1));
  }
  if (flat > 0) warn(count_of(flat, "component") + " without volume left as filtered");
  if (missed > 0) {
    warn(fmt::format("the volume of {} could not be restored, and is off by up to {:.1f}%",
                     count_of(missed, "component"), 100 * worst));
  }
}

}  // namespace facetflow::internal
