#pragma once

#include <filesystem>
#include <optional>
#include <span>
#include <variant>
#include <vector>

#include "facetflow/framework/error.h"
#include "facetflow/nodes/limits/limits.h"
#include "facetflow/nodes/mesh/mesh.h"

/// Multi-scale editing (Zhang 2019, Section 4, "Feature manipulation and enhancement").
namespace facetflow {

/// A mesh and ever smoother versions of it. The difference between two of them is one scale of
/// detail.
class ScaleStack {
 public:
  /// Only to be assigned to.
  ScaleStack() = default;

  /// `filtered` runs from the least to the most smoothed, in the order that filtering makes them.
  /// @throws Error if it is empty, or one of them was not filtered from `original`.
  ScaleStack(const Mesh& original, std::span<const Mesh> filtered);

  [[nodiscard]] std::size_t scale_count() const { return levels_.size() - 1; }

  /// From the base M⁰ to the original.
  [[nodiscard]] std::span<const Mesh> levels() const { return levels_; }

  /// Internal.
  static void members(auto& self, auto& archive) { archive(self.levels_); }

 private:
  std::vector<Mesh> levels_;
};

template <>
struct WireTraits<ScaleStack> : Storable {
  static constexpr std::string_view name = "scales";
};

struct RecombineOptions {
  /// Only these vertices move (Fig. 17).
  std::optional<Selection> region;
  /// How far inside the region the weights blend to 1, in mean edge lengths.
  double feather = 5;
  /// As in OrientedUpdateOptions.
  double closeness = 0.001;
  int iterations = 20;
  Limits limits;
  /// Boosts fade out where a scale is steep, as at an ear or a sharp edge, and no face newly folds
  /// or cuts another.
  bool keep_shape = false;
};

/// The mesh with each scale of detail weighted by its α, coarse to fine (Eq. 17): 1 keeps a scale,
/// 0 removes it, and more boosts it.
/// Textures and vertex colours that differ between the levels are weighted alike, and clamped (Eq.
/// 18).
/// @throws Error unless there is one weight for each scale; or if the region is empty, or meets
/// colours.
Mesh recombine_scales(const ScaleStack& stack, std::span<const double> alpha,
                      const RecombineOptions& options = {});

/// A weight for a whole scale, or one for each vertex.
using ScaleWeight = std::variant<double, VertexScalars>;

/// recombine_scales with weights that may vary over the mesh.
/// @throws Error also if a field belongs to another mesh, is missing or beyond ±100 somewhere, or
/// meets textures.
Mesh weigh_scales(const ScaleStack& stack, std::span<const ScaleWeight> alpha,
                  const RecombineOptions& options = {});

/// The height of one scale along the normals of the level below it, in the mesh's units. Scales
/// count from 0 for the coarsest. @throws Error if there is no such scale.
VertexScalars scale_band(const ScaleStack& stack, std::size_t index);

/// The stack in which that scale has other heights. The levels above it move along, the original
/// too. @throws Error also if the heights belong to another mesh, or some are missing.
ScaleStack replace_band(const ScaleStack& stack, std::size_t index, const VertexScalars& heights);

/// A `.scales` file holds a stack with all that its mesh carries (see docs/files.md).
/// @throws Error with the file and the cause.
void write_scales(const ScaleStack& stack, const std::filesystem::path& path);
ScaleStack read_scales(const std::filesystem::path& path);

namespace internal {
/// A fuzzer turns `verify` off to get past the checksums.
ScaleStack parse_scales(std::string_view bytes, bool verify);
/// Also tells of the properties that the file cannot hold.
void write_scales(const ScaleStack& stack, const std::filesystem::path& path, const Warn& warn);
}  // namespace internal

}  // namespace facetflow
