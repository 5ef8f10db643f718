#pragma once

#include <cstdint>
#include <memory>
#include <optional>

#include "facetflow/framework/error.h"
#include "facetflow/nodes/mesh/mesh.h"

/// Limits on how a filter may move a mesh's vertices. docs/limits.md has their uses and methods.
namespace facetflow {

/// The line through its start on which each vertex stays.
enum class Along : std::uint8_t {
  any,
  normal,  ///< Its normal at the start, weighted by area.
  x,
  y,
  z,
  rays,  ///< The line from a viewpoint.
};

struct LimitOptions {
  /// Only these vertices move,
  std::optional<Selection> region;
  /// and these keep their positions exactly,
  std::optional<Selection> fixed;
  /// as do those on open borders, if this is set.
  bool fix_boundary = false;
  /// No vertex ends further than this from its start, in the mesh's units.
  std::optional<double> max_move;
  /// A vertex that has no such line, for lack of a normal or since it is the viewpoint, stays.
  Along along = Along::any;
  /// For Along::rays, and only for that.
  std::optional<Point> viewpoint;
  /// No face cuts another that it did not cut before, and none folds onto its neighbour. Vertices
  /// that coincide move together, so parts that touch stay in touch.
  bool prevent_crossings = false;
};

/// Where each vertex of one mesh may go. Copies are cheap.
///
/// A filter that is given limits solves within them. Crossings are a matter of the whole result,
/// and only enforce_limits prevents them.
class Limits {
 public:
  /// None, for any mesh.
  Limits() = default;

  /// For a filter that starts from `start`. If that was itself filtered under `outer` limits, those
  /// still hold, and moves are measured from where they started.
  /// @throws Error if the options make no sense, or an argument belongs to another mesh.
  explicit Limits(const Mesh& start, const LimitOptions& options = {}, const Limits& outer = {});

  // The rest is internal.
  struct Parts;
  [[nodiscard]] const Parts* parts() const { return parts_.get(); }
  static void members(const Limits& self, internal::Footprint& footprint);

 private:
  std::shared_ptr<const Parts> parts_;
};

template <>
struct WireTraits<Limits> {
  static constexpr std::string_view name = "limits";
};

struct EnforceOptions {
  /// Give each part the volume that it had at the start, as far as the limits allow.
  bool restore_volume = false;
  /// Told of the parts whose volume could not be restored.
  Warn warn;
};

/// Makes any filter's result obey the limits, as its file will hold it. What is at fault is changed
/// smoothly, and the rest keeps every bit.
/// @throws Error if the mesh was not filtered from the limits' start.
Mesh enforce_limits(const Mesh& mesh, const Limits& limits, const EnforceOptions& options = {});

/// Tells `warn` if, since the limits' start, a part has lost or gained over a tenth of its volume
/// or area, faces have folded, or nothing has changed. `Limits(start)` serves where there are none.
/// @throws Error if the mesh was not filtered from that start.
void warn_of_damage(const Mesh& mesh, const Limits& limits, const Warn& warn);

}  // namespace facetflow
