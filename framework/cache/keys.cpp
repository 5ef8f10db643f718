#include "facetflow/framework/cache/keys.h"

#include <fmt/format.h>
#include <sys/stat.h>

#include "facetflow/framework/cache/code_identity.h"
#include "facetflow/framework/support/files.h"
#include "facetflow/framework/support/parallel.h"

namespace facetflow::internal {
namespace {

std::string& key_variant() {
  static std::string variant;
  return variant;
}

/// In pieces, so that all threads share the work and a file of any size takes no memory. What
/// `start` has of it is not read again.
Digest digest_of_content(const FileReader& file, std::string_view start) {
  constexpr std::size_t piece = std::size_t{256} << 10U;
  std::vector<Digest> digests(file.size() / piece + 1);
  const auto hash_piece = [&](std::size_t i) {
    digests[i] = std::min((i + 1) * piece, file.size()) <= start.size()
                     ? digest_of(start.substr(i * piece, piece))
                     : digest_of(file.read(i * piece, piece).view());
  };
  parallel_for(digests.size(), hash_piece, 1);
  return digest_of(std::as_bytes(std::span(digests)));
}

/// Hashes constants. It either reads their files and notes them, or recalls what was noted.
class ValueKeys {
 public:
  ValueKeys(KnownFiles* to_note, const KnownFiles* to_recall, FileTest may_be_huge = nullptr)
      : to_note_(to_note), to_recall_(to_recall), may_be_huge_(may_be_huge) {}

  Digest of(const Value& value, const FindCompanions& companions,
            std::vector<FileStamp>& files) const {
    // A list may be long, and be met in every round of a loop.
    const bool by_content =
        is_literal(value.type()) &&
        (value.type().element == nullptr || &innermost(value.type()) == &type_of<InputFile>());
    if (!by_content && value.key() != Digest{}) return value.key();
    Hasher hasher;
    hasher.add(value.type().name);
    if (value.type().element != nullptr) {
      for (const Value& item : value.items()) hasher.add(of(item, companions, files));
    } else if (value.is<InputFile>()) {
      const KnownFile file = find(value.as<InputFile>().path, companions);
      for (const Digest& content : file.contents) hasher.add(content);
      files.insert(files.end(), file.stamps.begin(), file.stamps.end());
    } else {
      if (!is_literal(value.type()))
        throw Error(fmt::format("a {} in memory has no cache key", value.type().name));
      hasher.add(to_text(value));
    }
    return hasher.digest();
  }

 private:
  [[nodiscard]] KnownFile find(const std::filesystem::path& path,
                               const FindCompanions& companions) const {
    if (to_recall_ != nullptr && to_recall_->contains(path)) return to_recall_->at(path);
    KnownFile file;
    Hasher hasher;
    hash_file(path, companions, hasher, file.stamps);
    file.contents = {hasher.digest()};
    if (to_note_ != nullptr && (*to_note_)[path].contents.insert(hasher.digest()).second) {
      std::vector<FileStamp>& stamps = (*to_note_)[path].stamps;
      stamps.insert(stamps.end(), file.stamps.begin(), file.stamps.end());
    }
    return file;
  }

  void hash_file(const std::filesystem::path& path, const FindCompanions& companions,
                 Hasher& hasher, std::vector<FileStamp>& files) const {
    files.emplace_back(path);
    hasher.add(extension_of(path));
    std::vector<std::filesystem::path> others;
    try {
      const FileReader file(path);
      const bool is_huge = may_be_huge_ != nullptr && may_be_huge_(path);
      const std::size_t searched = is_huge ? companions_within : file.size();
      const FileContent start = file.read(0, companions ? searched : 0);
      hasher.add(digest_of_content(file, start.view()));
      if (companions) others = companions(path, start.view());
    } catch (const Cancelled&) {
      throw;
    } catch (const Error&) {
      hasher.add(Digest{});  // Whether that is a failure is for the node to say.
    }
    for (const std::filesystem::path& other : others) hash_file(other, {}, hasher, files);
  }

  KnownFiles* to_note_;
  const KnownFiles* to_recall_;
  FileTest may_be_huge_;
};

Digest key_by_gist(const Digest& code, const Gist& gist, std::vector<Digest> inputs) {
  inputs[gist.input] = Hasher().add(gist.text).digest();
  Hasher hasher;
  hasher.add(code).add(gist.output);
  for (const Digest& input : inputs) hasher.add(input);
  return hasher.digest();
}

/// Computes the keys of one block's slots, in the order of its steps.
class BlockKeys {
 public:
  /// `values` is empty, or holds by slot those that a round starts with.
  BlockKeys(const Block& block, const ValueKeys& constants, std::size_t depth,
            std::span<const Value> values = {})
      : block_(&block),
        constants_(&constants),
        depth_(depth),
        values_(values),
        keys_(block.slots.size()),
        sources_(block.slots.size()) {}

  Keys of_all_steps() {
    Keys keys;
    for (const Step& step : block_->steps)
      keys.steps.push_back(key_of(step, keys.files.emplace_back()));
    keys.slots = keys_;
    return keys;
  }

 private:
  [[nodiscard]] const Value& known(SlotId slot) const {
    return !values_.empty() && values_[slot] ? values_[slot] : block_->slots[slot].constant;
  }

  /// Also sets the keys of the step's outputs.
  StepKey key_of(const Step& step, std::vector<FileStamp>& files) {
    StepKey result{.name = step.name};
    Hasher hasher;
    hasher.add(build_identity()).add(key_variant()).add(step.type);
    if (const NodeType* node = step.node) {
      hasher.add(node->plugin).add(static_cast<std::uint64_t>(node->version));
      if (node->revision) hasher.add(node->revision());
    }
    // Where a choice is settled, its other cases do not count.
    const bool settled = step.choice && known(step.inputs[0].slot);
    const std::size_t chosen = settled ? step.case_for(known(step.inputs[0].slot)) : 0;
    std::vector<Digest> inputs;
    for (std::size_t i = 0; i < step.inputs.size(); ++i) {
      const Operand& input = step.inputs[i];
      if (chosen != 0 && i != chosen) continue;
      Fact fact{.label = input.name, .text = "nothing"};
      if (input.slot != no_slot) fact = fact_of(input.name, input.slot, files);
      const bool name_counts =
          step.choice || (step.node != nullptr && i >= step.node->inputs.size());
      inputs.push_back(Hasher()
                           .add(fact.digest)
                           .add(input.convert != nullptr ? 1U : 0U)
                           .add(name_counts ? input.name : "")
                           .digest());
      if (fact.label.empty()) fact.label = fact.text;
      result.facts.push_back(std::move(fact));
    }
    const Digest code = hasher.digest();
    if (step.loop) {
      hasher.add(key_of_loop(step, inputs, result.facts, files));
    } else {
      for (const Digest& input : inputs) hasher.add(input);
    }
    // The same inputs may be converted to different types.
    for (const Result& output : step.outputs) hasher.add(block_->slots[output.slot].type->name);
    result.key = hasher.digest();
    for (std::size_t port = 0; port < step.outputs.size(); ++port) {
      keys_[step.outputs[port].slot] = Hasher().add(result.key).add(port).digest();
      sources_[step.outputs[port].slot] = step.name;
    }
    for (const Gist& gist : step.gists)
      keys_[step.outputs[gist.output].slot] = key_by_gist(code, gist, inputs);
    return result;
  }

  Fact fact_of(const std::string& label, SlotId id, std::vector<FileStamp>& files) const {
    const Value& value = known(id);
    if (!value) return {Fact::Kind::wire, label, sources_[id], keys_[id]};
    const bool is_file = &innermost(value.type()) == &type_of<InputFile>();
    return {is_file ? Fact::Kind::file : Fact::Kind::setting, label,
            values_.empty() ? to_text(value) : "",
            constants_->of(value, block_->slots[id].companions, files)};
  }

  /// A loop's variables get stand-in keys, from which its body's keys follow as anywhere else.
  Digest key_of_loop(const Step& step, const std::vector<Digest>& inputs, std::vector<Fact>& facts,
                     std::vector<FileStamp>& files) const {
    const Loop& loop = *step.loop;
    BlockKeys body(loop.body, *constants_, depth_ + 1);
    Hasher hasher;
    hasher.add(loop.collected.size());
    std::uint64_t variables = 0;
    for (std::size_t i = 0; i < inputs.size(); ++i) {
      const Loop::Binding& binding = loop.bindings[i];
      Digest key = inputs[i];
      if (binding.role != Loop::Binding::Role::capture) {
        hasher.add(static_cast<std::uint64_t>(binding.role)).add(binding.axis).add(inputs[i]);
        key = Hasher().add("variable").add(depth_).add(variables++).digest();
      }
      if (binding.inner != no_slot) body.keys_[binding.inner] = key;
    }
    for (std::size_t i = 0; i < loop.body.steps.size(); ++i) {
      if (!loop.needed[i]) continue;
      const StepKey inner = body.key_of(loop.body.steps[i], files);
      for (Fact fact : inner.facts) {
        fact.label = inner.name.substr(step.name.size() + 1) + "." + fact.label;
        if (fact.kind != Fact::Kind::wire) facts.push_back(std::move(fact));
      }
    }
    for (const SlotId slot : loop.round_results()) hasher.add(body.fact_of("", slot, files).digest);
    return hasher.digest();
  }

  const Block* block_;
  const ValueKeys* constants_;
  std::size_t depth_;
  std::span<const Value> values_;
  std::vector<Digest> keys_;
  std::vector<std::string> sources_;
};

}  // namespace

FileStamp::FileStamp(std::filesystem::path path) : path_(std::move(path)) {
  struct stat status{};
  if (stat(path_.c_str(), &status) != 0) return;
  // Unlike the time of modification, the time of the last change cannot be set back.
  state_ = {static_cast<std::int64_t>(status.st_ino), status.st_size, status.st_ctim.tv_sec,
            status.st_ctim.tv_nsec};
}

Keys compute_keys(const Plan& plan, FileTest may_be_huge) {
  const auto files = std::make_shared<KnownFiles>();
  const ValueKeys constants(files.get(), nullptr, may_be_huge);
  Keys keys = BlockKeys(plan.top, constants, 0).of_all_steps();
  keys.known_files = files;
  return keys;
}

Keys compute_round_keys(const Block& body, std::span<const Value> values, const Keys& outer) {
  const ValueKeys constants(nullptr, outer.known_files.get());
  Keys keys = BlockKeys(body, constants, 0, values).of_all_steps();
  keys.known_files = outer.known_files;
  return keys;
}

void set_key_variant(std::string variant) {
  key_variant() = std::move(variant);
}

}  // namespace facetflow::internal
