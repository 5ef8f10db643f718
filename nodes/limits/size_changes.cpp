#include "facetflow/nodes/limits/size_changes.h"

#include <algorithm>

#include "facetflow/nodes/mesh/solids.h"

namespace facetflow::internal {
namespace {

/// Sums over one part, of areas times 2 and volumes times 6.
struct SizeSums {
  Solid before;
  Solid now;
  double before_across_now = 0;  ///< The area before, as seen along the normals now.
  double now_across_before = 0;

  SizeSums& operator+=(const SizeSums& other) {
    before += other.before;
    now += other.now;
    before_across_now += other.before_across_now;
    now_across_before += other.now_across_before;
    return *this;
  }

  /// Noise adds area, but not as seen along the smooth surface's normals. Those of a part that has
  /// collapsed mean nothing, hence the floor.
  [[nodiscard]] double area_ratio() const {
    if (before.area == 0) return 1;
    const double lost = now.area / std::max(before_across_now, before.area / 4);
    return lost < 1 ? lost : std::max(std::max(now_across_before, now.area / 4) / before.area, 1.0);
  }
};

std::vector<SizeSums> sum_sizes(const Mesh& result, const Mesh& start, std::span<Vector> normals) {
  const Triangle* triangles = start.triangles().data();
  const Index* anchors = start.connectivity().anchors.data();
  const Point* before = start.points().values().data();
  const Point* now = result.points().values().data();
  return sum_by_part(start.connectivity(), [=](std::size_t face) {
    const auto [a, b, c] = triangles[face];
    const Point was = cross(before[b] - before[a], before[c] - before[a]);
    const Point is = cross(now[b] - now[a], now[c] - now[a]);
    const double was_length = norm(was);
    const double length = norm(is);
    const Point normal = (length > 0 ? 1 / length : 0) * is;
    normals[face] = normal.as<float>();
    return SizeSums{{was_length, dot(before[a] - before[anchors[face]], was)},
                    {length, dot(now[a] - now[anchors[face]], is)},
                    dot(was, normal),
                    was_length > 0 ? dot(was, is) / was_length : 0};
  });
}

std::vector<Solid> solids_of(std::span<const SizeSums> sums, Solid SizeSums::* which,
                             const Mesh& mesh) {
  std::vector<Solid> solids;
  for (const SizeSums& sum : sums)
    solids.push_back({(sum.*which).area / 2, (sum.*which).volume / 6});
  add_caps(mesh, solids);
  return solids;
}

/// Pairs of a part and a cavity in it: a part that looks the other way, and whose box lies within
/// its own. Only the largest parts are compared, which bounds the time.
std::vector<std::pair<std::size_t, std::size_t>> find_cavities(const Mesh& mesh,
                                                               std::span<const Solid> solids) {
  constexpr std::size_t most = 256;
  std::vector<std::size_t> parts;
  for (std::size_t part = 0; part < solids.size(); ++part) {
    if (solids[part].is_closed()) parts.push_back(part);
  }
  std::ranges::stable_sort(parts, std::greater(),
                           [&](std::size_t part) { return std::abs(solids[part].volume); });
  parts.resize(std::min(parts.size(), most));
  const auto is_inward = [&](std::size_t part) { return solids[part].volume < 0; };
  if (std::ranges::all_of(parts, is_inward) || std::ranges::none_of(parts, is_inward)) return {};

  const std::vector<Bounds> bounds = measure_bounds(mesh);
  std::vector<std::pair<std::size_t, std::size_t>> pairs;
  for (std::size_t inner = 1; inner < parts.size(); ++inner) {
    std::size_t outer = inner;  // One past the smallest part around it.
    while (outer > 0 && !bounds[parts[outer - 1]].contains(bounds[parts[inner]])) --outer;
    // A part within a cavity is solid again.
    if (outer > 0 && is_inward(parts[outer - 1]) != is_inward(parts[inner]) &&
        is_inward(parts[inner]) != is_inward(parts[0]))
      pairs.emplace_back(parts[outer - 1], parts[inner]);
  }
  return pairs;
}

}  // namespace

SizeComparison compare_sizes(const Mesh& result, const Mesh& start) {
  SizeComparison comparison{.normals = Buffer<Vector>(start.face_count())};
  const std::vector<SizeSums> sums = sum_sizes(result, start, comparison.normals);
  std::vector<Solid> before = solids_of(sums, &SizeSums::before, start);
  std::vector<Solid> now = solids_of(sums, &SizeSums::now, result);
  for (const auto& [part, cavity] : find_cavities(start, before)) {
    before[part].volume += before[cavity].volume;
    now[part].volume += now[cavity].volume;
  }
  for (std::size_t part = 0; part < sums.size(); ++part) {
    const double volume = before[part].is_closed() ? now[part].volume / before[part].volume : 1;
    const bool is_volume = std::abs(volume - 1) > 0.1;
    const double ratio = is_volume ? volume : sums[part].area_ratio();
    if (std::abs(ratio - 1) > 0.1)
      comparison.changes.push_back({part, ratio, is_volume, before[part].hole_area > 0});
  }
  return comparison;
}

}  // namespace facetflow::internal
