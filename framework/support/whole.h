#pragma once

#include <functional>
#include <map>
#include <mutex>
#include <string>
#include <string_view>

#include "facetflow/framework/support/error.h"

/// Data that does not fit in memory is run through a graph part by part. Before that, the graph is
/// rehearsed on a sample of the whole. What its nodes find out there about the whole, such as a
/// mean, is handed to them again in each part, so that all parts agree.
namespace facetflow::internal {

/// By the call of a node, the quantity's name, and how often that call has asked for it before.
using WholeFindings = std::map<std::string, std::string>;

/// The findings of one run.
class Rehearsal {
 public:
  /// For the run on the sample, which makes them.
  Rehearsal() = default;
  /// For the run on a part.
  explicit Rehearsal(WholeFindings findings) : findings_(std::move(findings)), is_over_(true) {}

  [[nodiscard]] bool is_over() const { return is_over_; }
  [[nodiscard]] const WholeFindings& findings() const { return findings_; }

 private:
  friend class CallOnPart;

  std::mutex mutex_;
  WholeFindings findings_;
  bool is_over_ = false;
};

/// While this exists, its thread is within the call of a node. `name` is the same in each part.
class CallOnPart {
 public:
  /// Without a `rehearsal`, the call sees all of the data.
  CallOnPart(Rehearsal* rehearsal, std::string name);
  ~CallOnPart();
  CallOnPart(const CallOnPart&) = delete;
  CallOnPart& operator=(const CallOnPart&) = delete;

  /// That of this thread, or null if it sees all of the data.
  static CallOnPart* current();

  std::string finding(std::string_view quantity, const std::function<std::string()>& find);
  [[nodiscard]] bool is_rehearsed() const { return rehearsal_->is_over(); }

 private:
  Rehearsal* rehearsal_;
  std::string name_;
  std::map<std::string, int, std::less<>> asked_;
  CallOnPart* outer_;
};

/// What `find()` gives; but in a part, what it gave at this point of the rehearsal, if it came
/// here. The result is plain data. Call it from a node's own thread, outside parallel loops.
template <class Find>
auto of_whole(std::string_view quantity, const Find& find) {
  CallOnPart* call = CallOnPart::current();
  if (call == nullptr) return find();
  decltype(find()) value{};
  static_assert(std::is_trivially_copyable_v<decltype(value)>);
  const std::string bytes = call->finding(quantity, [&] {
    value = find();
    return std::string(reinterpret_cast<const char*>(&value), sizeof value);
  });
  bytes.copy(reinterpret_cast<char*>(&value), sizeof value);
  return value;
}

/// A warning that starts with this holds only if every part gives it.
inline constexpr std::string_view if_in_all_parts = "[if in all parts] ";

/// For a warning such as "the selection is empty", which one part cannot know to be true.
void warn_of_whole(const Warn& warn, const std::string& message);

}  // namespace facetflow::internal
