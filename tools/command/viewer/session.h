#pragma once

#include <chrono>

#include "tools/command/editor/project.h"
#include "tools/command/viewer/choices.h"

namespace facetflow::viewer {

/// All that the user has done, and can undo: the graph's texts, and the choices for it. The page
/// keeps none of it, so it can be reloaded at any time. It is for one thread at a time.
class Session {
 public:
  /// `folders` must outlive it. @throws Error for mistakes in the arguments, but not in the graph.
  Session(const Registry& registry, const internal::Request& launch, const editor::Folders& folders,
          const std::filesystem::path& scratch);

  editor::Project project;
  Choices choices;

  /// Rises with each change.
  [[nodiscard]] std::size_t revision() const { return revision_; }
  /// Rises when another graph is opened.
  [[nodiscard]] std::size_t opening() const { return opened_in_; }
  [[nodiscard]] const editor::Folders& folders() const { return *folders_; }
  /// Of the graph with the parameters that are given.
  const internal::Findings& findings();

  /// Makes one step of the history. Steps with the same `gesture` in quick succession, as from a
  /// slider, are one. If `action` throws, nothing has changed.
  void change(const std::function<void()>& action, const std::string& gesture = "");
  /// These say whether there was a step.
  bool undo() { return travel(past_, future_); }
  bool redo() { return travel(future_, past_); }

  /// `load` opens another graph in the project. The history starts anew.
  void open(const std::function<void()>& load);
  /// Replaces a file's text, as it was typed when `seen` was the revision.
  /// @throws Error if another edit has come between.
  void type(const std::string& file, const std::string& text, std::size_t seen);
  /// With any lists that must be as long as it.
  void set_parameter(const std::string& name, const std::string& value);
  /// Says whether a graph file has changed on the disk.
  bool follow_disk();

  /// Writes the graph, at `place` unless that is empty, and the files that it includes and that are
  /// edited. Returns {"wrote": [names]}; or {"exists": name} with nothing written, if one would
  /// replace what the user has not seen, and is not among the `confirmed`. @throws Error
  Json save_graph(const std::string& place, const std::vector<std::string>& confirmed);

  /// The parts of the page's state that need no run.
  Json describe();

 private:
  struct Moment {
    editor::Project::Texts texts;
    Choices choices;
  };

  using Revisions = std::map<std::string, std::size_t>;

  void note_changed_files(const editor::Project::Texts& before, Revisions& revisions) const;
  bool travel(std::vector<Moment>& from, std::vector<Moment>& to);
  void take_note();

  const editor::Folders* folders_;
  std::vector<Moment> past_;
  std::vector<Moment> future_;
  std::string gesture_;
  std::chrono::steady_clock::time_point gesture_time_;
  std::size_t revision_ = 0;
  std::size_t opened_in_ = 0;
  Revisions edited_in_;    ///< When each file was last changed, other than by typing.
  Revisions reloaded_in_;  ///< When it was last read again.
  std::optional<internal::Findings> findings_;
};

}  // namespace facetflow::viewer
