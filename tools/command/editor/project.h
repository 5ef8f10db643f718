#pragma once

#include "facetflow/framework/graph/compile.h"
#include "tools/command/editor/edit.h"
#include "tools/command/editor/folders.h"
#include "tools/command/editor/graph_file.h"

namespace facetflow::editor {

/// What is known of one graph by itself, with no settings given.
struct Analysis {
  internal::Findings findings;
  Signature signature;
  std::unique_ptr<Wiring> wiring;  ///< Null unless its text is a YAML map.
};

/// The graph or loop that a list of node names leads to.
struct Place {
  std::string file;  ///< Its key.
  const Box* loop = nullptr;
  std::string prefix;              ///< Of the names of that file's steps.
  std::vector<std::string> scope;  ///< As many of the names as could be followed.
};

/// The graph that is open, with the files that it includes. Each is known by a key. References
/// into it hold until it is next changed. It is for one thread at a time.
class Project {
 public:
  using Texts = std::map<std::string, std::string>;
  using Trees = std::map<std::string, Yaml>;

  static constexpr const char* root = "";

  /// Both must outlive it. It starts as a graph that hands its input on.
  Project(const Registry& registry, const Folders& folders);
  Project(const Project&) = delete;
  Project& operator=(const Project&) = delete;

  /// A standard graph, a file, or with an empty name a new graph. @throws Error
  void open(const std::string& name);
  /// A graph that has no place on the disk.
  void open(const std::string& name, const std::string& text);

  [[nodiscard]] const Registry& registry() const { return *registry_; }
  [[nodiscard]] const GraphFile& file(const std::string& key) const { return files_.at(key); }
  /// Whether it is a standard graph within another, and so cannot be changed.
  [[nodiscard]] static bool is_standard(const std::string& key) { return key.starts_with(':'); }
  /// The keys of the files that make up the graph now, without standard graphs.
  [[nodiscard]] const std::set<std::string>& keys_in_use();
  /// Those of the files that are not saved, even if the graph has ceased to name them.
  [[nodiscard]] std::vector<std::string> edited_keys() const;
  /// Of the graph that a node of this type in the file `key` stands for; nothing for any other.
  [[nodiscard]] std::optional<std::string> key_of_type(const std::string& key,
                                                       const std::string& type);
  /// Nothing for a place outside these files.
  [[nodiscard]] std::optional<std::string> key_of(const internal::Location& where) const;
  [[nodiscard]] Place place(const std::vector<std::string>& scope);

  const Analysis& analysis(const std::string& key);
  /// Of a type of node in the file `key`, or null.
  const Signature* signature(const std::string& key, const std::string& type);
  /// Compiles the graph `key`, with `trees` in place of those files' own. A file outside the
  /// folders is a mistake.
  internal::Findings examine(internal::Request request, const std::string& key = root,
                             const Trees& trees = {});
  /// `request`, made to read the graph `key` from here.
  internal::Request request_for(internal::Request request, const std::string& key,
                                const Trees& trees);

  [[nodiscard]] Texts texts() const;
  void restore(const Texts& texts);
  /// Makes an edit of the file `key` and checks it. @throws Error, and changes nothing, if the edit
  /// is to be refused.
  void apply(const std::string& key, const Edit& edit);

  /// Changes one file by `action`, as in loading or saving it.
  void change(const std::string& key, const std::function<void(GraphFile&)>& action);
  /// Says whether any file has changed on the disk.
  bool follow_disk();

 private:
  std::string load(const std::filesystem::path& file);
  std::optional<Yaml> parse(const std::string& key, internal::Diagnostics& diagnostics);
  std::vector<internal::Diagnostic> mistakes_without_options();
  void forget_analyses();

  const Registry* registry_;
  const Folders* folders_;
  std::map<std::string, GraphFile> files_;
  std::set<std::string> in_use_;
  std::vector<internal::FileStamp> missing_;  ///< Included files that could not be read.
  std::map<std::string, Analysis> analyses_;
  std::map<std::string, Signature> declared_;
  internal::ParsedFiles parsed_;
};

}  // namespace facetflow::editor
