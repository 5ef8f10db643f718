#include "facetflow/nodes/denoise/sampling/voxel_lattice.h"

#include <algorithm>
#include <bitset>
#include <ranges>

#include "facetflow/nodes/denoise/sampling/edge_kinds.h"
#include "facetflow/nodes/denoise/sampling/pixel_grid.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

constexpr std::array axes{&Point::x, &Point::y, &Point::z};

/// The mesh in multiples of a cell's sides.
Mesh in_cells(const Mesh& mesh, const Matrix3& cell) {
  const Matrix3 to_cells = cell.inverse();
  return mesh.with_points(tabulate(mesh.vertex_count(), [&](std::size_t vertex) {
    return to_cells * (mesh.points()[vertex] - mesh.points()[0]);
  }));
}

/// The lengths, along each axis, that edges have in a mask's cells.
class Spans {
 public:
  Spans(const Matrix3& cell, std::span<const EdgeKind> kinds) {
    for (const auto& [vector, share] : kinds) {
      const Point edge = cell.inverse() * vector;
      for (std::size_t k = 0; k < 3; ++k) {
        const double span = std::abs(edge.*axes[k]);
        shares_[bin_of(span)] += share / 3;
        if (share < 0.002) continue;
        for (const double slack : {-0.015, 0.0, 0.015}) known_.set(bin_of(span + slack));
        if (span > 0.05 && span < 0.95) partial_.set(k);
      }
    }
    known_.reset(bins - 1);
  }

  /// At the level t, a mask's edges span 0, 1, t, 1 − t or |1 − 2 t|. A model's arcs span anything.
  [[nodiscard]] bool are_few() const {
    const auto covered_at = [&](double level) {
      double sum = 0;
      for (std::size_t bin = 0; bin < bins; ++bin) {
        const auto is_near = [&](double span) {
          return std::abs(64 * span - 0.5 - static_cast<double>(bin)) < 1.6;
        };
        if (std::ranges::any_of(std::array{0.0, 1.0, level, 1 - level, 1 - 2 * level}, is_near))
          sum += shares_[bin];
      }
      return sum;
    };
    return std::ranges::any_of(std::views::iota(0, 33),
                               [&](int i) { return covered_at(i / 64.0) > 0.96; });
  }
  [[nodiscard]] bool fits(const Point& edge) const {
    return std::ranges::all_of(axes, [&](auto axis) { return known_[bin_of(edge.*axis)]; });
  }
  /// Marching cubes cuts off corners within a cell, which no modeller would.
  [[nodiscard]] bool are_marched() const { return partial_.all(); }

 private:
  static constexpr std::size_t bins = 72;
  static std::size_t bin_of(double span) {
    return static_cast<std::size_t>(std::min(64 * std::abs(span), bins - 1.0));
  }

  std::array<double, bins> shares_{};
  std::bitset<bins> known_;
  std::bitset<3> partial_;
};

/// The faces of the components in which nine in ten have edges that fit.
std::vector<Index> faces_on_lattice(const Mesh& cells, const Spans& spans) {
  const Buffer<Index>& anchors = cells.connectivity().anchors;
  std::vector<std::ptrdiff_t> votes(cells.vertex_count());
  for (std::size_t face = 0; face < cells.face_count(); ++face) {
    const auto [a, b, c] = cells.triangles()[face];
    const VertexPoints& at = cells.points();
    votes[anchors[face]] += spans.fits(at[b] - at[a]) && spans.fits(at[c] - at[a]) ? 1 : -9;
  }
  std::vector<Index> faces;
  for (Index face = 0; face < cells.face_count(); ++face) {
    if (votes[anchors[face]] >= 0) faces.push_back(face);
  }
  return faces;
}

/// How many cells a voxel spans along an axis. A face looks along the axis only where the mask
/// changes, and an upsampled one does so only in thin layers between its voxels.
double upsampling(const Mesh& cells, std::span<const Index> faces, double Point::* axis) {
  const FaceVectors normals = face_normals(cells);
  const FacePoints centroids = face_centroids(cells);
  std::vector<double> places;
  for (const Index face : faces) {
    if (std::abs(normals[face].as<double>().*axis) > 0.2) places.push_back(centroids[face].*axis);
  }
  std::ranges::sort(places);
  std::vector<double> layers;
  for (std::size_t first = 0, end = 1; first < places.size(); first = end++) {
    while (end < places.size() && places[end] - places[end - 1] < 1.15) ++end;
    if (places[end - 1] - places[first] > 0.9) return 1;
    layers.push_back((places[first] + places[end - 1]) / 2);
  }
  std::vector<double> gaps;
  for (std::size_t i = 1; i < layers.size(); ++i)
    gaps.push_back(std::round(layers[i] - layers[i - 1]));
  std::ranges::sort(gaps);
  // A factor that is not whole gives gaps of two sizes. Larger ones span several voxels.
  const auto regular = std::ranges::count_if(gaps, [&](double gap) { return gap <= gaps[0] + 1; });
  if (regular < 3 || 2 * regular < std::ssize(gaps)) return 1;
  return std::reduce(gaps.begin(), gaps.begin() + regular) / static_cast<double>(regular);
}

/// Whether all faces look one way along an axis, as those of rounded heights do. Voxels have walls.
bool lacks_walls(const FaceVectors& normals, std::span<const Index> faces) {
  return std::ranges::any_of(axes, [&](auto axis) {
    const auto along = [&](Index face) { return normals[face].as<double>().*axis; };
    const auto [low, high] = std::ranges::minmax(faces, {}, along);
    return along(low) > 0.1 || along(high) < -0.1;
  });
}

/// Whether one part's faces, measured in voxels, are many and make many steps for their area.
bool is_stepped(const Mesh& voxels, std::span<const Index> faces, bool marched) {
  const Connectivity& connectivity = voxels.connectivity();
  const VertexPoints& at = voxels.points();
  const FaceVectors normals = face_normals(voxels);
  const FaceScalars areas = face_areas(voxels);
  double area = 0;
  double creases = 0;
  for (const Index face : faces) {
    area += areas[face];
    for (Index halfedge = 3 * face; halfedge < 3 * face + 3; ++halfedge) {
      const Index other = connectivity.opposite[halfedge];
      if (other != no_index && dot(normals[face], normals[face_of(other)]) < 0.97F)
        creases += norm(at[connectivity.head(halfedge)] - at[connectivity.tail(halfedge)]) / 2;
    }
  }
  const auto extent = [&](double Point::* axis) {
    const auto place = [&](Index face) { return at[connectivity.triangles[face][0]].*axis; };
    const auto [low, high] = std::ranges::minmax(faces, {}, place);
    return place(high) - place(low);
  };
  const auto [least, most] = std::minmax({extent(axes[0]), extent(axes[1]), extent(axes[2])});
  if (marched) return area > 20 && creases > 0.15 * area && most > 2.5;
  return area > 80 && creases > 0.55 * area && least > 2.5 && !lacks_walls(normals, faces);
}

/// The lattice of the part with this anchor. Smaller parts cannot show one, but may lie on it.
std::optional<VoxelLattice> lattice_of(const Mesh& mesh, Index part) {
  const Buffer<Index>& anchors = mesh.connectivity().anchors;
  std::vector<Index> own;
  for (Index face = 0; face < anchors.size(); ++face) {
    if (anchors[face] == part) own.push_back(face);
  }
  const std::vector<EdgeKind> kinds = kinds_of_edges(mesh, own);
  const std::optional<Matrix3> cell = smallest_cell(kinds);
  if (!cell) return std::nullopt;
  const Spans spans(*cell, kinds);
  if (!spans.are_few()) return std::nullopt;
  const Mesh cells = in_cells(mesh, *cell);
  const std::vector<Index> faces = faces_on_lattice(cells, spans);
  Matrix3 voxel = *cell;
  for (std::size_t k = 0; k < 3; ++k)
    voxel.columns[k] = upsampling(cells, faces, axes[k]) * voxel.columns[k];
  if (faces.empty() || !is_stepped(in_cells(mesh, voxel), own, spans.are_marched()))
    return std::nullopt;

  Buffer<std::uint8_t> chosen(mesh.vertex_count(), 0);
  for (const Index face : faces) {
    for (const Index vertex : mesh.triangles()[face]) chosen[vertex] = 1;
  }
  return VoxelLattice{*cell, voxel, mesh.field<Vertex>(std::move(chosen))};
}

}  // namespace

std::optional<VoxelLattice> find_voxel_lattice(const Mesh& mesh) {
  constexpr Index fewest_faces = 60;
  // A mask may share its file with a few models that are larger.
  Buffer<Index> sizes = part_sizes(mesh.connectivity());
  for (int tries = 0; tries < 4; ++tries) {
    const auto largest = std::ranges::max_element(sizes);
    if (std::exchange(*largest, 0) < fewest_faces) break;
    auto lattice = lattice_of(mesh, static_cast<Index>(largest - sizes.begin()));
    // Rounded heights on a grid make steps too.
    if (lattice) return find_pixel_grid(mesh) ? std::nullopt : lattice;
  }
  return std::nullopt;
}

}  // namespace facetflow::internal
