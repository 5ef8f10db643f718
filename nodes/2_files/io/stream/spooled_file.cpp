#include "facetflow/nodes/io/stream/spooled_file.h"

#include <algorithm>
#include <atomic>

namespace facetflow::internal {

std::size_t PieceTable::piece_with(std::size_t row) const {
  return static_cast<std::size_t>(std::ranges::upper_bound(firsts_, row) - firsts_.begin() - 1);
}

MeshFile PieceTable::operator[](std::size_t piece) const {
  auto [rows] = pieces_[piece].load();
  for (const Change& change : changes_) change(piece, rows);
  return std::move(rows);
}

void Bits::set(std::size_t item) {
  const std::atomic_ref word(words_[item / 64]);
  const std::uint64_t bit = std::uint64_t{1} << item % 64;
  if ((word.load(std::memory_order_relaxed) & bit) == 0)
    word.fetch_or(bit, std::memory_order_relaxed);
}

std::size_t Bits::count() {
  ranks_.resize(words_.size());
  Index total = 0;
  for (std::size_t i = 0; i < words_.size(); ++i)
    ranks_[i] = std::exchange(total, total + static_cast<Index>(std::popcount(words_[i])));
  return total;
}

void conform(std::vector<Attribute>& columns, std::size_t rows,
             const std::vector<Attribute>& wanted) {
  std::vector<Attribute> result;
  for (const Attribute& model : wanted) {
    const auto own = std::ranges::find(columns, model.name, &Attribute::name);
    Attribute& column = result.emplace_back(gathered(model, {}));
    if (own == columns.end()) {
      column = gathered(model, Buffer<Index>(rows, no_index));
      for (std::size_t row = 0; model.untyped && !is_integer(model.type) && row < rows; ++row)
        column.set(row, NAN);
      continue;
    }
    column.starts = std::move(own->starts);
    if (own->type == model.type) {
      column.bytes = std::move(own->bytes);
      continue;
    }
    for (std::size_t i = 0; i < own->size(); ++i)
      column.push_back(nearest_of(model.type, (*own)[i]));
  }
  columns = std::move(result);
}

void unite_columns(std::vector<Attribute>& all, const std::vector<Attribute>& more) {
  for (const Attribute& column : more) {
    auto known = std::ranges::find(all, column.name, &Attribute::name);
    if (known == all.end()) known = all.insert(known, gathered(column, {}));
    if (known->type != column.type) known->type = ScalarType::float64;
    if (size_of(column.count_type) > size_of(known->count_type))
      known->count_type = column.count_type;
    known->reaches_255 = known->reaches_255 || column.reaches_255;
  }
}

}  // namespace facetflow::internal
