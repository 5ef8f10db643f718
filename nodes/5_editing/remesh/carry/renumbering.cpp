#include "facetflow/nodes/remesh/carry/renumbering.h"

#include "facetflow/framework/parallel.h"

namespace facetflow::internal {
namespace {

void mark(std::span<const Index> references, std::uint8_t value, std::span<std::uint8_t> marks) {
  for (const Index reference : references) {
    if (reference < marks.size()) marks[reference] = value;
  }
}

/// Gives a reference the next number. Those to old rows must come first.
void number_next(Index reference, std::size_t rows, Renumbering& result) {
  result.numbers[reference] = static_cast<Index>(result.kept.size() + result.samples.size());
  if (reference < rows) {
    result.kept.push_back(reference);
  } else {
    result.samples.push_back(static_cast<Index>(reference - rows));
  }
}

/// Numbers the marked references in their order.
Renumbering of_marked(std::size_t rows, std::size_t sample_count,
                      std::span<const std::uint8_t> marks) {
  Renumbering result{.numbers = Buffer<Index>(rows + sample_count, no_index)};
  result.kept.reserve(rows);
  for (Index reference = 0; reference < marks.size(); ++reference) {
    if (marks[reference] != 0) number_next(reference, rows, result);
  }
  return result;
}

/// The old rows that are marked or used, and then the samples in the order of their first use.
Renumbering with_used(Buffer<std::uint8_t> stays, std::size_t sample_count,
                      std::span<const Index> uses) {
  mark(uses, 1, stays);
  Renumbering result = of_marked(stays.size(), sample_count, stays);
  for (const Index use : uses.first(sample_count > 0 ? uses.size() : 0)) {
    if (use != no_index && result.numbers[use] == no_index) number_next(use, stays.size(), result);
  }
  return result;
}

}  // namespace

Renumbering Renumbering::compacting(std::size_t rows, std::size_t sample_count,
                                    std::span<const Index> old_uses, std::span<const Index> needed,
                                    std::span<const Index> uses) {
  Buffer<std::uint8_t> stays(rows, 1);
  mark(old_uses, 0, stays);
  mark(needed, 1, stays);
  return with_used(std::move(stays), sample_count, uses);
}

Renumbering Renumbering::used_only(std::size_t rows, std::size_t sample_count,
                                   std::span<const Index> uses) {
  return with_used(Buffer<std::uint8_t>(rows, 0), sample_count, uses);
}

Renumbering Renumbering::extending(std::size_t rows, std::size_t sample_count,
                                   std::span<const Index> uses) {
  Buffer<std::uint8_t> present(rows, 1);
  present.resize(rows + sample_count, 0);
  mark(uses, 1, present);
  return of_marked(rows, sample_count, present);
}

void Renumbering::apply(std::span<Index> uses) const {
  parallel_for(uses.size(), [&](std::size_t i) {
    if (uses[i] != no_index) uses[i] = numbers[uses[i]];
  });
}

}  // namespace facetflow::internal
