#include "facetflow/framework/support/whole.h"

#include <algorithm>
#include <utility>

#include <fmt/format.h>

namespace facetflow::internal {
namespace {

constexpr std::string_view shared_steps = "steps of an iteration";

/// A thread that waits for a parallel loop may take up another node, so calls nest.
CallOnPart*& innermost_call() {
  // NOLINTNEXTLINE(cppcoreguidelines-avoid-non-const-global-variables): it is the thread's own.
  thread_local CallOnPart* call = nullptr;
  return call;
}

}  // namespace

CallOnPart::CallOnPart(Rehearsal* rehearsal, std::string name)
    : rehearsal_(rehearsal),
      name_(std::move(name)),
      outer_(std::exchange(innermost_call(), rehearsal != nullptr ? this : nullptr)) {}

CallOnPart::~CallOnPart() {
  innermost_call() = outer_;
}

CallOnPart* CallOnPart::current() {
  return innermost_call();
}

std::string CallOnPart::key_of(std::string_view quantity) {
  return fmt::format("{} {} {}", name_, quantity, asked_[std::string(quantity)]++);
}

std::string CallOnPart::finding(std::string_view quantity,
                                const std::function<std::string()>& find) {
  const std::string key = key_of(quantity);
  if (rehearsal_->is_over()) {
    const auto known = rehearsal_->findings_.find(key);
    if (known != rehearsal_->findings_.end()) return known->second;
  }
  std::string found;
  {
    // What it asks for in turn is not asked in the parts, so that must not be counted.
    const CallOnPart aside(nullptr, "");
    found = find();
  }
  if (rehearsal_->is_over()) return found;
  const std::scoped_lock lock(rehearsal_->mutex_);
  return rehearsal_->findings_[key] = found;
}

SharedIteration::SharedIteration() {
  if (CallOnPart* call = CallOnPart::current()) {
    rehearsal_ = call->rehearsal_;
    key_ = call->key_of(shared_steps);
  }
}

bool SharedIteration::is_over(double excess) {
  ++steps_;
  if (rehearsal_ == nullptr) return excess <= 0;
  const std::scoped_lock lock(rehearsal_->mutex_);
  if (!rehearsal_->is_over()) rehearsal_->findings_[key_] = std::to_string(steps_);
  const auto known = rehearsal_->findings_.find(key_);
  if (!rehearsal_->is_over() || known == rehearsal_->findings_.end()) return excess <= 0;
  expected_ = std::stoul(known->second);
  if (!counts()) return steps_ >= expected_;
  rehearsal_->excesses_[key_].push_back(excess);
  return steps_ >= expected_ + 2 + expected_ / 8;
}

std::set<std::size_t> steps_that_count(const WholeFindings& findings) {
  std::set<std::size_t> ids;
  for (const auto& [key, value] : findings) {
    if (key.find(shared_steps) != std::string::npos) ids.insert(std::stoul(key));
  }
  return ids;
}

std::string iteration_counts(const WholeFindings& findings) {
  std::string counts;
  for (const auto& [key, value] : findings) {
    if (key.find(shared_steps) != std::string::npos) counts += value + " ";
  }
  return counts;
}

void add_excesses(const Excesses& part, Excesses& sums) {
  for (const auto& [key, own] : part) {
    std::vector<double>& sum = sums[key];
    sum.resize(std::max(sum.size(), own.size()));
    for (std::size_t step = 0; step < own.size(); ++step) sum[step] += own[step];
  }
}

bool settle_iterations(const Excesses& sums, WholeFindings& findings) {
  bool is_settled = true;
  for (const auto& [key, sum] : sums) {
    const auto last =
        std::find_if(sum.begin(), sum.end() - 1, [](double excess) { return excess <= 0; });
    const std::string steps = std::to_string(last - sum.begin() + 1);
    const bool is_as_expected = std::exchange(findings[key], steps) == steps;
    is_settled = is_settled && (is_as_expected || (sums.size() == 1 && *last <= 0));
  }
  return is_settled;
}

void warn_of_whole(const Warn& warn, const std::string& message) {
  warn(CallOnPart::current() != nullptr ? std::string(if_in_all_parts) + message : message);
}

}  // namespace facetflow::internal
