#include "facetflow/nodes/remesh/carry/riders.h"

#include "facetflow/framework/parallel.h"
#include "facetflow/nodes/remesh/carry/blend.h"

namespace facetflow::internal {
namespace {

/// Weights are blended joint by joint, and the heaviest get the places that there are.
void blend_influences(const Rider& old, Blend blend, std::span<float> row) {
  std::vector<std::pair<float, double>> joints;
  for (const auto& [source, share] : blend) {
    for (std::size_t k = 0; k < old.width; k += 2) {
      const double weight = share * old[source][k + 1];
      if (!(weight > 0)) continue;
      const auto known =
          std::ranges::find(joints, old[source][k], &std::pair<float, double>::first);
      (known != joints.end() ? *known : joints.emplace_back(old[source][k], 0)).second += weight;
    }
  }
  std::ranges::stable_sort(joints, std::greater(), &std::pair<float, double>::second);
  joints.resize(old.width / 2);
  for (std::size_t i = 0; i < joints.size(); ++i) {
    row[2 * i] = joints[i].first;
    row[2 * i + 1] = static_cast<float>(joints[i].second);
  }
}

}  // namespace

Rider carried(const Rider& old, std::span<const Index> nearest, const SparseRows<double>& blends) {
  Rider rider{old.name, old.kind, old.width, old.scale, Buffer<float>(nearest.size() * old.width)};
  const std::size_t first = nearest.size() - blends.size();
  parallel_for(nearest.size(), [&](std::size_t i) {
    const std::span<float> row = std::span(rider.values).subspan(i * old.width, old.width);
    if (i < first || old.kind == Rider::Kind::label) {
      std::ranges::copy(old[nearest[i]], row.begin());
    } else if (old.kind == Rider::Kind::influences) {
      blend_influences(old, blends[i - first], row);
    } else {
      for (std::size_t k = 0; k < row.size(); ++k)
        row[k] = static_cast<float>(
            blended(blends[i - first], [&](Index source) { return old[source][k]; }));
    }
  });
  return rider;
}

}  // namespace facetflow::internal
