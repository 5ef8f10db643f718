#include "facetflow/nodes/neighborhoods/cells.h"

#include <numeric>

#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {

Cells::Cells(std::span<const Float4> records, std::span<const Index> cell_of, std::size_t count)
    : starts(count + 2, 0), members(records.size()) {
  for (const Index cell : cell_of) ++starts[cell + 2];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  for (Index sample = 0; sample < cell_of.size(); ++sample)
    members[starts[cell_of[sample] + 1]++] = sample;
  starts.pop_back();
  centers.resize(count);
  const auto find_center = [&](std::size_t cell) {
    Point sum{};
    for (const Index sample : (*this)[cell]) sum += to_vector(records[sample]).as<double>();
    centers[cell] = to_float4((sum / static_cast<double>((*this)[cell].size())).as<float>());
  };
  parallel_for(count, find_center, grain());
}

}  // namespace facetflow::internal
