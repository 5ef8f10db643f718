#include "tools/command/viewer/showing.h"

#include <algorithm>

#include "facetflow/framework/support/text.h"
#include "tools/command/viewer/choices.h"

namespace facetflow::viewer {
namespace {

constexpr const char* gap_name = "distance from the other (edge lengths)";

/// Of a list, such as the levels that a loop collects, the page shows the last item.
Value shown_part(const Value& value) {
  return value.type().element != nullptr && !value.items().empty()
             ? shown_part(value.items().back())
             : value;
}

Json describe_value(const std::string& name, const Value& value) {
  return {{"name", name}, {"text", internal::shorten(to_short_text(value), 400)}};
}

Json describe_before(const Mesh& mesh, const std::optional<display::Gaps>& gaps, Blobs& blobs) {
  Scene scene(mesh, mesh, blobs);
  if (gaps) scene.add_coloring(gap_name, Value::of(gaps->of_before), gaps->top());
  scene.add_attributes(mesh);
  return scene.json();
}

}  // namespace

Showing::Showing(const Plan& plan, const std::string& inspected)
    : plan_(&plan), subject_(plan), slots_{subject_.before, subject_.after} {
  for_each_step(plan, [&](const Step& step, const Step&) {
    if (step.name != inspected) return;
    inspected_ = &step;
    steps_.insert(step.id);
  });
  for (const internal::Terminal& input : plan.inputs) {
    if (const Step* reader = reader_of(input)) slots_.push_back(reader->outputs.front().slot);
  }
  for (const internal::Terminal& output : plan.outputs) slots_.push_back(output.slot);
  std::erase(slots_, internal::no_slot);
  for (const Step& step : plan.top.steps) {
    for (const internal::Result& output : step.outputs) {
      if (std::ranges::count(slots_, output.slot) > 0) steps_.insert(step.id);
    }
  }
}

const Step* Showing::reader_of(const internal::Terminal& input) const {
  const auto step = std::ranges::find(plan_->top.steps, input.name, &Step::name);
  return step != plan_->top.steps.end() && !step->outputs.empty() ? &*step : nullptr;
}

void Showing::ask_for_values(internal::RunOptions& options) const {
  options.also_wanted = slots_;
  options.watched = inspected_;
}

void Showing::take(const Step& step, std::span<const Value> outputs) {
  if (steps_.contains(step.id)) harvest_.add(step, outputs);
}

Json Showing::describe_selections(Blobs& blobs) const {
  Json selections = Json::array();
  for (const internal::Terminal& input : plan_->inputs) {
    if (!is_selection(input)) continue;
    const Step* reader = reader_of(input);
    const Value value =
        reader != nullptr ? harvest_.at(*plan_, reader->outputs.front().slot) : Value();
    const Json mask =
        value ? Json(add_blob(blobs, std::as_bytes(value.as<Selection>().values()))) : Json();
    selections.push_back({{"name", input.name}, {"help", input.info.help}, {"mask", mask}});
  }
  return selections;
}

Json Showing::describe_after(const Mesh& before, std::optional<display::Gaps>& gaps,
                             Blobs& blobs) const {
  std::vector<std::pair<std::string, Value>> values;
  for (std::size_t i = 0; inspected_ != nullptr && i < harvest_.of(*inspected_).size(); ++i) {
    values.emplace_back(inspected_->outputs[i].name, shown_part(harvest_.of(*inspected_)[i]));
  }
  const auto own = std::ranges::find_if(
      values, [](const auto& entry) { return entry.second.template is<Mesh>(); });
  std::optional<Mesh> mesh = harvest_.mesh_at(*plan_, subject_.after);
  if (own != values.end()) mesh = own->second.as<Mesh>();
  if (!mesh && inspected_ == nullptr) return {};

  Scene scene(mesh.value_or(before), before, blobs);
  for (const auto& [name, value] : values) scene.add_coloring(name, value);
  Json first_field =
      scene.json()["colorings"].empty() ? Json() : scene.json()["colorings"][0]["name"];
  if (const auto moves = display::displacement(before, mesh.value_or(before))) {
    scene.add_coloring("displacement (edge lengths)", Value::of(*moves));
  } else {
    gaps.emplace(before, mesh.value_or(before));
    scene.add_coloring(gap_name, Value::of(gaps->of_after), gaps->top());
  }
  for (const internal::Terminal& output : plan_->outputs) {
    if (inspected_ == nullptr) scene.add_coloring(output.name, harvest_.at(*plan_, output.slot));
  }
  scene.add_attributes(before);
  Json json = scene.json();
  json["suggested"] = std::move(first_field);
  return json;
}

Json Showing::describe(Blobs& blobs) const {
  Json values = Json::array();
  for (std::size_t i = 0; inspected_ != nullptr && i < harvest_.of(*inspected_).size(); ++i) {
    values.push_back(describe_value(inspected_->outputs[i].name, harvest_.of(*inspected_)[i]));
  }
  for (const internal::Terminal& output : plan_->outputs) {
    const Value value = harvest_.at(*plan_, output.slot);
    if (inspected_ == nullptr && value && is_literal(value.type()))
      values.push_back(describe_value(output.name, value));
  }
  const std::optional<Mesh> mesh = before();
  std::optional<display::Gaps> gaps;
  const Json after = mesh ? describe_after(*mesh, gaps, blobs) : Json();
  return {{"inspected", inspected_ != nullptr ? inspected_->name : ""},
          {"values", values},
          {"selections", describe_selections(blobs)},
          {"before", mesh ? describe_before(*mesh, gaps, blobs) : Json()},
          {"after", after}};
}

}  // namespace facetflow::viewer
