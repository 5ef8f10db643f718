#include "facetflow/nodes/tiles/layout.h"

#include <algorithm>
#include <numeric>

#include <fmt/format.h>

#include "facetflow/framework/support/memory.h"
#include "facetflow/nodes/numerics/distinct.h"
#include "facetflow/nodes/numerics/random.h"
#include "facetflow/nodes/tiles/axes.h"

namespace facetflow::internal {
namespace {

/// Around the middle cell of a patch: the rings of its core, and those of all of it.
constexpr double patch_core_rings = 5;
constexpr double patch_rings = 10;

double fading_width(const Halo& halo, const MapCell& cell) {
  return std::hypot(
      halo.reach.fading_rings * cell.edge,
      std::min<double>(halo.reach.fading_distance, halo.most_fading_edges * cell.edge));
}

bool holds_point(const Bounds& box, const Point& point) {
  return std::ranges::all_of(all_axes, [&](Axis3 axis) {
    return point.*axis >= box.low.*axis && point.*axis < box.high.*axis;
  });
}

Bounds common_part(Bounds a, const Bounds& b) {
  for (const Axis3 axis : all_axes) {
    a.low.*axis = std::max(a.low.*axis, b.low.*axis);
    a.high.*axis = std::min(a.high.*axis, b.high.*axis);
  }
  return a;
}

/// Of a box's volume; or where it is flat, of its area.
double share_of(const Bounds& box, const Bounds& part) {
  double share = 1;
  for (const Axis3 axis : all_axes) {
    if (const double side = box.high.*axis - box.low.*axis; side > 0)
      share *= (part.high.*axis - part.low.*axis) / side;
  }
  return share;
}

/// Those that are not empty.
std::vector<Index> all_cells(const CellMap& map) {
  std::vector<Index> cells;
  for (Index cell = 0; cell < map.cells.size(); ++cell) {
    if (map.cells[cell].vertices > 0) cells.push_back(cell);
  }
  return cells;
}

std::size_t vertices_in(const CellMap& map, std::span<const Index> cells) {
  std::size_t vertices = 0;
  for (const Index cell : cells) vertices += map.cells[cell].vertices;
  return vertices;
}

double faces_per_vertex(const CellMap& map) {
  // Loose triangles cost as much by their vertices as others do by their faces.
  return std::max(
      static_cast<double>(map.whole.triangles) /
          static_cast<double>(std::max<std::size_t>(vertices_in(map, all_cells(map)), 1)),
      0.8);
}

/// Halves space until each box, with its halo, is small enough.
class Divider {
 public:
  /// `caution` makes the cores smaller than a flat and even mesh would allow.
  Divider(const CellMap& map, const Halo& halo, std::size_t most_faces, const Bounds& box,
          double caution)
      : map_(&map), halo_(&halo), faces_per_vertex_(faces_per_vertex(map)) {
    const std::vector<Index> cells = all_cells(map);
    std::vector<double> widths;
    for (const Index cell : cells) {
      widths.push_back(halo.width_at(map.cells[cell]) / std::max(map.cells[cell].edge, 1e-300));
      needs_proxy_ = needs_proxy_ || halo.is_cut_short_at(map.cells[cell]);
    }
    const double room = static_cast<double>(
        most_faces - std::min(needs_proxy_ ? map.proxy.size() : 0, most_faces / 2));
    most_vertices_ = room / faces_per_vertex_;
    // As if a core were a square of vertices.
    const double cell_width =
        std::sqrt(static_cast<double>(vertices_in(map, cells)) / static_cast<double>(cells.size()));
    std::ranges::nth_element(widths, widths.begin() + std::ssize(widths) / 2);
    const double side = std::sqrt(most_vertices_) - 2 * widths[widths.size() / 2] - cell_width;
    usual_core_ = std::max(side > 0 ? side * side / caution : 0, most_vertices_ / 16);
    divide(box, cells);
  }

  std::vector<Region> regions;
  std::size_t total_load = 0;

 private:
  /// What a cell has within a box.
  struct Share {
    Point center;
    double vertices;
  };

  void divide(const Bounds& box, std::span<const Index> candidates) {
    Region region{.box = box, .has_proxy = needs_proxy_};
    std::vector<Share> core;
    double least_halo = INFINITY;
    for (const Index cell : candidates) {
      const MapCell& own = map_->cells[cell];
      if (gap_between(own.box, box) > 0) continue;
      const Bounds part = common_part(own.box, box);
      region.filled += part;
      core.push_back({(part.low + part.high) / 2,
                      static_cast<double>(own.vertices) * share_of(own.box, part)});
      least_halo = std::min(least_halo, halo_->width_at(own));
    }
    if (core.empty()) return;
    std::ranges::copy_if(candidates, std::back_inserter(region.cells), [&](Index cell) {
      return gap_between(map_->cells[cell].box, region.filled) <=
             halo_->width_at(map_->cells[cell]);
    });
    const auto load = static_cast<double>(vertices_in(*map_, region.cells));
    const Axis3 axis = longest_side(region.filled);
    const double low = region.filled.low.*axis;
    const double high = region.filled.high.*axis;
    if (load <= most_vertices_ || high - low <= least_halo || core.size() == 1) {
      // The room is an estimate, so a little more is worth a try.
      if (load > 1.3 * most_vertices_) refuse(load);
      add(std::move(region));
      return;
    }
    std::array halves{box, box};
    halves[0].high.*axis = halves[1].low.*axis =
                               std::clamp(split_of(std::move(core), axis),
                                          std::lerp(low, high, 0.05), std::lerp(low, high, 0.95));
    for (const Bounds& half : halves) divide(half, region.cells);
  }

  /// The plane that leaves each side a whole number of usual cores.
  [[nodiscard]] double split_of(std::vector<Share> core, Axis3 axis) const {
    double own = 0;
    for (const Share& share : core) own += share.vertices;
    const double parts = std::max(std::ceil(own / usual_core_), 2.0);
    std::ranges::stable_sort(core, {}, [&](const Share& share) { return share.center.*axis; });
    std::size_t next = 0;
    for (double below = own * std::floor(parts / 2) / parts; next + 1 < core.size() && below > 0;)
      below -= core[next++].vertices;
    return core[next].center.*axis;
  }

  void add(Region region) {
    const auto touches = [&](Index cell) {
      return gap_between(map_->cells[cell].box, region.box) == 0;
    };
    for (const auto& [a, b] : map_->bridges) {
      if (touches(a) || touches(b)) region.cells.insert(region.cells.end(), {a, b});
    }
    sort_distinct(region.cells);
    total_load += vertices_in(*map_, region.cells);
    regions.push_back(std::move(region));
  }

  [[noreturn]] void refuse(double load) const {
    throw TooLittleMemory(fmt::format(
        "the graph reads so far around each vertex that a tile would have {:.0f} faces, but there "
        "is room for {:.0f}",
        load * faces_per_vertex_, most_vertices_ * faces_per_vertex_));
  }

  const CellMap* map_;
  const Halo* halo_;
  double faces_per_vertex_;
  double most_vertices_ = 0;
  double usual_core_ = 0;
  bool needs_proxy_ = false;
};

}  // namespace

double Halo::width_at(const MapCell& cell) const {
  // Rings are counted by the usual edge, and some are longer.
  return (1.25 * reach.rings + 2) * cell.edge + reach.distance + fading_width(*this, cell) +
         blend_at(cell);
}

double Halo::blend_at(const MapCell& cell) const {
  return fading_width(*this, cell) / 4;
}

float Region::weight_of(const Point& point, Index cell, const CellMap& map,
                        const Halo& halo) const {
  if (!middles.empty()) {
    const MapCell& middle = map.cells[middles[cell]];
    return gap_between({point, point}, middle.box) <= patch_core_rings * middle.edge ? 1 : 0;
  }
  if (holds_point(box, point)) return 1;
  const double rest = 1 - gap_between({point, point}, filled) / halo.blend_at(map.cells[cell]);
  return rest > 0 ? 0.999F * static_cast<float>(rest) : 0;
}

Halo halo_for(const Dependence& reach, std::size_t most_faces) {
  // That leaves the core over half of a tile.
  return {reach, 0.07 * std::sqrt(static_cast<double>(most_faces) / 2)};
}

std::vector<Region> lay_out_tiles(const CellMap& map, const Halo& halo, std::size_t most_faces,
                                  const Bounds& box) {
  // A tile that turns out a little too large is halved, which wastes more than aiming lower does.
  std::vector<std::optional<Divider>> trials(8);
  const auto attempt = [&](std::size_t i) {
    trials[i].emplace(map, halo, most_faces, box, std::pow(1.1, static_cast<double>(i) - 1));
  };
  parallel_for(trials.size(), attempt, 1);
  // NOLINTNEXTLINE(bugprone-unchecked-optional-access): all have been made.
  return (*std::ranges::min_element(trials, {},
                                    [](const auto& trial) { return trial->total_load; }))
      ->regions;
}

Region lay_out_sample(const CellMap& map, std::size_t faces) {
  const std::vector<Index> cells = all_cells(map);
  const auto vertices = static_cast<double>(vertices_in(map, cells));
  const double width = 2 * (std::sqrt(vertices / static_cast<double>(cells.size())) + patch_rings);
  const double count = std::max(
      std::floor(static_cast<double>(faces) / faces_per_vertex(map) / (width * width)), 1.0);
  std::vector<Index> middles;
  for (std::uint64_t patch = 0; static_cast<double>(patch) < count; ++patch) {
    const double place = (static_cast<double>(patch) + Random(2, patch).uniform()) / count;
    middles.push_back(cells[static_cast<std::size_t>(place * static_cast<double>(cells.size()))]);
  }
  sort_distinct(middles);
  std::vector<std::vector<Index>> patches(middles.size());
  const auto surround = [&](std::size_t patch) {
    const MapCell& middle = map.cells[middles[patch]];
    std::vector<Index>& near = patches[patch];
    const auto gap = [&](Index cell) { return gap_between(map.cells[cell].box, middle.box); };
    std::ranges::copy_if(cells, std::back_inserter(near), [&](Index cell) {
      return gap(cell) <= patch_rings * std::min(middle.edge, map.cells[cell].edge);
    });
    // The box of a cell with a stray vertex touches any number of others.
    constexpr std::size_t most = 32;
    std::ranges::stable_sort(
        near, {}, [&](Index cell) { return norm(map.cells[cell].center - middle.center); });
    near.resize(std::min(near.size(), most));
  };
  parallel_for(patches.size(), surround, 1);
  Region region{.middles = std::vector<Index>(map.cells.size())};
  for (std::size_t patch = 0; patch < patches.size(); ++patch) {
    for (const Index cell : patches[patch]) region.middles[cell] = middles[patch];
    region.cells.insert(region.cells.end(), patches[patch].begin(), patches[patch].end());
  }
  for (const Index middle : middles) region.middles[middle] = middle;
  sort_distinct(region.cells);
  return region;
}

}  // namespace facetflow::internal
