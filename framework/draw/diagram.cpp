#include "facetflow/framework/draw/diagram.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

using Role = Loop::Binding::Role;
using Box = Diagram::Box;

std::string value_text(const Value& value) {
  if (!value) return "";
  const std::string text = to_short_text(value);
  const bool is_file = value.is<InputFile>() || value.is<OutputFile>();
  // Of a long path, the end says the most.
  return is_file && text.size() > 30 ? "…/" + std::filesystem::path(text).filename().string()
                                     : text;
}

/// An output of a box. That of a sub-graph gets its port only once a wire leaves it.
struct Feed {
  std::size_t box;
  Diagram::Port port;
};

/// Where the wires of a slot start. What is written out in the graph has no feed, and its `text`
/// is shown in each node that uses it. A list that is made of wires has a feed for each.
struct Source {
  const Slot* slot = nullptr;
  std::string text;
  std::vector<Feed> feeds;
};

using Sources = std::vector<Source>;

Sources sources_of(const Block& block) {
  Sources sources;
  for (const Slot& slot : block.slots) sources.push_back({&slot, value_text(slot.constant)});
  return sources;
}

/// A loop variable is each entry of a written-out list in turn: "2 | 5 | 100".
std::string entries_text(const Source& list) {
  if (!list.slot->constant) return list.text;
  std::vector<std::string> entries;
  for (const Value& entry : list.slot->constant.items()) entries.push_back(value_text(entry));
  return join(entries, " | ");
}

std::size_t port_index(std::vector<Diagram::Port>& ports, const Diagram::Port& port) {
  const auto index = static_cast<std::size_t>(
      std::ranges::find(ports, port.name, &Diagram::Port::name) - ports.begin());
  if (index == ports.size()) ports.push_back(port);
  return index;
}

std::string describe_loop(const Step& step, const Sources& sources) {
  std::vector<std::string> words{step.type};
  for (std::size_t i = 0; i < step.inputs.size(); ++i) {
    const Source& count = sources[step.inputs[i].slot];
    if (step.loop->bindings[i].role != Role::count || !count.feeds.empty()) continue;
    if (words.size() > 1 && step.loop->axes.size() == 1) break;
    words.insert(words.end(),
                 {step.loop->until != no_slot ? "up to" : "×", count.text, count.slot->label});
  }
  std::erase(words, "");
  return join(words, " ");
}

class DiagramBuilder {
 public:
  DiagramBuilder(const Plan& plan, const DrawOptions& options) : options_(&options) {
    for (const std::string& name : subgraphs_of(plan))
      diagram_.group_ids.emplace(name, fmt::format("group{}", diagram_.group_ids.size()));
    std::vector<SlotId> results;
    for (const Terminal& output : plan.outputs) results.push_back(output.slot);
    running_ = ids_of_steps_to_run(plan, options.wanted.value_or(results));

    Sources sources = sources_of(plan.top);
    for (const Terminal& input : plan.inputs) {
      if (input.slot == no_slot || (options.brief && !input.required)) continue;
      Source& source = sources[input.slot];
      const std::size_t box =
          add_terminal(input.name, input.required ? "input" : "optional input", source);
      source.feeds = {{box, diagram_.boxes[box].outputs.front()}};
    }
    add_block(plan.top, {}, sources);
    for (const Terminal& output : plan.outputs) {
      if (output.slot == no_slot) continue;
      const Source& source = sources[output.slot];
      if (!source.feeds.empty() || source.slot->constant)
        connect(source, add_terminal(output.name, "output", source), output.name);
    }
  }

  Diagram take() { return std::move(diagram_); }

 private:
  std::size_t add(Box box) {
    diagram_.boxes.push_back(std::move(box));
    return diagram_.boxes.size() - 1;
  }

  std::size_t add_terminal(const std::string& name, std::string_view role, const Source& value) {
    std::string subtitle = fmt::format("{} · {}", role, value.slot->type->name);
    if (value.feeds.empty() && value.slot->constant) subtitle += " · " + shorten(value.text, 36);
    return add({.kind = Box::Kind::terminal,
                .title = name,
                .subtitle = subtitle,
                .outputs = {{name, value.slot->type}}});
  }

  void connect(const Source& from, std::size_t box, const std::string& port, bool back = false) {
    for (const Feed& feed : from.feeds) {
      if (feed.box == box) continue;
      const Diagram::Wire wire{
          {feed.box, port_index(diagram_.boxes[feed.box].outputs, feed.port)},
          {box, port_index(diagram_.boxes[box].inputs, {port, from.slot->type})},
          from.feeds.size() == 1 ? from.slot->type : feed.port.type,
          back};
      // Several steps of a sub-graph may read one of its inputs.
      if (drawn_.insert({wire.from.box, wire.from.port, box, wire.to.port}).second)
        diagram_.wires.push_back(wire);
    }
  }

  [[nodiscard]] std::string with_note(const Step& step, std::string words) const {
    // It has been taken out of its loop.
    if (std::ranges::any_of(step.groups, [](const Group& group) { return !group.outline; }))
      words += " · once";
    const auto note = options_->notes.find(step.name);
    return note != options_->notes.end() ? words + " · " + note->second : words;
  }

  /// Sources are known only once their steps are added, which must be in the block's order.
  void add_block(const Block& block, const std::vector<Group>& outside, Sources& sources) {
    for (const Step& step : block.steps) {
      if (!running_.contains(step.id)) continue;
      std::vector<Group> around = outside;
      around.insert(around.end(), step.groups.begin(), step.groups.end());
      const auto collapsed = std::ranges::find_if(around, [&](const Group& group) {
        return group.outline && (options_->brief || options_->collapsed.contains(group.full_name));
      });
      if (collapsed != around.end()) {
        add_to_graph(step, *collapsed, {around.begin(), collapsed}, sources);
      } else if (step.loop) {
        add_loop(step, std::move(around), sources);
      } else if (step.node != nullptr || step.choice) {
        add_node(step, std::move(around), sources);
      } else {
        add_list(step, sources);
      }
    }
  }

  static void add_list(const Step& step, Sources& sources) {
    Source& list = sources[step.outputs.front().slot];
    std::vector<std::string> texts;
    for (const Operand& input : step.inputs) {
      const Source& item = sources[input.slot];
      list.feeds.insert(list.feeds.end(), item.feeds.begin(), item.feeds.end());
      texts.push_back(item.text.empty() ? item.slot->label : item.text);
    }
    list.text = "[" + join(texts, ", ") + "]";
  }

  /// The ports of a collapsed sub-graph are the wires that cross its border.
  void add_to_graph(const Step& step, const Group& group, std::vector<Group> around,
                    Sources& sources) {
    // The outline's slots are those of the loop, if this step has been taken out of one.
    const bool in_place = std::ranges::all_of(
        std::span(step.groups.begin(),
                  std::ranges::find(step.groups, group.full_name, &Group::full_name)),
        [](const Group& own) { return own.outline != nullptr; });
    const auto name_of = [&](const std::vector<Result>& ports, SlotId slot,
                             const std::string& inner) {
      const auto port = std::ranges::find(ports, slot, &Result::slot);
      return in_place && port != ports.end() ? port->name : inner;
    };
    const auto [entry, first] = graphs_.try_emplace(group.full_name, diagram_.boxes.size());
    const std::size_t box = entry->second;
    if (first) {
      add({.kind = Box::Kind::graph,
           .id = diagram_.group_ids.at(group.full_name),
           .title = group.name,
           .subtitle = group.type,
           .around = std::move(around),
           .settings = group.outline->settings});
    }
    for (const Operand& input : step.inputs) {
      if (input.slot == no_slot || sources[input.slot].feeds.empty()) continue;
      const Source& source = sources[input.slot];
      connect(source, box,
              name_of(group.outline->inputs, input.slot, source.feeds.front().port.name));
    }
    for (const Result& output : step.outputs) {
      Source& source = sources[output.slot];
      source.feeds = {
          {box, {name_of(group.outline->outputs, output.slot, output.name), source.slot->type}}};
    }
  }

  void add_node(const Step& step, std::vector<Group> around, Sources& sources) {
    const std::size_t box = add({.id = fmt::format("step{}", step.id),
                                 .title = step.local_name,
                                 .subtitle = with_note(step, step.type),
                                 .around = std::move(around)});
    for (const Operand& input : step.inputs) {
      if (input.slot == no_slot) continue;
      const Source& source = sources[input.slot];
      connect(source, box, input.name);
      if (source.feeds.empty())
        diagram_.boxes[box].settings.push_back({input.name, source.text, source.slot->label});
    }
    for (const Result& output : step.outputs) {
      Source& source = sources[output.slot];
      source.feeds = {
          {box, diagram_.boxes[box].outputs.emplace_back(output.name, source.slot->type)}};
    }
  }

  /// The loop's own box takes its first values and lists, and gives its variables. Its results
  /// leave from the nodes that make them.
  void add_loop(const Step& step, std::vector<Group> around, Sources& sources) {
    const Loop& loop = *step.loop;
    around.push_back({step.local_name, step.type, step.name});
    const std::size_t box = add({.kind = Box::Kind::loop,
                                 .id = fmt::format("step{}", step.id),
                                 .title = step.local_name,
                                 .subtitle = with_note(step, describe_loop(step, sources)),
                                 .around = around});
    Sources inner = sources_of(loop.body);
    for (std::size_t i = 0; i < step.inputs.size(); ++i) {
      const Loop::Binding& binding = loop.bindings[i];
      const Source& outside = sources[step.inputs[i].slot];
      const std::string& name = step.inputs[i].name;
      if (binding.role == Role::capture) {
        inner[binding.inner] = outside;
      } else if (binding.role == Role::entries && outside.feeds.empty()) {
        inner[binding.inner].text = entries_text(outside);
      } else {
        connect(outside, box, name);
        if (binding.inner == no_slot) continue;
        inner[binding.inner].feeds = {{box, {name, inner[binding.inner].slot->type}}};
        if (outside.feeds.empty())
          diagram_.boxes[box].settings.push_back({name, outside.text, outside.slot->label});
      }
    }
    add_block(loop.body, around, inner);

    const std::vector<SlotId> results = loop.round_results();
    const auto states = static_cast<std::size_t>(
        std::ranges::count(loop.bindings, Role::state, &Loop::Binding::role));
    for (std::size_t i = 0; i < results.size(); ++i) {
      const Source& result = inner[results[i]];
      const bool is_until = i == states + loop.collected.size();
      if (i < states || is_until)
        connect(result, box, is_until ? "until" : step.outputs[i].name, true);
      if (i == step.outputs.size()) continue;
      Source& output = sources[step.outputs[i].slot];
      output.feeds = result.feeds;
      if (is_until || result.feeds.empty())
        output.feeds = {{box, {step.outputs[i].name, output.slot->type}}};
    }
  }

  const DrawOptions* options_;
  std::set<std::size_t> running_;
  std::map<std::string, std::size_t> graphs_;  ///< The box of each collapsed sub-graph.
  std::set<std::array<std::size_t, 4>> drawn_;
  Diagram diagram_;
};

}  // namespace

Diagram diagram_of(const Plan& plan, const DrawOptions& options) {
  return DiagramBuilder(plan, options).take();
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
