#pragma once

#include <cstdint>
#include <optional>
#include <vector>

#include "facetflow/nodes/limits/limits.h"
#include "facetflow/nodes/mesh/mesh.h"

/// Linear filters on meshes (Taubin, "Linear Anisotropic Mesh Filtering", 2001).
/// Every function throws Error if an argument belongs to another mesh.
namespace facetflow {

/// The costs of edges in an isotropic Laplacian (Section 7).
enum class EdgeWeights : std::uint8_t {
  unit,
  fujiwara,  ///< One over the edge's length.
  /// Eq. 12. They may be negative, so they are divided by the sum of their magnitudes, which keeps
  /// the filter stable and still moves nothing on a plane.
  cotangent,
};

/// What happens on open borders.
enum class Boundary : std::uint8_t {
  free,       ///< As anywhere else, which shrinks them.
  fixed,      ///< Their vertices stay.
  curve,      ///< They are smoothed as curves, whatever the rest does (Fig. 9).
  projected,  ///< Their vertices move only along their normals (Section 6).
};

struct Constraints {
  Boundary boundary = Boundary::curve;
  /// Vertices that keep their positions exactly.
  std::optional<Selection> fixed;
  /// Vertices on curves to be smoothed on their own (Fig. 9). Their ends and junctions stay.
  std::optional<Selection> creases;
  /// Move nothing but those curves (Fig. 10).
  bool curves_only = false;
  /// The same curves as tagged edges, which can also run side by side or turn on one triangle.
  std::optional<EdgeSelection> crease_edges;
  /// The vertices of creases stay, instead of being smoothed as curves (Fig. 9E and F).
  bool fix_creases = false;
  /// With Boundary::projected: the directions of the border's vertices. Where one is zero, or none
  /// is given, the mean of the faces' normals stands in (Section 6).
  std::optional<VertexVectors> boundary_normals;
};

struct IsotropicOptions {
  EdgeWeights weights = EdgeWeights::unit;
  /// Recompute the weights after this many steps of a filter; 0 for never.
  int refresh = 0;
  Constraints constraints;
};

/// An operator Δ on the vertex positions of one mesh, with its constraints. Copies are cheap.
class Laplacian {
 public:
  /// Only to be assigned to.
  Laplacian() = default;

  /// Eq. 1, with weights from the mesh's present positions.
  static Laplacian isotropic(const Mesh& mesh, const IsotropicOptions& options = {});

  /// Eq. 3 and 13: it moves vertices only along the given face normals, and so integrates them.
  static Laplacian anisotropic(const Mesh& mesh, const FaceVectors& normals,
                               const Constraints& constraints = {});

  // The rest is internal.
  struct Parts;
  explicit Laplacian(std::shared_ptr<const Parts> parts) : parts_(std::move(parts)) {}
  [[nodiscard]] const Parts& parts() const { return *parts_; }
  static void members(const Laplacian& self, internal::Footprint& footprint);
  [[nodiscard]] const internal::Digest& owner() const;

 private:
  std::shared_ptr<const Parts> parts_;
};

/// A polynomial transfer function f(k) of the operator's frequencies, which lie from 0 to 2.
class TransferFunction {
 public:
  /// Leaves everything as it is.
  TransferFunction() = default;

  /// Eq. 9: one step for each factor, and all of them `repeats` times. One factor gives Laplacian
  /// smoothing; a positive and a slightly larger negative one give the λ|μ filter.
  static TransferFunction of_factors(std::vector<double> factors, int repeats = 1);

  /// A low-pass filter of `degree` steps that keeps frequencies up to `pass_band`: a
  /// Hamming-windowed sinc in Chebyshev polynomials (Taubin, Zhang and Golub 1996), scaled so that
  /// f(0) = 1.
  /// @throws Error unless the degree is at least 1 and the pass band is between 0 and 2.
  static TransferFunction windowed_sinc(int degree, double pass_band);

  double operator()(double frequency) const;

  // The rest is internal.
  [[nodiscard]] std::size_t factor_count() const { return factors_.size() * repeats_; }
  [[nodiscard]] bool ends_round(std::size_t step) const {
    return (step + 1) % factors_.size() == 0;
  }
  [[nodiscard]] double factor(std::size_t step) const { return factors_[step % factors_.size()]; }
  /// Of T_n(1 − k/2). Empty for a product of factors.
  [[nodiscard]] const std::vector<double>& chebyshev_coefficients() const { return chebyshev_; }

 private:
  std::vector<double> factors_;
  std::size_t repeats_ = 0;
  std::vector<double> chebyshev_;
};

// clang-format off
template <> struct WireTraits<Laplacian> { static constexpr std::string_view name = "laplacian"; };
template <> struct WireTraits<TransferFunction> { static constexpr std::string_view name = "transfer_function"; };
// clang-format on

/// x' = f(K) x (Fig. 5), for any operator and any transfer function.
/// @throws Error if the filter is unstable, or a windowed sinc meets weights that are to be
/// refreshed.
Mesh apply_filter(const Mesh& mesh, const Laplacian& laplacian, const TransferFunction& filter,
                  const Limits& limits = {});

namespace internal {
/// Several windowed sincs for the price of the longest.
std::vector<Mesh> apply_sinc_filters(const Mesh& mesh, const Laplacian& laplacian,
                                     std::span<const TransferFunction> filters,
                                     const Limits& limits = {});
}  // namespace internal

struct NormalSmoothingOptions {
  /// Faces along open borders keep their normals.
  bool fix_boundary = false;
  /// So do faces with at least `fixed_corners` of their corners in here,
  std::optional<Selection> fixed;
  int fixed_corners = 3;
  /// and if this is given, they take these normals instead.
  std::optional<FaceVectors> prescribed;
  /// Faces along these edges keep their normals (Fig. 9F), and so do those with two corners among
  /// the `creases`.
  std::optional<EdgeSelection> crease_edges;
  std::optional<Selection> creases;
};

/// Filters unit face normals on the sphere, by rotations (Fig. 7). Opposite neighbours exert no
/// pull, and faces without a normal take no part. @throws Error if the filter is a windowed sinc.
FaceVectors smooth_normals(const Mesh& mesh, const FaceVectors& normals,
                           const TransferFunction& filter,
                           const NormalSmoothingOptions& options = {});

}  // namespace facetflow
