#include "tools/train/gradient.h"

#include <algorithm>
#include <cstring>
#include <numeric>

#include "facetflow/nodes/numerics/float4.h"
#include "facetflow/nodes/numerics/product.h"

namespace facetflow::train {
namespace {

using internal::add_product;
using internal::Float4;
using internal::Impression;
using internal::LogScale;
using internal::tile_size;

constexpr float side_weight = 0.003F;  // Of the doubt and the impressions in the loss.

/// `to[column * rows + row] = row_at(row)[column]`, four by four.
void transpose(const auto& row_at, std::size_t rows, std::size_t columns, float* to) {
  for (std::size_t row = 0; row < rows; row += 4) {
    for (std::size_t column = 0; column < columns; column += 4) {
      std::array<Float4, 4> in{};
      for (std::size_t i = 0; i < 4; ++i)
        std::memcpy(&in[i], row_at(row + i) + column, sizeof(Float4));
      for (int i = 0; i < 4; ++i) {
        const Float4 out{in[0][i], in[1][i], in[2][i], in[3][i]};
        std::memcpy(to + (column + static_cast<std::size_t>(i)) * rows + row, &out, sizeof(Float4));
      }
    }
  }
}

}  // namespace

double Gradient::add(const Network& network, const Batch& batch) {
  load(batch);
  evaluate(network, tile_);
  const double loss = start_from_loss(batch);
  through_layer(network.last, sum.last, tile_.layers.back(), by_outputs_, by_layers_.back());
  for (std::size_t layer = Network::depth; layer-- > 0;) {
    auto& by_output = by_layers_[layer];
    for (std::size_t i = 0; i < by_output.numbers.size(); ++i) {
      by_output.numbers[i] = tile_.layers[layer].numbers[i] > 0 ? by_output.numbers[i] : 0;
    }
    if (layer == 0) break;
    through_layer(network.hidden[layer - 1], sum.hidden[layer - 1], tile_.layers[layer - 1],
                  by_output, by_layers_[layer - 1]);
  }
  through_layer(network.first, sum.first, tile_.inputs, by_layers_[0], by_inputs_);
  through_probes();
  return loss;
}

void Gradient::load(const Batch& batch) {
  const auto unpack = [&](auto features, auto& rows) {
    constexpr std::size_t count = sizeof(rows) / sizeof(float) / tile_size;
    for (std::size_t face = 0; face < tile_size; ++face) {
      std::ranges::transform(batch[face]->*features, &transposed_[face * count],
                             [](float steps) { return Sample::step * steps; });
    }
    transpose([&](std::size_t face) { return &transposed_[face * count]; }, tile_size, count,
              rows[0]);
  };
  unpack(&Sample::vectors, tile_.features.vectors);
  unpack(&Sample::scalars, tile_.features.scalars);
  unpack(&Sample::heights, tile_.features.heights);
}

float Gradient::judge_impression(std::size_t column, Float4 truth) {
  constexpr float stress = 3;  // Whether there is any noise decides if a model is touched.
  constexpr int odds = Impression::odds;
  Float4 miss = tile_.impression(column) - truth;
  const float logit =
      std::clamp(Impression::odds_scale * tile_.impression(column)[odds], -30.0F, 30.0F);
  Float4 slopes = 2 * miss;
  slopes[odds] = stress * Impression::odds_scale * (1 / (1 + std::exp(-logit)) - truth[odds]);
  for (std::size_t lane = 0; lane < 4; ++lane)
    by_outputs_[Network::impression_row + lane][column] = side_weight * slopes[lane];
  miss[odds] = 0;
  const float cross_entropy = std::log1p(std::exp(logit)) - truth[odds] * logit;
  return internal::sum_of_lanes(miss * miss)[0] + stress * cross_entropy;
}

double Gradient::start_from_loss(const Batch& batch) {
  constexpr float rounding = 0.002F;  // Of the distance's cusp at zero.
  constexpr float lift_weight = 0.3F;
  by_outputs_.numbers.fill(0);
  Rows<1> by_lift{};
  Rows<1, 3> by_direction{};
  double loss = 0;
  for (std::size_t i = 0; i < tile_size; ++i) {
    const Vector direction = internal::vector_at(tile_.direction[0], i);
    const float length = std::sqrt(squared_norm(direction) + 1e-12F);
    const Vector normal = direction / length;
    const Vector miss = normal - batch[i]->truth;
    const float distance = std::sqrt(squared_norm(miss) + rounding * rounding);
    const float weight = batch[i]->weight;
    const Vector pull =
        weight / (distance * std::max(length, 0.2F)) * (miss - dot(miss, normal) * normal);
    const float gap = tile_.lift[0][i] - batch[i]->lift;
    const float height = std::sqrt(gap * gap + rounding * rounding);
    const float push = weight * lift_weight * gap / height;
    const float gain = tile_.gain[0][i];
    const Vector turn = direction - internal::vector_at(tile_.features.vectors[0], i);
    internal::set_vector_at(by_direction[0], i, gain * pull);
    by_lift[0][i] = gain * push;
    by_outputs_[Network::gain_row][i] = (1 - gain) * (dot(pull, turn) + push * tile_.lift[0][i]);
    loss += side_weight * judge_impression(i, batch[i]->impression);
    // The doubt learns from the distance, but does not act back on it.
    const float misjudged = tile_.outputs[Network::doubt_row][i] - std::log(distance + 0.01F);
    by_outputs_[Network::doubt_row][i] = 2 * side_weight * misjudged;
    loss += weight * (distance + lift_weight * height) + side_weight * misjudged * misjudged;
  }
  const float* pull = by_direction[0];
  for (std::size_t row = 1; row < Network::vectors; ++row) {
    const float* v = tile_.features.vectors[row];
    for (std::size_t x = 0, y = tile_size, z = 2 * tile_size; x < tile_size; ++x, ++y, ++z) {
      by_outputs_[row][x] = pull[x] * v[x] + pull[y] * v[y] + pull[z] * v[z];
    }
  }
  for (std::size_t row = 0; row < Network::heights; ++row) {
    for (std::size_t i = 0; i < tile_size; ++i)
      by_outputs_[Network::height_row + row][i] = by_lift[0][i] * tile_.features.heights[row][i];
  }
  return loss;
}

template <class Layer>
void Gradient::through_layer(const Layer& layer, Layer& derivative,
                             const Rows<Layer::inputs>& input,
                             const Rows<Layer::outputs>& by_output, Rows<Layer::inputs>& by_input) {
  transpose([&](std::size_t row) { return input[row]; }, Layer::inputs, tile_size,
            transposed_.data());
  add_product(derivative.weights.data(), {by_output[0], tile_size}, transposed_.data(),
              {Layer::outputs, tile_size, Layer::inputs});
  for (std::size_t row = 0; row < Layer::outputs; ++row) {
    derivative.biases[row] += std::reduce(by_output[row], by_output[row] + tile_size);
  }
  by_input.numbers.fill(0);
  add_product(by_input[0], {layer.weights.data(), 1, Layer::inputs}, by_output[0],
              {Layer::inputs, Layer::outputs, tile_size});
}

void Gradient::through_probes() {
  for (std::size_t probe = 0; probe < Network::probes; ++probe) {
    const float* v = tile_.probes[probe];
    float* by = by_probes_[probe];
    for (std::size_t x = 0, y = tile_size, z = 2 * tile_size; x < tile_size; ++x, ++y, ++z) {
      const float square = v[x] * v[x] + v[y] * v[y] + v[z] * v[z];
      const float factor = by_inputs_[probe][x] * 2 * LogScale::slope / (square + LogScale::floor);
      by[x] = factor * v[x];
      by[y] = factor * v[y];
      by[z] = factor * v[z];
    }
  }
  transpose([&](std::size_t row) { return tile_.features.vectors[row]; }, Network::vectors,
            3 * tile_size, transposed_.data());
  add_product(sum.mixing.data(), {by_probes_[0], 3 * tile_size}, transposed_.data(),
              {Network::probes, 3 * tile_size, Network::vectors});
}

}  // namespace facetflow::train
