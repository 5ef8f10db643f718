#include "facetflow/nodes/numerics/sparse_rows.h"

#include <algorithm>
#include <numeric>

#include "facetflow/framework/parallel.h"

namespace facetflow::internal {

template <class T>
void RowBuilder<T>::add_by_index(std::size_t column, T value) {
  if (!places_) places_ = std::make_unique<std::unordered_map<Index, std::size_t>>();
  for (; indexed_ < entries_->size(); ++indexed_)
    places_->emplace((*entries_)[indexed_].column, indexed_);
  if (const auto known = places_->find(static_cast<Index>(column)); known != places_->end()) {
    (*entries_)[known->second].value += value;
  } else {
    append(column, value);
  }
}

template <class T>
SparseRows<T>::SparseRows(std::size_t rows, const Fill& fill) : starts_(rows + 1) {
  starts_[0] = 0;
  constexpr std::size_t grain = 512;
  std::vector<Buffer<SparseEntry<T>>> chunks((rows + grain - 1) / grain);
  parallel_chunks(rows, grain, [&](std::size_t begin, std::size_t end) {
    Buffer<SparseEntry<T>> entries;
    entries.reserve(8 * grain);
    for (std::size_t row = begin; row < end; ++row) {
      RowBuilder<T> builder(entries);
      fill(row, builder);
      starts_[row + 1] = entries.size();
    }
    chunks[begin / grain] = std::move(entries);
  });
  std::vector<std::size_t> firsts{0};
  for (const auto& chunk : chunks) firsts.push_back(firsts.back() + chunk.size());
  entries_.resize(firsts.back());
  parallel_for(
      chunks.size(),
      [&](std::size_t chunk) {
        std::ranges::copy(chunks[chunk], entries_.data() + firsts[chunk]);
        for (std::size_t row = chunk * grain; row < std::min((chunk + 1) * grain, rows); ++row)
          starts_[row + 1] += firsts[chunk];
      },
      8);
}

template <class T>
SparseRows<T> SparseRows<T>::transposed(std::size_t columns) const {
  SparseRows result;
  Buffer<std::size_t>& starts = result.starts_;
  starts.assign(columns + 2, 0);
  for (const SparseEntry<T>& entry : entries_) ++starts[entry.column + 2];
  std::partial_sum(starts.begin(), starts.end(), starts.begin());
  result.entries_.resize(entries_.size());
  for (Index row = 0; row < size(); ++row) {
    for (const auto& [column, value] : (*this)[row])
      result.entries_[starts[column + 1]++] = {row, value};
  }
  starts.pop_back();
  return result;
}

template <class T>
SparseRows<T> SparseRows<T>::times(const SparseRows& right) const {
  return {size(), [&](std::size_t row, RowBuilder<T>& builder) {
            for (const SparseEntry<T>& left : (*this)[row]) {
              for (const auto& [column, value] : right[left.column])
                builder.add(column, left.value * value);
            }
          }};
}

Buffer<Point> multiply(const SparseRows<double>& matrix, std::span<const Point> x) {
  Buffer<Point> product(matrix.size());
  parallel_for(matrix.size(), [&](std::size_t row) { product[row] = row_product(matrix, row, x); });
  return product;
}

template class RowBuilder<float>;
template class RowBuilder<double>;
template class SparseRows<float>;
template class SparseRows<double>;

}  // namespace facetflow::internal
