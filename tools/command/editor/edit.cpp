#include "tools/command/editor/edit.h"

#include <algorithm>
#include <ranges>

#include <fmt/format.h>

#include "facetflow/framework/graph/document/literal.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::editor {
namespace {

using internal::in_quotes;

/// The first wire into the node that could stand for this output, or nothing.
Source passed_through(const Wiring& wiring, const Source& output) {
  const Types types = output.types();
  for (const Port& port : output.box->inputs) {
    const Use* use = wiring.use_at(*output.box, port);
    if (use != nullptr && !port.is_param && types.size() == 1 && use->source.types() == types)
      return use->source;
  }
  return {};
}

/// The same past any number of nodes that go.
Source passed_through(const Wiring& wiring, Source source, const Boxes& gone) {
  for (std::size_t step = 0; source.box != nullptr && source.box->is_within_any(gone); ++step)
    source = step < gone.size() ? passed_through(wiring, source) : Source();
  return source;
}

void clear_port(GraphText& text, const Port& port, const Path& path) {
  if (port.role == Port::Role::entry || path != port.path) {
    text.set(path, "~");
  } else {
    text.erase(path);
  }
}

std::string typed_value(const internal::Terminal* param, const std::string& typed) {
  const bool is_text =
      param != nullptr && is_textual(types_of(*param)) && !param->type.starts_with("list");
  return is_text ? as_word(typed) : as_value(typed);
}

const Yaml* default_of(const Wiring& wiring, const Box& param) {
  const Yaml* declared = param.path.empty() ? nullptr : wiring.text().find(param.path);
  if (declared == nullptr || declared->is(Yaml::Kind::null)) return nullptr;
  return declared->is(Yaml::Kind::map) ? declared->find("default") : declared;
}

/// A wrapper's nodes take the graph's inputs and parameters by their names.
void check_free_to_rename(const Wiring& wiring, const Box& box) {
  if (box.loop != nullptr || box.kind == Box::Kind::node) return;
  for (const Box& node : wiring.boxes()) {
    if (!node.is_wrapper) continue;
    const bool is_port =
        box.name != node.inputs.front().name &&
        std::ranges::count(node.signature->inputs, box.name, &Signature::Socket::name) > 0;
    if (is_port || node.signature->param(box.name) != nullptr || box.name == "output")
      throw Error(
          fmt::format("'{}' knows {} by this name", node.path.front(), in_quotes(box.name)));
  }
}

void check_new_name(const Wiring& wiring, const Box& box, const std::string& name) {
  if (name.empty() || name.starts_with('$') || name.find('.') != std::string::npos ||
      internal::parse_number(name) || name == "true" || name == "false")
    throw Error(
        in_quotes(name) +
        " cannot be a name; a name is no number or switch, has no '.' and does not start with '$'");
  const auto is_given = [](const Box& one) {
    return one.loop == nullptr && one.kind != Box::Kind::node;
  };
  const auto is_read = [](const Box& one) {
    return one.kind == Box::Kind::node || one.kind == Box::Kind::input;
  };
  const auto sees = [](const Box& one, const Box& other) {
    return other.loop == nullptr || one.is_within(*other.loop);
  };
  for (const Box& other : wiring.boxes()) {
    const bool hides = is_read(box) && is_read(other) && (sees(box, other) || sees(other, box));
    const bool is_beside =
        other.loop == box.loop && box.kind != Box::Kind::node && other.kind != Box::Kind::node;
    if (other.name == name && (hides || is_beside || (is_given(box) && is_given(other))))
      throw Error(fmt::format("the name {} is taken", in_quotes(name)));
  }
}

/// The names of files in which "{NAME}" or "{NAME.key}" stands for this loop or variable.
void rename_placeholders(const Wiring& wiring, const Box& box, const std::string& name,
                         Rewrites& values) {
  const Box* loop = box.is_loop() ? &box : box.loop;
  if (loop == nullptr || (!box.is_loop() && box.kind != Box::Kind::input)) return;
  for (const Box& node : wiring.boxes()) {
    for (const Port& port : node.inputs) {
      if (!node.is_within(*loop) || !is_textual(port.types) || port.types.front() == "text")
        continue;
      const Yaml* file = wiring.text().find(port.path);
      if (file == nullptr) continue;
      std::string text = file->text;
      for (const char* end : {"}", "."})
        text = internal::replace_all(text, fmt::format("{{{}{}", box.name, end),
                                     fmt::format("{{{}{}", name, end));
      if (text != file->text) values.emplace_back(port.path, as_word(text));
    }
  }
}

Rewrites with_output_renamed(const Wiring& wiring, const Box& node, const std::string& old,
                             const std::string& name) {
  Rewrites values;
  for (const Use& use : wiring.uses()) {
    if (use.source.box == &node && use.source.field == old)
      values.emplace_back(use.path, use.spelt(node.name + "." + name));
  }
  return values;
}

}  // namespace

Source Edit::source(const std::string& word) const {
  Source source = wiring->resolve(loop, word);
  if (source.box == nullptr) throw Error("the graph has no " + in_quotes(word));
  return source;
}

std::string Edit::new_name(std::string_view wanted) {
  const auto is_taken = [&](const std::string& name) {
    return wiring->is_taken(name) || names_.contains(name);
  };
  return *names_.insert(free_name(wanted, is_taken)).first;
}

void connect(Edit& edit, const Box& user, const Port& port, const Source& source) {
  if (port.path.empty())
    throw Error(
        fmt::format("{} of {} is wired by itself", in_quotes(port.name), in_quotes(user.name)));
  const Yaml* old = edit.text.find(port.path);
  Path path = port.path;
  std::string value = source.spelt_for(port);
  if (port.role == Port::Role::new_item) {
    path.push_back(std::to_string(old->items.size()));
  } else if (port.role == Port::Role::new_entry) {
    const auto is_taken = [&](const std::string& key) {
      return (old != nullptr && old->find(key) != nullptr) ||
             (user.is_loop() && edit.wiring->is_taken(key));
    };
    path.push_back(free_name(user.is_loop() ? "current" : source.short_name(), is_taken));
    if (port.name == "start") edit.text.set(user.path / "next" / path.back(), path.back());
  } else if (const Types given = source.types();
             !fits(given, port.types) &&
             std::ranges::count(port.types, "list<" + given.front() + ">") > 0) {
    value = "[" + value + "]";
  }
  edit.text.set(path, value);
  edit.must_be_sound.push_back(path);
}

void disconnect(Edit& edit, const Box& user, const Port& port) {
  const Yaml* value = port.path.empty() ? nullptr : edit.text.find(port.path);
  if (value == nullptr || port.adds())
    throw Error(fmt::format("the text has no wire for {} of {}", in_quotes(port.name),
                            in_quotes(user.name)));
  // An entry of a node's map that has no wire any more goes altogether.
  if (value->is(Yaml::Kind::null) && user.kind == Box::Kind::node && !user.is_wrapper) {
    edit.text.erase(port.path);
  } else {
    clear_port(edit.text, port, port.path);
  }
}

void insert_node(Edit& edit, const Box& node, const Box& user, const Port& port) {
  const Yaml* written = port.path.empty() ? nullptr : edit.text.find(port.path);
  if (written == nullptr || node.is_wrapper) throw Error("no node can go into this wire");
  const Source source = edit.source(written->text);
  if (source.box == &node || &user == &node)
    throw Error(in_quotes(node.name) + " is on this wire already");
  const auto input = std::ranges::find_if(node.inputs, [&](const Port& own) {
    return !own.is_param && fits(source.types(), own.types);
  });
  const Types wanted = port.types.empty() ? source.types() : port.types;
  const auto output =
      std::ranges::find_if(node.outputs, [&](const auto& own) { return fits(own.types, wanted); });
  if (input == node.inputs.end() || output == node.outputs.end()) {
    const bool takes = input != node.inputs.end();
    throw Error(fmt::format("{} {} no {}", in_quotes(node.name), takes ? "gives" : "takes",
                            internal::join(takes ? wanted : source.types(), " or ")));
  }
  Rewrites healed;
  for (const Use& use : edit.wiring->uses()) {
    const Source before =
        use.source.box == &node ? passed_through(*edit.wiring, use.source) : Source();
    if (before.box != nullptr && !use.path.empty())
      healed.emplace_back(use.path, use.spelt(before.word()));
  }
  edit.text.set(healed);
  connect(edit, node, *input, source);
  connect(edit, user, port, {&node, output == node.outputs.begin() ? "" : output->name});
  edit.selected = {node.id()};
}

void remove_boxes(Edit& edit, const Boxes& boxes) {
  const Wiring& wiring = *edit.wiring;
  Boxes gone;
  for (const Box& box : wiring.boxes()) {
    // The two ends of a carried value go together.
    const auto goes_with = [&](const Box* other) {
      const auto is_carried = [](const Box& end) {
        return end.kind == Box::Kind::next || end.type == "start";
      };
      return box.path == other->path || (is_carried(box) && is_carried(*other) &&
                                         box.loop == other->loop && box.name == other->name);
    };
    if (!box.path.empty() && std::ranges::any_of(boxes, goes_with)) gone.push_back(&box);
  }
  if (gone.empty())
    throw Error("this comes from a node with 'expose' or from 'moves', so it goes only with that");
  Rewrites healed;
  std::vector<const Use*> loose;
  for (const Use& use : wiring.uses()) {
    if (use.path.empty() || use.is_exposed || !use.source.box->is_within_any(gone) ||
        use.user->is_within_any(gone))
      continue;
    const bool is_param = use.source.box->kind == Box::Kind::param && use.source.field.empty();
    const Yaml* value = is_param ? default_of(wiring, *use.source.box) : nullptr;
    const Source before = passed_through(wiring, use.source, gone);
    if (value != nullptr || before.box != nullptr) {
      healed.emplace_back(use.path, value != nullptr ? as_flow(*value) : use.spelt(before.word()));
    } else {
      loose.push_back(&use);
    }
  }
  edit.text.set(healed);
  // From the back, so that the items of a list keep their numbers.
  for (const Use* use : std::views::reverse(loose))
    clear_port(edit.text, use->user->port(use->port), use->path);
  for (const Box* box : gone) {
    if (edit.text.find(box->path) != nullptr) edit.text.erase(box->path);
  }
}

void rename_box(Edit& edit, const Box& box, const std::string& name) {
  const Wiring& wiring = *edit.wiring;
  if (box.kind == Box::Kind::next) {
    rename_box(edit, wiring.box(box.loop, "input:" + box.name), name);
    return;
  }
  if (box.path.empty() || box.is_wrapper || box.kind == Box::Kind::until)
    throw Error(fmt::format("the name of {} is not written in the graph", in_quotes(box.name)));
  if (name == box.name) return;
  check_free_to_rename(wiring, box);
  check_new_name(wiring, box, name);
  const bool is_carried = box.kind == Box::Kind::input && box.type == "start";
  Rewrites values;
  if (is_carried || box.kind == Box::Kind::collect)
    values = with_output_renamed(wiring, *box.loop, box.name, name);
  for (const Use& use : wiring.uses()) {
    if (use.source.box == &box && !use.path.empty())
      values.emplace_back(use.path, use.spelt(name + use.source.word().substr(box.name.size())));
  }
  for (const Box& other : wiring.boxes()) {
    const bool may_replace =
        box.kind == Box::Kind::param && other.kind == Box::Kind::param && !other.path.empty();
    const Yaml* replaced = may_replace ? wiring.text().find(other.path / "replaces") : nullptr;
    for (std::size_t i = 0; replaced != nullptr && i < replaced->items.size(); ++i) {
      if (replaced->items[i].text == box.name)
        values.emplace_back(other.path / "replaces" / std::to_string(i), as_word(name));
    }
  }
  rename_placeholders(wiring, box, name, values);
  edit.text.set(values);
  if (is_carried && edit.text.find(box.loop->path / "next" / box.name) != nullptr)
    edit.text.rename(box.loop->path / "next" / box.name, name);
  edit.text.rename(box.path, name);
  edit.selected = {Box{.kind = box.kind, .name = name}.id()};
  edit.keeps_meaning = true;
}

void follow_renaming(Edit& edit, const Box& node, const Wiring& graph, const Box& inner,
                     const std::string& name) {
  if (name == inner.name) return;
  if (inner.kind != Box::Kind::output) {
    const Use* use = edit.wiring->use_at(node, {inner.name});
    if (edit.text.find(node.path / inner.name) != nullptr) {
      edit.text.rename(node.path / inner.name, name);
    } else if (use != nullptr && !use->source.box->path.empty()) {
      edit.text.set(node.path / name, use->spelt(use->source.word()));  // It was exposed.
    }
    return;
  }
  Rewrites values = with_output_renamed(*edit.wiring, node, inner.name, name);
  // The node's bare name means `output`, or else the first.
  const std::string& meant = node.outputs.front().name;
  const bool is_first = graph.text().find({"outputs"})->items.front().key == inner.name;
  const bool is_lost = meant == inner.name ? !is_first : name == "output";
  if (is_lost)
    std::ranges::copy(
        with_output_renamed(*edit.wiring, node, "", meant == inner.name ? name : meant),
        std::back_inserter(values));
  edit.text.set(values);
}

void write_out_wrapper(Edit& edit) {
  const Box* last = nullptr;
  for (const Box& node : edit.wiring->boxes()) {
    if (!node.is_wrapper) continue;
    std::string line = fmt::format("{}: {{type: {}", as_word(node.name), node.type);
    for (const Port& port : node.inputs) {
      const Yaml* source = port.path.empty() ? nullptr : edit.wiring->text().find(port.path);
      if (source != nullptr) line += fmt::format(", {}: {}", port.name, as_flow(*source));
      if (port.path.empty() && last != nullptr)
        line += fmt::format(", {}: {}", port.name, as_word(last->name));
    }
    // What stands beside the line goes with its first node.
    const std::string& text = edit.wiring->text().text();
    const std::size_t end = edit.wiring->text().find(node.path)->written.end.offset;
    const std::string rest = text.substr(end, text.find('\n', end) - end);
    const bool is_comment = last == nullptr && internal::trim(rest).starts_with('#');
    edit.text.insert({"nodes"},
                     fmt::format("{}, expose: true}}{}\n", line, is_comment ? rest : ""));
    last = &node;
  }
  if (last == nullptr) return;
  edit.text.set(last->inputs.front().path, as_word(last->name));
  edit.text.erase(last->path);
  edit.remark =
      fmt::format("The line `{}` is now written out as its two nodes. ", last->path.front());
  edit.keeps_meaning = true;
}

void toggle_bypass(Edit& edit, const Boxes& nodes) {
  const auto is_bypassed = [&](const Box* node) {
    const Yaml* value = edit.text.find(node->path / "bypass");
    return value != nullptr && internal::parse_switch(value->text) != false;
  };
  const bool all_are = std::ranges::all_of(nodes, is_bypassed);
  for (const Box* node : nodes) {
    if (node->kind != Box::Kind::node || node->is_wrapper || node->type == "choose" ||
        (node->signature != nullptr && node->signature->param("bypass") != nullptr))
      throw Error(in_quotes(node->name) + " cannot be bypassed");
    if (all_are) {
      edit.text.erase(node->path / "bypass");
    } else {
      edit.text.set(node->path / "bypass", "true");
      edit.must_be_sound.push_back(node->path / "bypass");
    }
  }
}

void set_setting(Edit& edit, const Box& node, const std::string& key, const std::string& typed) {
  if (node.kind != Box::Kind::node || node.is_wrapper)
    throw Error(in_quotes(node.name) + " has no settings of its own");
  const auto unset = [&](const std::string& name) {
    if (edit.text.find(node.path / name) != nullptr) edit.text.erase(node.path / name);
  };
  if (typed.empty()) {
    unset(key);
    return;
  }
  const internal::Terminal* param =
      node.signature != nullptr ? node.signature->param(key) : nullptr;
  edit.text.set(node.path / key, typed_value(param, typed));
  if (param == nullptr) return;
  for (const std::string& rival : rivals_of(key, node.signature->params)) unset(rival);
}

void promote_setting(Edit& edit, const Box& node, const std::string& key) {
  const internal::Terminal* param =
      node.signature != nullptr && !node.is_wrapper ? node.signature->param(key) : nullptr;
  if (param == nullptr)
    throw Error(fmt::format("{} has no setting {}", in_quotes(node.name), in_quotes(key)));
  const Path path = node.path / key;
  for (const Use& use : edit.wiring->uses()) {
    if (use.path.size() >= path.size() && std::equal(path.begin(), path.end(), use.path.begin()))
      throw Error(
          fmt::format("{} comes from {} already", in_quotes(key), in_quotes(use.source.word())));
  }
  const Yaml* written = edit.text.find(path);
  const auto is_set = [&](const std::string& rival) {
    return edit.text.find(node.path / rival) != nullptr;
  };
  std::string declaration = param->required ? "~" : "{optional: true}";
  if (written != nullptr) {
    declaration = as_flow(*written);
    if (written->is(Yaml::Kind::map)) declaration = "{default: " + declaration + "}";
  } else if (!param->default_text.empty() && !param->matters_if_given &&
             std::ranges::none_of(rivals_of(key, node.signature->params), is_set)) {
    declaration = typed_value(param, param->default_text);
  }
  const std::string name = edit.new_name(edit.wiring->is_taken(key) ? node.name + "_" + key : key);
  edit.text.set({"params", name}, declaration);
  edit.text.set(path, "$" + name);
  edit.remark = fmt::format("`{}` is now a parameter of the graph.", name);
  edit.keeps_meaning = true;
}

void set_default(Edit& edit, const internal::Terminal& param, const std::string& typed) {
  const Path path{"params", param.name};
  const Yaml* declared = edit.text.find(path);
  const std::string value = typed_value(&param, typed);
  if (declared != nullptr && declared->is(Yaml::Kind::map)) {
    edit.text.set(path / "default", value);
  } else {
    edit.text.set(path, value.starts_with('{') ? "{default: " + value + "}" : value);
  }
  edit.must_be_sound.push_back(path);
}

}  // namespace facetflow::editor
