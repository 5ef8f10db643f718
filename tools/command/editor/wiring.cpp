#include "tools/command/editor/wiring.h"

#include <algorithm>
#include <array>

#include <fmt/format.h>

#include "facetflow/framework/graph/document/literal.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::editor {
namespace {

std::span<const Yaml> entries_in(const Yaml* map) {
  return map != nullptr && map->is(Yaml::Kind::map) ? std::span(map->items)
                                                    : std::span<const Yaml>();
}

/// Those of the items, if any of `types` is a list.
Types item_types(const Types& types) {
  Types items;
  for (const std::string& type : types) {
    if (type.starts_with("list<") && type != any_list)
      items.push_back(type.substr(5, type.size() - 6));
  }
  return items;
}

/// A list that is written out has a port for each item.
void add_port(Box& box, Port port, const Yaml* value) {
  if (value == nullptr || !value->is(Yaml::Kind::list)) {
    box.inputs.push_back(std::move(port));
    return;
  }
  const Types types = port.is_param && !is_textual(port.types) ? Types() : item_types(port.types);
  for (std::size_t i = 0; i < value->items.size(); ++i) {
    const bool is_written_out =
        internal::parse_number(value->items[i].text) || port.role == Port::Role::entry;
    box.inputs.push_back({fmt::format("{} {}", port.name, i + 1), port.path / std::to_string(i),
                          types, Port::Role::item, false, port.is_param || is_written_out});
  }
  if (port.role == Port::Role::entry) {
    box.inputs.push_back(std::move(port));
  } else if (!port.is_param) {
    box.inputs.push_back({port.name, port.path, types, Port::Role::new_item});
  }
}

}  // namespace

std::string Box::id() const {
  constexpr std::array kinds{"node:", "input:", "param:", "output:", "next:", "collect:", "until:"};
  return kinds[static_cast<std::size_t>(kind)] + name;
}

std::string Box::full_name() const {
  return loop != nullptr ? loop->full_name() + "/" + name : name;
}

bool Box::is_within(const Box& other) const {
  return this == &other || (loop != nullptr && loop->is_within(other));
}

bool Box::is_within_any(const std::vector<const Box*>& others) const {
  return std::ranges::any_of(others, [&](const Box* other) { return is_within(*other); });
}

const Port& Box::port(const std::string& key) const {
  const auto found = std::ranges::find(inputs, key, &Port::name);
  if (found != inputs.end()) return *found;
  throw Error(
      fmt::format("{} has no port {}", internal::in_quotes(name), internal::in_quotes(key)));
}

const Signature::Socket* Source::socket() const {
  const auto found = field.empty()
                         ? box->outputs.begin()
                         : std::ranges::find(box->outputs, field, &Signature::Socket::name);
  return found != box->outputs.end() ? &*found : nullptr;
}

bool Source::is(const Source& other) const {
  return box == other.box &&
         (socket() != nullptr ? socket() == other.socket() : field == other.field);
}

std::string Source::spelt_for(const Port& port) const {
  const bool is_value =
      box->kind == Box::Kind::input && box->loop != nullptr && box->type != "start";
  const bool has_dollar =
      box->kind == Box::Kind::param || (port.is_param && (is_value || is_textual(port.types)));
  return as_word((has_dollar ? "$" : "") + word());
}

Wiring::Wiring(GraphText text, const internal::Findings& findings, const internal::Catalog& catalog,
               FindSignature find_signature)
    : text_(std::move(text)), find_signature_(std::move(find_signature)) {
  add_interface(findings.plan);
  add_nodes(nullptr);
  for (const Yaml& entry : entries_in(text_.find({"outputs"}))) {
    Path path{"outputs", entry.key};
    add({.kind = Box::Kind::output, .name = entry.key, .path = path}).inputs = {
        {entry.key, entry.is(Yaml::Kind::map) ? path / "from" : path, {}, Port::Role::entry, true}};
  }
  add_wrappers(catalog);
  take_types(findings);
  for (const Box& box : boxes_) {
    for (const Port& port : box.inputs) {
      const Yaml* value = port.path.empty() ? nullptr : text_.find(port.path);
      if (value == nullptr || port.adds() || use_at(box, port) != nullptr) continue;
      // The items of a list have ports of their own.
      if (!value->is(Yaml::Kind::list) || port.role == Port::Role::item)
        find_uses(box, port, port.path);
    }
    if (box.kind == Box::Kind::node && box.loop == nullptr) find_exposed(box);
  }
}

Box& Wiring::add(Box box) {
  Box& added = boxes_.emplace_back(std::move(box));
  by_id_.try_emplace({added.loop, added.id()}, &added);
  return added;
}

void Wiring::add_interface(const internal::Plan& plan) {
  for (const auto& [kind, section, terminals] :
       {std::tuple(Box::Kind::input, "inputs", &plan.inputs),
        std::tuple(Box::Kind::param, "params", &plan.params)}) {
    for (const internal::Terminal& terminal : *terminals) {
      const Path path{section, terminal.name};
      add({.kind = kind,
           .name = terminal.name,
           .path = text_.find(path) != nullptr ? path : Path(),
           .outputs = {{"", types_of(terminal), terminal.info.help}},
           .is_optional =
               !terminal.required && terminal.default_text.empty() && terminal.replaces.empty()});
    }
  }
}

void Wiring::add_nodes(const Box* loop) {
  for (const Yaml& entry : entries_in(text_.find(nodes_of(loop)))) {
    const Yaml* type = entry.find("type");
    Box& node = add({.name = entry.key,
                     .type = type != nullptr ? type->text : "",
                     .loop = loop,
                     .path = nodes_of(loop) / entry.key});
    node.signature = find_signature_(node.type);
    add_node_ports(node);
    if (node.is_loop()) add_loop_ends(node);
  }
}

void Wiring::add_node_ports(Box& node) const {
  const Yaml& yaml = *text_.find(node.path);
  if (node.signature == nullptr) {
    for (const Yaml& entry : entries_in(&yaml)) {
      if (entry.key != "type")
        add_port(node, {.name = entry.key, .path = node.path / entry.key, .is_param = true},
                 &entry);
    }
    return;
  }
  node.outputs = node.signature->outputs;
  for (const Signature::Socket& input : node.signature->inputs) {
    const Yaml* value = yaml.find(input.name);
    const Path path = node.path / input.name;
    if (!input.is_map || (value != nullptr && value->is(Yaml::Kind::scalar))) {
      add_port(node, {input.name, path, input.types, Port::Role::setting, input.required}, value);
      continue;
    }
    for (const Yaml& entry : entries_in(value))
      add_port(
          node,
          {input.name + "." + entry.key, path / entry.key, input.types, Port::Role::entry, true},
          &entry);
    // A loop counts its rounds in one way only.
    if (value != nullptr || !node.is_loop() || input.name == "start")
      node.inputs.push_back({input.name, path, input.types, Port::Role::new_entry});
  }
  for (const internal::Terminal& param : node.signature->params) {
    add_port(node,
             {param.name, node.path / param.name, types_of(param), Port::Role::setting,
              param.required, true},
             yaml.find(param.name));
  }
}

void Wiring::add_loop_ends(const Box& loop) {
  for (const char* key : {"start", "over", "grid"}) {
    for (const Yaml& entry : entries_in(text_.find(loop.path / key))) {
      add({.kind = Box::Kind::input,
           .name = entry.key,
           .type = key,
           .loop = &loop,
           .path = loop.path / key / entry.key,
           .outputs = {{}}});
    }
  }
  add_nodes(&loop);
  const auto add_end = [&](Box::Kind kind, const std::string& name, const Path& path,
                           Port::Role role) {
    Box& end = add({.kind = kind, .name = name, .loop = &loop, .path = path});
    const Types types = kind == Box::Kind::until ? Types{"boolean"} : Types();
    add_port(end, {name, path, types, role, true}, text_.find(path));
  };
  for (const Yaml& entry : entries_in(text_.find(loop.path / "start")))
    add_end(Box::Kind::next, entry.key, loop.path / "next" / entry.key, Port::Role::entry);
  for (const Yaml& entry : entries_in(text_.find(loop.path / "collect")))
    add_end(Box::Kind::collect, entry.key, loop.path / "collect" / entry.key, Port::Role::entry);
  if (text_.find(loop.path / "until") != nullptr)
    add_end(Box::Kind::until, "until", loop.path / "until", Port::Role::setting);
}

/// As apply_wrappers writes them out.
void Wiring::add_wrappers(const internal::Catalog& catalog) {
  const auto output = by_id_.find({nullptr, "output:output"});
  for (const auto& [key, wrapper] : catalog.wrappers) {
    if (text_.find({key}) == nullptr || output == by_id_.end()) continue;
    const auto add_one = [&, line = Path{key}](const internal::Wrapper::Node& node,
                                               const Path& source) -> Box& {
      std::string name = node.name;
      while (text_.find({"nodes", name}) != nullptr || text_.find({"inputs", name}) != nullptr)
        name += '_';
      const Signature* signature = find_signature_(node.type);
      const Signature::Socket& first = signature->inputs.front();
      return add({.name = name,
                  .type = node.type,
                  .path = line,
                  .signature = signature,
                  .inputs = {{first.name, source, first.types, Port::Role::entry, true}},
                  .outputs = signature->outputs,
                  .is_wrapper = true});
    };
    const Port& result = output->second->inputs.front();
    const Box& before = add_one(wrapper.before, {key});
    Box& after = add_one(wrapper.after, result.path);
    const Signature::Socket& second = after.signature->inputs[1];
    after.inputs.push_back({second.name, {}, second.types});
    uses_.push_back({.user = &after, .port = second.name, .source = {&before}});
    uses_.push_back({.user = output->second, .port = result.name, .source = {&after}});
  }
}

void Wiring::take_types(const internal::Findings& findings) {
  for (Box& box : boxes_) {
    const auto found = findings.outlets.find(box.full_name());
    if (found == findings.outlets.end()) {
      if (box.is_loop()) box.outputs.clear();
      continue;
    }
    const Types first =
        found->second.front().type != nullptr ? Types{found->second.front().type->name} : Types();
    if (box.kind == Box::Kind::next) box.inputs.back().types = first;
    if (box.kind == Box::Kind::input && !first.empty()) box.outputs.front().types = first;
    if (box.kind != Box::Kind::node) continue;
    const std::vector<Signature::Socket> declared = std::exchange(box.outputs, {});
    for (const internal::Findings::Outlet& outlet : found->second) {
      const auto own = std::ranges::find(declared, outlet.name, &Signature::Socket::name);
      box.outputs.push_back(own != declared.end() ? *own : Signature::Socket{outlet.name});
      if (outlet.type != nullptr) box.outputs.back().types = {outlet.type->name};
    }
  }
}

void Wiring::find_uses(const Box& user, const Port& port, const Path& path) {
  const Yaml& value = *text_.find(path);
  for (std::size_t i = 0; i < value.items.size(); ++i)
    find_uses(user, port,
              path / (value.is(Yaml::Kind::map) ? value.items[i].key : std::to_string(i)));
  const bool has_dollar = value.text.starts_with('$');
  const bool is_case = user.type == "choose" && port.name == "by" &&
                       text_.find(user.path / "cases" / value.text) != nullptr;
  const bool is_literal =
      port.is_param && (is_textual(port.types) || internal::parse_number(value.text) || is_case);
  if (value.text.empty() || (is_literal && !has_dollar)) return;
  const Source source = resolve(user.loop, value.text);
  if (source.box != nullptr && (has_dollar || source.box->kind != Box::Kind::param))
    uses_.push_back({path, &user, port.name, source, has_dollar});
}

void Wiring::find_exposed(const Box& node) {
  const Yaml* expose = text_.find(node.path / "expose");
  if (expose == nullptr || internal::parse_switch(expose->text) != true) return;
  for (const Port& port : node.inputs) {
    const Source source = resolve(nullptr, "$" + port.name);
    if (text_.find(port.path) == nullptr && source.box != nullptr &&
        source.box->kind != Box::Kind::node)
      uses_.push_back({port.path, &node, port.name, source, port.is_param, true});
  }
}

const Box& Wiring::box(const Box* loop, const std::string& id) const {
  const auto found = by_id_.find({loop, id});
  if (found != by_id_.end()) return *found->second;
  throw Error("the graph has no " + internal::in_quotes(id.substr(id.find(':') + 1)));
}

Source Wiring::resolve(const Box* loop, std::string_view word) const {
  if (word.starts_with("$$")) return {};
  const bool has_dollar = word.starts_with('$');
  word.remove_prefix(has_dollar ? 1 : 0);
  const std::string name(word.substr(0, word.find('.')));
  const std::string field(word.substr(std::min(name.size() + 1, word.size())));
  for (const bool dollar : {has_dollar, !has_dollar}) {
    for (const Box* scope = loop;; scope = scope->loop) {
      for (const char* kind : {dollar ? "param:" : "input:", dollar ? "input:" : "node:"}) {
        const auto found = by_id_.find({scope, kind + name});
        if (found != by_id_.end()) return {found->second, field};
      }
      if (scope == nullptr) break;
    }
  }
  return {};
}

const Use* Wiring::use_at(const Box& user, const Port& port) const {
  const auto found = std::ranges::find_if(
      uses_, [&](const Use& use) { return use.user == &user && use.port == port.name; });
  return found != uses_.end() ? &*found : nullptr;
}

const Box* Wiring::box_at(std::size_t offset) const {
  const Box* innermost = nullptr;
  for (const Box& box : boxes_) {
    const Yaml* yaml = box.path.empty() ? nullptr : text_.find(box.path);
    if (yaml == nullptr || !holds(*yaml, offset)) continue;
    if (innermost == nullptr || box.path.size() > innermost->path.size()) innermost = &box;
  }
  return innermost;
}

bool Wiring::is_taken(const std::string& name) const {
  return name == "true" || name == "false" || std::ranges::count(boxes_, name, &Box::name) > 0;
}

}  // namespace facetflow::editor
