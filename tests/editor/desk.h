#pragma once

#include "facetflow/nodes/standard.h"
#include "tests/support/scratch.h"
#include "tools/command/editor/runnable.h"
#include "tools/command/viewer/actions.h"
#include "tools/command/viewer/board.h"

namespace facetflow::test {

using viewer::Json;

/// An editor's session on graph.yaml in a scratch folder, driven as the page drives it.
class Desk {
 public:
  Desk() { folders.add(scratch.path()); }

  static const Registry& registry() {
    static const Registry standard = standard_registry();
    return standard;
  }

  void open(const std::string& yaml) {
    session = std::make_unique<viewer::Session>(
        registry(), internal::Request{.graph = scratch.write("graph.yaml", yaml).string()}, folders,
        scratch.path());
  }

  /// A graph with an input and these lines.
  void start(const std::string& lines) { open("version: 1\ninputs: {input: mesh}\n" + lines); }

  /// The refusal, or "(no error)".
  std::string refusal(const Json& action) {
    return error_of([&] { answer = act(*session, action); });
  }

  /// The lines after the first two, once this is done.
  std::string after(const Json& action) {
    answer = act(*session, action);
    return text().substr(text().find('\n', text().find('\n') + 1) + 1);
  }

  [[nodiscard]] const std::string& text() const {
    return session->project.file(editor::Project::root).text;
  }

  /// With a name for each input that is needed.
  [[nodiscard]] editor::Runnable runnable() const {
    std::vector<internal::Argument> arguments = session->choices.arguments(false);
    for (const internal::Terminal& input : session->findings().plan.inputs) {
      if (input.required && input.type != "selection")
        arguments.push_back({input.name, (scratch / "in.ply").string()});
    }
    return runnable_part(session->project, arguments);
  }

  Scratch scratch;
  editor::Folders folders;
  std::unique_ptr<viewer::Session> session;
  Json answer;
};

}  // namespace facetflow::test
