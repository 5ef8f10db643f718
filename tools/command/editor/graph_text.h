#pragma once

#include <vector>

#include "tools/command/editor/spelling.h"

namespace facetflow::editor {

/// The keys that lead to a value; in a list, the numbers from 0.
using Path = std::vector<std::string>;

inline Path operator/(Path path, std::string key) {
  path.push_back(std::move(key));
  return path;
}

/// Null if there is none.
const Yaml* find(const Yaml& root, const Path& path);

/// Whether `offset` lies in a map's entry, from its key to the end of its value.
bool holds(const Yaml& entry, std::size_t offset);

/// Places, each with its new value.
using Rewrites = std::vector<std::pair<Path, std::string>>;

/// A graph file's text, with LF for line ends. Each change is a splice that leaves all other text
/// as it is. It throws an Error, and changes nothing, if it would change other values too, as
/// through an anchor.
class GraphText {
 public:
  /// @throws Error unless it is a valid YAML map.
  explicit GraphText(std::string text);
  GraphText(std::string text, Yaml root) : text_(std::move(text)), root_(std::move(root)) {}

  [[nodiscard]] const std::string& text() const { return text_; }
  [[nodiscard]] const Yaml* find(const Path& path) const { return editor::find(root_, path); }

  /// `value` is YAML on one line. Maps on the way are made, and a list grows by one at its end.
  void set(const Path& path, const std::string& value);
  /// The same for many. Those that are there already take one parse in all.
  void set(const Rewrites& values);

  void erase(const Path& path);
  void rename(const Path& path, const std::string& key);

  /// A map's entry as lines that are not indented, with the comments above and beside it.
  [[nodiscard]] std::string lines_of(const Path& path) const;
  /// Erases what lines_of gives.
  void cut(const Path& path);
  /// Adds such lines to a map: after the entry `after` if there is one, or else at the end.
  void insert(const Path& map, const std::string& lines, const std::string& after = "");

 private:
  struct Splice {
    std::size_t begin;
    std::size_t end;
    std::string text;
  };

  [[nodiscard]] const Yaml& own(const Path& path) const;
  [[nodiscard]] bool is_flow(const Yaml& collection) const;
  [[nodiscard]] bool is_within_flow(const Path& path) const;
  [[nodiscard]] std::size_t line_begin(std::size_t offset) const;
  [[nodiscard]] std::size_t line_end(std::size_t offset) const;
  [[nodiscard]] std::size_t begin_of_comments(const Yaml& entry) const;
  [[nodiscard]] Splice replacement(const Yaml& old, const std::string& value) const;
  [[nodiscard]] Splice after_line(std::size_t offset, const std::string& lines) const;
  [[nodiscard]] Splice into_flow(const Yaml& collection, const Yaml* after,
                                 const std::string& item) const;
  [[nodiscard]] Splice out_of_flow(const Yaml& collection, const Yaml& item) const;
  void set_items(const Path& path, const Yaml& items);
  void append(const Path& list, const std::string& value);
  void commit(std::vector<Splice> splices, const std::vector<Path>& changed);

  std::string text_;
  Yaml root_;
};

}  // namespace facetflow::editor
