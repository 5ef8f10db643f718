#pragma once

#include <algorithm>
#include <memory>
#include <optional>

#include "facetflow/nodes/denoise/learned/noise_field.h"
#include "facetflow/nodes/denoise/sampling/sampling.h"
#include "facetflow/nodes/neighborhoods/neighborhood.h"

namespace facetflow {
namespace internal {

struct Survey;

inline constexpr int denoising_stages = 4;

/// What one stage has made of a mesh.
struct Prediction {
  FaceVectors normals;
  FaceScalars lifts;          ///< How far each face has to rise along its normal.
  Field<Face, float> doubts;  ///< By how many radians each normal is likely to be off.
  NoiseField noise;
  /// The stages share it. It is not stored, since making it again costs less.
  std::shared_ptr<const Survey> survey;

  static void members(auto& self, auto& archive) {
    archive(self.normals, self.lifts, self.doubts, self.noise);
  }
  static void members(const Prediction& self, Footprint& footprint);
};

}  // namespace internal

/// What the stages so far have made of a mesh's normals, and of its noise. Copies are cheap.
class NormalEstimate {
 public:
  /// Only to be assigned to.
  NormalEstimate() = default;
  /// Before the first stage.
  explicit NormalEstimate(const Mesh& noisy);

  [[nodiscard]] const FaceVectors& normals() const { return prediction_.normals; }
  /// How often predict_normals is still to be called.
  [[nodiscard]] int stages_left() const { return std::max(internal::denoising_stages - stage_, 0); }

  // The rest is internal.
  NormalEstimate(const Mesh& noisy, internal::Sampling sampling,
                 std::optional<Selection> clean = {});
  [[nodiscard]] NormalEstimate followed_by(internal::Prediction prediction) const;
  [[nodiscard]] int stage() const { return stage_; }
  [[nodiscard]] const internal::Sampling& sampling() const { return sampling_; }
  [[nodiscard]] const std::optional<internal::PixelGrid>& grid() const { return sampling_.grid; }
  /// Vertices that are known to have no noise.
  [[nodiscard]] const std::optional<Selection>& clean() const { return clean_; }
  [[nodiscard]] const internal::Prediction& prediction() const { return prediction_; }
  /// The field of noise as the first stage judged it, before anything had been removed.
  [[nodiscard]] const internal::Impressions& first_judgement() const { return first_judgement_; }
  [[nodiscard]] internal::Digest owner() const { return normals().owner(); }
  static void members(auto& self, auto& archive) {
    archive(self.stage_, self.sampling_, self.clean_, self.prediction_, self.first_judgement_);
  }

 private:
  int stage_ = 0;
  internal::Sampling sampling_;
  std::optional<Selection> clean_;
  internal::Prediction prediction_;
  internal::Impressions first_judgement_;
};

template <>
struct WireTraits<NormalEstimate> : Storable {
  static constexpr std::string_view name = "normal_estimate";
};

/// The stages were trained on the topological neighbourhood of this many rings.
inline constexpr int denoising_rings = 2;

/// Runs the next stage. `mesh` is `noisy` after follow_estimate with each earlier estimate.
/// If no stage is left, the last one runs again.
NormalEstimate predict_normals(const Mesh& mesh, const Mesh& noisy,
                               const Neighborhood& neighborhood, const NormalEstimate& previous);

}  // namespace facetflow
