#include "facetflow/nodes/fields/signal.h"

#include <algorithm>
#include <limits>

#include "facetflow/nodes/fields/convert.h"
#include "facetflow/nodes/numerics/median.h"
#include "facetflow/nodes/numerics/tabulate.h"

namespace facetflow::internal {
namespace {

NodeDeclaration::Types signal_types() {
  return field_types({On::faces, On::vertices}, {Item::direction, Item::number, Item::point});
}

NodeDeclaration::Types guidance_types() {
  return field_types({On::faces, On::vertices},
                     {Item::direction, Item::number, Item::point, Item::flag});
}

Point median_point(const Columns& field) {
  std::array<double, 3> medians{};
  for (std::size_t k = 0; k < field.parts.size(); ++k) {
    Buffer<double> present = field.parts[k];
    std::erase_if(present, [](double value) { return !std::isfinite(value); });
    if (!present.empty()) medians[k] = median_of(present);
  }
  return {medians[0], medians[1], medians[2]};
}

/// Never zero.
double largest_size(const Columns& field) {
  double largest = std::numeric_limits<double>::min();
  for (const Buffer<double>& part : field.parts) {
    for (const double value : part) {
      if (std::isfinite(value)) largest = std::max(largest, std::abs(value));
    }
  }
  return largest;
}

}  // namespace

Signal::Signal(Columns field, double unit, bool centered) : field_(std::move(field)), unit_(unit) {
  const Point center = centered ? median_point(field_) : Point{};
  values_ = tabulate(field_.size(), [&](std::size_t i) {
    return is_missing(i) ? Vector{} : to_vector(sample_record((field_.at(i) - center) / unit, 0));
  });
}

Signal::Signal(const Columns& field) : Signal(field, largest_size(field), true) {}

Value Signal::changed_to(std::span<const Vector> filtered,
                         const std::function<bool(std::size_t)>& changes) const {
  Columns result = field_;
  parallel_for(result.size(), [&](std::size_t i) {
    if (!changes(i)) return;
    if (!is_finite(filtered[i]))
      throw Error("the filter is unstable: its values grow without bound");
    const Point change = unit_ * (filtered[i].as<double>() - values_[i].as<double>());
    const std::array parts{change.x, change.y, change.z};
    for (std::size_t k = 0; k < result.parts.size(); ++k) result.parts[k][i] += parts[k];
  });
  return result.field();
}

SignalPorts::SignalPorts(NodeDeclaration& node, std::string signal_help, std::string guidance_help)
    : signal(node.untyped_input("signal", signal_types(), std::move(signal_help))),
      guidance(node.untyped_input("guidance", guidance_types(), std::move(guidance_help), false)),
      filtered(node.inferred_output("filtered", signal_types(), "The filtered signal.")) {
  node.check([from = signal.index, to = filtered.index](Checking& use) {
    use.outputs[to] = use.inputs[from].type;
  });
}

Columns SignalPorts::guidance_in(const Call& call, const Mesh& mesh) const {
  const FieldView own(call[signal]);
  if (!call[guidance]) return Columns::of(call[signal]);
  return moved_to(own.kind().on, mesh, Columns::of(call[guidance]));
}

bool SignalPorts::are_face_vectors(const Call& call) const {
  return call[signal].is<FaceVectors>() && (!call[guidance] || call[guidance].is<FaceVectors>());
}

bool SignalPorts::keeps_unit_length(const Call& call, std::optional<bool> asked) const {
  const FieldKind kind = FieldView(call[signal]).kind();
  if (asked == true && kind.width() == 1) throw Error("only vectors can be kept at unit length");
  return asked.value_or(kind.item == Item::direction);
}

GuidedSignal::GuidedSignal(const Mesh& mesh, const Neighborhood& neighborhood, Signal own,
                           Signal guide)
    : neighborhood_(neighborhood),
      signal_(std::move(own)),
      guidance_(std::move(guide)),
      samples_(signal_.on() == On::faces ? mesh.geometry().samples : vertex_samples(mesh)) {
  if (signal_.on() == On::vertices) vertex_lists_ = neighborhood.vertex_lists(mesh, samples_);
  // The kernels know nothing of missing values, but give no weight to what is far away.
  parallel_for(samples_.records.size(), [&](std::size_t i) {
    if (!takes_part(i)) samples_.records[i] = sample_record({1e9, 1e9, 1e9}, 0);
  });
}

Value GuidedSignal::result(std::span<const Vector> filtered) const {
  return signal_.changed_to(filtered, [this](std::size_t i) { return takes_part(i); });
}

}  // namespace facetflow::internal
