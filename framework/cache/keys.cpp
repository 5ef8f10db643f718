#include "facetflow/framework/cache/keys.h"

#include <sys/stat.h>

#include "facetflow/framework/support/files.h"

namespace facetflow::internal {
namespace {

/// Computes the keys of one block's slots, in the order of its steps.
class BlockKeys {
 public:
  BlockKeys(const Block& block, std::size_t depth)
      : block_(&block), depth_(depth), keys_(block.slots.size()), sources_(block.slots.size()) {}

  /// Also sets the keys of the step's outputs.
  StepKey key_of(const Step& step, std::vector<FileStamp>& files) {
    StepKey result{.name = step.name};
    Hasher hasher;
    hasher.add(FACETFLOW_VERSION).add(step.type);
    if (step.node != nullptr) hasher.add(static_cast<std::uint64_t>(step.node->version));
    std::vector<Digest> inputs;
    for (const Operand& input : step.inputs) {
      Fact fact{.label = input.name, .text = "nothing"};
      if (input.slot != no_slot) fact = fact_of(input.name, input.slot, files);
      inputs.push_back(Hasher().add(fact.digest).add(input.as_number ? 1U : 0U).digest());
      if (fact.label.empty()) fact.label = fact.text;
      result.facts.push_back(std::move(fact));
    }
    if (step.loop) {
      hasher.add(key_of_loop(step, inputs, result.facts, files));
    } else {
      for (const Digest& input : inputs) hasher.add(input);
    }
    result.key = hasher.digest();
    for (std::size_t port = 0; port < step.outputs.size(); ++port) {
      keys_[step.outputs[port].slot] = Hasher().add(result.key).add(port).digest();
      sources_[step.outputs[port].slot] = step.name;
    }
    return result;
  }

 private:
  Fact fact_of(const std::string& label, SlotId id, std::vector<FileStamp>& files) const {
    const Slot& slot = block_->slots[id];
    if (!slot.constant) return {Fact::Kind::wire, label, sources_[id], keys_[id]};
    const bool is_file = &innermost(*slot.type) == &type_of<InputFile>();
    return {is_file ? Fact::Kind::file : Fact::Kind::setting, label, to_text(slot.constant),
            digest_of_constant(slot.constant, slot.companions, files)};
  }

  /// A loop's variables get stand-in keys, from which its body's keys follow as anywhere else.
  Digest key_of_loop(const Step& step, const std::vector<Digest>& inputs, std::vector<Fact>& facts,
                     std::vector<FileStamp>& files) const {
    const Loop& loop = *step.loop;
    BlockKeys body(loop.body, depth_ + 1);
    Hasher hasher;
    std::uint64_t variables = 0;
    for (std::size_t i = 0; i < inputs.size(); ++i) {
      const Loop::Binding& binding = loop.bindings[i];
      Digest key = inputs[i];
      if (binding.role != Loop::Binding::Role::capture) {
        hasher.add(static_cast<std::uint64_t>(binding.role)).add(inputs[i]);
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

  static Digest digest_of_constant(const Value& value, const FindCompanions& companions,
                                   std::vector<FileStamp>& files) {
    Hasher hasher;
    hasher.add(value.type().name);
    if (value.type().element != nullptr) {
      for (const Value& item : value.items())
        hasher.add(digest_of_constant(item, companions, files));
    } else if (value.is<InputFile>()) {
      hash_file(value.as<InputFile>().path, companions, hasher, files);
    } else {
      if (!is_literal(value.type()))
        throw Error(fmt::format("a {} in memory has no cache key", value.type().name));
      hasher.add(to_text(value));
    }
    return hasher.digest();
  }

  static void hash_file(const std::filesystem::path& path, const FindCompanions& companions,
                        Hasher& hasher, std::vector<FileStamp>& files) {
    files.emplace_back(path);
    hasher.add(extension_of(path));
    std::vector<std::filesystem::path> others;
    try {
      const FileContent content = read_file(path);
      hasher.add(content.view());
      if (companions) others = companions(path, content.view());
    } catch (const Error&) {
      hasher.add(Digest{});  // Whether that is a failure is for the node to say.
    }
    for (const std::filesystem::path& other : others) hash_file(other, {}, hasher, files);
  }

  const Block* block_;
  std::size_t depth_;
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

Keys compute_keys(const Plan& plan) {
  Keys keys;
  BlockKeys top(plan.top, 0);
  for (const Step& step : plan.top.steps) {
    keys.steps.push_back(top.key_of(step, keys.files.emplace_back()));
  }
  return keys;
}

}  // namespace facetflow::internal
