#include "facetflow/nodes/vertices/oriented_fit.h"

#include <list>

#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/mesh/padded_fans.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/rotation.h"

namespace facetflow::internal {
namespace {

using Flags = std::span<const std::uint8_t>;

bool is_set(Flags flags, std::size_t vertex) {
  return !flags.empty() && flags[vertex] != 0;
}

/// w I + KᵀK. Each face adds a third of a graph Laplacian along its sides.
SparseRows<float> system_matrix(const Connectivity& mesh, float closeness, Flags fixed) {
  return {mesh.vertex_count(), [&](std::size_t vertex, RowBuilder<float>& row) {
            row.add(vertex, closeness + static_cast<float>(2 * mesh.fan(vertex).size()) / 3);
            if (is_set(fixed, vertex)) return;
            for_each_neighbor(mesh, vertex, [&](Index other, Index halfedge) {
              if (!is_set(fixed, other))
                row.add(other, mesh.opposite[halfedge] == no_index ? -1.0F / 3 : -2.0F / 3);
            });
          }};
}

/// The last few solvers that were prepared for one connectivity.
///
/// The caller does not hold its solver, as it does a Laplacian or a Neighborhood, because the fits
/// that share one lie in different rounds, sub-graphs and runs of the viewer, and a wire between
/// them would burden every graph. A solver follows from its key and the connectivity alone and
/// never changes, so no result can tell whether it was kept.
class PreparedSolvers {
 public:
  explicit PreparedSolvers(const Connectivity& connectivity) : connectivity_(&connectivity) {}

  [[nodiscard]] std::shared_ptr<const Multigrid> get(float closeness, Flags fixed) const {
    constexpr std::size_t most_kept = 2;
    const Key key(closeness, digest_of(std::as_bytes(fixed)));
    std::unique_lock lock(*mutex_);
    const auto known = std::ranges::find(entries_, key, &Entry::first);
    if (known != entries_.end()) {
      entries_.splice(entries_.begin(), entries_, known);
    } else {
      entries_.emplace_front(key, std::make_shared<Lazy<Multigrid>>());
      if (entries_.size() > most_kept) entries_.pop_back();
    }
    const std::shared_ptr<Lazy<Multigrid>> solver = entries_.front().second;
    lock.unlock();
    return {solver, &solver->get([&] {
              return Multigrid(system_matrix(*connectivity_, closeness, fixed));
            })};
  }

 private:
  using Key = std::pair<float, Digest>;
  using Entry = std::pair<Key, std::shared_ptr<Lazy<Multigrid>>>;

  const Connectivity* connectivity_;
  std::unique_ptr<std::mutex> mutex_ = std::make_unique<std::mutex>();
  mutable std::list<Entry> entries_;
};

using Corners = std::array<Float4, 3>;

/// A flipped face can only take its normal by passing through a line. This projects its
/// mean-centred corners onto the nearest line in the target plane.
Corners onto_line(const Corners& corners, const Point& normal) {
  const Point u = perpendicular(normal);
  const Point v = cross(normal, u);
  double difference = 0;
  double mixed = 0;
  for (const Float4 corner : corners) {
    const double x = dot(to_vector(corner).as<double>(), u);
    const double y = dot(to_vector(corner).as<double>(), v);
    difference += x * x - y * y;
    mixed += 2 * x * y;
  }
  const double angle = std::atan2(mixed, difference) / 2;
  const Float4 line = to_float4((std::cos(angle) * u + std::sin(angle) * v).as<float>());
  return {line * sum_of_lanes(line * corners[0]), line * sum_of_lanes(line * corners[1]),
          line * sum_of_lanes(line * corners[2])};
}

/// P_i − M V_i for the face with sides `ab` and `ac`: how its corners must move to fit `target`.
Corners projection_step(Float4 ab, Float4 ac, const Vector& target) {
  const Float4 a = (ab + ac) * (-1.0F / 3);
  const Corners corners{a, a + ab, a + ac};
  if (dot(cross(to_vector(ab), to_vector(ac)), target) < 0) [[unlikely]] {
    const Corners line = onto_line(corners, target.as<double>());
    return {line[0] - corners[0], line[1] - corners[1], line[2] - corners[2]};
  }
  const Float4 normal = to_float4(target);
  const Float4 of_b = normal * sum_of_lanes(normal * corners[1]);
  const Float4 of_c = normal * sum_of_lanes(normal * corners[2]);
  return {of_b + of_c, -of_b, -of_c};
}

}  // namespace

OrientedFit::OrientedFit(const Mesh& mesh, std::span<const Vector> targets, double closeness,
                         Flags fixed)
    : start_(&mesh),
      targets_(targets),
      fixed_(fixed),
      closeness_(static_cast<float>(closeness)),
      scale_(1 / mesh_unit(mesh)),
      solver_(mesh.connectivity().derived<PreparedSolvers>().get(closeness_, fixed)),
      work_(*solver_),
      moves_(mesh.vertex_count(), Float4{}),
      change_(moves_),
      residual_(moves_),
      steps_(mesh.face_count() + 1) {
  steps_.back() = {};
}

void OrientedFit::project_faces() {
  const std::span<const Triangle> triangles = start_->triangles();
  const std::span<const Point> points = start_->points().values();
  parallel_for(triangles.size(), [&](std::size_t face) {
    const Triangle& corners = triangles[face];
    const auto side = [&](Index to) {
      return to_float4((scale_ * (points[to] - points[corners[0]])).as<float>()) + moves_[to] -
             moves_[corners[0]];
    };
    steps_[face] = projection_step(side(corners[1]), side(corners[2]), targets_[face]);
  });
}

void OrientedFit::solve_for_vertices(double tolerance) {
  const auto& fans = start_->connectivity().derived<PaddedFans>();
  parallel_for(moves_.size(), [&](std::size_t vertex) {
    Float4 sum = -closeness_ * moves_[vertex];
    fans.for_each_corner(vertex, [&](Index corner) { sum += steps_[corner / 4][corner % 4]; });
    if (!is_set(fixed_, vertex)) residual_[vertex] += sum;
  });
  solver_->solve(residual_, change_, tolerance, work_);
  parallel_for(
      moves_.size(), [&](std::size_t vertex) { moves_[vertex] += change_[vertex]; },
      4 * default_grain);
}

Mesh OrientedFit::mesh() const {
  return displaced(*start_, moves_);
}

}  // namespace facetflow::internal
