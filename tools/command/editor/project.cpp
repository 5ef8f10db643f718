#include "tools/command/editor/project.h"

#include <algorithm>

#include "facetflow/framework/graph/document/bounds.h"
#include "facetflow/framework/graph/document/loader.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::editor {
namespace {

using internal::Diagnostic;
using internal::Origin;
using std::filesystem::path;

constexpr const char* first_text =
    "version: 1\n"
    "inputs:\n"
    "  input: mesh\n"
    "nodes:\n"
    "outputs:\n"
    "  output: input\n";

void check_paths(const internal::Value& value, const Folders& folders) {
  if (value.is<InputFile>()) folders.check(value.as<InputFile>().path, Access::read);
  if (value.is<OutputFile>()) folders.check(value.as<OutputFile>().path, Access::write);
  if (!value || value.type().element == nullptr) return;
  for (const internal::Value& item : value.items()) check_paths(item, folders);
}

void add_stray_paths(const internal::Block& block, const Folders& folders,
                     std::vector<Diagnostic>& mistakes) {
  for (const internal::Step& step : block.steps) {
    for (const internal::Operand& input : step.inputs) {
      if (input.slot == internal::no_slot) continue;
      const internal::Slot& slot = block.slots[input.slot];
      try {
        check_paths(slot.constant, folders);
      } catch (const Error& error) {
        const bool is_written =
            slot.where.origin && slot.where.origin->kind != Origin::Kind::standard;
        mistakes.push_back({is_written ? slot.where : step.as_written().where, error.what()});
      }
    }
    if (step.loop) add_stray_paths(step.loop->body, folders, mistakes);
  }
}

bool is_cycle(const Diagnostic& mistake) {
  return mistake.message.starts_with("these nodes form a cycle");
}

}  // namespace

Project::Project(const Registry& registry, const Folders& folders)
    : registry_(&registry), folders_(&folders) {
  open("");
}

void Project::open(const std::string& name) {
  const auto& standard = registry_->catalog().graphs;
  if (name.empty() || standard.contains(name)) {
    open(name.empty() ? "untitled" : name, name.empty() ? first_text : standard.find(name)->second);
    return;
  }
  folders_->check(name, Access::read);
  GraphFile file{path(name)};
  file.load();
  open(name, "");
  files_.at(root) = std::move(file);
}

void Project::open(const std::string& name, const std::string& text) {
  GraphFile file(name, text);
  forget_analyses();
  std::erase_if(files_, [](const auto& entry) { return !is_standard(entry.first); });
  files_.emplace(root, std::move(file));
  in_use_ = {root};
}

void Project::forget_analyses() {
  std::erase_if(analyses_, [](const auto& entry) { return !is_standard(entry.first); });
  missing_.clear();
}

std::string Project::load(const path& file) {
  std::string key = internal::identity_of(file).string();
  if (files_.contains(key)) return key;
  folders_->check(file, Access::read);
  GraphFile loaded(file.lexically_normal());
  try {
    loaded.load();
  } catch (const Error&) {
    missing_.emplace_back(file);
    throw;
  }
  files_.emplace(key, std::move(loaded));
  return key;
}

std::optional<std::string> Project::key_of_type(const std::string& key, const std::string& type) {
  const auto& standard = registry_->catalog().graphs;
  if (const auto graph = standard.find(type); graph != standard.end())
    return files_.try_emplace(":" + type, type, graph->second).first->first;
  try {
    if (internal::is_graph_file(type)) return load(file(key).path().parent_path() / type);
  } catch (const Error&) {  // NOLINT(bugprone-empty-catch): the compiler reports it.
  }
  return std::nullopt;
}

std::optional<std::string> Project::key_of(const internal::Location& where) const {
  for (const auto& [key, file] : files_) {
    if (where.origin && where.origin->kind == Origin::Kind::file && !is_standard(key) &&
        file.name() == where.origin->name)
      return key;
  }
  return std::nullopt;
}

std::optional<Yaml> Project::parse(const std::string& key, internal::Diagnostics& diagnostics) {
  const GraphFile& own = file(key);
  const auto origin = std::make_shared<const Origin>(
      Origin{own.name(), own.path().parent_path(),
             is_standard(key) ? Origin::Kind::standard : Origin::Kind::file});
  if (own.text.size() <= internal::bounds::file_bytes)
    return parsed_.parse(own.text, origin, diagnostics);
  diagnostics.error({origin}, "a graph file is limited to " +
                                  internal::format_bytes(internal::bounds::file_bytes));
  return std::nullopt;
}

internal::Request Project::request_for(internal::Request request, const std::string& key,
                                       const Trees& trees) {
  const GraphFile& own = file(key);
  // With "./", a copy is not taken for the standard graph of its name.
  request.graph = is_standard(key) ? own.name() : ("." / path(own.name())).string();
  request.parsed = &parsed_;
  request.open_graph = [this, key, &trees, first = internal::identity_of(request.graph)](
                           const path& wanted, internal::Diagnostics& diagnostics) {
    const std::string found = internal::identity_of(wanted) == first ? key : load(wanted);
    if (key == root) in_use_.insert(found);
    return trees.contains(found) ? trees.at(found) : parse(found, diagnostics);
  };
  return request;
}

internal::Findings Project::examine(internal::Request request, const std::string& key,
                                    const Trees& trees) {
  internal::Findings found =
      internal::examine(*registry_, request_for(std::move(request), key, trees));
  found.plan.name = file(key).name();
  add_stray_paths(found.plan.top, *folders_, found.mistakes);
  return found;
}

const Analysis& Project::analysis(const std::string& key) {
  // A graph that includes itself finds its own analysis half done, which is enough to go on.
  const auto [entry, is_new] = analyses_.try_emplace(key);
  Analysis& found = entry->second;
  if (!is_new) return found;
  std::optional<Yaml> tree;
  try {
    internal::Diagnostics ignored;  // The findings have them too.
    tree = parse(key, ignored);
  } catch (const internal::GraphError&) {
    tree.reset();
  }
  const bool is_map = tree && tree->is(Yaml::Kind::map);
  if (key == root && is_map) in_use_ = {root};
  found.findings = examine({.to_run = false}, key);
  found.signature = signature_of(found.findings.plan);
  if (!is_standard(key)) found.signature.family = "Graph files";
  if (is_map) {
    found.wiring = std::make_unique<Wiring>(
        GraphText(file(key).text, std::move(*tree)), found.findings, registry_->catalog(),
        [this, key](const std::string& type) { return signature(key, type); });
  }
  return found;
}

const Signature* Project::signature(const std::string& key, const std::string& type) {
  if (const Signature* builtin = builtin_signature(type)) return builtin;
  const auto& nodes = registry_->catalog().nodes;
  if (const auto node = nodes.find(type); node != nodes.end()) {
    if (!declared_.contains(type)) declared_[type] = signature_of(node->second);
    return &declared_.at(type);
  }
  const std::optional<std::string> graph = key_of_type(key, type);
  return graph && analysis(*graph).wiring ? &analysis(*graph).signature : nullptr;
}

const std::set<std::string>& Project::keys_in_use() {
  analysis(root);
  return in_use_;
}

Place Project::place(const std::vector<std::string>& scope) {
  Place place{root};
  for (const std::string& name : scope) {
    const Wiring* wiring = analysis(place.file).wiring.get();
    if (wiring == nullptr) break;
    const auto node = std::ranges::find_if(wiring->boxes(), [&](const Box& box) {
      return box.loop == place.loop && box.kind == Box::Kind::node && box.name == name;
    });
    if (node == wiring->boxes().end()) break;
    if (node->is_loop()) {
      place.loop = &*node;
    } else if (const auto key = key_of_type(place.file, node->type)) {
      place = {*key, nullptr, place.prefix + node->full_name() + "/", place.scope};
    } else {
      break;
    }
    place.scope.push_back(name);
  }
  return place;
}

Project::Texts Project::texts() const {
  Texts texts;
  for (const auto& [key, file] : files_) {
    if (!is_standard(key)) texts[key] = file.text;
  }
  return texts;
}

void Project::restore(const Texts& texts) {
  // A file that only an edit has made goes with that edit, and comes back with it.
  const auto is_undone = [&](const auto& entry) {
    return !is_standard(entry.first) && !texts.contains(entry.first) && entry.second.is_new();
  };
  if (std::erase_if(files_, is_undone) > 0) {
    forget_analyses();
    in_use_ = {root};
  }
  for (const auto& [key, text] : texts) {
    if (!files_.contains(key)) files_.emplace(key, GraphFile(shortest_name(key)));
    if (files_.at(key).text != text) change(key, [&](GraphFile& file) { file.text = text; });
  }
}

std::vector<std::string> Project::edited_keys() const {
  std::vector<std::string> keys;
  for (const auto& [key, file] : files_) {
    if (file.is_edited()) keys.push_back(key);
  }
  return keys;
}

void Project::change(const std::string& key, const std::function<void(GraphFile&)>& action) {
  if (is_standard(key))
    throw Error("a standard graph cannot be changed; make an editable copy of it first");
  forget_analyses();
  action(files_.at(key));
}

/// Some show only while the optional inputs are missing.
std::vector<Diagnostic> Project::mistakes_without_options() {
  const internal::Findings& checked = analysis(root).findings;
  internal::Request request{.may_be_idle = true};
  for (const internal::Terminal& input : checked.plan.inputs) {
    if (input.required) request.arguments.push_back({input.name, "1"});
  }
  std::vector<Diagnostic> mistakes = examine(request).mistakes;
  std::erase_if(mistakes, [&](const Diagnostic& mistake) { return !key_of(mistake.where); });
  return mistakes;
}

void Project::apply(const std::string& key, const Edit& edit) {
  const Texts before = texts();
  const bool was_sound = edit.keeps_meaning && analysis(root).findings.mistakes.empty();
  const bool would_run = was_sound && mistakes_without_options().empty();
  const bool had_cycle = std::ranges::any_of(analysis(key).findings.mistakes, is_cycle);
  for (const auto& [name, text] : edit.new_files) {
    const path place = file(key).path().parent_path() / name;
    const std::string new_key = internal::identity_of(place).string();
    std::error_code ignored;
    if (exists(place, ignored) || files_.contains(new_key))
      throw Error(place.string() + " exists already; choose another name");
    folders_->check(place, Access::write);
    files_.insert_or_assign(new_key, GraphFile(place)).first->second.text = text;
  }
  change(key, [&](GraphFile& file) { file.text = edit.text.text(); });
  try {
    for (const Diagnostic& mistake : analysis(key).findings.mistakes) {
      const auto is_at = [&](const Path& place) {
        const Yaml* value = edit.text.find(place);
        return value != nullptr && key_of(mistake.where) == key &&
               holds(*value, mistake.where.begin.offset);
      };
      if (std::ranges::any_of(edit.must_be_sound, is_at) || (is_cycle(mistake) && !had_cycle))
        throw Error(mistake.explanation());
    }
    std::vector<Diagnostic> mistakes;
    if (was_sound) mistakes = analysis(root).findings.mistakes;
    if (would_run && mistakes.empty()) mistakes = mistakes_without_options();
    if (!mistakes.empty())
      throw Error("that would break the graph: " + mistakes.front().explanation());
  } catch (const Error&) {
    restore(before);
    throw;
  }
}

bool Project::follow_disk() {
  bool has_changed = !std::ranges::all_of(missing_, &internal::FileStamp::unchanged);
  for (auto& entry : files_) has_changed = entry.second.follow_disk() || has_changed;
  if (has_changed) forget_analyses();
  return has_changed;
}

}  // namespace facetflow::editor
