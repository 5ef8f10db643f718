#include "facetflow/framework/support/whole.h"

#include <utility>

#include <fmt/core.h>

namespace facetflow::internal {
namespace {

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

std::string CallOnPart::finding(std::string_view quantity,
                                const std::function<std::string()>& find) {
  const std::string key = fmt::format("{} {} {}", name_, quantity, asked_[std::string(quantity)]++);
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

void warn_of_whole(const Warn& warn, const std::string& message) {
  warn(CallOnPart::current() != nullptr ? std::string(if_in_all_parts) + message : message);
}

}  // namespace facetflow::internal
