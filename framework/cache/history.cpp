#include "facetflow/framework/cache/history.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

Digest key_of(const Plan& plan) {
  return Hasher().add("history").add(plan.identity).digest();
}

std::string describe_change(const Fact& before, const Fact& now) {
  if (now.kind == Fact::Kind::file && before.text == now.text) {
    return fmt::format("the content of {} changed", now.text);
  }
  if (now.kind == Fact::Kind::wire) return fmt::format("{} changed", in_quotes(now.text));
  return fmt::format("{} changed from {} to {}", now.label, before.text, now.text);
}

}  // namespace

History::History(const DiskCache& cache, const Plan& plan) {
  if (!cache.load(key_of(plan), [&](ArchiveReader& archive) { archive(steps_); })) steps_.clear();
}

void History::save(DiskCache& cache, const Plan& plan, const Keys& keys) {
  ArchiveWriter archive;
  archive(keys.steps);
  cache.store(key_of(plan), archive);
}

std::string History::explain(const Step& step, const StepKey& key) const {
  if (step.writes_files()) return "it writes a file";
  if (steps_.empty()) return "no earlier run of this graph is on record";
  const auto before = std::ranges::find(steps_, key.name, &StepKey::name);
  if (before == steps_.end()) return "it is new";
  if (before->key == key.key) {
    return step.worth_storing() ? "unchanged, but not in the cache"
                                : "unchanged, but quicker to redo than to store";
  }
  std::vector<std::string> changes;
  for (const Fact& now : key.facts) {
    const auto old = std::ranges::find(before->facts, now.label, &Fact::label);
    if (old == before->facts.end() || old->digest == now.digest) continue;
    std::string change = describe_change(*old, now);
    if (std::ranges::count(changes, change) == 0) changes.push_back(std::move(change));
  }
  return changes.empty() ? "its type, code or wiring changed" : join(changes, "; ");
}

}  // namespace facetflow::internal
