#include "facetflow/nodes/remesh/carry/renumbering.h"

#include "facetflow/framework/parallel.h"

namespace facetflow::internal {

Renumbering::Renumbering(std::size_t rows, std::size_t sample_count,
                         std::span<const Index> old_uses, std::span<const Index> needed,
                         std::span<Index> uses)
    : numbers(rows + sample_count, no_index) {
  Buffer<std::uint8_t> stays(rows, 1);
  const auto mark = [&](std::span<const Index> references, std::uint8_t value) {
    for (const Index row : references) {
      if (row < rows) stays[row] = value;
    }
  };
  mark(old_uses, 0);
  mark(needed, 1);
  mark(uses, 1);
  kept.reserve(rows);
  for (Index row = 0; row < rows; ++row) {
    if (stays[row] == 0) continue;
    numbers[row] = static_cast<Index>(kept.size());
    kept.push_back(row);
  }
  for (const Index use : uses.first(sample_count > 0 ? uses.size() : 0)) {
    if (use < rows || use == no_index || numbers[use] != no_index) continue;
    numbers[use] = static_cast<Index>(kept.size() + samples.size());
    samples.push_back(static_cast<Index>(use - rows));
  }
  parallel_for(uses.size(), [&](std::size_t i) {
    if (uses[i] != no_index) uses[i] = numbers[uses[i]];
  });
}

}  // namespace facetflow::internal
