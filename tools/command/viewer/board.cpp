#include "tools/command/viewer/board.h"

#include <algorithm>

#include "facetflow/framework/builtins.h"
#include "facetflow/framework/support/text.h"
#include "tools/command/editor/runnable.h"
#include "tools/command/viewer/parameters.h"

namespace facetflow::viewer {
namespace {

using editor::Box;
using editor::Port;
using editor::Signature;
using editor::Use;
using internal::Diagnostic;
using internal::Yaml;

Json describe_sockets(const std::vector<Signature::Socket>& sockets) {
  Json list = Json::array();
  for (const Signature::Socket& socket : sockets)
    list.push_back({{"name", socket.name}, {"types", socket.types}, {"help", socket.help}});
  return list;
}

Json describe_signature(const Signature& signature) {
  Json params = Json::array();
  for (const internal::Terminal& param : signature.params)
    params.push_back(describe_parameter(param, param.default_text, param.default_text));
  return {{"family", signature.family},
          {"summary", signature.summary},
          {"details", signature.details},
          {"inputs", describe_sockets(signature.inputs)},
          {"params", params},
          {"outputs", describe_sockets(signature.outputs)}};
}

Json span_of(const internal::Position& begin, const internal::Position& end) {
  return {begin.line, begin.column, end.line, end.column};
}

/// As a control shows it.
std::string control_text(const Yaml& value) {
  return value.is(Yaml::Kind::scalar) ? value.text : editor::as_flow(value);
}

class BoardWriter {
 public:
  BoardWriter(Session& session, const std::vector<std::string>& scope)
      : project_(&session.project),
        findings_(&session.findings()),
        place_(project_->place(scope)),
        wiring_(project_->analysis(place_.file).wiring.get()) {}

  Json write() {
    const editor::GraphFile& file = project_->file(place_.file);
    Json board{{"scope", place_.scope},
               {"file", place_.file},
               {"name", file.name()},
               {"text", file.text},
               {"isLoop", place_.loop != nullptr},
               {"readOnly", editor::Project::is_standard(place_.file)},
               {"mistakes", describe_mistakes()},
               {"boxes", nullptr}};
    if (wiring_ == nullptr) return board;
    idle_ = idle_nodes(*wiring_, findings_->cases, place_.prefix);
    for (const Use& use : wiring_->uses()) uses_.emplace(use.user, &use);
    Json boxes = Json::array();
    for (const Box& box : wiring_->boxes()) {
      if (box.loop == place_.loop && box.kind != Box::Kind::param)
        boxes.push_back(describe_box(box));
    }
    for (const Box* box : outer_) {
      boxes.push_back(describe_name(*box));
      boxes.back().update({{"id", id_of(*box)}, {"kind", "outer"}});
    }
    board.update({{"boxes", std::move(boxes)}, {"types", std::move(types_)}});
    add_names(board);
    return board;
  }

 private:
  Json describe_mistakes() {
    Json list = Json::array();
    for (const auto* diagnostics : {&findings_->mistakes, &findings_->plan.warnings}) {
      for (const Diagnostic& mistake : *diagnostics) {
        const bool is_error = diagnostics == &findings_->mistakes;
        const bool has_line = mistake.where.begin.line > 0;
        const bool is_here = has_line && project_->key_of(mistake.where) == place_.file;
        const std::string text = mistake.explanation();
        list.push_back(
            {{"text", text},
             {"isError", is_error},
             {"place", has_line ? mistake.where.text() : ""},
             {"span", is_here ? span_of(mistake.where.begin, mistake.where.end) : Json()}});
        if (is_error) blame(mistake, text);
      }
    }
    return list;
  }

  /// A mistake counts for the loops and sub-graphs around it too.
  void blame(const Diagnostic& mistake, const std::string& text) {
    const std::optional<std::string> key = project_->key_of(mistake.where);
    if (wiring_ == nullptr || !key) return;
    const Box* own = key == place_.file ? wiring_->box_at(mistake.where.begin.offset) : nullptr;
    for (const Box& box : wiring_->boxes()) {
      const bool is_its_file = key != place_.file && box.kind == Box::Kind::node &&
                               project_->key_of_type(place_.file, box.type) == key;
      if (is_its_file || (own != nullptr && own->is_within(box))) mistakes_[&box].push_back(text);
    }
  }

  [[nodiscard]] std::string id_of(const Box& box) const {
    return box.loop == place_.loop ? box.id() : "outer:" + box.id();
  }

  Json describe_source(const editor::Source& source) {
    const Box& box = *source.box;
    if (box.kind == Box::Kind::param) return {};
    if (box.loop != place_.loop && std::ranges::count(outer_, &box) == 0) outer_.push_back(&box);
    const bool has_fields = box.kind == Box::Kind::node && source.socket() != nullptr;
    return {{"box", id_of(box)},
            {"output", has_fields ? source.socket() - box.outputs.data() : 0},
            {"word", source.word()}};
  }

  Json describe_ports(const Box& box) {
    Json ports = Json::array();
    const auto [first, last] = uses_.equal_range(&box);
    for (const Port& port : box.inputs) {
      const auto use = std::find_if(
          first, last, [&](const auto& entry) { return entry.second->port == port.name; });
      // What `expose` hands on and may be missing would only crowd the board.
      const bool is_shown =
          use != last && !(use->second->is_exposed && use->second->source.box->is_optional);
      const Json from = is_shown ? describe_source(use->second->source) : Json();
      if (port.is_param && from.is_null()) continue;
      const Yaml* value =
          port.path.empty() || port.adds() ? nullptr : wiring_->text().find(port.path);
      ports.push_back({{"name", port.name},
                       {"types", port.types},
                       {"required", port.required},
                       {"isParam", port.is_param},
                       {"adds", port.adds()},
                       {"fixed", port.path.empty()},
                       {"from", from},
                       {"text", value != nullptr ? control_text(*value) : ""}});
    }
    if (box.is_loop()) add_captures(box, ports);
    return ports;
  }

  /// What the nodes in a loop read from outside it.
  void add_captures(const Box& loop, Json& ports) {
    std::set<std::string> words;
    for (const Use& use : wiring_->uses()) {
      if (use.user == &loop || !use.user->is_within(loop) || use.source.box->is_within(loop))
        continue;
      const Json from = describe_source(use.source);
      if (from.is_null() || !words.insert(use.source.word()).second) continue;
      ports.push_back({{"name", use.source.word() + ", read inside"},
                       {"types", use.source.types()},
                       {"fixed", true},
                       {"from", from}});
    }
  }

  [[nodiscard]] Json describe_name(const Box& box) const {
    const std::string id = box.id();
    return {
        {"id", id},
        {"kind", id.substr(0, id.find(':'))},
        {"name", box.name},
        {"type", box.type},
        {"fullName", place_.prefix + box.full_name()},
        {"inputs", Json::array()},
        {"outputs", describe_sockets(box.outputs)},
        {"mistakes", mistakes_.contains(&box) ? mistakes_.at(&box) : std::vector<std::string>()},
        {"implied", box.path.empty() || box.is_wrapper}};
  }

  Json describe_box(const Box& box) {
    Json json = describe_name(box);
    json["inputs"] = describe_ports(box);
    if (box.kind != Box::Kind::node || box.is_wrapper) return json;
    Json settings = Json::object();
    Json entries = Json::object();
    for (const Yaml& entry : wiring_->text().find(box.path)->items) {
      if (entry.key == "nodes" && box.is_loop()) continue;
      settings[entry.key] = control_text(entry);
      const internal::Terminal* param =
          box.signature != nullptr ? box.signature->param(entry.key) : nullptr;
      if (param != nullptr && !param->keys.empty())
        entries[entry.key] =
            describe_parameter(*param, param->default_text, control_text(entry))["entries"];
    }
    const std::optional<std::string> graph = project_->key_of_type(place_.file, box.type);
    if (graph && box.signature != nullptr && !editor::Project::is_standard(*graph) &&
        !types_.contains(box.type))
      types_[box.type] = describe_signature(*box.signature);
    json.update({{"settings", std::move(settings)},
                 {"entries", std::move(entries)},
                 {"opens", box.is_loop() || graph},
                 {"idle", idle_.contains(&box)},
                 {"lines", lines_of(box)}});
    return json;
  }

  /// Empty for a node that `<<` has brought in.
  [[nodiscard]] std::string lines_of(const Box& node) const {
    try {
      return wiring_->text().lines_of(node.path);
    } catch (const Error&) {
      return "";
    }
  }

  /// Where each box of the file is written, and what can be named here.
  void add_names(Json& board) const {
    Json places = Json::array();
    Json sources = Json::array();
    std::vector<std::string> outside = place_.scope;
    for (const Box* loop = place_.loop; loop != nullptr; loop = loop->loop) outside.pop_back();
    for (const Box& box : wiring_->boxes()) {
      const bool is_seen =
          box.loop == nullptr || (place_.loop != nullptr && place_.loop->is_within(*box.loop));
      for (const Signature::Socket& output : box.outputs) {
        const std::string word =
            &output == box.outputs.data() ? box.name : box.name + "." + output.name;
        sources.push_back(
            {{"word", box.kind == Box::Kind::param ? "$" + word : word},
             {"types", output.types},
             {"isSeen", is_seen && (place_.loop == nullptr || !place_.loop->is_within(box))}});
      }
      const Yaml* yaml = box.path.empty() ? nullptr : wiring_->text().find(box.path);
      if (yaml == nullptr || box.kind == Box::Kind::param) continue;
      std::vector<std::string> scope = outside;
      for (const Box* loop = box.loop; loop != nullptr; loop = loop->loop)
        scope.insert(scope.begin() + std::ssize(outside), loop->name);
      places.push_back({{"id", box.id()},
                        {"scope", scope},
                        {"span", span_of(yaml->key_where.begin, yaml->written.end)}});
    }
    board.update({{"places", std::move(places)}, {"sources", std::move(sources)}});
  }

  editor::Project* project_;
  const internal::Findings* findings_;
  editor::Place place_;
  const editor::Wiring* wiring_;
  std::set<const Box*> idle_;
  std::multimap<const Box*, const Use*> uses_;
  std::map<const Box*, std::vector<std::string>> mistakes_;
  std::vector<const Box*> outer_;  ///< Those outside the loop that it reads.
  Json types_ = Json::object();    ///< Of the graph files among its nodes.
};

}  // namespace

Json describe_board(Session& session, const std::vector<std::string>& scope) {
  Json board = BoardWriter(session, scope).write();
  board["revision"] = session.revision();
  return board;
}

Json describe_catalog(editor::Project& project) {
  const internal::Catalog& catalog = project.registry().catalog();
  Json types = Json::object();
  for (const auto& names :
       {internal::keys_of(catalog.graphs), internal::names_of(internal::builtins()),
        internal::keys_of(catalog.nodes)}) {
    for (const std::string& name : names) {
      if (const Signature* signature = project.signature(editor::Project::root, name))
        types[name] = describe_signature(*signature);
    }
  }
  for (const internal::Builtin& builtin : internal::builtins())
    types[builtin.name]["keys"] = internal::names_of(builtin.keys);
  Json colors = Json::object();
  Json inputs = Json::array();
  for (const auto& [name, port] : catalog.types) {
    colors[name] = catalog.color_of(*port.type);
    if (!port.reader.empty()) inputs.push_back(name);
  }
  return {{"types", types}, {"colors", colors}, {"inputs", inputs}};
}

}  // namespace facetflow::viewer
