#pragma once

#include <functional>
#include <vector>

#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/numerics/packed_matrix.h"

/// Averages of values on the vertices, four at a time. They know only the connectivity, so their
/// reach is counted in edges, and none crosses from one component to another.
namespace facetflow::internal {

/// I + Δ, for the umbrella operator Δ: it gives the mean of each vertex's neighbours. Get it with
/// Connectivity::derived.
struct NeighborMean : PackedMatrix {
  explicit NeighborMean(const Connectivity& connectivity);
};

/// Takes each value three quarters of the way to the mean of its neighbours, `passes` times.
Buffer<Float4> averaged(const Connectivity& connectivity, Buffer<Float4> values, int passes);

/// exp(t Δ) for each t in `times`: a Gaussian blur over √(t / 2) edges, in about 3 √t passes.
std::vector<Buffer<Float4>> blurred(const Connectivity& connectivity,
                                    std::span<const Float4> values, std::span<const double> times);

/// The mean over some 25 edges around each vertex.
Buffer<Float4> spread_widely(const Connectivity& connectivity, Buffer<Float4> values);

/// By vertex: the mean over its component. Those that are too large for a tile count as one,
/// whose mean is the whole mesh's `quantity` (see of_whole).
Buffer<Float4> part_means(const Connectivity& connectivity, std::span<const Float4> values,
                          std::string_view quantity = "mean");

}  // namespace facetflow::internal
