#include "tools/command/editor/regroup.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"

namespace facetflow::editor {
namespace {

/// The uses of one source.
struct Bundle {
  Source source;
  std::vector<const Use*> uses;
};

/// Some nodes that stand side by side, and the wires that cross the line around them.
struct Part {
  Part(const Wiring& wiring, const Boxes& boxes) {
    for (const Box& box : wiring.boxes()) {
      if (box.kind == Box::Kind::node && !box.is_wrapper && std::ranges::count(boxes, &box) > 0)
        nodes.push_back(&box);
    }
    if (nodes.empty()) throw Error("select some nodes first");
    for (const Use& use : wiring.uses()) {
      if (has(*use.user) == has(*use.source.box) || use.is_exposed) continue;
      std::vector<Bundle>& side = has(*use.user) ? incoming : outgoing;
      const auto known = std::ranges::find_if(
          side, [&](const Bundle& other) { return other.source.is(use.source); });
      (known != side.end() ? *known : side.emplace_back(use.source)).uses.push_back(&use);
    }
    // The result is the first output of the last node whose first output is read.
    std::ranges::stable_sort(outgoing, std::greater(), [&](const Bundle& bundle) {
      return std::pair(bundle.source.socket() == bundle.source.box->outputs.data(),
                       std::ranges::find(nodes, bundle.source.box) - nodes.begin());
    });
    if (outgoing.empty() && !nodes.back()->outputs.empty()) outgoing.push_back({{nodes.back()}});
  }

  [[nodiscard]] bool has(const Box& box) const { return box.is_within_any(nodes); }

  /// Takes their lines out of the text, and puts those that `replace` makes of them in their place.
  void move(Edit& edit, const std::function<std::string(const std::string&)>& replace) const {
    std::string lines;
    for (const Box* node : nodes) {
      const Yaml& entry = *edit.text.find(node->path);
      const std::size_t begin = entry.key_where.begin.offset;
      const std::string own = edit.text.lines_of(node->path);
      if (edit.text.text().substr(begin, entry.written.end.offset - begin).find(" #") !=
              std::string::npos &&
          own.find(" #") == std::string::npos)
        throw Error(
            fmt::format("the comments in {} would be lost; write 'nodes' without braces first",
                        internal::in_quotes(node->name)));
      lines += own;
    }
    edit.text.insert(nodes_of(edit.loop), replace(lines), nodes.back()->name);
    for (const Box* node : nodes) edit.text.cut(node->path);
    edit.keeps_meaning = true;
  }

  Boxes nodes;
  std::vector<Bundle> incoming;
  std::vector<Bundle> outgoing;
};

void redirect(const Bundle& bundle, const std::string& word, Rewrites& rewrites) {
  for (const Use* use : bundle.uses) rewrites.emplace_back(use->path, use->spelt(word));
}

/// The interface of a new sub-graph, and the node that uses it.
class Grouping {
 public:
  Grouping(const Wiring& wiring, const Part& part) {
    for (const Box& box : wiring.boxes()) {
      if (part.has(box)) names_.insert(box.name);
    }
  }

  void add_source(const Bundle& bundle) {
    const Source& source = bundle.source;
    const Box& box = *source.box;
    const bool is_value =
        box.kind == Box::Kind::param || (box.kind == Box::Kind::input && box.loop != nullptr &&
                                         box.type != "start" && source.types().size() != 1);
    const std::string name = claim(source.word());
    if (is_value) {
      params += fmt::format("  {}:{}\n", name, box.is_optional ? " {optional: true}" : "");
      settings.emplace_back(name, as_word("$" + source.word()));
      for (const Use* use : bundle.uses) rewrites.emplace_back(use->path, "$" + name);
      return;
    }
    if (source.types().size() != 1)
      throw Error(fmt::format("the type of {} is not known yet; mend that node first",
                              internal::in_quotes(source.word())));
    const bool is_needed = std::ranges::any_of(bundle.uses, [](const Use* use) {
      const Port& port = use->user->port(use->port);
      return port.required || port.is_param || port.role != Port::Role::setting;
    });
    const std::string type = as_word(source.types().front());
    inputs +=
        fmt::format("  {}: {}\n", name,
                    is_needed && !box.is_optional ? type : "{type: " + type + ", optional: true}");
    settings.emplace_back(
        name, source.spelt_for({.types = source.types(), .is_param = is_textual(source.types())}));
    redirect(bundle, name, rewrites);
  }

  void add_result(const Bundle& bundle, const std::string& node) {
    const bool is_first = outputs.empty();
    // An output may have the name of a node, but not of an input.
    const std::string name =
        free_name(is_first ? "output" : bundle.source.word(),
                  [&](const std::string& other) { return given_.contains(other); });
    given_.insert(name);
    outputs += fmt::format("  {}: {}\n", name, as_word(bundle.source.word()));
    redirect(bundle, is_first ? node : node + "." + name, rewrites);
  }

  std::string inputs;
  std::string params;
  std::string outputs;
  std::vector<std::pair<std::string, std::string>> settings;
  Rewrites rewrites;

 private:
  std::string claim(const std::string& wanted) {
    const std::string name =
        free_name(wanted, [&](const std::string& other) { return names_.contains(other); });
    given_.insert(name);
    return *names_.insert(name).first;
  }

  std::set<std::string> names_{"type", "expose", "bypass", "output"};
  std::set<std::string> given_;
};

std::string section(std::string_view key, const std::string& lines) {
  return lines.empty() ? "" : fmt::format("{}:\n{}", key, lines);
}

/// A graph that has the nodes of `yaml`, which may be a graph already.
std::string as_section(std::string yaml) {
  yaml = internal::replace_all(std::move(yaml), "\r\n", "\n");
  const std::optional<Yaml> root = read_yaml(yaml);
  if (root && root->find("nodes") != nullptr && root->find("nodes")->find("type") == nullptr)
    return yaml;
  return "nodes:\n" + shifted(yaml, 2) + "\n";
}

}  // namespace

void paste_nodes(Edit& edit, const std::string& yaml, const internal::Catalog& catalog) {
  const std::string text = as_section(yaml);
  const std::optional<Yaml> root = read_yaml(text);
  const Yaml* nodes = root ? root->find("nodes") : nullptr;
  const auto is_node = [](const Yaml& entry) {
    return !entry.key.empty() && entry.find("type") != nullptr;
  };
  if (!root || nodes == nullptr || nodes->items.empty() ||
      !std::ranges::all_of(nodes->items, is_node))
    throw Error("the clipboard holds no nodes; they read like 'name: {type: ...}'");
  const Wiring pasted({text, *root}, {}, catalog,
                      [&](const std::string& type) { return edit.wiring->signature(type); });
  std::map<const Box*, std::string> names;
  for (const Box& box : pasted.boxes()) {
    if (box.loop != nullptr || box.kind != Box::Kind::node || box.is_wrapper) continue;
    std::string& name = names[&box] = box.name;
    while (edit.wiring->is_taken(name) || (name != box.name && pasted.is_taken(name)))
      name = edit.new_name(box.name);
  }
  GraphText renamed = pasted.text();
  Rewrites rewrites;
  for (const Use& use : pasted.uses()) {
    const Box& source = *use.source.box;
    if (names.contains(&source) && names.at(&source) != source.name && !use.path.empty())
      rewrites.emplace_back(
          use.path, use.spelt(names.at(&source) + use.source.word().substr(source.name.size())));
  }
  renamed.set(rewrites);
  std::string lines;
  for (const Box& box : pasted.boxes()) {
    if (!names.contains(&box)) continue;
    if (names.at(&box) != box.name) renamed.rename(box.path, names.at(&box));
    lines += renamed.lines_of({"nodes", names.at(&box)});
    edit.selected.push_back("node:" + names.at(&box));
  }
  edit.text.insert(nodes_of(edit.loop), lines);
}

void group_nodes(Edit& edit, const Boxes& boxes, const std::string& name) {
  if (name.empty() || name.find_first_of("/\\") != std::string::npos || name.starts_with('.'))
    throw Error(internal::in_quotes(name) + " cannot be the name of a sub-graph");
  const Part part(*edit.wiring, boxes);
  const std::string node = edit.new_name(name);
  Grouping grouping(*edit.wiring, part);
  for (const Bundle& bundle : part.incoming) grouping.add_source(bundle);
  for (const Bundle& bundle : part.outgoing) grouping.add_result(bundle, node);
  const auto exposes = [&](const Box* one) {
    return edit.text.find(one->path / "expose") != nullptr;
  };
  if (std::ranges::any_of(part.nodes, exposes)) grouping.settings.emplace_back("expose", "true");
  edit.text.set(grouping.rewrites);
  part.move(edit, [&](const std::string& lines) {
    edit.new_files[name + ".yaml"] =
        "version: 1\n" + section("inputs", grouping.inputs) + section("params", grouping.params) +
        section("nodes", shifted(lines, 2)) + section("outputs", grouping.outputs);
    return fmt::format("{}: {{type: {}}}\n", node, as_word(name + ".yaml"));
  });
  for (const auto& [key, value] : grouping.settings)
    edit.text.set(nodes_of(edit.loop) / node / key, value);
  edit.selected = {"node:" + node};
}

void wrap_in_loop(Edit& edit, const Boxes& boxes) {
  const Part part(*edit.wiring, boxes);
  const std::string loop = edit.new_name("rounds");
  const std::string state = edit.new_name("current");
  Rewrites rewrites;
  std::string start;
  std::string next;
  std::vector<std::string> collected;
  std::string picks;
  for (const Bundle& result : part.outgoing) {
    const auto first = std::ranges::find_if(part.incoming, [&](const Bundle& bundle) {
      const Box& box = *bundle.source.box;
      return box.kind != Box::Kind::param && !box.is_optional &&
             bundle.source.types().size() == 1 && bundle.source.types() == result.source.types();
    });
    if (start.empty() && first != part.incoming.end()) {
      start = fmt::format("  start: {{{}: {}}}\n", state, as_word(first->source.word()));
      next = fmt::format("  next: {{{}: {}}}\n", state, as_word(result.source.word()));
      redirect(*first, state, rewrites);
      redirect(result, fmt::format("{}.{}", loop, state), rewrites);
      continue;
    }
    const std::string list = edit.new_name("all_" + result.source.word());
    collected.push_back(list + ": " + as_word(result.source.word()));
    if (result.uses.empty()) continue;
    const std::string last = edit.new_name("last_" + result.source.word());
    picks += fmt::format("{}: {{type: pick, from: {}.{}, index: -1}}\n", last, loop, list);
    redirect(result, last, rewrites);
  }
  // "{index}" would come to mean the new loop.
  for (const Box* node : part.nodes) {
    for (const Port& port : node->inputs) {
      const Yaml* file =
          is_file(port.types) && edit.loop != nullptr ? edit.text.find(port.path) : nullptr;
      if (file == nullptr || file->text.find("{index}") == std::string::npos) continue;
      rewrites.emplace_back(
          port.path, as_word(internal::replace_all(file->text, "{index}",
                                                   fmt::format("{{{}.index}}", edit.loop->name))));
    }
  }
  edit.text.set(rewrites);
  part.move(edit, [&](const std::string& lines) {
    return fmt::format(
        "{}:\n  type: repeat\n  times: 2\n{}  nodes:\n{}{}{}{}", loop, start, shifted(lines, 4),
        next, collected.empty() ? "" : "  collect: {" + internal::join(collected, ", ") + "}\n",
        picks);
  });
  edit.selected = {"node:" + loop};
}

void detach_node(Edit& edit, const Box& node, const std::string& file, std::string text) {
  edit.text.set(node.path / "type", as_word(file));
  edit.new_files[file] = std::move(text);
}

}  // namespace facetflow::editor
