#pragma once

#include <filesystem>
#include <map>
#include <optional>
#include <string>

#include "facetflow/framework/cache/keys.h"

namespace facetflow::editor {

/// A graph's text while it is edited, and what the disk has of it.
class GraphFile {
 public:
  /// One that has no place yet. It counts as saved until its text changes.
  GraphFile(std::string name, const std::string& content);
  /// One that is to be made at `path`, or with load() to be read from there.
  explicit GraphFile(const std::filesystem::path& path);

  std::string text;  ///< In UTF-8, with LF for line ends. The file keeps its own line ends.

  [[nodiscard]] const std::string& name() const { return name_; }
  /// Empty if it has no place.
  [[nodiscard]] const std::filesystem::path& path() const { return stamp_.path(); }
  [[nodiscard]] bool is_edited() const { return text != clean_ || is_gone_; }
  /// Whether it has never been on the disk.
  [[nodiscard]] bool is_new() const { return !bytes_; }
  /// Whether the disk has changed under edits that are not saved.
  [[nodiscard]] bool has_conflict() const { return has_conflict_; }
  void note_conflict() { has_conflict_ = true; }

  /// Takes the disk's text in place of its own. @throws Error
  void load();
  /// Loads a change on the disk, unless that would lose edits. Says whether there was one.
  bool follow_disk();
  /// Ends a conflict in favour of the edits.
  void keep_edits();

  /// Whether saving at `place` would replace anything that has not been loaded.
  [[nodiscard]] bool would_overwrite(const std::filesystem::path& place) const;
  /// It has that place from then on. @throws Error
  void save(const std::filesystem::path& place);

 private:
  std::string decode(std::string_view bytes);
  [[nodiscard]] std::string encode() const;

  std::string name_;
  std::string clean_;                 ///< The text as it was opened or saved.
  std::optional<std::string> bytes_;  ///< What the disk had then.
  internal::FileStamp stamp_;
  bool has_mark_ = false;
  /// Each line that was read, with its end.
  std::multimap<std::string, std::string> line_ends_;
  std::string usual_end_ = "\n";
  bool has_conflict_ = false;
  bool is_gone_ = false;  ///< From the disk.
};

}  // namespace facetflow::editor
