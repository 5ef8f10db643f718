#include "tools/command/editor/runnable.h"

#include <algorithm>
#include <ranges>

namespace facetflow::editor {
namespace {

Yaml* find_in(Yaml& tree, const Path& path) {
  return const_cast<Yaml*>(find(tree, path));  // NOLINT(*-const-cast): the tree is not const.
}

void drop(Yaml& tree, Path path) {
  const std::string key = path.back();
  path.pop_back();
  if (Yaml* map = find_in(tree, path))
    std::erase_if(map->items, [&](const Yaml& entry) { return entry.key == key; });
}

/// What is left out of a project's files.
class Losses {
 public:
  explicit Losses(Project& project) : project_(&project) {
    for (const std::string& key : std::set(project.keys_in_use()))
      wirings_[key] = project.analysis(key).wiring.get();
  }

  [[nodiscard]] std::size_t count() const { return boxes_.size() + keys_.size(); }
  [[nodiscard]] bool has(const Box& box) const {
    return boxes_.contains(&box) || (box.loop != nullptr && has(*box.loop));
  }
  void add(const Box& box) { boxes_.insert(&box); }

  void add(const internal::Diagnostic& mistake) {
    const std::optional<std::string> key = project_->key_of(mistake.where);
    if (!key || wirings_[*key] == nullptr) return;
    const Wiring* wiring = wirings_[*key];
    const std::size_t offset = mistake.where.begin.offset;
    if (const Box* box = wiring->box_at(offset)) {
      add(*box);
      return;
    }
    for (const Yaml& entry : wiring->text().find({})->items) {
      if (holds(entry, offset) && entry.key != "version") keys_.emplace(*key, entry.key);
    }
  }

  /// Adds all that depends on them.
  void spread() {
    for (std::size_t known = count() + 1; known != count();) {
      known = count();
      for (const auto& [key, wiring] : wirings_) {
        if (wiring != nullptr) spread(key, *wiring);
      }
    }
  }

  [[nodiscard]] Project::Trees trees() const {
    Project::Trees trees;
    for (const auto& [key, wiring] : wirings_) {
      if (wiring != nullptr) trees[key] = tree_of(key, *wiring);
    }
    return trees;
  }

 private:
  void spread(const std::string& key, const Wiring& wiring) {
    std::set<const Box*> spoilt;  // They run as far as they can, but their outputs are not whole.
    for (const Box& box : wiring.boxes()) {
      if (has(box) && box.loop != nullptr && box.kind != Box::Kind::node) add(*box.loop);
      if (box.kind != Box::Kind::node) continue;
      const auto inner = wirings_.find(project_->key_of_type(key, box.type).value_or(":"));
      if (inner == wirings_.end()) continue;
      const auto is_lost_output = [&](const Box& end) {
        return end.kind == Box::Kind::output && has(end);
      };
      if (inner->second == nullptr) {
        add(box);
      } else if (std::ranges::any_of(inner->second->boxes(), is_lost_output)) {
        spoilt.insert(&box);
      }
    }
    for (const Use& use : wiring.uses()) {
      if (has(*use.source.box) || spoilt.contains(use.source.box)) add(*use.user);
      // A wrapper's last node reads what is written for the output.
      if (use.path.empty() && use.user->kind == Box::Kind::output && has(*use.user))
        add(*use.source.box);
    }
  }

  [[nodiscard]] Yaml tree_of(const std::string& key, const Wiring& wiring) const {
    Yaml tree = *wiring.text().find({});
    const auto first = std::ranges::find_if(wiring.boxes(), &Box::is_wrapper);
    const bool keeps_wrapper = first != wiring.boxes().end() && !has(*first);
    for (const Box& box : wiring.boxes()) {
      if (!has(box) || box.path.empty() || (box.is_wrapper && keeps_wrapper)) continue;
      if (box.kind == Box::Kind::output && box.name == "output" && keeps_wrapper) {
        // Nodes may read the wrapper's first node, which is there only with an output.
        Yaml& output = *find_in(tree, box.path);
        output = *find(tree, first->path);
        output.key = box.name;
      } else {
        drop(tree, box.path);
      }
    }
    for (const auto& [file, entry] : keys_) {
      if (file == key) drop(tree, {entry});
    }
    return tree;
  }

  Project* project_;
  std::map<std::string, const Wiring*> wirings_;
  std::set<const Box*> boxes_;
  std::set<std::pair<std::string, std::string>> keys_;  ///< Of files, and at their top.
};

internal::Findings examine_rest(Project& project, const Losses& losses,
                                const std::vector<internal::Argument>& arguments) {
  const Project::Trees trees = losses.trees();
  internal::Request request{.may_be_idle = true};
  try {
    const internal::Plan rest =
        interface_of(project.registry(), project.request_for({}, Project::root, trees));
    for (const internal::Argument& argument : arguments) {
      if (std::ranges::count(rest.inputs, argument.name, &internal::Terminal::name) +
              std::ranges::count(rest.params, argument.name, &internal::Terminal::name) >
          0)
        request.arguments.push_back(argument);
    }
    for (const internal::Terminal& output : rest.outputs) request.keep.push_back(output.name);
  } catch (const internal::GraphError& error) {
    return {.mistakes = error.mistakes()};
  }
  return project.examine(request, Project::root, trees);
}

}  // namespace

Runnable runnable_part(Project& project, const std::vector<internal::Argument>& arguments) {
  const Analysis& whole = project.analysis(Project::root);
  if (!whole.wiring) throw internal::GraphError(whole.findings.mistakes);
  Losses losses(project);
  for (const auto& [kind, terminals] : {std::pair("input:", &whole.findings.plan.inputs),
                                        {"param:", &whole.findings.plan.params}}) {
    for (const internal::Terminal& terminal : *terminals) {
      if (terminal.required &&
          std::ranges::count(arguments, terminal.name, &internal::Argument::name) == 0)
        losses.add(whole.wiring->box(nullptr, kind + terminal.name));
    }
  }
  Runnable part;
  for (losses.spread();;) {
    part.findings = examine_rest(project, losses, arguments);
    if (part.findings.mistakes.empty()) break;
    if (part.mistakes.empty()) part.mistakes = part.findings.mistakes;
    const std::size_t known = losses.count();
    for (const internal::Diagnostic& mistake : part.findings.mistakes) losses.add(mistake);
    losses.spread();
    if (losses.count() == known) throw internal::GraphError(part.findings.mistakes);
  }
  std::set<const Box*> read;
  for (const Use& use : whole.wiring->uses()) {
    if (!losses.has(*use.user)) read.insert(use.source.box);
  }
  for (const Box& box : whole.wiring->boxes()) {
    if (box.kind == Box::Kind::output && losses.has(box)) part.lost_outputs.insert(box.name);
    if (box.kind == Box::Kind::node && box.loop == nullptr && !losses.has(box) &&
        !read.contains(&box))
      part.loose_ends.push_back(box.name);
  }
  return part;
}

std::set<const Box*> idle_nodes(const Wiring& wiring,
                                const std::map<std::string, std::string>& cases,
                                const std::string& prefix) {
  std::set<const Box*> idle;
  for (const Use& use : wiring.uses()) {
    if (use.source.box->kind == Box::Kind::node) idle.insert(use.source.box);
  }
  const std::function<bool(const Box*)> is_idle = [&](const Box* box) {
    return box != nullptr && (idle.contains(box) || is_idle(box->loop));
  };
  for (std::size_t known = 0; known != idle.size();) {
    known = idle.size();
    for (const Use& use : std::views::reverse(wiring.uses())) {
      if (!idle.contains(use.source.box)) continue;
      const auto chosen = cases.find(prefix + use.user->full_name());
      const bool is_passed_over = chosen != cases.end() && use.port.starts_with("cases.") &&
                                  use.port != "cases." + chosen->second;
      // Within a loop, only what lies in it counts.
      const bool user_runs =
          use.user->loop == use.source.box->loop ? !idle.contains(use.user) : !is_idle(use.user);
      if (!is_passed_over && user_runs) idle.erase(use.source.box);
    }
  }
  // Nodes in a cycle are read only by each other, and are to be seen for their mistake.
  if (std::ranges::none_of(cases,
                           [&](const auto& entry) { return entry.first.starts_with(prefix); }))
    idle.clear();
  return idle;
}

}  // namespace facetflow::editor
