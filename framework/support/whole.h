#pragma once

#include <functional>
#include <map>
#include <mutex>
#include <set>
#include <string>
#include <string_view>
#include <vector>

#include "facetflow/framework/support/error.h"

/// Data that does not fit in memory is run through a graph part by part. Before that, the graph is
/// rehearsed on a sample of the whole. What its nodes find out there about the whole, such as a
/// mean, is handed to them again in each part, so that all parts agree.
namespace facetflow::internal {

/// By the call of a node, the quantity's name, and how often that call has asked for it before.
using WholeFindings = std::map<std::string, std::string>;

/// By iteration, as those are named, and by step: by how much the change exceeds its tolerance.
using Excesses = std::map<std::string, std::vector<double>>;

/// The findings of one run.
class Rehearsal {
 public:
  /// For the run on the sample, which makes them.
  Rehearsal() = default;
  /// For the run on a part. One that `counts` takes each SharedIteration a few steps further than
  /// the sample did, and notes its excesses.
  Rehearsal(WholeFindings findings, bool counts)
      : findings_(std::move(findings)), is_over_(true), counts_(counts) {}

  [[nodiscard]] bool is_over() const { return is_over_; }
  [[nodiscard]] const WholeFindings& findings() const { return findings_; }
  [[nodiscard]] const Excesses& excesses() const { return excesses_; }

 private:
  friend class CallOnPart;
  friend class SharedIteration;

  std::mutex mutex_;
  WholeFindings findings_;
  Excesses excesses_;
  bool is_over_ = false;
  bool counts_ = false;
};

/// While this exists, its thread is within the call of a node. `name` starts with its step's id,
/// and is the same in each part.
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

 private:
  friend class SharedIteration;

  std::string key_of(std::string_view quantity);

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

/// An iteration that ends once a sum over all of the data, such as its change, falls to a
/// tolerance. All parts take the same number of steps.
class SharedIteration {
 public:
  SharedIteration();

  /// Whether is_over needs the excess of the part's own elements, without those around them.
  [[nodiscard]] bool counts() const { return rehearsal_ != nullptr && rehearsal_->counts_; }

  /// After each step: `excess` is the sum less its tolerance.
  bool is_over(double excess);
  /// A part that counts goes on beyond this step, but should give the result that it has here.
  [[nodiscard]] bool is_at_expected_end() const { return counts() && steps_ == expected_; }

 private:
  Rehearsal* rehearsal_ = nullptr;
  std::string key_;
  std::size_t steps_ = 0;
  std::size_t expected_ = 0;
};

/// The ids of the steps that have such an iteration.
std::set<std::size_t> steps_that_count(const WholeFindings& findings);
/// How many steps each takes, as text.
std::string iteration_counts(const WholeFindings& findings);
void add_excesses(const Excesses& part, Excesses& sums);
/// Ends each iteration at the first step that leaves no excess in all parts together. False if they
/// must be counted again: one has not got there, or has changed what another starts from.
[[nodiscard]] bool settle_iterations(const Excesses& sums, WholeFindings& findings);

/// A warning that starts with this holds only if every part gives it.
inline constexpr std::string_view if_in_all_parts = "[if in all parts] ";

/// For a warning such as "the selection is empty", which one part cannot know to be true.
void warn_of_whole(const Warn& warn, const std::string& message);

}  // namespace facetflow::internal
