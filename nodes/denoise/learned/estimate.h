#pragma once

#include <optional>

#include "facetflow/nodes/denoise/sampling/sampling.h"
#include "facetflow/nodes/neighborhoods/neighborhood.h"

namespace facetflow {

/// What the stages so far have made of a mesh's normals. Copies are cheap.
class NormalEstimate {
 public:
  /// Only to be assigned to.
  NormalEstimate() = default;
  /// Before the first stage.
  explicit NormalEstimate(const Mesh& noisy);

  [[nodiscard]] const FaceVectors& normals() const { return normals_; }
  /// How often predict_normals is still to be called.
  [[nodiscard]] int stages_left() const;

  // The rest is internal.
  NormalEstimate(const NormalEstimate& previous, FaceVectors normals, FaceScalars lifts,
                 Field<Face, float> doubts, FaceVectors impressions)
      : stage_(previous.stage_ + 1),
        grid_(previous.grid_),
        sampling_(previous.sampling_),
        normals_(std::move(normals)),
        lifts_(std::move(lifts)),
        doubts_(std::move(doubts)),
        impressions_(std::move(impressions)) {}
  NormalEstimate(const Mesh& noisy, std::optional<internal::PixelGrid> grid);
  [[nodiscard]] int stage() const { return stage_; }
  [[nodiscard]] const std::optional<internal::PixelGrid>& grid() const { return grid_; }
  [[nodiscard]] internal::Sampling sampling() const { return sampling_; }
  /// How far each face has to rise along its normal.
  [[nodiscard]] const FaceScalars& lifts() const { return lifts_; }
  /// By how many radians each normal is likely to be off.
  [[nodiscard]] const Field<Face, float>& doubts() const { return doubts_; }
  /// How detailed the true surface seems at each face, how strong its noise, and how likely it is
  /// to have any.
  [[nodiscard]] const FaceVectors& impressions() const { return impressions_; }
  [[nodiscard]] internal::Digest owner() const { return normals_.owner(); }
  static void members(auto& self, auto& archive) {
    archive(self.stage_, self.grid_, self.sampling_, self.normals_, self.lifts_, self.doubts_,
            self.impressions_);
  }

 private:
  int stage_ = 0;
  std::optional<internal::PixelGrid> grid_;
  internal::Sampling sampling_ = internal::Sampling::general;
  FaceVectors normals_;
  FaceScalars lifts_;
  Field<Face, float> doubts_;
  FaceVectors impressions_;
};

template <>
struct WireTraits<NormalEstimate> : Storable {
  static constexpr std::string_view name = "normal_estimate";
};

/// The stages were trained on the topological neighbourhood of this many rings.
inline constexpr int denoising_rings = 2;

/// Runs the next stage. `mesh` is `noisy` after follow_estimate with each earlier estimate.
/// @throws Error if no stage is left.
NormalEstimate predict_normals(const Mesh& mesh, const Mesh& noisy,
                               const Neighborhood& neighborhood, const NormalEstimate& previous);

}  // namespace facetflow
