#include "tools/command/viewer/session.h"

#include <algorithm>

#include "facetflow/framework/graph/document/loader.h"
#include "facetflow/framework/support/text.h"
#include "tools/command/editor/relocate.h"

namespace facetflow::viewer {
namespace {

using editor::GraphFile;
using editor::Project;

internal::Request checking(const Settings& settings) {
  internal::Request request{.to_run = false};
  for (const auto& [name, value] : settings) request.arguments.push_back({name, value});
  return request;
}

}  // namespace

Session::Session(const Registry& registry, const internal::Request& launch,
                 const editor::Folders& folders, const std::filesystem::path& scratch)
    : project(registry, folders), choices(launch.arguments, scratch), folders_(&folders) {
  project.open(launch.graph);
  take_note();
  const internal::Findings given =
      project.examine({.arguments = launch.arguments, .to_run = false});
  std::vector<internal::Diagnostic> mistakes = given.mistakes;
  std::erase_if(mistakes, [](const internal::Diagnostic& mistake) {
    return !mistake.where.origin ||
           mistake.where.origin->kind != internal::Origin::Kind::command_line;
  });
  // An argument may be for a part of the graph that is broken.
  if (!mistakes.empty() && mistakes.size() == given.mistakes.size())
    throw internal::GraphError(mistakes);
  for (const std::filesystem::path& input : given.plan.files<InputFile>()) {
    std::error_code ignored;
    if (std::ranges::count(launch.arguments, input.string(), &internal::Argument::value) > 0 &&
        !exists(input, ignored))
      throw Error(input.string() + " does not exist");
  }
  choices.check_output();
}

void Session::take_note() {
  ++revision_;
  findings_.reset();
  // While the text cannot be read, the controls stay as they were.
  const editor::Analysis& root = project.analysis(Project::root);
  if (root.wiring) choices.take_interface(root.findings.plan);
}

const internal::Findings& Session::findings() {
  const editor::Analysis& root = project.analysis(Project::root);
  if (choices.settings().empty() || !root.wiring) return root.findings;
  if (!findings_) findings_ = project.examine(checking(choices.settings()));
  return *findings_;
}

void Session::change(const std::function<void()>& action, const std::string& gesture) {
  using namespace std::chrono_literals;
  constexpr std::size_t most_steps = 500;
  Moment before{project.texts(), choices};
  try {
    action();
  } catch (...) {
    project.restore(before.texts);
    choices = before.choices;
    throw;
  }
  take_note();
  note_changed_files(before.texts, edited_in_);
  if (before.texts == project.texts() && before.choices == choices) return;
  const auto now = std::chrono::steady_clock::now();
  if (gesture.empty() || gesture != gesture_ || now - gesture_time_ > 1s)
    past_.push_back(std::move(before));
  if (past_.size() > most_steps) past_.erase(past_.begin());
  future_.clear();
  gesture_ = gesture;
  gesture_time_ = now;
}

bool Session::travel(std::vector<Moment>& from, std::vector<Moment>& to) {
  if (from.empty()) return false;
  to.push_back({project.texts(), choices});
  project.restore(from.back().texts);
  choices = from.back().choices;
  from.pop_back();
  gesture_.clear();
  take_note();
  note_changed_files(to.back().texts, edited_in_);
  return true;
}

void Session::open(const std::function<void()>& load) {
  load();
  choices.start_anew(project.analysis(Project::root).findings.plan);
  past_.clear();
  future_.clear();
  gesture_.clear();
  take_note();
  opened_in_ = revision_;
}

void Session::type(const std::string& file, const std::string& text, std::size_t seen) {
  if (seen < std::max(edited_in_[file], opened_in_))
    throw Error("the text had just changed, so that what was typed into the old one is dropped");
  const auto replace = [&](GraphFile& own) {
    own.text = text;
    if (seen < reloaded_in_[file]) own.note_conflict();
  };
  const std::size_t edited = edited_in_[file];
  change([&] { project.change(file, replace); }, "text " + file);
  edited_in_[file] = edited;
}

void Session::note_changed_files(const Project::Texts& before, Revisions& revisions) const {
  for (const auto& [key, text] : project.texts()) {
    if (before.contains(key) && before.at(key) != text) revisions[key] = revision_;
  }
}

void Session::set_parameter(const std::string& name, const std::string& value) {
  choices.set(name, value);
  const auto count_mistakes = [&](Settings more) {
    more.merge(choices.settings());
    return project.examine(checking(more)).mistakes.size();
  };
  for (const auto& [other, text] :
       editor::matching_lengths(choices.params(), choices.settings(), name, count_mistakes))
    choices.set(other, text);
}

bool Session::follow_disk() {
  const Project::Texts before = project.texts();
  if (!project.follow_disk()) return false;
  const bool was_read = project.texts() != before;
  if (was_read) {
    past_.push_back({before, choices});
    future_.clear();
    gesture_.clear();
  }
  take_note();
  note_changed_files(before, reloaded_in_);
  return true;
}

Json Session::save_graph(const std::string& place, const std::vector<std::string>& confirmed) {
  std::vector<std::pair<std::string, std::filesystem::path>> places;
  // The root comes last, so that it never names a file that could not be written.
  std::vector<std::string> keys = project.edited_keys();
  std::erase(keys, Project::root);
  keys.emplace_back(Project::root);
  for (const std::string& key : keys) {
    const GraphFile& file = project.file(key);
    const std::filesystem::path own =
        key == Project::root && !place.empty() ? editor::shortest_name(place) : file.path();
    if (!internal::is_graph_file(own) && own != file.path())
      throw Error("a graph's name must end in .yaml");
    if (own.empty()) throw Error("the graph has no name yet");
    if (key == Project::root && project.keys_in_use().contains(internal::identity_of(own).string()))
      throw Error(own.string() + " is part of this graph; choose another name");
    folders_->check(own, editor::Access::write);
    if (file.would_overwrite(own) && std::ranges::count(confirmed, own.string()) == 0)
      return {{"exists", own.string()}};
    places.emplace_back(key, own);
  }
  const Project::Texts before = project.texts();
  const std::filesystem::path from = project.file(Project::root).path().parent_path();
  const std::filesystem::path to = places.back().second.parent_path();
  Json answer{{"wrote", Json::array()}};
  try {
    if (const editor::Wiring* wiring = project.analysis(Project::root).wiring.get()) {
      const std::string text = relocated(*wiring, from, to);
      project.change(Project::root, [&](GraphFile& file) { file.text = text; });
    }
    for (const auto& entry : places) {
      project.change(entry.first, [&](GraphFile& file) { file.save(entry.second); });
      answer["wrote"].push_back(entry.second.string());
    }
  } catch (const Error&) {
    project.restore(before);
    throw;
  }
  take_note();
  note_changed_files(before, edited_in_);
  if (project.file(Project::root).text != before.at(Project::root)) {
    past_ = future_ = {};  // Earlier texts have paths that start from the old folder.
    answer["remark"] = "Its relative paths now start from its new folder, so Undo starts anew.";
  } else if (!project.analysis(Project::root).wiring && editor::relocated("x", from, to) != "x") {
    answer["remark"] = "It is not valid YAML, so any relative paths in it were not rewritten.";
  }
  return answer;
}

Json Session::describe() {
  const GraphFile& root = project.file(Project::root);
  std::vector<std::string> edited;
  std::vector<std::string> conflicts;
  for (const std::string& key : project.edited_keys()) {
    edited.push_back(project.file(key).name());
    if (project.file(key).has_conflict()) conflicts.push_back(project.file(key).name());
  }
  return {{"revision", revision_},
          {"opening", opened_in_},
          {"graph", root.name()},
          {"description", project.analysis(Project::root).findings.plan.description},
          {"hasPlace", !root.path().empty()},
          {"isStandard",
           root.path().empty() && project.registry().catalog().graphs.contains(root.name())},
          {"edited", edited},
          {"conflicts", conflicts},
          {"canUndo", !past_.empty()},
          {"canRedo", !future_.empty()},
          {"parameters", choices.describe_parameters()},
          {"files", choices.describe_files()},
          {"hasPainting", choices.has_painting()},
          {"hints", choices.hints()}};
}

}  // namespace facetflow::viewer
