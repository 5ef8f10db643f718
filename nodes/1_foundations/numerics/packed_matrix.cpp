#include "facetflow/nodes/numerics/packed_matrix.h"

namespace facetflow::internal {

PackedMatrix::PackedMatrix(const SparseRows<float>& rows)
    : PackedMatrix(
          rows.size(), [&](std::size_t row) { return rows[row].size(); },
          [&](std::size_t row, const auto& add) {
            for (const auto& [column, value] : rows[row]) add(column, value);
          }) {}

}  // namespace facetflow::internal
