#include "tools/command/editor/adding.h"

#include <algorithm>

#include <fmt/core.h>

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

Source written_at(const Edit& edit, const Port& port) {
  const Yaml* value = port.path.empty() ? nullptr : edit.wiring->text().find(port.path);
  return value != nullptr ? edit.wiring->resolve(edit.loop, value->text) : Source();
}

Source last_source(const Edit& edit, const Box* after) {
  if (after != nullptr && !after->outputs.empty() && !after->is_wrapper) return {after};
  for (const Box* end : results_of(edit)) {
    if (Source source = written_at(edit, end->inputs.back()); source.box != nullptr) return source;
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

/// `from` goes into the first port that it fits, and into a parameter only if it was dragged
/// there. The first port, which is mostly for the mesh, takes what `from` was made from.
std::string settings_from(const Edit& edit, const Signature& signature, const Source& from,
                          bool is_dragged) {
  if (from.box == nullptr) return "";
  std::string settings;
  const std::string word = as_word(from.word());
  const Types given = from.types();
  for (const Signature::Socket& input : signature.inputs) {
    const bool as_item =
        !given.empty() && std::ranges::count(input.types, "list<" + given.front() + ">") > 0;
    if (fits(given, input.types) || as_item) {
      std::string value = fits(given, input.types) ? word : "[" + word + "]";
      const auto never = [](const std::string&) { return false; };
      if (input.is_map)
        value = fmt::format(
            "{{{}: {}}}", free_name(from.field.empty() ? from.box->name : from.field, never), word);
      return fmt::format("{}, {}: {}", settings, as_word(input.name), value);
    }
    if (&input != signature.inputs.data() || !input.required || input.is_map) continue;
    if (const Source earlier = upstream_of(*edit.wiring, from, input.types); earlier.box != nullptr)
      settings = fmt::format(", {}: {}", as_word(input.name), as_word(earlier.word()));
  }
  for (const internal::Terminal& param : signature.params) {
    const Port port{.types = types_of(param), .is_param = true};
    if (is_dragged && !port.types.empty() && fits(given, port.types))
      return fmt::format("{}, {}: {}", settings, as_word(param.name), from.spelt_for(port));
  }
  return settings;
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
  for (const Box* end : results_of(edit)) {
    const Source result = written_at(edit, end->inputs.back());
    const bool is_collected_entry =
        end->kind == Box::Kind::collect && from.box->kind == Box::Kind::input;
    if (result.box == nullptr || !result.is(from) || !continues ||
        !(gives_same || is_collected_entry))
      continue;
    edit.text.set(end->inputs.back().path, added.name);
    edit.remark = fmt::format("`{}` now comes from `{}`.", end->name, added.name);
  }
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
  const std::string& wanted = from.field.empty() ? from.box->name : from.field;
  const Box added{.kind = edit.loop != nullptr ? Box::Kind::collect : Box::Kind::output,
                  .name = free_name(is_result ? "output" : wanted, is_taken)};
  edit.text.set(section / added.name, as_word(from.word()));
  edit.selected = {added.id()};
}

}  // namespace facetflow::editor
