#include "facetflow/nodes/formula/pair_machine.h"

#include <algorithm>
#include <bit>
#include <cstring>
#include <numeric>

namespace facetflow::internal {

PairMachine::PairMachine(const PairProgram& program, const NeighborLists& lists,
                         Reduction reduction, bool with_itself)
    : program_(&program),
      lists_(&lists),
      reduction_(reduction),
      itself_(with_itself),
      memory_((program.registers + 1) * pair_register) {
  // A row then never lies across two lines of the cache.
  void* start = memory_.data();
  std::size_t room = memory_.size() * sizeof(double);
  registers_ = static_cast<double*>(std::align(pair_lanes * sizeof(double), 1, start, room));
  for (const auto& [own, value] : program.constants) std::fill_n(lanes(own), pair_register, value);
  for (const Register own : program.value) values_.push_back(lanes(own));
}

const PairSums& PairMachine::run(std::size_t first) {
  const std::size_t count = std::min(pair_lanes, lists_->sample_count() - first);
  find_rows(first, count);
  prepare_elements(first, count);
  sums_ = {};
  for (std::size_t row = 0; row < samples_.size(); row += pair_rows) {
    const std::size_t rows = std::min(pair_rows, samples_.size() - row);
    take({std::span(samples_).subspan(row, rows), std::span(masks_).subspan(row, rows)});
  }
  for (std::size_t k = 0; !adds() && k < values_.size(); ++k) {
    for (std::size_t lane = 0; lane < pair_lanes; ++lane) {
      sums_[k][lane] = reduced(kept_[k][lane]);
      kept_[k][lane].clear();
    }
  }
  return sums_;
}

/// Takes those entries of the block's row that concern these lanes.
void PairMachine::find_rows(std::size_t first, std::size_t count) {
  const auto [samples, masks] = lists_->row(first / block_size);
  samples_.resize(samples.size() + pair_lanes);
  masks_.resize(samples_.size());
  Index* const found = samples_.data();
  std::uint8_t* const found_masks = masks_.data();
  std::size_t rows = 0;
  std::array<std::size_t, pair_lanes> own{};  // One more than the row of each element.
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const auto mask = static_cast<std::uint8_t>(masks[i] >> first % block_size);
    found[rows] = samples[i];
    found_masks[rows] = mask;
    rows += mask != 0 ? 1 : 0;
  }
  if (itself_) {
    for (auto row = static_cast<std::size_t>(
             std::count_if(found, found + rows,
                           [&](Index sample) { return sample < static_cast<Index>(first); }));
         row < rows && found[row] < first + count; ++row)
      own[found[row] - first] = row + 1;
    for (std::size_t lane = 0; lane < count; ++lane) {
      if (own[lane] == 0) {
        found[rows] = static_cast<Index>(first + lane);
        found_masks[rows] = 0;
        own[lane] = ++rows;
      }
      found_masks[own[lane] - 1] |= static_cast<std::uint8_t>(1U << lane);
    }
  }
  samples_.resize(rows);
  masks_.resize(rows);
}

void PairMachine::prepare_elements(std::size_t first, std::size_t count) {
  for (const auto& [field, own] : program_->by_element.loads) {
    for (std::size_t k = 0; k < field->kind().width(); ++k) {
      field->read(k, first, {lanes(own + k), count});
      std::fill(lanes(own + k) + count, lanes(own + k) + pair_lanes, *lanes(own + k));
    }
  }
  operate(program_->by_element, pair_lanes);
  for (const Register own : program_->repeated) {
    std::array<double, pair_lanes> row;
    std::copy_n(lanes(own), pair_lanes, row.begin());
    for (std::size_t i = 1; i < std::min(pair_rows, samples_.size()); ++i)
      std::memcpy(lanes(own) + i * pair_lanes, row.data(), sizeof row);
  }
}

void PairMachine::operate(const PairProgram::Stage& stage, std::size_t count) {
  for (const auto& [kernel, operands, result] : stage.operations)
    kernel(lanes(operands[0]), lanes(operands[1]), lanes(operands[2]), lanes(result), count);
}

void PairMachine::take(const PairRows& rows) {
  for (const auto& [field, first] : program_->by_pair.loads)
    kernels_.load(*field, rows, lanes(first));
  for (const auto& [own, factor, result] : program_->by_pair.distances)
    kernels_.squared_distance(*own.field, rows, lanes(own.first), factor, lanes(result));
  operate(program_->by_pair, rows.samples.size() * pair_lanes);
  if (!adds() || !kernels_.add(values_, rows, lanes(program_->weight), sums_)) take_each(rows);
}

void PairMachine::take_each(const PairRows& rows) {
  for (std::size_t row = 0; row < rows.masks.size(); ++row) {
    for (unsigned mask = rows.masks[row]; mask != 0; mask &= mask - 1) {
      const auto lane = static_cast<std::size_t>(std::countr_zero(mask));
      const std::size_t place = row * pair_lanes + lane;
      const double weight = lanes(program_->weight)[place];
      if (weight == 0 || (weight < 0 && !adds())) continue;
      const auto is_present = [&](const double* value) { return std::isfinite(value[place]); };
      if (!std::isfinite(weight) || !std::ranges::all_of(values_, is_present)) {
        ++lost_pairs_;
        continue;
      }
      sums_.back()[lane] += weight;
      for (std::size_t k = 0; k < values_.size(); ++k) {
        if (adds()) {
          sums_[k][lane] += weight * values_[k][place];
        } else {
          kept_[k][lane].emplace_back(values_[k][place], weight);
        }
      }
    }
  }
}

double PairMachine::reduced(std::span<Weighed> values) const {
  if (values.empty()) return NAN;
  if (reduction_ == Reduction::min) return std::ranges::min(values, {}, &Weighed::first).first;
  if (reduction_ == Reduction::max) return std::ranges::max(values, {}, &Weighed::first).first;
  // Half of the weight lies on either side of the median. Between two values, it is their mean.
  std::ranges::sort(values, {}, &Weighed::first);
  double total = 0;
  for (const Weighed& value : values) total += value.second;
  const double rounding = 1e-12 * total;
  double below = 0;
  for (std::size_t i = 0; i + 1 < values.size(); ++i) {
    below += values[i].second;
    if (below > total / 2 + rounding) return values[i].first;
    if (below >= total / 2 - rounding) return std::midpoint(values[i].first, values[i + 1].first);
  }
  return values.back().first;
}

}  // namespace facetflow::internal
