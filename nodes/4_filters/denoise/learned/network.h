#pragma once

#include <cmath>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "facetflow/nodes/denoise/learned/tile.h"
#include "facetflow/nodes/numerics/float4.h"

namespace facetflow::internal {

/// Networks see a magnitude x as slope · ln(x + floor) + offset. "Three times the noise" is then
/// the same step at every level of noise.
struct LogScale {
  static constexpr float floor = 1e-6F;
  static constexpr float slope = 0.2F;
  static constexpr float offset = 1.2F;

  static float of(float magnitude) { return slope * std::log(magnitude + floor) + offset; }
};

/// A dense layer. Each row holds one output's weights.
template <std::size_t Inputs, std::size_t Outputs>
struct alignas(64) Layer {
  static constexpr std::size_t inputs = Inputs;
  static constexpr std::size_t outputs = Outputs;

  std::array<float, Inputs * Outputs> weights;
  std::array<float, Outputs> biases;
};

/// One stage of the cascade. It mixes a face's vectors into probes, and gives their lengths and the
/// scalars to a perceptron, which says how much of each vector to add to the last estimate, and of
/// each height to raise the face by. Since it never sees a coordinate, a turned mesh gets exactly
/// the turned answer.
struct Network {
  static constexpr std::size_t vectors = decltype(TileFeatures::vectors)::count;
  static constexpr std::size_t scalars = decltype(TileFeatures::scalars)::count;
  static constexpr std::size_t heights = decltype(TileFeatures::heights)::count;
  static constexpr std::size_t probes = 48;
  static constexpr std::size_t inputs = probes + scalars;
  static constexpr std::size_t width = 144;
  static constexpr std::size_t depth = 3;
  /// The outputs are a gate for each vector and height, the logit of the gain, the logarithm of
  /// the doubt, the impressions, and padding.
  static constexpr std::size_t height_row = vectors;
  static constexpr std::size_t gain_row = height_row + heights;
  static constexpr std::size_t doubt_row = gain_row + 1;
  static constexpr std::size_t impression_row = doubt_row + 1;
  static constexpr std::size_t outputs = gain_row + 16;

  /// All the numbers below, as one array.
  std::span<float> parameters();
  [[nodiscard]] std::span<const float> parameters() const;

  alignas(64) std::array<float, probes * vectors> mixing;
  Layer<inputs, width> first;
  std::array<Layer<width, width>, depth - 1> hidden;
  Layer<width, outputs> last;
};

/// A tile's way through a network. Training needs every step of it.
struct Activations {
  TileFeatures features;
  Rows<Network::probes, 3> probes;
  Rows<Network::inputs> inputs;
  std::array<Rows<Network::width>, Network::depth> layers;
  Rows<Network::outputs> outputs;
  /// From 0 to 1. It scales all gates, and so can leave a face exactly as it is.
  Rows<1> gain;
  Rows<1, 3> direction;  ///< The new normal, not yet of unit length.
  Rows<1> lift;          ///< How far the true surface lies along it, in edge lengths.

  /// What a face tells of the noise: see Impression.
  [[nodiscard]] Float4 impression(std::size_t column) const {
    const float* first = outputs[Network::impression_row];
    return to_float4(vector_at(first, column), first[3 * tile_size + column]);
  }
};

/// Fills in the rest of `activations` from its features.
void evaluate(const Network& network, Activations& activations);

/// Weights are stored as the stages' parameters in turn, in little-endian half precision.
std::string encode_network(const Network& network);
/// @throws Error unless the bytes hold that stage.
void decode_network(std::string_view bytes, std::size_t stage, Network& network);
inline constexpr std::size_t encoded_network_size = sizeof(Network) / 2;

/// The stages that tools/train has made.
std::string_view built_in_weights();
/// Defined by the build.
std::string_view denoiser_file(std::string_view name);

}  // namespace facetflow::internal
