#include "tools/command/display/subject.h"

#include <algorithm>
#include <ranges>

#include <fmt/format.h>

#include "facetflow/nodes/fields/statistics.h"
#include "facetflow/nodes/measure/errors.h"
#include "facetflow/nodes/mesh/correspondence.h"
#include "facetflow/nodes/mesh/geometry.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::display {

using internal::no_slot;

Subject::Subject(const Plan& plan) {
  const auto is_mesh = [&](SlotId slot) {
    return slot != no_slot && plan.top.slots[slot].type == &internal::type_of<Mesh>();
  };
  std::vector<SlotId> written;
  for (const Step& step : plan.top.steps) {
    for (const internal::Result& output : step.outputs) {
      if (!is_mesh(output.slot)) continue;
      if (before == no_slot) before = output.slot;
      after = output.slot;
    }
    if (step.node != nullptr && step.writes_files() && is_mesh(step.inputs.front().slot)) {
      written.push_back(step.inputs.front().slot);
    }
  }
  const auto output = std::ranges::find_if(plan.outputs, is_mesh, &internal::Terminal::slot);
  if (!written.empty()) after = written.back();
  if (output != plan.outputs.end()) after = output->slot;
  if (plan.files<InputFile>().empty() && written.size() > 1) before = written.front();
  for (const internal::Terminal& input : std::views::reverse(plan.inputs)) {
    const auto given = std::ranges::find(plan.top.slots, input.name, &internal::Slot::label);
    if (given != plan.top.slots.end() && given->constant.is<Mesh>())
      before = static_cast<SlotId>(given - plan.top.slots.begin());
  }
}

void Harvest::add(const Step& step, std::span<const Value> outputs) {
  values_[step.id].assign(outputs.begin(), outputs.end());
}

std::span<const Value> Harvest::of(const Step& step) const {
  const auto entry = values_.find(step.id);
  return entry != values_.end() ? entry->second : std::span<const Value>();
}

Value Harvest::at(const Plan& plan, SlotId slot) const {
  for (const Step& step : plan.top.steps) {
    for (std::size_t i = 0; i < of(step).size(); ++i) {
      if (step.outputs[i].slot == slot) return of(step)[i];
    }
  }
  return slot != no_slot ? plan.top.slots[slot].constant : Value();
}

std::optional<Mesh> Harvest::mesh_at(const Plan& plan, SlotId slot) const {
  const Value value = at(plan, slot);
  return value.is<Mesh>() ? std::optional(value.as<Mesh>()) : std::nullopt;
}

std::optional<VertexScalars> displacement(const Mesh& before, const Mesh& after) {
  const auto start =
      before.owner() == after.owner() ? before : internal::with_points_of(after, before);
  if (!start) return std::nullopt;
  const double edge = mean_edge_length(before);
  return after.field<Vertex>(internal::tabulate(after.vertex_count(), [&](std::size_t vertex) {
    return edge > 0 ? norm(after.points()[vertex] - start->points()[vertex]) / edge : 0;
  }));
}

Gaps::Gaps(const Mesh& before, const Mesh& after) {
  const double edge = mean_edge_length(before);
  const auto gaps = [&](const Mesh& from, const Mesh& to) {
    const VertexScalars distances = surface_distances(from, to);
    return from.field<Vertex>(internal::tabulate(distances.size(), [&](std::size_t vertex) {
      return distances[vertex] > 1e-9 * edge && edge > 0 ? distances[vertex] / edge : 0;
    }));
  };
  of_before = gaps(before, after);
  of_after = gaps(after, before);
}

double Gaps::top() const {
  for (const VertexScalars* side : {&of_after, &of_before}) {
    std::vector<double> gaps;
    std::ranges::copy_if(*side, std::back_inserter(gaps), [](double gap) { return gap > 0; });
    if (gaps.empty()) continue;
    const internal::Statistics spread = internal::statistics_of(gaps, 0.99);
    return std::min(spread.quantile, 5 * spread.median);
  }
  return 0;
}

std::map<std::string, std::string> notes_on(const std::vector<internal::NodeReport>& nodes) {
  std::map<std::string, std::string> notes;
  for (const internal::NodeReport& node : nodes) {
    const std::string time = node.seconds < 1 ? fmt::format("{:.1f} ms", 1000 * node.seconds)
                                              : fmt::format("{:.2f} s", node.seconds);
    notes[node.name] = node.status == internal::Status::ran ? time : to_text(node.status);
  }
  return notes;
}

}  // namespace facetflow::display
