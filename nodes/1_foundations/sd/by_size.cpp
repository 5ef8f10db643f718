#include "facetflow/nodes/sd/by_size.h"

#include "facetflow/nodes/numerics/gaussian.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "facetflow/nodes/sd/clusters.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "facetflow/nodes/sd/by_size.cpp"
#include <hwy/foreach_target.h>

#include "facetflow/nodes/numerics/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace facetflow::internal::HWY_NAMESPACE {
namespace {

struct Moments {
  Vectors sum;
  Floats squares;
  Floats total;
};

/// Of the clusters' values around the samples from `first` on.
HWY_INLINE Moments sum_clusters(const Clusters& clusters, const NeighborLists::Row& row,
                                std::size_t first, const Vectors& places, const Vectors& guides,
                                Floats spatial, Floats range) {
  Moments moments{all(Vector{}), all(0), all(0)};
  for (std::size_t i = 0; i < row.samples.size(); ++i) {
    const auto is_near = lanes_of(row.masks[i], first % block_size);
    for (const Cluster& cluster : clusters[row.samples[i]]) {
      const Floats exponent =
          hn::MulAdd(spatial, squared_distance(places, all(cluster.place)),
                     hn::Mul(range, squared_distance(guides, all(cluster.guide))));
      const Floats weight = hn::IfThenElseZero(
          is_near,
          hn::Mul(rough_power_of_two(hn::Max(exponent, all(-60))), all_fourth(cluster.place)));
      add_scaled(moments.sum, weight, all(cluster.value));
      moments.squares = hn::MulAdd(weight, all_fourth(cluster.value), moments.squares);
      moments.total = hn::Add(moments.total, weight);
    }
  }
  return moments;
}

}  // namespace

/// Replaces `results`. The first pass also sets `variances`, which is padded to whole blocks.
void take_pass(const SizeFilter& filter, std::size_t number, std::span<const Float4> records,
               const NeighborLists& near, const Clusters& clusters, std::span<Vector> results,
               std::span<float> variances) {
  const SizeFilter::Pass pass = filter.passes()[number];
  const float spatial = gaussian_exponent(filter.eta());
  const float range = gaussian_exponent(pass.nu);
  const auto usual_variance = static_cast<float>(filter.roughness() * filter.roughness());
  const auto filter_lanes = [=, &near, &clusters](std::size_t part) HWY_ATTR {
    const std::size_t first = part * lanes;
    Floats areas;
    const Vectors places = load(records, first, areas);
    const Vectors own = load(results, first);
    Floats ranges = all(range);
    if (pass.averages_input)
      ranges = hn::Div(all(range * usual_variance),
                       hn::Max(all(usual_variance), hn::LoadU(Tag(), &variances[first])));
    const auto [sum, squares, total] = sum_clusters(clusters, near.row(first / block_size), first,
                                                    places, own, all(spatial), ranges);
    const Vectors mean = divided(sum, total, own, 1e-30F);
    if (number == 0)
      store(hn::Sub(hn::Div(squares, hn::Max(total, all(1e-30F))),
                    squared_distance(mean, all(Vector{}))),
            variances, first);
    store(filter.unit_length ? normalized(mean, own) : mean, results, first);
  };
  for_each_index((results.size() + lanes - 1) / lanes, filter_lanes, 512 / lanes);
}

}  // namespace facetflow::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace facetflow::internal {

FACETFLOW_DISPATCH(take_pass);

// Three passes of this width leave a fifth of a bump that is `size` wide.
double SizeFilter::eta() const {
  return 0.2 * std::clamp(size, 1e-6, 1e10);
}

// The SD filter alone would take a steep bump, or the flanks of a corrugation, for edges. So two
// passes blur all that is narrow away. Three of rolling guidance (Wang et al. 2015) then bring back
// the edges that are left in the blur, and two of the SD filter's own steps (Zhang 2019, Eq. 13,
// for a large λ) smooth between them.
std::array<SizeFilter::Pass, 7> SizeFilter::passes() const {
  return {{{blur, false},
           {blur, false},
           {0.12 * least_edge, true},
           {0.14 * least_edge, true},
           {0.2 * least_edge, true},
           {least_edge / 3, false},
           {least_edge / 3, false}}};
}

Buffer<Vector> filter_by_size(std::span<const Float4> records, const Cells& cells,
                              std::span<const Vector> signal, const SizeFilter& filter) {
  Buffer<Vector> results = tabulate(signal.size(), [&](std::size_t i) { return signal[i]; });
  Buffer<float> variances(cells.near.block_count() * block_size);
  Clusters clusters(cells);
  std::size_t number = 0;
  for (const SizeFilter::Pass& pass : filter.passes()) {
    clusters.split(records, results, pass.averages_input ? signal : results, pass.nu);
    take_pass(filter, number++, records, cells.near, clusters, results, variances);
  }
  return results;
}

}  // namespace facetflow::internal
#endif
