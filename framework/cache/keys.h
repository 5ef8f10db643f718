#pragma once

#include <array>
#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "facetflow/framework/digest.h"
#include "facetflow/framework/graph/plan/plan.h"

namespace facetflow::internal {

/// One of the things that a step's key was made from, kept to tell the user what changed.
struct Fact {
  enum class Kind : std::uint8_t { setting, file, wire };

  Kind kind = Kind::setting;
  std::string label;
  std::string text;
  Digest digest;

  static void members(auto& self, auto& archive) {
    archive(self.kind, self.label, self.text, self.digest);
  }
};

struct StepKey {
  std::string name;
  Digest key;
  std::vector<Fact> facts;

  static void members(auto& self, auto& archive) { archive(self.name, self.key, self.facts); }
};

/// The state of an input file when it was hashed.
class FileStamp {
 public:
  explicit FileStamp(std::filesystem::path path);

  [[nodiscard]] bool unchanged() const { return state_ == FileStamp(path_).state_; }
  [[nodiscard]] const std::filesystem::path& path() const { return path_; }

 private:
  std::filesystem::path path_;
  std::array<std::int64_t, 4> state_{};
};

/// The input files as they were when a run began.
struct KnownFile {
  std::set<Digest> contents;  ///< One for each way of finding its companions.
  std::vector<FileStamp> stamps;
};
using KnownFiles = std::map<std::filesystem::path, KnownFile>;

/// The keys of one run of a block.
struct Keys {
  std::vector<StepKey> steps;                 ///< One for each step,
  std::vector<std::vector<FileStamp>> files;  ///< and the files that it reads.
  std::vector<Digest> slots;                  ///< For the steps' outputs.
  std::shared_ptr<const KnownFiles> known_files;
};

/// How many bytes at the start of a huge file are searched for the names of its companions.
inline constexpr std::size_t companions_within = std::size_t{4} << 20U;

using FileTest = bool (*)(const std::filesystem::path&);

/// The cache key of every top-level step: a hash of its type, code, parameters and inputs' keys.
/// Names do not count, and input files count by content and extension only. This reads those files.
/// Of one that `may_be_huge`, only the start is searched for its companions.
Keys compute_keys(const Plan& plan, FileTest may_be_huge = nullptr);

/// The same for one round of a loop, which has put `values` in the slots of its `body`.
Keys compute_round_keys(const Block& body, std::span<const Value> values, const Keys& outer);

/// Makes `variant` part of every key from now on, for a process that has been told to compute in
/// another way than it would. Call it before there are other threads.
void set_key_variant(std::string variant);

}  // namespace facetflow::internal
