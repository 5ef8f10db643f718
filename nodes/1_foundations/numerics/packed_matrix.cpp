#include "facetflow/nodes/numerics/packed_matrix.h"

namespace facetflow::internal {

PackedMatrix::PackedMatrix(const SparseRows<float>& rows) : size_(rows.size()) {
  for (std::size_t first = 0; first < size_; first += group_size) {
    std::size_t longest = 0;
    for (std::size_t row = first; row < std::min(first + group_size, size_); ++row) {
      longest = std::max(longest, rows[row].size());
    }
    starts_.push_back(starts_.back() + longest);
  }
  slices_.resize(starts_.back());
  const auto pack_group = [&](std::size_t group) {
    for (std::size_t i = 0; i < group_size; ++i) {
      const std::size_t row = group * group_size + i;
      const auto entries = row < size_ ? rows[row] : std::span<const SparseEntry<float>>();
      for (std::size_t k = 0; k < starts_[group + 1] - starts_[group]; ++k) {
        slices_[starts_[group] + k][i] = k < entries.size() ? entries[k] : SparseEntry<float>{0, 0};
      }
    }
  };
  parallel_for(starts_.size() - 1, pack_group, groups_per_chunk);
}

}  // namespace facetflow::internal
