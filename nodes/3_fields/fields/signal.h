#pragma once

#include <optional>

#include "facetflow/framework/node.h"
#include "facetflow/nodes/fields/any_field.h"
#include "facetflow/nodes/mesh/face_geometry.h"
#include "facetflow/nodes/neighborhoods/neighbor_lists.h"
#include "facetflow/nodes/neighborhoods/neighborhood.h"

/// Any field of the vertices or faces, in the form that the filters' kernels take.
namespace facetflow::internal {

/// A field as float vectors: in multiples of `unit`, about its median if `centered`, and zero where
/// it is missing. A number is the first component.
class Signal {
 public:
  Signal(Columns field, double unit, bool centered);
  /// For a filter that is linear: centred, and in a unit that suits the values.
  explicit Signal(const Columns& field);

  [[nodiscard]] On on() const { return field_.kind.on; }
  [[nodiscard]] std::span<const Vector> values() const { return values_; }
  [[nodiscard]] bool is_missing(std::size_t i) const { return !is_finite(field_.at(i)); }

  /// The field with the change from values() to `filtered` added, where `changes(i)` holds.
  [[nodiscard]] Value changed_to(std::span<const Vector> filtered,
                                 const std::function<bool(std::size_t)>& changes) const;

 private:
  Columns field_;
  double unit_;
  Buffer<Vector> values_;
};

/// The ports of a filter that takes any such field, and any as its guidance.
struct SignalPorts {
  SignalPorts(NodeDeclaration& node, std::string signal_help, std::string guidance_help);

  /// The guidance on the signal's domain, or without one the signal.
  /// @throws Error if either belongs to another mesh.
  [[nodiscard]] Columns guidance_in(const Call& call, const Mesh& mesh) const;

  /// Whether both are face vectors, which the kernels take as they are.
  [[nodiscard]] bool are_face_vectors(const Call& call) const;
  [[nodiscard]] const FaceVectors& guiding_vectors(const Call& call) const {
    return (call[guidance] ? call[guidance] : call[signal]).as<FaceVectors>();
  }

  /// Whether the results are to have unit length. Unless it is `asked`, directions do.
  [[nodiscard]] bool keeps_unit_length(const Call& call, std::optional<bool> asked) const;

  Input<Value> signal;
  Input<Value> guidance;
  Output<Value> filtered;
};

/// A signal and its guidance, with the samples and neighbours of their domain. A sample at which
/// either is missing has no weight for the others, and keeps its value.
class GuidedSignal {
 public:
  /// @throws Error if the neighbourhood belongs to another mesh.
  GuidedSignal(const Mesh& mesh, const Neighborhood& neighborhood, Signal own, Signal guide);

  [[nodiscard]] const Samples& samples() const { return samples_; }
  [[nodiscard]] const NeighborLists& neighbors() const {
    return vertex_lists_ ? *vertex_lists_ : neighborhood_.lists();
  }
  [[nodiscard]] std::span<const Vector> signal() const { return signal_.values(); }
  [[nodiscard]] std::span<const Vector> guidance() const { return guidance_.values(); }
  [[nodiscard]] Value result(std::span<const Vector> filtered) const;

 private:
  [[nodiscard]] bool takes_part(std::size_t i) const {
    return !signal_.is_missing(i) && !guidance_.is_missing(i);
  }

  Neighborhood neighborhood_;
  Signal signal_;
  Signal guidance_;
  Samples samples_;
  std::optional<NeighborLists> vertex_lists_;
};

}  // namespace facetflow::internal
