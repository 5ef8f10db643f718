#pragma once

#include <optional>
#include <span>

#include "facetflow/nodes/limits/limit_parts.h"
#include "facetflow/nodes/numerics/float4.h"

/// How filters keep to their limits, but for crossings. Each function does nothing where there are
/// none, and throws Error if they were made for another mesh.
namespace facetflow::internal {

/// Null if there are no limits.
const Limits::Parts* parts_for(const Mesh& mesh, const Limits& limits);

/// The vertices that a solver must leave where they are: the limits' pins, and `fixed`.
std::optional<Selection> pins_of(const Mesh& mesh, const Limits& limits,
                                 const std::optional<Selection>& fixed = {});

/// Takes each vertex on its own to the nearest place that is allowed. This is exact.
Mesh cut_back(const Mesh& mesh, const Limits& limits);

/// The allowed mesh that is nearest in its normals, for filters that solve for all vertices at
/// once. It is in settle.cpp.
Mesh settle_within(const Mesh& mesh, const Limits& limits);

/// cut_back for the steps of a kernel, which holds displacements as floats.
class Confinement {
 public:
  /// For displacements from `mesh` in multiples of `unit`. The limits must outlive this.
  Confinement(const Mesh& mesh, double unit, const Limits::Parts& limits);

  void cut_back(std::span<Float4> moves) const;
  [[nodiscard]] bool has_more_than_pins() const { return limits_->confines(); }

  /// What a vertex's pin and line leave of a change.
  [[nodiscard]] Float4 allowed_part(std::size_t vertex, Float4 change) const {
    if (balls_[vertex].radius == 0) return Float4{};
    return lines_.empty() ? change
                          : to_float4(dot(lines_[vertex], to_vector(change)) * lines_[vertex]);
  }

 private:
  struct Ball {
    Vector center;
    float radius;
  };

  const Limits::Parts* limits_;
  Buffer<Ball> balls_;
  Buffer<Vector> lines_;
};

}  // namespace facetflow::internal
