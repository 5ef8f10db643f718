#include "facetflow/framework/draw/dot.h"

#include <algorithm>
#include <array>
#include <map>
#include <set>

#include <fmt/core.h>

#include "facetflow/framework/draw/labels.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

using Role = Loop::Binding::Role;

std::string value_text(const Slot& slot) {
  if (!slot.constant) return "?";
  const std::string text = to_short_text(slot.constant);
  const bool is_file = slot.constant.is<InputFile>() || slot.constant.is<OutputFile>();
  // Of a long path, the end says the most.
  return is_file && text.size() > 30 ? "…/" + std::filesystem::path(text).filename().string()
                                     : text;
}

/// Where the wires of a slot start: a port in the drawing. What is written out in the graph has
/// none, and its `text` is shown in each node that uses it.
struct Source {
  std::string port;
  const Slot* slot = nullptr;
  std::string text;
};

using Sources = std::vector<Source>;

Sources sources_of(const Block& block) {
  Sources sources;
  for (const Slot& slot : block.slots) sources.push_back({.slot = &slot, .text = value_text(slot)});
  return sources;
}

/// A loop variable is each entry of a written-out list in turn: "2 | 5 | 100".
std::string entries_text(const Source& list) {
  if (!list.slot->constant) return list.text;
  std::vector<std::string> entries;
  for (const Value& entry : list.slot->constant.items())
    entries.push_back(value_text({.constant = entry}));
  return join(entries, " | ");
}

/// A sub-graph that is drawn as one box.
struct Collapsed {
  std::string id;
  std::span<const Group> groups;  ///< Those around it, and itself.
  std::vector<const Step*> steps;
};

/// All of a block's own steps, and of its sub-graphs' those that something uses.
std::vector<bool> steps_to_show(const Block& block, std::span<const SlotId> results) {
  std::vector<SlotId> wanted(results.begin(), results.end());
  for (const Step& step : block.steps) {
    if (std::ranges::any_of(step.groups,
                            [](const Group& group) { return group.outline != nullptr; }))
      continue;
    for (const Result& output : step.outputs) wanted.push_back(output.slot);
  }
  const std::vector<bool> used = steps_to_run(block, wanted);
  // A sub-graph of which nothing is used is still part of the picture.
  std::set<std::string> used_groups;
  for (std::size_t i = 0; i < used.size(); ++i) {
    if (used[i] && !block.steps[i].groups.empty())
      used_groups.insert(block.steps[i].groups[0].name);
  }
  for (const Step& step : block.steps) {
    if (step.groups.empty() || used_groups.contains(step.groups[0].name)) continue;
    for (const Result& output : step.outputs) wanted.push_back(output.slot);
  }
  return steps_to_run(block, wanted);
}

class DotWriter {
 public:
  DotWriter(const Plan& plan, const DrawOptions& options)
      : plan_(&plan), options_(&options), subgraphs_(subgraphs_of(plan)) {}

  std::string write() {
    const Plan& plan = *plan_;
    text_ = fmt::format(
        "digraph facetflow {{\n"
        "graph [fontname=\"{0}\", labelloc=t, labeljust=l, nodesep=0.3, ranksep=0.42, pad=0.2, "
        "newrank=true, label={1}];\n"
        "node [fontname=\"{0}\", shape=plain];\n"
        "edge [fontname=\"{0}\", fontsize=9, arrowsize=0.6, penwidth=1.4];\n",
        "Helvetica", heading_label(plan.name, "", wrap(plan.description, 70)));
    Sources sources = sources_of(plan.top);
    for (const Terminal& input : plan.inputs) {
      if (input.slot == no_slot) continue;
      sources[input.slot].port =
          terminal(input.name, input.required ? "input" : "optional input", sources[input.slot]) +
          ":s";
    }
    std::vector<SlotId> results;
    for (const Terminal& output : plan.outputs) results.push_back(output.slot);
    write_block(plan.top, results, sources);
    for (const Terminal& output : plan.outputs) {
      if (output.slot == no_slot) continue;
      wire(sources[output.slot], terminal(output.name, "output", sources[output.slot]) + ":n");
    }
    return text_ + wires_ + "}\n";
  }

 private:
  /// Types get their colours in order of appearance, and a list has its items' colour.
  std::string color_of(const ValueType& type) {
    constexpr std::array palette{"#0969da", "#bc4c00", "#1a7f37", "#8250df",
                                 "#bf3989", "#0e7c86", "#7d4e00", "#cf222e"};
    if (is_literal(type)) return "#6e7781";
    const auto entry = colors_.try_emplace(&innermost(type), colors_.size()).first;
    return palette[entry->second % palette.size()];
  }

  [[nodiscard]] std::string with_note(const Step& step, const std::string& words) const {
    const auto note = options_->notes.find(step.name);
    if (note != options_->notes.end()) return words + " · " + note->second;
    return unused_.contains(step.id) ? words + " · not used" : words;
  }

  std::string new_id() { return fmt::format("n{}", ids_++); }

  /// A value where it enters or leaves a graph or a loop.
  std::string terminal(std::string_view name, std::string_view role, const Source& value) {
    std::string id = new_id();
    std::vector<std::string> lines{fmt::format("{} · {}", role, value.slot->type->name)};
    if (value.port.empty() && value.slot->constant) lines.push_back(shorten(value.text, 36));
    text_ += fmt::format(
        "{} [shape=box, style=\"rounded,filled\", fillcolor=white, color=\"{}\", penwidth=2, "
        "height=0.3, margin=\"0.1,0.02\", label={}];\n",
        id, color_of(*value.slot->type), heading_label(name, "", lines));
    return id;
  }

  /// The wires into first ports are the main line of a graph, and are kept short and straight.
  void wire(const Source& from, const std::string& to, bool main = true) {
    if (from.port.empty()) return;
    const ValueType& type = *from.slot->type;
    wires_ += fmt::format("{} -> {} [color=\"{}\", penwidth={}, weight={}];\n", from.port, to,
                          color_of(type), type.element != nullptr ? 3 : 1.4, main ? 6 : 1);
  }

  void style_cluster(const std::string& label, std::string_view fill, std::string_view line) {
    text_ += fmt::format(
        "graph [style=\"rounded,filled\", fillcolor=\"{}\", color=\"{}\", margin=14, labeljust=l, "
        "label={}];\n",
        fill, line, label);
  }

  [[nodiscard]] std::string id_of(const Group& group) const {
    return fmt::format("group{}",
                       std::ranges::find(subgraphs_, group.full_name) - subgraphs_.begin());
  }

  /// A sub-graph's steps need not be adjacent in their block, so each is written into its clusters
  /// by name.
  void within(std::span<const Group> groups, std::map<std::string, std::string>& clusters,
              const auto& write_inside) {
    for (const Group& group : groups) {
      const auto [cluster, first] = clusters.try_emplace(group.full_name, new_id());
      text_ += fmt::format("subgraph cluster_{} {{\n", cluster->second);
      if (!first) continue;
      text_ += fmt::format("id={};\n", group.outline ? id_of(group) : cluster->second);
      if (group.outline) {
        style_cluster(heading_label(group.name, group.type), "#f3f6fa", "#afb8c1");
      } else {
        style_cluster(heading_label(group.name, "once, for all rounds"), "#fffcf2", "#d4a72c");
      }
    }
    write_inside();
    for (std::size_t i = 0; i < groups.size(); ++i) text_ += "}\n";
  }

  /// Sources are known only once their steps are written, which must be in the block's order.
  void write_block(const Block& block, std::span<const SlotId> results, Sources& sources) {
    const std::vector<bool> shown = steps_to_show(block, results);
    const std::vector<bool> used = steps_to_run(block, results);
    std::map<std::string, std::string> clusters;
    std::map<std::string, Collapsed> boxes;
    std::multimap<SlotId, std::string> readers;  // The box that reads each slot, or "".
    for (const SlotId slot : results) readers.emplace(slot, "");
    for (std::size_t index = 0; index < block.steps.size(); ++index) {
      const Step& step = block.steps[index];
      if (!shown[index]) continue;
      if (!used[index]) unused_.insert(step.id);
      const auto group = std::ranges::find_if(step.groups, [&](const Group& own) {
        return own.outline && options_->collapsed.contains(own.full_name);
      });
      std::string reader;
      if (group == step.groups.end()) {
        within(step.groups, clusters,
               [&] { step.loop ? write_loop(step, sources) : write_node(step, sources); });
      } else {
        Collapsed& box = boxes[group->full_name];
        if (box.id.empty()) box = {new_id(), {step.groups.begin(), group + 1}};
        box.steps.push_back(&step);
        for (const Result& output : step.outputs)
          sources[output.slot].port = fmt::format("{}:o{}:s", box.id, output.slot);
        reader = box.id;
      }
      for (const Operand& input : step.inputs) readers.emplace(input.slot, reader);
    }
    for (const auto& entry : boxes) {
      const Collapsed& box = entry.second;
      within(box.groups.first(box.groups.size() - 1), clusters,
             [&] { write_collapsed(box, readers, sources); });
    }
  }

  /// Its ports are the wires that cross its border.
  void write_collapsed(const Collapsed& graph, const std::multimap<SlotId, std::string>& readers,
                       const Sources& sources) {
    const Group& group = graph.groups.back();
    // The outline's slots are those of the loop, if these steps have been taken out of one.
    const bool in_place =
        std::ranges::all_of(graph.groups, [](const Group& own) { return own.outline != nullptr; });
    const auto name_of = [&](const std::vector<Result>& ports, SlotId slot,
                             const std::string& inner) {
      const auto port = std::ranges::find(ports, slot, &Result::slot);
      return in_place && port != ports.end() ? port->name : inner;
    };
    Box box{.title = group.name,
            .subtitle = group.type,
            .settings = group.outline->settings,
            .is_graph = true};
    for (const Step* step : graph.steps) {
      for (const Operand& input : step->inputs) {
        if (input.slot == no_slot) continue;
        const Source& source = sources[input.slot];
        if (source.port.empty() || source.port.starts_with(graph.id + ":") ||
            std::ranges::count(box.inputs, input.slot, &Box::Port::index) > 0) {
          continue;
        }
        box.inputs.push_back({input.slot, name_of(group.outline->inputs, input.slot, input.name),
                              color_of(*source.slot->type)});
        wire(source, fmt::format("{}:i{}:n", graph.id, input.slot));
      }
      for (const Result& output : step->outputs) {
        const auto [begin, end] = readers.equal_range(output.slot);
        if (std::all_of(begin, end, [&](const auto& read) { return read.second == graph.id; }))
          continue;
        const ValueType& type = *sources[output.slot].slot->type;
        box.outputs.push_back({output.slot,
                               name_of(group.outline->outputs, output.slot, output.name),
                               color_of(type), type.name});
      }
    }
    text_ += fmt::format("{} [id={}, label={}];\n", graph.id, id_of(group), box_label(box));
  }

  void write_node(const Step& step, Sources& sources) {
    const std::string id = new_id();
    Box box{.title = step.local_name, .subtitle = with_note(step, step.type)};
    for (std::size_t i = 0; i < step.inputs.size(); ++i) {
      const Operand& input = step.inputs[i];
      if (input.slot == no_slot) continue;
      const Source& source = sources[input.slot];
      if (source.port.empty()) {
        box.settings.push_back({input.name, source.text, source.slot->label});
      } else {
        box.inputs.push_back({i, input.name, color_of(*source.slot->type)});
        wire(source, fmt::format("{}:i{}:n", id, i), i == 0);
      }
    }
    for (std::size_t i = 0; i < step.outputs.size(); ++i) {
      Source& source = sources[step.outputs[i].slot];
      box.outputs.push_back(
          {i, step.outputs[i].name, color_of(*source.slot->type), source.slot->type->name});
      source.port = fmt::format("{}:o{}:s", id, i);
    }
    text_ += fmt::format("{} [id=step{}, label={}];\n", id, step.id, box_label(box));
  }

  static std::string describe_loop(const Step& step, const Sources& sources) {
    std::string text = step.type;
    for (std::size_t i = 0; i < step.inputs.size(); ++i) {
      const Source& count = sources[step.inputs[i].slot];
      if (step.loop->bindings[i].role != Role::count || !count.port.empty()) continue;
      if (text != step.type && step.loop->axes.size() == 1) break;
      text +=
          fmt::format("{}{} {} {}", text.ends_with(' ') ? "" : " ",
                      step.loop->until != no_slot ? "up to" : "×", count.text, count.slot->label);
    }
    return text;
  }

  void write_loop(const Step& step, Sources& sources) {
    const Loop& loop = *step.loop;
    text_ += fmt::format("subgraph cluster_{} {{\nid=step{};\n", new_id(), step.id);
    style_cluster(
        heading_label(step.local_name, "", {with_note(step, describe_loop(step, sources))}),
        "#fff8e5", "#d4a72c");
    text_ += "labeljust=r;\n";  // The wires come in on the left.
    Sources inner = sources_of(loop.body);
    if (loop.seconds != no_slot) inner[loop.seconds].text = "seconds";
    std::vector<std::string> states;
    for (std::size_t i = 0; i < step.inputs.size(); ++i) {
      const Loop::Binding& binding = loop.bindings[i];
      const Source& outside = sources[step.inputs[i].slot];
      if (binding.role == Role::capture) {
        inner[binding.inner] = outside;
      } else if (binding.role == Role::entries && outside.port.empty()) {
        inner[binding.inner].text = entries_text(outside);
      } else if (binding.role != Role::count || !outside.port.empty()) {
        constexpr std::array roles{"of rounds", "start", "each entry"};
        const std::string id =
            terminal(step.inputs[i].name, roles[static_cast<std::size_t>(binding.role)], outside);
        wire(outside, id + ":n");
        if (binding.inner != no_slot) inner[binding.inner].port = id + ":s";
        if (binding.role == Role::state) states.push_back(id);
      }
    }
    write_block(loop.body, loop.round_results(), inner);

    const std::vector<SlotId> results = loop.round_results();
    for (std::size_t i = 0; i < results.size(); ++i) {
      const bool carried = i < states.size();
      if (i == states.size() + loop.collected.size()) {
        const std::string id = terminal("until", "ends the loop", inner[results[i]]);
        wire(inner[results[i]], id + ":n");
        if (i < step.outputs.size()) sources[step.outputs[i].slot].port = id + ":s";
        continue;
      }
      const std::string id =
          terminal(step.outputs[i].name, carried ? "next" : "collected", inner[results[i]]);
      wire(inner[results[i]], id + ":n");
      sources[step.outputs[i].slot].port = id + ":s";
      if (carried) {
        wires_ += fmt::format("{} -> {} [dir=back, style=dashed, color=\"#9a6700\", weight=0];\n",
                              states[i], id);
      }
    }
    text_ += "}\n";
  }

  const Plan* plan_;
  const DrawOptions* options_;
  std::vector<std::string> subgraphs_;
  std::set<std::size_t> unused_;  ///< Such as the cases that a `choose` has passed over.
  std::string text_;
  std::string wires_;  ///< They come last, since naming a node in a cluster would pull it in.
  std::map<const ValueType*, std::size_t> colors_;
  int ids_ = 0;
};

}  // namespace

std::string to_dot(const Plan& plan, const DrawOptions& options) {
  return DotWriter(plan, options).write();
}

std::vector<std::string> subgraphs_of(const Plan& plan) {
  std::vector<std::string> names;
  std::set<std::string> seen;
  for_each_step(plan, [&](const Step& step, const Step&) {
    for (const Group& group : step.groups) {
      if (group.outline && seen.insert(group.full_name).second) names.push_back(group.full_name);
    }
  });
  return names;
}

}  // namespace facetflow::internal
