#include "facetflow/nodes/normals/joint_bilateral.h"

#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/neighborhoods/neighbor_lists.h"
#include "facetflow/nodes/normals/geodesic_bilateral.h"
#include "facetflow/nodes/numerics/gaussian.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "facetflow/nodes/normals/joint_bilateral.cpp"
#include <hwy/foreach_target.h>

#include "facetflow/nodes/numerics/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace facetflow::internal::HWY_NAMESPACE {

/// Zhang 2015, Eq. 4: Σ_j A_j K_s(c_i, c_j) K_r(g_i, g_j) n_j, normalised. Its oracle is
/// plain_filter in tests/nodes/normals/guided_test.cpp.
Buffer<Vector> filter_jointly(const Samples& samples, const NeighborLists& lists,
                              std::span<const Vector> signal, std::span<const Vector> guidance,
                              const JointBilateralOptions& options) {
  const std::span<const Float4> records = samples.records;
  const float spatial = gaussian_exponent(options.sigma_s * samples.spacing());
  const float range = gaussian_exponent(options.sigma_r);
  Buffer<Vector> result(signal.size());
  const auto filter_lanes = [&](std::size_t part) HWY_ATTR {
    const std::size_t first = part * lanes;
    const Vectors own_guidance = load(guidance, first);
    const Vectors own_signal = load(signal, first);
    Floats total;
    const Vectors centroids = load(records, first, total);
    Vectors sum = all(Vector{});
    add_scaled(sum, total, own_signal);

    // K_s K_r (Eq. 2), as one exponential.
    const auto exponent_of = [&](Index other) HWY_ATTR {
      return hn::MulAdd(all(spatial), squared_distance(centroids, all(records[other])),
                        hn::Mul(all(range), squared_distance(own_guidance, all(guidance[other]))));
    };
    for_each_weight(lists.row(first / block_size), first, exponent_of,
                    [&](Index other, Floats kernel) HWY_ATTR {
                      const Floats weight = hn::Mul(kernel, all_fourth(records[other]));
                      add_scaled(sum, weight, all(signal[other]));
                      total = hn::Add(total, weight);
                    });
    store(options.normalize ? normalized(sum, own_signal) : divided(sum, total, own_signal), result,
          first);
  };
  for_each_index((signal.size() + lanes - 1) / lanes, filter_lanes, 512 / lanes);
  return result;
}

}  // namespace facetflow::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace facetflow {
namespace internal {
FACETFLOW_DISPATCH(filter_jointly);

Buffer<Vector> filter_samples(const Samples& samples, const NeighborLists& neighbors,
                              std::span<const Vector> signal, std::span<const Vector> guidance,
                              const JointBilateralOptions& options) {
  return filter_jointly(samples, neighbors, signal, guidance, options);
}

}  // namespace internal

FaceVectors joint_bilateral_filter(const Mesh& mesh, const Neighborhood& neighborhood,
                                   const FaceVectors& signal, const FaceVectors& guidance,
                                   const JointBilateralOptions& options) {
  mesh.check_owns(neighborhood, "neighborhood", signal, "signal", guidance, "guidance");
  internal::require_positive(options.sigma_s, "sigma_s");
  internal::require_positive(options.sigma_r, "sigma_r");
  if (options.geodesic) {
    return mesh.field<Face>(internal::filter_geodesically(
        mesh, neighborhood.lists(), signal.values(), guidance.values(), options));
  }
  return mesh.field<Face>(internal::filter_jointly(mesh.geometry().samples, neighborhood.lists(),
                                                   signal.values(), guidance.values(), options));
}

}  // namespace facetflow
#endif
