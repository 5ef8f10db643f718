#include "facetflow/nodes/tiles/cell_map.h"

#include <algorithm>
#include <bit>
#include <numbers>

#include "facetflow/nodes/io/stream/look_up.h"
#include "facetflow/nodes/numerics/distinct.h"
#include "facetflow/nodes/numerics/median.h"
#include "facetflow/nodes/numerics/random.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/tiles/axes.h"

namespace facetflow::internal {
namespace {

/// Calls `visit(row)` for about one in `stride` of some rows. A fixed step could keep time with the
/// mesh's own pattern.
void visit_some(std::size_t first, std::size_t end, std::size_t stride, const auto& visit) {
  for (std::size_t run = first / stride; run * stride < end; ++run) {
    const auto offset =
        static_cast<std::size_t>(Random(1, run).uniform() * static_cast<double>(stride));
    if (const std::size_t row = run * stride + offset; row >= first && row < end) visit(row);
  }
}

/// A complete binary tree, with the children of node i at 2i and 2i + 1.
class CellTree {
 public:
  CellTree(const SpooledFile& file, std::size_t leaves) : splits_(leaves) {
    constexpr std::size_t per_leaf = 8;
    const std::size_t stride = std::max<std::size_t>(
        (file.vertices.rows() - file.unused_vertices) / (per_leaf * leaves), 1);
    std::vector<std::vector<Point>> by_piece(file.vertices.size());
    const auto sample = [&](std::size_t piece) {
      const Buffer<Point> points = file.vertices[piece].points;
      const std::size_t first = file.vertices.first_row(piece);
      visit_some(first, first + points.size(), stride, [&](std::size_t vertex) {
        if (file.used[vertex]) by_piece[piece].push_back(points[vertex - first]);
      });
    };
    parallel_for(by_piece.size(), sample, 1);
    std::vector<Point> points = joined(by_piece);
    split(1, points);
  }

  [[nodiscard]] Index leaf_of(const Point& point) const {
    std::size_t node = 1;
    while (node < splits_.size())
      node = 2 * node + (point.*splits_[node].axis < splits_[node].at ? 0 : 1);
    return static_cast<Index>(node - splits_.size());
  }

 private:
  struct Split {
    Axis3 axis = &Point::x;
    double at = 0;
  };

  void split(std::size_t node, std::span<Point> points) {
    if (node >= splits_.size() || points.empty()) return;
    Bounds box;
    for (const Point& point : points) box += {point, point};
    const Axis3 axis = longest_side(box);
    const std::size_t half = points.size() / 2;
    std::ranges::nth_element(points, points.begin() + static_cast<std::ptrdiff_t>(half), {}, axis);
    splits_[node] = {axis, points[half].*axis};
    const std::array halves{points.first(half), points.subspan(half)};
    parallel_for(
        2, [&](std::size_t side) { split(2 * node + side, halves[side]); },
        points.size() > 4 * default_grain ? 1 : 2);
  }

  std::vector<Split> splits_;
};

void place_vertices(const SpooledFile& file, CellMap& map) {
  const CellTree tree(file, map.cells.size());
  map.cell_of.resize(file.vertices.rows());
  run_in_order(file.vertices.size(), [&](std::size_t piece) -> Finish {
    const auto points = std::make_shared<const Buffer<Point>>(file.vertices[piece].points);
    const std::size_t first = file.vertices.first_row(piece);
    for (std::size_t row = 0; row < points->size(); ++row)
      map.cell_of[first + row] = file.used[first + row] ? tree.leaf_of((*points)[row]) : no_index;
    return [&map, points, first] {
      for (std::size_t row = 0; row < points->size(); ++row) {
        if (map.cell_of[first + row] == no_index) continue;
        MapCell& cell = map.cells[map.cell_of[first + row]];
        cell.box += {(*points)[row], (*points)[row]};
        cell.center += (*points)[row];
        ++cell.vertices;
      }
    };
  });
  Bounds box;
  Point mean{};
  const auto count = static_cast<double>(file.vertices.rows() - file.unused_vertices);
  for (MapCell& cell : map.cells) {
    if (cell.vertices == 0) continue;
    box += cell.box;
    mean += cell.center / count;
    cell.center = cell.center / static_cast<double>(cell.vertices);
  }
  double variance = 0;
  for (const MapCell& cell : map.cells)
    variance += static_cast<double>(cell.vertices) / count * squared_norm(cell.center - mean);
  map.whole = {file.vertices.rows(), file.triangles, box.low, box.high, std::sqrt(variance)};
}

/// What a piece of faces adds to the map.
struct Links {
  std::vector<std::array<Index, 2>> bridges;
  std::vector<Triangle> proxy;
  Buffer<Index> sampled_corners;

  void add(const Triangle& cells, const CellMap& map) {
    const auto [a, b, c] = cells;
    if (a != b && b != c && c != a) proxy.push_back(cells);
    for (const auto& [from, to] : {std::pair(a, b), {b, c}, {c, a}}) {
      if (from == to) continue;
      const Bounds& own = map.cells[from].box;
      if (gap_between(own, map.cells[to].box) > norm(own.high - own.low) / 2)
        bridges.push_back({std::min(from, to), std::max(from, to)});
    }
  }
};

/// Returns the corners of some triangles from all over the mesh.
Buffer<Index> link_cells(const SpooledFile& file, CellMap& map) {
  constexpr std::size_t per_cell = 4;
  constexpr std::size_t least = 4096;
  const std::size_t stride =
      std::max<std::size_t>(file.faces.rows() / std::max(per_cell * map.cells.size(), least), 1);
  Buffer<Index> sampled;
  run_in_order(file.faces.size(), [&](std::size_t piece) -> Finish {
    const MeshFile rows = file.faces[piece];
    Links links;
    for (std::size_t face = 0; face < rows.face_count(); ++face) {
      const std::span<const Index> polygon = rows.face(face);
      for (std::size_t k = 2; k < polygon.size(); ++k) {
        const Triangle cells{map.cell_of[polygon[0]], map.cell_of[polygon[k - 1]],
                             map.cell_of[polygon[k]]};
        if (cells[0] != cells[1] || cells[1] != cells[2]) links.add(cells, map);
      }
    }
    const std::size_t first = file.faces.first_row(piece);
    visit_some(first, first + rows.face_count(), stride, [&](std::size_t face) {
      const std::span<const Index> polygon = rows.face(face - first);
      if (polygon.size() >= 3)
        links.sampled_corners.insert(links.sampled_corners.end(), polygon.begin(),
                                     polygon.begin() + 3);
    });
    sort_distinct(links.bridges);
    return [&, links = std::move(links)] {
      map.bridges.insert(map.bridges.end(), links.bridges.begin(), links.bridges.end());
      map.proxy.insert(map.proxy.end(), links.proxy.begin(), links.proxy.end());
      sampled.insert(sampled.end(), links.sampled_corners.begin(), links.sampled_corners.end());
    };
  });
  return sampled;
}

void measure_faces(const SpooledFile& file, const MeshFile& sample, const Workspace& workspace,
                   CellMap& map) {
  if (sample.corners.empty()) return;
  PieceTable faces;
  faces.add(Stashed<MeshFile>(workspace.new_spool(), sample), 1);
  const Buffer<Point> corners =
      CornerLookup(
          file.vertices, faces, [](const MeshFile& rows) -> auto& { return rows.corners; },
          workspace)
          .values(0, sample);
  constexpr std::size_t group = 4;  // Of neighbouring cells, which share their samples.
  std::vector<std::vector<double>> longest(map.cells.size() / group + 1);
  const double share = 3 / static_cast<double>(corners.size());
  for (std::size_t i = 0; i < corners.size(); i += 3) {
    const Point ab = corners[i + 1] - corners[i];
    const Point ac = corners[i + 2] - corners[i];
    map.whole.area += share * static_cast<double>(file.triangles) * norm(cross(ab, ac)) / 2;
    map.whole.lengths.edge += share * (norm(ab) + norm(ac) + norm(ac - ab)) / 3;
    longest[map.cell_of[sample.corners[i]] / group].push_back(
        std::max({norm(ab), norm(ac), norm(ac - ab)}));
  }
  map.whole.lengths.spacing = map.whole.lengths.edge / std::numbers::sqrt3;
  for (std::size_t cell = 0; cell < map.cells.size(); ++cell) {
    std::vector<double>& own = longest[cell / group];
    // Rings advance by about the height of the usual face.
    map.cells[cell].edge = own.empty() ? map.whole.lengths.edge : 0.8 * median_of(own);
  }
}

}  // namespace

double gap_between(const Bounds& a, const Bounds& b) {
  Point gap{};
  for (const Axis3 axis : all_axes)
    gap.*axis = std::max({a.low.*axis - b.high.*axis, b.low.*axis - a.high.*axis, 0.0});
  return norm(gap);
}

CellMap::CellMap(const SpooledFile& file, std::size_t most_cells, const Workspace& workspace) {
  constexpr std::size_t least_vertices = 80;
  const std::size_t used = file.vertices.rows() - file.unused_vertices;
  cells.resize(
      std::bit_floor(std::max<std::size_t>(std::min(used / least_vertices, most_cells), 1)));
  place_vertices(file, *this);
  measure_faces(file, {.corners = link_cells(file, *this)}, workspace, *this);
}

}  // namespace facetflow::internal
