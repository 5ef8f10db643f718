#include "facetflow/nodes/limits/size_changes.h"

#include <algorithm>

#include "facetflow/nodes/mesh/solids.h"
#include "facetflow/nodes/numerics/prefetch.h"

namespace facetflow::internal {
namespace {

/// Sums over one part, of areas times 2 and volumes times 6.
struct SizeSums {
  Solid before;
  Solid now;
  double smooth_before = 0;  ///< The area without its roughness.
  double smooth_now = 0;

  SizeSums& operator+=(const SizeSums& other) {
    before += other.before;
    now += other.now;
    smooth_before += other.smooth_before;
    smooth_now += other.smooth_now;
    return *this;
  }
};

SizeSums sum_patch(const Mesh& result, const Mesh& start, const Patch& patch,
                   std::span<Float4> normals) {
  const Triangle* triangles = start.triangles().data();
  const Point* before = start.points().values().data();
  const Point* now = result.points().values().data();
  const Point anchor_before = before[patch.anchor()];
  const Point anchor_now = now[patch.anchor()];
  SizeSums sums;
  Point facing_before{};
  Point facing_now{};
  patch.for_each_face([&](std::size_t face) {
    const auto [a, b, c] = triangles[face];
    prefetch_beyond(triangles[face]);
    prefetch_neighbors_beyond(before[a]);
    prefetch_neighbors_beyond(now[a]);
    const Point was = cross(before[b] - before[a], before[c] - before[a]);
    const Point is = cross(now[b] - now[a], now[c] - now[a]);
    const double length = norm(is);
    if (!normals.empty()) normals[face] = to_float4((1 / (length + 1e-300) * is).as<float>());
    sums.before += {norm(was), dot(before[a] - anchor_before, was)};
    sums.now += {length, dot(now[a] - anchor_now, is)};
    facing_before += was;
    facing_now += is;
  });
  // Noise and detail add area, but cancel in the sum of the faces' normals. So does the whole of a
  // patch that wraps around a coarse part.
  const bool wraps = norm(facing_before) < 0.2 * sums.before.area;
  sums.smooth_before = wraps ? sums.before.area : norm(facing_before);
  sums.smooth_now = wraps ? sums.now.area : norm(facing_now);
  return sums;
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

/// `area_ratio(part)` leaves out roughness.
std::vector<SizeChange> changes_between(const Mesh& start, std::vector<Solid> before,
                                        std::vector<Solid> now, const auto& area_ratio) {
  for (const auto& [part, cavity] : find_cavities(start, before)) {
    before[part].volume += before[cavity].volume;
    now[part].volume += now[cavity].volume;
  }
  std::vector<SizeChange> changes;
  for (std::size_t part = 0; part < before.size(); ++part) {
    const double volume = before[part].is_closed() ? now[part].volume / before[part].volume : 1;
    const bool is_volume = std::abs(volume - 1) > 0.1;
    const double ratio = is_volume ? volume : area_ratio(part);
    if (std::abs(ratio - 1) > 0.1)
      changes.push_back({part, ratio, is_volume, before[part].hole_area > 0});
  }
  return changes;
}

}  // namespace

SizeComparison compare_sizes(const Mesh& result, const Mesh& start) {
  SizeComparison comparison{.normals = Buffer<Float4>(start.face_count())};
  const std::vector<SizeSums> sums = sum_patches_by_part(
      start.connectivity(),
      [&](const Patch& patch) { return sum_patch(result, start, patch, comparison.normals); });
  comparison.changes = changes_between(
      start, solids_of(sums, &SizeSums::before, start), solids_of(sums, &SizeSums::now, result),
      [&](std::size_t part) {
        return sums[part].smooth_before > 0 ? sums[part].smooth_now / sums[part].smooth_before : 1;
      });
  return comparison;
}

std::vector<SizeChange> compare_edited_sizes(const Mesh& result, const Mesh& start,
                                             std::span<const Index> old_parts) {
  const std::vector<SizeSums> sums = sum_patches_by_part(
      start.connectivity(), [&](const Patch& patch) { return sum_patch(start, start, patch, {}); });
  const std::vector<Solid> before = solids_of(sums, &SizeSums::before, start);
  const std::vector<Solid> edited = measure_solids(result);
  std::vector<Solid> now(before.size());
  for (std::size_t part = 0; part < edited.size(); ++part) {
    if (old_parts[part] != no_index) now[old_parts[part]] += edited[part];
  }
  for (std::size_t part = 0; part < now.size(); ++part) {
    if (now[part].area == 0) now[part] = before[part];
  }
  // The result may have any share of the start's roughness.
  return changes_between(start, before, now, [&](std::size_t part) {
    const double smooth = std::min(sums[part].smooth_before / 2, before[part].area);
    return smooth > 0 ? now[part].area / std::clamp(now[part].area, smooth, before[part].area) : 1;
  });
}

}  // namespace facetflow::internal
