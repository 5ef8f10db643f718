#include "facetflow/nodes/denoise/voxel_steps.h"

#include <algorithm>

#include "facetflow/nodes/denoise/sampling/voxel_lattice.h"
#include "facetflow/nodes/laplacian/averaging.h"
#include "facetflow/nodes/limits/folds.h"
#include "facetflow/nodes/mesh/cut_vertices.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow {
namespace internal {
namespace {

Float4 clamped(Float4 value, Float4 bound) {
  const Float4 below = value < bound ? value : bound;
  return below > -bound ? below : -bound;
}

/// Minimises |Δ(x + u) − T|² + w |u|² over the moves u, each within half a voxel, by accelerated
/// projected gradient steps (Beck and Teboulle 2009). Moves are in multiples of the voxel's sides,
/// where the bounds are a box.
///
/// With T = 0, a thin vessel would shrink as far as the bounds allow. So T is the curvature that
/// the surface has around each vertex, and what volume is lost all the same is put back nearby.
class MaskFairing {
 public:
  MaskFairing(const Mesh& mesh, const VoxelLattice& lattice)
      : mesh_(&mesh),
        connectivity_(&mesh.connectivity()),
        to_voxels_(lattice.voxel.inverse()),
        moves_(mesh.vertex_count(), Float4{}),
        speeds_(moves_),
        targets_(moves_) {
    const auto length = [](const Point& side) { return norm(side); };
    const double finest = norm(std::ranges::min(lattice.cell.columns, {}, length));
    const double widest = norm(std::ranges::max(lattice.voxel.columns, {}, length));
    terrace_ = std::min(widest / finest, 16.0);
    for (std::size_t k = 0; k < 3; ++k) sides_.columns[k] = lattice.voxel.columns[k] / finest;
    from_sides_ = sides_.inverse();
    bounds_ = tabulate(moves_.size(), [&](std::size_t vertex) {
      return lattice.vertices[vertex] != 0 ? Float4{0.5F, 0.5F, 0.5F, 0} : Float4{};
    });
    for (Index vertex = 0; vertex < moves_.size(); ++vertex) {
      if (connectivity_->on_border(vertex)) add_border(vertex);
    }
    umbrellas_ = tabulate(moves_.size(), [&](std::size_t vertex) {
      Point sum{};
      for (const Index halfedge : connectivity_->fan(vertex)) sum += edge(halfedge);
      return to_float4((sum / static_cast<double>(connectivity_->fan(vertex).size())).as<float>());
    });
  }

  /// The moves, in multiples of the voxel's sides.
  Buffer<Float4> run() {
    for (int round = 0; round < 10; ++round) {
      for (int i = 0; i < 30 + static_cast<int>(3 * (terrace_ - 1)); ++i) step();
      follow_curvature();
    }
    for (int round = 0; round < 6; ++round) restore_volumes();
    return moves_;
  }

 private:
  struct Patch {
    Point normal;
    double area;
    double swept;  ///< The volume that the vertex has added.
  };

  struct Border {
    Index before, vertex, after;
    Float4 bend;  ///< Δx along the curve.
  };

  [[nodiscard]] Point edge(Index halfedge) const {
    const VertexPoints& at = mesh_->points();
    return to_voxels_ * (at[connectivity_->head(halfedge)] - at[connectivity_->tail(halfedge)]);
  }
  [[nodiscard]] Point in_space(Float4 v) const { return sides_ * to_vector(v).as<double>(); }
  [[nodiscard]] Float4 in_voxels(const Point& v) const {
    return to_float4((from_sides_ * v).as<float>());
  }

  /// Where the scan's box cuts the surface open, the border stays in the box's side.
  void add_border(Index vertex) {
    const Index leaving = connectivity_->fan(vertex).front();
    const Index arriving = previous_of(connectivity_->fan(vertex).back());
    const Point a = edge(leaving);
    const Point b = edge(arriving);
    borders_.push_back({connectivity_->tail(arriving), vertex, connectivity_->head(leaving),
                        to_float4(((a - b) / 2).as<float>())});
    const auto is_free = [](double x, double y) { return std::hypot(x, y) > 0.01 ? 1.0F : 0; };
    bounds_[vertex] *= Float4{is_free(a.x, b.x), is_free(a.y, b.y), is_free(a.z, b.z), 0};
  }

  /// Δ(x + u) − T. It is 0 on borders.
  void measure_bends(std::span<const Float4> moves, std::span<const Float4> targets,
                     std::span<Float4> bends) const {
    connectivity_->derived<NeighborMean>().multiply(moves, [&](std::size_t i, Float4 mean) {
      bends[i] = umbrellas_[i] + mean - moves[i] - targets[i];
    });
    for (const Border& border : borders_) bends[border.vertex] = Float4{};
  }

  void step() {
    constexpr float length = 0.35F;  // The eigenvalues of Δ² reach 1.5².
    const auto closeness = static_cast<float>(0.003 / std::pow(terrace_, 4));
    const float momentum = steps_ / (steps_ + 3);
    ++steps_;
    ahead_.resize(moves_.size());
    bends_.resize(moves_.size());
    parallel_for(moves_.size(),
                 [&](std::size_t i) { ahead_[i] = moves_[i] + momentum * speeds_[i]; });
    measure_bends(ahead_, targets_, bends_);
    connectivity_->derived<NeighborMean>().multiply(bends_, [&](std::size_t i, Float4 mean) {
      const Float4 slope = mean - bends_[i] + closeness * ahead_[i];
      const Float4 next = clamped(ahead_[i] - length * slope, bounds_[i]);
      speeds_[i] = next - moves_[i];
      moves_[i] = next;
    });
    step_along_borders();
    tie_copies();
  }

  /// The file has one position for the sheets that meet in a vertex.
  void tie_copies() {
    for (const auto& [copy, original] : copies_)
      moves_[copy] = moves_[original] = (moves_[copy] + moves_[original]) / 2;
  }

  /// The same step for the borders, as curves. A thin vessel's open end would shrink, so they are
  /// held closer.
  void step_along_borders() {
    const auto bend_of = [](const Buffer<Float4>& values, const Border& border) {
      return (values[border.before] + values[border.after]) / 2 - values[border.vertex];
    };
    for (const Border& border : borders_)
      bends_[border.vertex] = border.bend + bend_of(ahead_, border);
    for (const Border& border : borders_) {
      const Index i = border.vertex;
      const Float4 slope =
          bend_of(bends_, border) + 0.05F / static_cast<float>(terrace_ * terrace_) * ahead_[i];
      const Float4 next = clamped(ahead_[i] - 0.2F * slope, bounds_[i]);
      speeds_[i] += next - moves_[i];
      moves_[i] = next;
    }
  }

  [[nodiscard]] Buffer<Patch> patches() const {
    // A face's vector area is quadratic on the way, so Simpson's rule gives its exact mean.
    const auto areas = tabulate(mesh_->face_count(), [&](std::size_t face) {
      const auto [a, b, c] = connectivity_->triangles[face];
      const Point ab = sides_ * edge(3 * static_cast<Index>(face));
      const Point ac = -(sides_ * edge(3 * static_cast<Index>(face) + 2));
      const Point of_b = in_space(moves_[b] - moves_[a]);
      const Point of_c = in_space(moves_[c] - moves_[a]);
      const auto at = [&](double t) { return cross(ab + t * of_b, ac + t * of_c) / 6; };
      return std::pair(at(1), (at(0) + 4 * at(0.5) + at(1)) / 6);
    });
    return tabulate(moves_.size(), [&](std::size_t vertex) {
      Point now{};
      Point mean{};
      for (const Index halfedge : connectivity_->fan(vertex)) {
        now += areas[face_of(halfedge)].first;
        mean += areas[face_of(halfedge)].second;
      }
      return Patch{normalized(now), norm(now), dot(mean, in_space(moves_[vertex]))};
    });
  }

  void raise(std::size_t vertex, const Point& offset) {
    moves_[vertex] = clamped(moves_[vertex] + in_voxels(offset), bounds_[vertex]);
  }

  /// Renews T, and puts back the volume lost around each vertex. Both are averaged over more than
  /// a terrace, or they would bring the steps back.
  void follow_curvature() {
    const Buffer<Patch> now = patches();
    measure_bends(moves_, Buffer<Float4>(moves_.size(), Float4{}), bends_);
    const auto values = tabulate(now.size(), [&](std::size_t i) {
      return to_float4(
          Point{dot(now[i].normal, in_space(bends_[i])), now[i].swept, now[i].area}.as<float>());
    });
    const Buffer<Float4> means =
        blurred(*connectivity_, values, std::array{30 * std::pow(terrace_, 1.6)}).front();
    parallel_for(now.size(), [&](std::size_t i) {
      const Point& normal = now[i].normal;
      const Point bend = in_space(bends_[i]);
      // Uneven spacing is mostly left alone, so that vertices do not spend their leeway on sliding.
      targets_[i] = in_voxels(means[i][0] * normal + 0.8 * (bend - dot(bend, normal) * normal));
      if (means[i][2] > 0) raise(i, -means[i][1] / means[i][2] * normal);
    });
  }

  /// One Newton step towards each part's exact volume.
  void restore_volumes() {
    const Buffer<Patch> now = patches();
    std::vector<Patch> parts(now.size(), Patch{});
    for (std::size_t i = 0; i < now.size(); ++i) {
      parts[connectivity_->part_of(i)].area += now[i].area;
      parts[connectivity_->part_of(i)].swept += now[i].swept;
    }
    parallel_for(now.size(), [&](std::size_t i) {
      const Patch& part = parts[connectivity_->part_of(i)];
      if (part.area > 0) raise(i, -part.swept / part.area * now[i].normal);
    });
    tie_copies();
  }

  const Mesh* mesh_;
  const Connectivity* connectivity_;
  Matrix3 to_voxels_;
  Matrix3 sides_;  ///< The voxel's, in multiples of the shortest edge of a cell.
  Matrix3 from_sides_;
  double terrace_;  ///< About how many edges the widest steps span.
  std::vector<Border> borders_;
  std::vector<std::pair<Index, Index>> copies_ = cut_vertices(*connectivity_);
  float steps_ = 0;
  Buffer<Float4> moves_;
  Buffer<Float4> speeds_;
  Buffer<Float4> targets_;
  Buffer<Float4> bounds_;
  Buffer<Float4> umbrellas_;  ///< Δx.
  Buffer<Float4> ahead_;
  Buffer<Float4> bends_;
};

}  // namespace
}  // namespace internal

SmoothedMask remove_voxel_steps(const Mesh& mesh) {
  const auto lattice = internal::find_voxel_lattice(mesh);
  if (!lattice) return {mesh, mesh.field<Vertex>(Buffer<std::uint8_t>(mesh.vertex_count(), 0)), {}};
  const auto moves = internal::MaskFairing(mesh, *lattice).run();
  const Mesh smooth = mesh.with_points(internal::tabulate(moves.size(), [&](std::size_t vertex) {
    const Point& start = mesh.points()[vertex];
    if (lattice->vertices[vertex] == 0) return start;
    return start + lattice->voxel * internal::to_vector(moves[vertex]).as<double>();
  }));
  std::vector<double> sides;
  for (const Point& side : lattice->voxel.columns) sides.push_back(norm(side));
  std::ranges::sort(sides);
  return {internal::held_back_from_folding(smooth, mesh), lattice->vertices, sides};
}

}  // namespace facetflow
