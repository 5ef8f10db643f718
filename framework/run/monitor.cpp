#include "facetflow/framework/run/monitor.h"

#include <fmt/format.h>

#include "facetflow/framework/support/files.h"

namespace facetflow::internal {

Monitor::Monitor(const Plan& plan, Observer* observer)
    : observer_(observer), reports_(plan.step_count) {
  list(plan.top, 0);
}

void Monitor::list(const Block& block, int depth) {
  for (const Step& step : block.steps) {
    reports_[step.id] = {.name = step.name, .type = step.type, .depth = depth};
    order_.push_back(step.id);
    if (step.facade) facades_[step.name] = step.facade->name;
    if (step.loop) list(step.loop->body, depth + 1);
  }
}

void Monitor::expect(const Step& step) {
  constexpr double loop_weight = 20;  // A guess: the number of rounds may not be known yet.
  const double weight = step.loop ? loop_weight : 1;
  shares_[step.id].weight = weight;
  total_weight_ += weight;
}

void Monitor::mark(const Step& step, Status status, std::string reason) {
  std::unique_lock lock(mutex_);
  if (NodeReport& report = reports_[step.id]; report.runs == 0) {
    report.status = status;
    report.reason = std::move(reason);
  }
  lock.unlock();
  if (!step.loop) return;
  for (std::size_t i = 0; i < step.loop->needed.size(); ++i) {
    if (step.loop->needed[i]) mark(step.loop->body.steps[i], status);
  }
}

void Monitor::started(const Step& step) {
  const std::scoped_lock lock(mutex_);
  if (observer_ != nullptr) observer_->started(step);
  const auto share = shares_.find(step.id);
  if (share != shares_.end()) advance(share->second, 0, step.name);
}

void Monitor::got_to(const Step& step, double fraction) {
  const std::scoped_lock lock(mutex_);
  const auto share = shares_.find(step.id);
  if (share == shares_.end() || !(fraction > share->second.done && fraction <= 1)) return;
  advance(share->second, fraction, fmt::format("{} {:.0f}%", step.name, 100 * fraction));
}

void Monitor::finished_round(const Step& step, std::size_t rounds) {
  const std::scoped_lock lock(mutex_);
  const auto share = shares_.find(step.id);
  if (share == shares_.end() || observer_ == nullptr) return;
  const std::size_t round = ++share->second.rounds;
  advance(share->second, static_cast<double>(round) / static_cast<double>(rounds),
          fmt::format("{} {}/{}", step.name, round, rounds));
}

void Monitor::finished(const Step& step, Status status, double seconds, const std::string& reason) {
  const std::scoped_lock lock(mutex_);
  NodeReport& report = reports_[step.id];
  ++report.runs;
  report.seconds += seconds;
  if (report.status != Status::failed) {
    report.status = status;
    report.reason = reason;
  }
  if (observer_ != nullptr) observer_->finished(report);
  const auto share = shares_.find(step.id);
  if (share != shares_.end()) advance(share->second, 1, step.name);
}

void Monitor::advance(Share& share, double done, const std::string& activity) {
  done_weight_ += share.weight * (done - share.done);
  share.done = done;
  if (observer_ != nullptr) observer_->progress(done_weight_ / total_weight_, activity);
}

void Monitor::produced(const Step& step, std::span<const Value> outputs) {
  if (observer_ == nullptr) return;
  const std::scoped_lock lock(mutex_);
  observer_->produced(step, outputs);
}

void Monitor::warning(const std::string& node, const std::string& message) {
  const auto facade = facades_.find(node);
  const std::string text =
      node.empty() ? message : (facade != facades_.end() ? facade->second : node) + ": " + message;
  const std::scoped_lock lock(mutex_);
  if (!warned_.insert(text).second) return;
  warnings_.push_back(text);
  if (observer_ != nullptr) observer_->warning(text);
}

std::vector<std::string> Monitor::warnings() const {
  const std::scoped_lock lock(mutex_);
  return warnings_;
}

void Monitor::wrote(const std::filesystem::path& file) {
  const std::scoped_lock lock(mutex_);
  written_.insert(identity_of(file));
  if (observer_ != nullptr) observer_->wrote(file);
}

bool Monitor::claim(const std::string& file, const std::vector<std::size_t>& rounds,
                    const std::vector<std::size_t>& entries) {
  const std::scoped_lock lock(mutex_);
  return claims_.try_emplace({file, rounds}, entries).first->second == entries;
}

bool Monitor::has_written(const std::filesystem::path& file) const {
  const std::scoped_lock lock(mutex_);
  return written_.contains(identity_of(file));
}

std::vector<NodeReport> Monitor::reports() const {
  const std::scoped_lock lock(mutex_);
  std::vector<NodeReport> ordered;
  ordered.reserve(order_.size());
  for (const std::size_t id : order_) ordered.push_back(reports_[id]);
  return ordered;
}

}  // namespace facetflow::internal
