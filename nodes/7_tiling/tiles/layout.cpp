#include "facetflow/nodes/tiles/layout.h"

#include <algorithm>
#include <numeric>

#include <fmt/core.h>

#include "facetflow/framework/support/memory.h"
#include "facetflow/nodes/numerics/random.h"
#include "facetflow/nodes/tiles/axes.h"

namespace facetflow::internal {
namespace {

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

void sort_distinct(std::vector<Index>& cells) {
  std::ranges::sort(cells);
  cells.erase(std::ranges::unique(cells).begin(), cells.end());
}

/// Halves space until each box, with its halo, is small enough.
class Divider {
 public:
  Divider(const CellMap& map, const Halo& halo, std::size_t most_faces)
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
    usual_core_ = std::max(side > 0 ? 0.95 * side * side : 0, most_vertices_ / 16);
    divide({-Bounds().low, Bounds().low}, cells);
  }

  std::vector<Region> regions;

 private:
  void divide(const Bounds& box, std::span<const Index> candidates) {
    Region region{.box = box, .has_proxy = needs_proxy_};
    std::vector<Index> core;
    for (const Index cell : candidates) {
      const MapCell& own = map_->cells[cell];
      if (gap_between(own.box, box) <= halo_->width_at(own)) region.cells.push_back(cell);
      if (holds_point(box, own.center)) core.push_back(cell);
    }
    const auto load = static_cast<double>(vertices_in(*map_, region.cells));
    if (load <= most_vertices_) {
      add(std::move(region));
      return;
    }
    const auto own = static_cast<double>(vertices_in(*map_, core));
    if (core.size() < 2 || own < most_vertices_ / 20) refuse(load);
    const double parts = std::max(std::ceil(own / usual_core_), 2.0);
    const auto [axis, at] = split_of(core, own * std::floor(parts / 2) / parts);
    if (!(at > box.low.*axis)) refuse(load);
    std::array halves{box, box};
    halves[0].high.*axis = halves[1].low.*axis = at;
    for (const Bounds& half : halves) divide(half, region.cells);
  }

  /// The plane that has so many of the vertices below it.
  std::pair<Axis3, double> split_of(std::vector<Index>& core, double below) const {
    Bounds spread;
    for (const Index cell : core) spread += {map_->cells[cell].center, map_->cells[cell].center};
    const Axis3 axis = longest_side(spread);
    const auto place = [&](Index cell) { return map_->cells[cell].center.*axis; };
    std::ranges::sort(core, {}, [&](Index cell) { return std::pair(place(cell), cell); });
    std::size_t next = 0;
    while (next + 1 < core.size() && (below > 0 || place(core[next]) == place(core[0])))
      below -= static_cast<double>(map_->cells[core[next++]].vertices);
    return {axis, place(core[next])};
  }

  void add(Region region) {
    const auto touches = [&](Index cell) {
      return gap_between(map_->cells[cell].box, region.box) == 0;
    };
    if (std::ranges::none_of(region.cells, touches)) return;
    for (const auto& [a, b] : map_->bridges) {
      if (touches(a) || touches(b)) region.cells.insert(region.cells.end(), {a, b});
    }
    sort_distinct(region.cells);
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
  if (!patch_cells.empty()) return std::ranges::binary_search(patch_cells, cell) ? 1 : 0;
  if (holds_point(box, point)) return 1;
  const double rest = 1 - gap_between({point, point}, box) / halo.blend_at(map.cells[cell]);
  return rest > 0 ? 0.999F * static_cast<float>(rest) : 0;
}

Halo halo_for(const Dependence& reach, std::size_t most_faces) {
  // That leaves the core over half of a tile.
  return {reach, 0.1 * std::sqrt(static_cast<double>(most_faces) / 2)};
}

std::vector<Region> lay_out_tiles(const CellMap& map, const Halo& halo, std::size_t most_faces) {
  return Divider(map, halo, most_faces).regions;
}

Region lay_out_sample(const CellMap& map, std::size_t faces) {
  constexpr double rings = 8;  // Around the core of each patch.
  const std::vector<Index> cells = all_cells(map);
  const auto vertices = static_cast<double>(vertices_in(map, cells));
  const double width = 2 * (std::sqrt(vertices / static_cast<double>(cells.size())) + rings);
  const double count = std::max(
      std::floor(static_cast<double>(faces) / faces_per_vertex(map) / (width * width)), 1.0);
  Region region;
  for (std::uint64_t patch = 0; static_cast<double>(patch) < count; ++patch) {
    const double place = (static_cast<double>(patch) + Random(2, patch).uniform()) / count;
    region.patch_cells.push_back(
        cells[static_cast<std::size_t>(place * static_cast<double>(cells.size()))]);
  }
  sort_distinct(region.patch_cells);
  std::vector<std::vector<Index>> patches(region.patch_cells.size());
  const auto surround = [&](std::size_t patch) {
    const MapCell& middle = map.cells[region.patch_cells[patch]];
    std::vector<Index>& near = patches[patch];
    const auto gap = [&](Index cell) { return gap_between(map.cells[cell].box, middle.box); };
    std::ranges::copy_if(cells, std::back_inserter(near), [&](Index cell) {
      return gap(cell) <= rings * std::min(middle.edge, map.cells[cell].edge);
    });
    // The box of a cell with a stray vertex touches any number of others.
    constexpr std::size_t most = 32;
    std::ranges::stable_sort(
        near, {}, [&](Index cell) { return norm(map.cells[cell].center - middle.center); });
    near.resize(std::min(near.size(), most));
  };
  parallel_for(patches.size(), surround, 1);
  for (const std::vector<Index>& patch : patches)
    region.cells.insert(region.cells.end(), patch.begin(), patch.end());
  sort_distinct(region.cells);
  return region;
}

}  // namespace facetflow::internal
