#include "tools/command/viewer/showing.h"

#include <algorithm>
#include <ranges>

#include "tools/command/viewer/choices.h"
#include "tools/command/viewer/values.h"

namespace facetflow::viewer {
namespace {

using internal::no_slot;

constexpr const char* gap_name = "distance from the other (edge lengths)";

bool is_mesh(const internal::ValueType* type) {
  return type == &internal::type_of<Mesh>();
}

}  // namespace

Showing::Showing(const editor::Runnable& part, Inspection inspection)
    : plan_(&part.findings.plan), inspection_(std::move(inspection)) {
  index(plan_->top, true, {});
  const display::Subject subject(*plan_);
  before_ = await("", plan_->top, subject.before);
  bool has_result =
      std::ranges::any_of(plan_->top.steps, &Step::writes_files) && part.lost_outputs.empty();
  for (const internal::Terminal& output : plan_->outputs) {
    if (part.lost_outputs.contains(output.name)) continue;
    outputs_.push_back(await(output.name, plan_->top, output.slot));
    has_result =
        has_result || (output.slot == subject.after && !part.lost_outputs.contains("output"));
  }
  if (has_result) after_ = await("", plan_->top, subject.after);
  for (const std::string& node : part.loose_ends) {
    const auto outlets = part.findings.outlets.find(node);
    if (outlets == part.findings.outlets.end()) continue;
    const Awaited end = await(node, outlets->second.front().maker);
    if (has_result || !end.maker) continue;
    Awaited mesh = is_mesh(outlets->second.front().type)
                       ? end
                       : await_mesh_before(*sites_.at(end.maker->step).step);
    if (!mesh.maker) continue;
    const std::string& step = sites_.at(mesh.maker->step).step->name;
    if (mesh.name.empty()) mesh.name = step.substr(0, step.find('/'));
    after_ = std::move(mesh);
  }
  for (const internal::Terminal& input : plan_->inputs) {
    if (is_selection(input))
      selections_[input.name] =
          await(input.name, part.findings.outlets.at(input.name).front().maker);
  }
  await_inspected(part.findings);
}

/// A step cannot run if it needs a parameter that is not in effect. Those are the `empty` slots.
void Showing::index(const internal::Block& block, bool can_run, std::set<SlotId> empty) {
  for (const Step& step : block.steps) {
    bool runs = can_run && std::ranges::none_of(step.inputs, [&](const internal::Operand& input) {
                  return input.slot != no_slot &&
                         (block.slots[input.slot].is_withdrawn || empty.contains(input.slot));
                });
    if (step.loop) {
      index(step.loop->body, runs, {});
      for (std::size_t i = 0; i < step.loop->needed.size(); ++i)
        runs = runs && (!step.loop->needed[i] || sites_.at(step.loop->body.steps[i].id).can_run);
      if (!runs) index(step.loop->body, false, {});
    }
    sites_.insert_or_assign(step.id, Site{&block, &step, runs});
    for (const internal::Result& output : step.outputs) {
      if (!runs) empty.insert(output.slot);
    }
  }
}

Showing::Awaited Showing::await(std::string name, const std::optional<internal::Maker>& maker) {
  if (!maker || !sites_.at(maker->step).can_run ||
      (sites_.at(maker->step).step->node != nullptr && sites_.at(maker->step).step->writes_files()))
    return {std::move(name)};
  watched_.insert(maker->step);
  return {std::move(name), maker};
}

Showing::Awaited Showing::await(std::string name, const internal::Block& block, SlotId slot) {
  if (slot == no_slot) return {};
  Awaited awaited = await(std::move(name), block.slots[slot].maker);
  awaited.constant = block.slots[slot].constant;
  return awaited;
}

/// A node without outputs shows what it takes.
void Showing::await_inspected(const internal::Findings& findings) {
  if (const auto outlets = findings.outlets.find(inspection_.name);
      outlets != findings.outlets.end()) {
    for (const internal::Findings::Outlet& outlet : outlets->second)
      inspected_.push_back(
          await(outlet.name.empty() ? inspection_.name : outlet.name, outlet.maker));
  }
  for (const auto& [id, site] : sites_) {
    if (site.step->name != inspection_.name || !site.step->outputs.empty()) continue;
    for (const internal::Operand& input : site.step->inputs) {
      Awaited taken = await(input.name, *site.block, input.slot);
      if (taken.maker || (taken.constant && taken.constant.type().element != nullptr))
        inspected_.push_back(std::move(taken));
    }
  }
  const auto first = std::ranges::find(inspected_, inspection_.output, &Awaited::name);
  if (first != inspected_.end()) std::rotate(inspected_.begin(), first, first + 1);
  if (!inspected_.empty() && inspected_.front().maker)
    surface_ = await_mesh_before(
        *sites_.at(inspected_.front().maker.value_or(internal::Maker()).step).step);
}

/// The nearest that the step's result is made from.
Showing::Awaited Showing::await_mesh_before(const Step& step) {
  std::vector<const Step*> queue{&step};
  for (std::size_t i = 0; i < queue.size(); ++i) {
    const internal::Block& block = *sites_.at(queue[i]->id).block;
    for (const internal::Operand& input : queue[i]->inputs) {
      if (input.slot == no_slot) continue;
      const internal::Slot& slot = block.slots[input.slot];
      if (is_mesh(slot.type)) return await("", block, input.slot);
      const Step* maker = slot.maker ? sites_.at(slot.maker->step).step : nullptr;
      if (maker != nullptr && std::ranges::count(queue, maker) == 0) queue.push_back(maker);
    }
  }
  return {};
}

void Showing::ask_for_values(internal::RunOptions& options) const {
  options.watched = watched_;
}

void Showing::take(const Step& step, std::span<const Value> outputs) {
  if (watched_.contains(step.id)) harvest_.add(step, outputs);
}

Value Showing::value_of(const Awaited& awaited) const {
  if (!awaited.maker) return awaited.constant;
  const std::span<const Value> outputs = harvest_.of(*sites_.at(awaited.maker->step).step);
  return awaited.maker->output < outputs.size() ? outputs[awaited.maker->output] : Value();
}

std::optional<Mesh> Showing::mesh_of(const Awaited& awaited) const {
  const Value value = value_of(awaited);
  return value.is<Mesh>() ? std::optional(value.as<Mesh>()) : std::nullopt;
}

Json Showing::describe_selections(Blobs& blobs) const {
  Json selections = Json::array();
  for (const internal::Terminal& input : plan_->inputs) {
    if (!is_selection(input)) continue;
    const Value value = value_of(selections_.at(input.name));
    const Json mask =
        value ? Json(add_blob(blobs, std::as_bytes(value.as<Selection>().values()))) : Json();
    selections.push_back({{"name", input.name}, {"help", input.info.help}, {"mask", mask}});
  }
  return selections;
}

Json Showing::describe_after(const Mesh& before, std::optional<display::Gaps>& gaps,
                             Blobs& blobs) const {
  const bool inspects = !inspection_.name.empty();
  std::vector<std::pair<std::string, Value>> values;
  for (const Awaited& awaited : inspects ? inspected_ : outputs_) {
    if (const Value value = value_of(awaited))
      values.emplace_back(awaited.name,
                          shown_item(value, values.empty() ? inspection_.item : std::nullopt));
  }
  std::optional<Mesh> mesh = mesh_of(after_);
  if (inspects) {
    if (values.empty()) return {};
    const auto own = std::ranges::find_if(
        values, [](const auto& entry) { return entry.second.template is<Mesh>(); });
    mesh = own != values.end() ? own->second.as<Mesh>()
                               : mesh_of(surface_).value_or(mesh.value_or(before));
  }
  if (!mesh) return {};

  Scene scene(*mesh, before, blobs);
  Json suggested;
  for (const auto& [name, value] : values) {
    scene.add_coloring(name, value);
    if (inspects && &name == &values.front().first && !scene.json()["colorings"].empty())
      suggested = name;
  }
  if (const auto moves = display::displacement(before, *mesh)) {
    scene.add_coloring("displacement (edge lengths)", Value::of(*moves));
  } else {
    gaps.emplace(before, *mesh);
    scene.add_coloring(gap_name, Value::of(gaps->of_after), gaps->top());
  }
  scene.add_attributes(before);
  Json json = scene.json();
  json["suggested"] = std::move(suggested);
  return json;
}

// Outputs that the result cannot show, such as the flaws that it no longer has, are shown here.
Json Showing::describe_before(const Mesh& mesh, const std::optional<display::Gaps>& gaps,
                              const Json& after, Blobs& blobs) const {
  Scene scene(mesh, mesh, blobs);
  const auto is_shown = [&](const std::string& name) {
    return !after.is_null() && std::ranges::any_of(after["colorings"], [&](const Json& coloring) {
      return coloring["name"] == name;
    });
  };
  for (const Awaited& output : outputs_) {
    if (inspection_.name.empty() && !is_shown(output.name))
      scene.add_coloring(output.name, value_of(output));
  }
  const Json& colorings = scene.json()["colorings"];
  const Json suggested = colorings.empty() ? Json() : colorings[0]["name"];
  if (gaps) scene.add_coloring(gap_name, Value::of(gaps->of_before), gaps->top());
  scene.add_attributes(mesh);
  Json json = scene.json();
  json["suggested"] = suggested;
  return json;
}

Json Showing::describe(Blobs& blobs) const {
  const bool inspects = !inspection_.name.empty();
  Json values = Json::array();
  for (const Awaited& awaited : inspects ? inspected_ : outputs_) {
    const Value value = value_of(awaited);
    if (value && (inspects || is_literal(value.type())))
      values.push_back(describe_value(awaited.name, value));
  }
  const std::optional<Mesh> mesh = before();
  std::optional<display::Gaps> gaps;
  const Json after = mesh ? describe_after(*mesh, gaps, blobs) : Json();
  return {{"inspected", inspection_.name},
          {"output", inspection_.output},
          {"standIn", after_.name},
          {"values", values},
          {"items", inspected_.empty()
                        ? Json()
                        : describe_items(value_of(inspected_.front()), inspection_.item)},
          {"selections", describe_selections(blobs)},
          {"before", mesh ? describe_before(*mesh, gaps, after, blobs) : Json()},
          {"after", after}};
}

}  // namespace facetflow::viewer
