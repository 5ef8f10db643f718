#include "facetflow/nodes/normals/geodesic_bilateral.h"

#include <algorithm>
#include <complex>

#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/neighborhoods/neighbor_lists.h"
#include "facetflow/nodes/numerics/gaussian.h"

namespace facetflow::internal {
namespace {

/// Measures distances along the surface from one face's centroid, by unfolding the faces around it
/// into a plane, ring by ring. That is exact wherever the surface can be unrolled, and close
/// nearby.
class Unfolding {
 public:
  explicit Unfolding(const Mesh& mesh)
      : mesh_(&mesh.connectivity()), points_(mesh.points().values()) {}

  /// Sets `distances` for `targets`, which ascend. They stay 0 for any that the unfolding misses.
  void measure(Index center, std::span<const Index> targets, std::vector<double>& distances) {
    distances.assign(targets.size(), 0);
    placed_.clear();
    place(3 * center, 0, norm(points_[mesh_->head(3 * center)] - points_[mesh_->tail(3 * center)]));
    const Place origin = placed_[0].centroid();
    // Faces that are no targets may be crossed, but only so many.
    const std::size_t most = 4 * targets.size() + 16;
    for (std::size_t next = 0, missing = targets.size(); next < placed_.size() && missing > 0;
         ++next) {
      const Placed current = placed_[next];
      if (const auto target = std::ranges::lower_bound(targets, current.face);
          target != targets.end() && *target == current.face) {
        distances[static_cast<std::size_t>(target - targets.begin())] =
            std::abs(current.centroid() - origin);
        --missing;
      }
      for (Index k = 0; k < 3 && placed_.size() < most; ++k) {
        const Index across = mesh_->opposite[3 * current.face + k];
        if (across == no_index || std::ranges::count(placed_, face_of(across), &Placed::face) > 0)
          continue;
        place(across, current.corners[(k + 1) % 3], current.corners[k]);
      }
    }
  }

 private:
  using Place = std::complex<double>;

  struct Placed {
    Index face;
    std::array<Place, 3> corners;

    [[nodiscard]] Place centroid() const { return (corners[0] + corners[1] + corners[2]) / 3.0; }
  };

  /// Lays the face of `halfedge` down to the left of that halfedge.
  void place(Index halfedge, Place tail, Place head) {
    const Point side = points_[mesh_->head(halfedge)] - points_[mesh_->tail(halfedge)];
    const Point apex = points_[mesh_->tail(previous_of(halfedge))] - points_[mesh_->tail(halfedge)];
    Placed& face = placed_.emplace_back(Placed{.face = face_of(halfedge)});
    face.corners[halfedge % 3] = tail;
    face.corners[next_of(halfedge) % 3] = head;
    const double squared = squared_norm(side);
    face.corners[previous_of(halfedge) % 3] =
        tail + (squared > 0
                    ? (head - tail) * Place(dot(side, apex), norm(cross(side, apex))) / squared
                    : Place(0, norm(apex)));
  }

  const Connectivity* mesh_;
  std::span<const Point> points_;
  std::vector<Placed> placed_;
};

}  // namespace

Buffer<Vector> filter_geodesically(const Mesh& mesh, const NeighborLists& lists,
                                   std::span<const Vector> signal, std::span<const Vector> guidance,
                                   const JointBilateralOptions& options) {
  const Samples& samples = mesh.geometry().samples;
  const float spatial = gaussian_exponent(options.sigma_s * samples.spacing());
  const float range = gaussian_exponent(options.sigma_r);
  Buffer<Vector> result(signal.size());
  parallel_chunks(signal.size(), 256, [&](std::size_t begin, std::size_t end) {
    Unfolding unfolding(mesh);
    std::vector<double> distances;
    for (std::size_t face = begin; face < end; ++face) {
      const std::vector<Index> neighbors = lists.neighbors_of(face);
      unfolding.measure(static_cast<Index>(face), neighbors, distances);
      float total = samples.records[face][3];
      Vector sum = total * signal[face];
      for (std::size_t i = 0; i < neighbors.size(); ++i) {
        const Index other = neighbors[i];
        // No path along the surface is shorter than the straight line.
        const float distance =
            std::max(static_cast<float>(distances[i] / samples.unit),
                     norm(to_vector(samples.records[face] - samples.records[other])));
        const float angle = angle_between(guidance[face], guidance[other]);
        const float weight = samples.records[other][3] *
                             std::exp2(spatial * distance * distance + range * angle * angle);
        sum += weight * signal[other];
        total += weight;
      }
      const float divisor = options.normalize ? norm(sum) : total;
      result[face] = divisor > 1e-18F ? sum / divisor : signal[face];
    }
  });
  return result;
}

}  // namespace facetflow::internal
