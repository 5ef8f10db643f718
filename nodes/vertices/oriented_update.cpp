#include "facetflow/nodes/vertices/oriented_update.h"

#include <list>

#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/mesh/padded_fans.h"
#include "facetflow/nodes/mesh/triangle.h"
#include "facetflow/nodes/numerics/multigrid.h"
#include "facetflow/nodes/numerics/rotation.h"

namespace facetflow {
namespace internal {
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
}  // namespace internal

// Each global step is solved for the change of the displacements U = V − V⁰, which is small
// wherever the mesh lies:  (w I + KᵀK) ΔU = Kᵀ(P − K V) − w U.
Mesh fit_oriented_normals(const Mesh& mesh, const FaceVectors& normals,
                          const OrientedUpdateOptions& options) {
  using internal::Float4;
  mesh.check_owns(normals, "normals");
  if (options.fixed) mesh.check_owns(*options.fixed, "fixed");
  if (!(options.closeness >= 1e-5 && options.closeness <= 1e6))
    throw Error("closeness must be from 1e-5 to 1e6");
  const std::size_t size = mesh.vertex_count();
  const internal::Flags fixed = options.fixed ? options.fixed->values() : internal::Flags();
  const auto closeness = static_cast<float>(
      options.closeness * static_cast<double>(mesh.face_count()) / static_cast<double>(size));
  const auto solver =
      mesh.connectivity().derived<internal::PreparedSolvers>().get(closeness, fixed);
  const auto& fans = mesh.connectivity().derived<internal::PaddedFans>();
  const std::span<const Triangle> triangles = mesh.triangles();
  const std::span<const Point> points = mesh.points().values();
  const std::span<const Vector> targets = normals.values();
  const double scale = 1 / internal::mesh_unit(mesh);

  internal::Multigrid::Workspace work(*solver);
  Buffer<Float4> moves(size, Float4{});
  Buffer<Float4> change(size, Float4{});
  // What one solve leaves undone is added to the next, so their errors do not pile up.
  Buffer<Float4> residual(size, Float4{});
  Buffer<internal::Corners> steps(triangles.size() + 1);
  steps.back() = {};
  for (int iteration = 0; iteration < options.iterations; ++iteration) {
    parallel_for(triangles.size(), [&](std::size_t face) {
      const Triangle& corners = triangles[face];
      const auto side = [&](Index to) {
        return internal::to_float4((scale * (points[to] - points[corners[0]])).as<float>()) +
               moves[to] - moves[corners[0]];
      };
      steps[face] = internal::projection_step(side(corners[1]), side(corners[2]), targets[face]);
    });
    parallel_for(size, [&](std::size_t vertex) {
      Float4 sum = -closeness * moves[vertex];
      fans.for_each_corner(vertex, [&](Index corner) { sum += steps[corner / 4][corner % 4]; });
      if (!internal::is_set(fixed, vertex)) residual[vertex] += sum;
    });
    solver->solve(residual, change, options.tolerance, work);
    parallel_for(
        size, [&](std::size_t vertex) { moves[vertex] += change[vertex]; }, 4 * default_grain);
  }
  return internal::displaced(mesh, moves);
}

}  // namespace facetflow
