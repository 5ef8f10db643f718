#pragma once

#include <cstdint>

#include "facetflow/nodes/mesh/connectivity.h"
#include "facetflow/nodes/numerics/marks.h"

/// For greedy choices, such as of seeds that keep their distance. In the order of the numbering,
/// each choice would shift all later ones. In the order of these random numbers it depends on its
/// surroundings alone, so a tile makes the choices of the whole mesh.
namespace facetflow::internal {

/// A face draws its lot from its corners in the file: from its shape, which no pose, unit or order
/// changes; and among faces of one shape, from its place.
Buffer<std::uint64_t> lots_of_faces(const Connectivity& mesh);

/// Those of a vertex's faces, mixed.
Buffer<std::uint64_t> lots_of_vertices(const Connectivity& mesh);

Buffer<Index> sorted_by_lot(std::span<const Index> items, std::span<const std::uint64_t> lots);

/// Calls `take(item)` in the order of the lots for each item that `is_open(item)` at its turn.
/// Taking one is to close many, so only those that are left are ever sorted. `prepare(item)` hears
/// of each a few turns early.
void take_by_lot(std::span<const std::uint64_t> lots, const auto& is_open, const auto& take,
                 const auto& prepare) {
  for (const unsigned rarity : {14U, 12U, 10U, 8U, 6U, 4U, 2U, 1U, 0U}) {
    const Buffer<Index> turns = sorted_by_lot(
        marked_in(tabulate(lots.size(),
                           [&](std::size_t item) -> std::uint8_t {
                             return lots[item] <= ~std::uint64_t{0} >> rarity && is_open(item);
                           })),
        lots);
    for (std::size_t i = 0; i < turns.size(); ++i) {
      if (constexpr std::size_t ahead = 4; i + ahead < turns.size()) prepare(turns[i + ahead]);
      if (i % 64 == 0) check_cancelled();
      if (is_open(turns[i])) take(turns[i]);
    }
  }
}

}  // namespace facetflow::internal
