#include "tools/command/editor/adding.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"

namespace facetflow::editor {
namespace {

/// The boxes in which the graph or the loop ends.
Boxes results_of(const Edit& edit) {
  Boxes ends;
  for (const Box& box : edit.wiring->boxes()) {
    const bool is_result = box.kind == Box::Kind::next || box.kind == Box::Kind::collect ||
                           (box.kind == Box::Kind::output && box.name == "output");
    if (box.loop == edit.loop && is_result) ends.push_back(&box);
  }
  return ends;
}

Source last_source(const Edit& edit, const Box* after) {
  if (after != nullptr && !after->outputs.empty()) return {after};
  for (const Box* end : results_of(edit)) {
    if (const Use* use = edit.wiring->use_at(*end, end->inputs.back())) return use->source;
  }
  for (const Box& box : edit.wiring->boxes()) {
    if (box.loop == edit.loop && box.kind == Box::Kind::input) return {&box};
  }
  return {};
}

/// The nearest value of these types that `start` is made from, or is.
Source upstream_of(const Wiring& wiring, const Source& start, const Types& types) {
  std::vector<Source> queue{start};
  std::set<const Box*> seen;
  for (std::size_t i = 0; i < queue.size() && start.box != nullptr; ++i) {
    const Source source = queue[i];
    if (source.types() == types && source.box->kind != Box::Kind::param) return source;
    if (!seen.insert(source.box).second) continue;
    for (const Use& use : wiring.uses()) {
      if (use.user == source.box) queue.push_back(use.source);
    }
  }
  return {};
}

/// What a part of the language needs in order to run at all.
std::string lines_of_builtin(Edit& edit, const std::string& type, const Source& from) {
  const std::string source = from.box != nullptr ? as_word(from.word()) : "~";
  if (type == "choose")
    return fmt::format(" {{type: choose, by: true, cases: {{true: {0}, false: {0}}}}}\n", source);
  if (type == "repeat") {
    return fmt::format(
        "\n  type: repeat\n  times: 2\n  start: {{{0}: {1}}}\n  nodes:\n  next: {{{0}: {0}}}\n",
        edit.new_name("current"), source);
  }
  const bool is_list =
      from.box != nullptr && !from.types().empty() && fits(from.types(), {any_list});
  return fmt::format("\n  type: map\n  over: {{{0}: {1}}}\n  nodes:\n  collect: {{results: {0}}}\n",
                     edit.new_name("entry"), is_list ? source : "[1, 2, 3]");
}

/// Nothing unless it fits.
std::string wire_into(const Signature::Socket& input, const Source& from) {
  const Types given = from.types();
  std::string word = as_word(from.word());
  if (!fits(given, input.types))
    return std::ranges::count(input.types, "list<" + given.front() + ">") > 0 ? "[" + word + "]"
                                                                              : "";
  if (!input.is_map) return word;
  const auto never = [](const std::string&) { return false; };
  return fmt::format("{{{}: {}}}", free_name(from.short_name(), never), word);
}

/// `from` goes into the first port that it fits, and into a parameter only if it was dragged there.
/// The first other port that needs a mesh takes the one that `from` was made from.
std::string settings_from(const Edit& edit, const Signature& signature, const Source& from,
                          bool is_dragged) {
  if (from.box == nullptr) return "";
  std::string settings;
  bool is_placed = false;
  bool has_mesh = false;
  for (const Signature::Socket& input : signature.inputs) {
    const bool takes_mesh = input.types == Types{"mesh"};
    std::string value = is_placed ? "" : wire_into(input, from);
    is_placed = is_placed || !value.empty();
    if (value.empty() && takes_mesh && input.required && !has_mesh) {
      const Source mesh = upstream_of(*edit.wiring, from, input.types);
      if (mesh.box != nullptr) value = as_word(mesh.word());
    }
    has_mesh = has_mesh || takes_mesh;
    if (!value.empty()) settings += fmt::format(", {}: {}", as_word(input.name), value);
  }
  for (const internal::Terminal& param : signature.params) {
    const Port port{.types = types_of(param), .is_param = true};
    if (!is_placed && is_dragged && !port.types.empty() && fits(from.types(), port.types))
      return fmt::format("{}, {}: {}", settings, as_word(param.name), from.spelt_for(port));
  }
  return settings;
}

/// The graph's or the loop's result comes from `added`, if it came from `from`. With `all`, so
/// does whatever else read that.
void hand_over(Edit& edit, const Source& from, const Box& added, bool gives_same, bool all) {
  const Boxes ends = results_of(edit);
  std::vector<std::pair<Path, std::string>> values;
  std::set<std::string> readers;
  for (const Use& use : edit.wiring->uses()) {
    if (!use.source.is(from) || use.path.empty()) continue;
    const bool is_result = std::ranges::any_of(
        ends, [&](const Box* end) { return end->inputs.back().path == use.path; });
    const bool is_collected_entry =
        use.user->kind == Box::Kind::collect && from.box->kind == Box::Kind::input;
    if (!(is_result || all) || !(gives_same || is_collected_entry)) continue;
    values.emplace_back(use.path, use.spelt(added.name));
    readers.insert("`" + use.user->name + "`");
  }
  edit.text.set(values);
  if (readers.empty()) return;
  edit.remark +=
      fmt::format("{} now {} `{}`.", internal::join({readers.begin(), readers.end()}, ", "),
                  readers.size() > 1 ? "read" : "reads", added.name);
}

/// A box that is not in the wiring yet goes into a port.
void feed(Edit& edit, const Box& added, const Attachment& where) {
  const auto output = std::ranges::find_if(
      added.outputs, [&](const auto& own) { return fits(own.types, where.port->types); });
  const bool is_first = output == added.outputs.begin() || output == added.outputs.end();
  connect(edit, *where.user, *where.port, {&added, is_first ? "" : output->name});
}

}  // namespace

void add_node(Edit& edit, const std::string& type, const Attachment& where) {
  const Signature* signature = edit.wiring->signature(type);
  if (signature == nullptr) throw Error("there is no type of node " + internal::in_quotes(type));
  const Box added{.name = edit.new_name(std::filesystem::path(type).stem().string()),
                  .outputs = signature->outputs};
  Source from = where.from;
  if (where.user != nullptr && !signature->inputs.empty()) {
    from = upstream_of(*edit.wiring, {where.user}, signature->inputs.front().types);
    if (from.box == where.user) {
      const Use* first = edit.wiring->use_at(*where.user, where.user->inputs.front());
      from = first != nullptr ? first->source : Source();
    }
  } else if (where.user == nullptr && from.box == nullptr) {
    from = last_source(edit, where.after);
  }
  const bool is_builtin = builtin_signature(type) != nullptr;
  const std::string settings =
      is_builtin ? "" : settings_from(edit, *signature, from, where.from.box != nullptr);
  const std::string lines = is_builtin ? lines_of_builtin(edit, type, from)
                                       : fmt::format(" {{type: {}{}}}\n", as_word(type), settings);
  edit.text.insert(nodes_of(edit.loop), added.name + ":" + lines,
                   from.box != nullptr ? from.box->name : "");
  edit.selected = {added.id()};
  if (where.user != nullptr) {
    feed(edit, added, where);
    return;
  }
  if (from.box == nullptr || added.outputs.empty()) return;
  // A node that makes a mesh of nothing starts a graph that has no other.
  const bool continues =
      !settings.empty() || is_builtin ||
      (signature->inputs.empty() && from.box->kind == Box::Kind::input && edit.loop == nullptr);
  const bool gives_same =
      added.outputs.front().types == from.types() || (is_builtin && type != "map");
  if (continues)
    hand_over(edit, from, added, gives_same, where.from.box == nullptr && from.box == where.after);
}

bool would_follow_wrapper(const Edit& edit, const std::string& type, const Attachment& where) {
  const Signature* signature = edit.wiring->signature(type);
  const Source from = where.from.box != nullptr ? where.from : last_source(edit, where.after);
  return where.user == nullptr && from.box != nullptr && from.box->is_wrapper &&
         edit.loop == nullptr && signature != nullptr && !signature->outputs.empty() &&
         fits(signature->outputs.front().types, from.types());
}

void add_input(Edit& edit, const std::string& type, const Attachment& where) {
  const bool has_port = where.port != nullptr;
  const std::string given =
      !type.empty() || !has_port || where.port->types.empty() ? type : where.port->types.front();
  const std::string own = given.empty() ? "mesh" : given;
  const std::string wanted = has_port ? where.port->name : own;
  const Box added{
      .kind = Box::Kind::input,
      .name = edit.new_name(own == "mesh" && !edit.wiring->is_taken("input") ? "input" : wanted),
      .outputs = {{"", {own}}}};
  edit.text.set({"inputs", added.name}, as_word(own));
  if (has_port) feed(edit, added, where);
  if (edit.loop == nullptr) edit.selected = {added.id()};
}

void add_output(Edit& edit, const Attachment& where) {
  const Source from = where.from.box != nullptr ? where.from : last_source(edit, where.after);
  if (from.box == nullptr) throw Error("there is nothing to put out yet");
  const Path section = edit.loop != nullptr ? edit.loop->path / "collect" : Path{"outputs"};
  const auto is_taken = [&](const std::string& name) {
    return std::ranges::any_of(edit.wiring->boxes(), [&](const Box& box) {
      return box.name == name && box.loop == edit.loop && box.kind != Box::Kind::node;
    });
  };
  const bool is_result =
      edit.loop == nullptr && !is_taken("output") && from.types() == Types{"mesh"};
  const std::string& wanted = from.short_name();
  const Box added{.kind = edit.loop != nullptr ? Box::Kind::collect : Box::Kind::output,
                  .name = free_name(is_result ? "output" : wanted, is_taken)};
  edit.text.set(section / added.name, as_word(from.word()));
  edit.selected = {added.id()};
}

}  // namespace facetflow::editor
