#include "tools/command/viewer/actions.h"

#include <fmt/format.h>

#include "facetflow/framework/graph/document/bounds.h"
#include "facetflow/framework/support/text.h"
#include "tools/command/editor/adding.h"
#include "tools/command/editor/regroup.h"
#include "tools/command/editor/relocate.h"

namespace facetflow::viewer {
namespace {

using editor::Box;
using editor::Edit;
using editor::Project;

/// One request of the page.
class Action {
 public:
  Action(Session& session, const Json& request) : session_(&session), request_(&request) {}

  Json perform() {
    const std::string name = text("do");
    if (name == "undo" || name == "redo") {
      if (!(name == "undo" ? session_->undo() : session_->redo()))
        answer_["remark"] = "There is nothing to " + name + ".";
    } else if (name == "open") {
      open();
    } else if (name == "save") {
      return session_->save_graph(text("name"),
                                  request_->value("confirmed", std::vector<std::string>()));
    } else if (name == "type") {
      session_->type(text("file"), text("text"), request_->value("seen", std::size_t{0}));
    } else {
      // What a slider sends is one step, however many values that is.
      const bool is_setting = name == "set" || name == "parameter";
      session_->change([&] { change(name); }, is_setting && request_->value("slides", false)
                                                  ? text("box") + " " + text("name")
                                                  : "");
    }
    return std::move(answer_);
  }

 private:
  [[nodiscard]] std::string text(const char* key) const { return request_->value(key, ""); }
  [[nodiscard]] Project& project() const { return session_->project; }

  /// A file that was picked from a list is to be named from the folder of the graph that names it.
  [[nodiscard]] std::string text_in(const std::string& file, const char* key) const {
    return request_->value("isPicked", false)
               ? editor::relocated(editor::shortest_name(text(key)).string(), "",
                                   project().file(file).path().parent_path())
               : text(key);
  }

  void open() {
    const std::string name = text("name");
    session_->open([&] {
      if (!name.empty() && session_->folders().is_own(name) &&
          !project().registry().catalog().graphs.contains(name) &&
          std::filesystem::path(name).is_absolute()) {
        // It was dropped on the page, and where it came from is not known.
        project().open(std::filesystem::path(name).filename().string(),
                       std::string(internal::read_file(name, internal::bounds::file_bytes).view()));
      } else {
        project().open(name);
      }
    });
  }

  void change(const std::string& name) {
    Choices& choices = session_->choices;
    if (name == "parameter") {
      session_->set_parameter(text("name"), text("value"));
    } else if (name == "input") {
      choose_input();
    } else if (name == "output") {
      session_->folders().check(text("value"), editor::Access::write);
      choices.name_output(text("name"), text("value"));
      choices.check_output();
    } else if (name == "settle") {
      settle_conflicts(request_->value("keep", false));
    } else {
      edit(name);
    }
  }

  void choose_input() {
    const std::string input = text("name").empty() ? session_->choices.mesh_input() : text("name");
    if (input.empty())
      throw Error("this graph has no input for a mesh; add one, or open another graph");
    session_->folders().check(text("value"), editor::Access::read);
    session_->choices.set(input, text("value"));
    session_->choices.check_output();
  }

  void settle_conflicts(bool keeps_edits) {
    for (const std::string& key : project().edited_keys()) {
      if (project().file(key).has_conflict())
        project().change(key,
                         keeps_edits ? &editor::GraphFile::keep_edits : &editor::GraphFile::load);
    }
  }

  [[nodiscard]] Edit start_edit(const std::string& file, const Box* loop) const {
    const editor::Wiring* wiring = project().analysis(file).wiring.get();
    if (wiring == nullptr) throw Error("the text is not valid YAML; mend it first");
    return {*wiring, loop};
  }

  [[nodiscard]] editor::Place place() const {
    const auto scope = request_->value("scope", std::vector<std::string>());
    editor::Place found = project().place(scope);
    if (found.scope != scope && project().analysis(found.file).wiring)
      throw Error("that part of the graph is gone");
    return found;
  }

  [[nodiscard]] editor::Attachment attachment(const Edit& edit) const {
    editor::Attachment at;
    if (!text("from").empty()) at.from = edit.source(text("from"));
    if (!text("after").empty()) at.after = &edit.box(text("after"));
    if (!text("port").empty()) {
      at.user = &edit.box(text("box"));
      at.port = &at.user->port(text("port"));
    }
    return at;
  }

  /// Only as ordinary nodes can those of `moves` go, or be followed by others. Gives the remark.
  [[nodiscard]] std::string write_out_wrapper_for(const std::string& name) const {
    if (name != "remove" && name != "add") return {};
    const editor::Place where = place();
    Edit edit = start_edit(where.file, where.loop);
    const auto is_wrapper = [&](const std::string& id) { return box_in(edit, id).is_wrapper; };
    const bool is_needed =
        name == "add"
            ? would_follow_wrapper(edit, text_in(where.file, "type"), attachment(edit))
            : std::ranges::any_of(request_->value("boxes", std::vector<std::string>()), is_wrapper);
    if (is_needed) {
      write_out_wrapper(edit);
      project().apply(where.file, edit);
    }
    return edit.remark;
  }

  void edit(const std::string& name) {
    const std::string remark = write_out_wrapper_for(name);
    const editor::Place where = place();
    Edit edit = start_edit(where.file, where.loop);
    edit.remark = remark;
    if (name == "rename") {
      rename(edit, where);
    } else if (name == "set") {
      set(edit, where);
    } else {
      if (!wire(name, edit, where)) rearrange(name, edit, where);
      project().apply(where.file, edit);
    }
    if (!edit.selected.empty()) answer_["selected"] = edit.selected;
    if (!edit.remark.empty()) answer_["remark"] = edit.remark;
  }

  /// A parameter belongs to the whole file, from any of its loops.
  [[nodiscard]] static const Box& box_in(const Edit& edit, const std::string& id) {
    return edit.wiring->box(id.starts_with("param:") ? nullptr : edit.loop, id);
  }

  /// False if that is no such action.
  bool wire(const std::string& name, Edit& edit, const editor::Place& where) const {
    const editor::Attachment at = attachment(edit);
    if (name == "add") {
      add_node(edit, text_in(where.file, "type"), at);
    } else if (name == "add input") {
      add_input(edit, text("type"), at);
    } else if (name == "add output") {
      add_output(edit, at);
    } else if (name == "connect" && at.port != nullptr && at.from.box != nullptr) {
      // The end of a wire may have been picked up from another port.
      connect(edit, *at.user, *at.port, at.from);
      if (!text("oldPort").empty())
        disconnect(edit, edit.box(text("oldBox")), edit.box(text("oldBox")).port(text("oldPort")));
    } else if (name == "disconnect" && at.port != nullptr) {
      disconnect(edit, *at.user, *at.port);
    } else if (name == "insert" && at.port != nullptr) {
      insert_node(edit, edit.box(text("node")), *at.user, *at.port);
    } else {
      return false;
    }
    return true;
  }

  void rearrange(const std::string& name, Edit& edit, const editor::Place& where) const {
    editor::Boxes boxes;
    for (const std::string& id : request_->value("boxes", std::vector<std::string>()))
      boxes.push_back(&box_in(edit, id));
    if (name == "remove") {
      remove_boxes(edit, boxes);
    } else if (name == "bypass") {
      toggle_bypass(edit, boxes);
    } else if (name == "paste") {
      paste_nodes(edit, text("text"), project().registry().catalog());
    } else if (name == "group") {
      group_nodes(edit, boxes, text("name"));
    } else if (name == "loop") {
      wrap_in_loop(edit, boxes);
    } else if (name == "promote") {
      promote_setting(edit, edit.box(text("box")), text("name"));
    } else if (name == "default") {
      make_default(edit);
    } else if (name == "detach") {
      const Box& node = edit.box(text("box"));
      const std::optional<std::string> key = project().key_of_type(where.file, node.type);
      if (!key || !Project::is_standard(*key))
        throw Error(internal::in_quotes(node.name) + " is no standard graph");
      detach_node(edit, node, text("name"), project().file(*key).text);
    } else {
      throw Error("there is no action " + internal::in_quotes(name));
    }
  }

  void make_default(Edit& edit) const {
    Choices& choices = session_->choices;
    const auto param = std::ranges::find(choices.params(), text("name"), &internal::Terminal::name);
    if (!choices.settings().contains(text("name")))
      throw Error(internal::in_quotes(text("name")) + " is not set");
    std::string value = choices.settings().at(param->name);
    if (editor::is_file(editor::types_of(*param)))
      value = editor::relocated(value, "", project().file(Project::root).path().parent_path());
    set_default(edit, *param, value);
    choices.forget(param->name);
  }

  void rename(Edit& edit, const editor::Place& where) const {
    const Box& box = box_in(edit, text("box"));
    rename_box(edit, box, text("name"));
    const bool is_interface = box.loop == nullptr && box.kind != Box::Kind::node;
    std::map<std::string, Edit> users;
    for (const std::string& key : std::set(project().keys_in_use())) {
      const editor::Wiring* wiring = project().analysis(key).wiring.get();
      if (wiring == nullptr || !is_interface) continue;
      for (const Box& node : wiring->boxes()) {
        if (node.kind != Box::Kind::node || project().key_of_type(key, node.type) != where.file)
          continue;
        follow_renaming(users.try_emplace(key, *wiring, nullptr).first->second, node, *edit.wiring,
                        box, text("name"));
      }
    }
    const editor::Wiring* root = project().analysis(Project::root).wiring.get();
    const Box* exposed = root != nullptr ? root->resolve(nullptr, "$" + box.name).box : nullptr;
    if (is_interface &&
        (where.file == Project::root || (exposed != nullptr && exposed->path.empty())))
      session_->choices.rename(box.name, text("name"));
    edit.keeps_meaning = users.empty();  // Otherwise only once all are made.
    for (const auto& [key, outer] : users) project().apply(key, outer);
    project().apply(where.file, edit);
  }

  void set(Edit& edit, const editor::Place& where) const {
    const Box& node = edit.box(text("box"));
    set_setting(edit, node, text("name"), text_in(where.file, "value"));
    if (node.signature != nullptr) {
      Settings given;
      for (const internal::Yaml& entry : edit.text.find(node.path)->items)
        given[entry.key] = editor::as_flow(entry);
      const auto with = [&](const Settings& more) {
        Edit trial = edit;
        for (const auto& [key, value] : more) set_setting(trial, node, key, value);
        return trial;
      };
      const auto count_mistakes = [&](const Settings& more) {
        return project()
            .examine({.to_run = false}, where.file, {{where.file, *with(more).text.find({})}})
            .mistakes.size();
      };
      edit = with(
          editor::matching_lengths(node.signature->params, given, text("name"), count_mistakes));
    }
    project().apply(where.file, edit);
  }

  Session* session_;
  const Json* request_;
  Json answer_ = Json::object();
};

}  // namespace

Json act(Session& session, const Json& request) {
  return Action(session, request).perform();
}

}  // namespace facetflow::viewer
