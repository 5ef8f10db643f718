#pragma once

#include <map>
#include <optional>

#include "facetflow/framework/run/run.h"
#include "facetflow/nodes/mesh/mesh.h"

namespace facetflow::display {

using internal::Plan;
using internal::SlotId;
using internal::Step;
using internal::Value;

/// What a graph does to a mesh, as far as two pictures can show it.
struct Subject {
  /// Before is the first mesh that the graph is given or reads; or else that it writes, or makes.
  /// After is its first mesh output, or else the mesh that it writes or makes last.
  explicit Subject(const Plan& plan);

  SlotId before = internal::no_slot;
  SlotId after = internal::no_slot;
};

/// The latest value of each output of the steps that it is told of.
class Harvest {
 public:
  void add(const Step& step, std::span<const Value> outputs);

  /// Empty if the step did not deliver.
  [[nodiscard]] std::span<const Value> of(const Step& step) const;
  /// The value in a slot of the plan's top level, or nothing.
  [[nodiscard]] Value at(const Plan& plan, SlotId slot) const;
  [[nodiscard]] std::optional<Mesh> mesh_at(const Plan& plan, SlotId slot) const;

 private:
  std::map<std::size_t, std::vector<Value>> values_;
};

/// How far each vertex has moved, in mean edge lengths; nothing if the faces differ.
std::optional<VertexScalars> displacement(const Mesh& before, const Mesh& after);

/// For meshes whose faces differ: how far each vertex of one lies from the other's surface, in the
/// mean edge lengths of `before`.
struct Gaps {
  Gaps(const Mesh& before, const Mesh& after);

  /// The top of a colour scale for both. It suits most of the places where the result has left the
  /// input, so that specks and holes, which lie much further off, do not leave those in one colour.
  [[nodiscard]] double top() const;

  VertexScalars of_before;  ///< High where something was removed.
  VertexScalars of_after;   ///< High where something was added.
};

/// "12 ms", "cached", "failed": what a drawing says of each node, by name.
std::map<std::string, std::string> notes_on(const std::vector<internal::NodeReport>& nodes);

}  // namespace facetflow::display
