#include "facetflow/framework/cache/result_cache.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/cache/history.h"

namespace facetflow::internal {

/// In memory, the remarks are one more value after the outputs.
struct Remarks {
  std::vector<Remark> list;
};

}  // namespace facetflow::internal

template <>
struct facetflow::WireTraits<facetflow::internal::Remarks> {
  static constexpr std::string_view name = "remarks";
};

namespace facetflow::internal {
namespace {

std::vector<Value> packed(const Results& results) {
  std::vector<Value> values = results.outputs;
  values.push_back(Value::of(Remarks{results.remarks}));
  return values;
}

}  // namespace

std::optional<Results> ResultCache::find(const Block& block, const Step& step, const Digest& key,
                                         bool in_use) {
  if (memory_ != nullptr) {
    if (const auto values = memory_->find(key))
      return Results{{values->begin(), values->end() - 1}, values->back().as<Remarks>().list};
  }
  if (disk_ == nullptr || !step.worth_storing()) return std::nullopt;
  Results results;
  const bool found = disk_->load(key, [&](ArchiveReader& archive) {
    for (const Result& output : step.outputs) {
      const ValueType& type = *block.slots[output.slot].type;
      std::string stored_type;
      archive(stored_type);
      if (stored_type != type.name || type.load == nullptr) throw Error("a foreign entry");
      results.outputs.push_back(type.load(type, archive));
    }
    archive(results.remarks);
  });
  if (!found) return std::nullopt;
  if (in_use) disk_->touch(key);
  if (in_use && memory_ != nullptr) memory_->store(key, packed(results));
  return results;
}

void ResultCache::store(const Step& step, const Digest& key, const Results& results) {
  if (memory_ != nullptr && !step.writes_files()) memory_->store(key, packed(results));
  const auto storable = [](const Value& value) { return value.type().save != nullptr; };
  if (!step.worth_storing() || !std::ranges::all_of(results.outputs, storable)) return;
  write_to_disk([&] {
    ArchiveWriter archive;
    for (const Value& value : results.outputs) {
      archive(value.type().name);
      value.type().save(value, archive);
    }
    archive(results.remarks);
    disk_->store(key, archive);
  });
}

void ResultCache::store_history(const Plan& plan, const Keys& keys) {
  write_to_disk([&] { History::save(*disk_, plan, keys); });
}

void ResultCache::write_to_disk(const std::function<void()>& write) {
  if (disk_ == nullptr || unwritable_ || std::chrono::steady_clock::now() < writes_from_) return;
  try {
    write();
  } catch (const Error& error) {
    if (!unwritable_.exchange(true)) {
      warn_(fmt::format("going on without storing results in the cache: {}", error.what()));
    }
  }
}

}  // namespace facetflow::internal
