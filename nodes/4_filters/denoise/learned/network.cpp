#include "facetflow/nodes/denoise/learned/network.h"

#include "facetflow/nodes/numerics/product.h"

#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "facetflow/nodes/denoise/learned/network.cpp"
#include <hwy/foreach_target.h>

#include "facetflow/nodes/denoise/learned/columns-inl.h"
#include "facetflow/nodes/numerics/simd-inl.h"

HWY_BEFORE_NAMESPACE();
namespace facetflow::internal::HWY_NAMESPACE {
namespace {

HWY_INLINE Vectors load_from_row(const float* row) {
  return {hn::Load(Tag(), row), hn::Load(Tag(), row + tile_size),
          hn::Load(Tag(), row + 2 * tile_size)};
}

/// The rows of a layer that are not all zeros.
struct ActiveRows {
  std::array<std::uint16_t, Network::width> numbers;
  std::size_t count = 0;
};

template <std::size_t Inputs, std::size_t Outputs>
void apply_layer(const Layer<Inputs, Outputs>& layer, const Rows<Inputs>& input,
                 Rows<Outputs>& output, const ActiveRows* active = nullptr) {
  add_product(output[0], {layer.weights.data(), Inputs}, input[0],
              {.rows = Outputs,
               .depth = active != nullptr ? active->count : Inputs,
               .columns = tile_size,
               .used = active != nullptr ? active->numbers.data() : nullptr,
               .starts = layer.biases.data()});
}

/// Sets what is negative to zero. The faces of a tile are neighbours with the same kind of noise,
/// so over half of the rows are left with nothing else, and the next layer can skip those.
ActiveRows rectify(Rows<Network::width>& rows) {
  ActiveRows active;
  for (std::uint16_t row = 0; row < Network::width; ++row) {
    Floats most = all(0);
    for (std::size_t face = 0; face < tile_size; face += lanes) {
      const Floats value = hn::Max(hn::Load(Tag(), rows[row] + face), all(0));
      hn::Store(value, Tag(), rows[row] + face);
      most = hn::Max(most, value);
    }
    active.numbers[active.count] = row;
    active.count += hn::AllTrue(Tag(), hn::Eq(most, all(0))) ? 0U : 1U;
  }
  return active;
}

}  // namespace

void evaluate_tile(const Network& network, Activations& tile) {
  const auto& vectors = tile.features.vectors;
  static constexpr std::array<float, Network::probes> zeros{};
  add_product(tile.probes[0], {network.mixing.data(), Network::vectors}, vectors[0],
              {.rows = Network::probes,
               .depth = Network::vectors,
               .columns = 3 * tile_size,
               .starts = zeros.data()});
  for (std::size_t probe = 0; probe < Network::probes; ++probe) {
    for (std::size_t face = 0; face < tile_size; face += lanes) {
      const Floats square =
          squared_distance(load_from_row(tile.probes[probe] + face), all(Vector{}));
      hn::Store(on_log_scale(square), Tag(), tile.inputs[probe] + face);
    }
  }
  std::ranges::copy(tile.features.scalars.numbers, tile.inputs[Network::probes]);

  apply_layer(network.first, tile.inputs, tile.layers[0]);
  ActiveRows active = rectify(tile.layers[0]);
  for (std::size_t layer = 1; layer < Network::depth; ++layer) {
    apply_layer(network.hidden[layer - 1], tile.layers[layer - 1], tile.layers[layer], &active);
    active = rectify(tile.layers[layer]);
  }
  apply_layer(network.last, tile.layers.back(), tile.outputs, &active);

  for (std::size_t face = 0; face < tile_size; face += lanes) {
    const auto at = [&](const float* row) HWY_ATTR { return hn::Load(Tag(), row + face); };
    const Floats logit = hn::Max(at(tile.outputs[Network::gain_row]), all(-20));
    const Floats gain = hn::Div(all(1), hn::Add(all(1), hn::Exp(Tag(), hn::Neg(logit))));
    Vectors turn = all(Vector{});
    for (std::size_t row = 1; row < Network::vectors; ++row)
      add_scaled(turn, at(tile.outputs[row]), load_from_row(vectors[row] + face));
    Floats lift = all(0);
    for (std::size_t row = 0; row < Network::heights; ++row) {
      lift = hn::MulAdd(at(tile.outputs[Network::height_row + row]), at(tile.features.heights[row]),
                        lift);
    }
    Vectors direction = load_from_row(vectors[0] + face);
    add_scaled(direction, gain, turn);
    hn::Store(gain, Tag(), tile.gain[0] + face);
    hn::Store(hn::Mul(gain, lift), Tag(), tile.lift[0] + face);
    hn::Store(direction.x, Tag(), tile.direction[0] + face);
    hn::Store(direction.y, Tag(), tile.direction[0] + tile_size + face);
    hn::Store(direction.z, Tag(), tile.direction[0] + 2 * tile_size + face);
  }
}

}  // namespace facetflow::internal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace facetflow::internal {

FACETFLOW_DISPATCH(evaluate_tile);

// With every array a multiple of 64 bytes long, a Network has no padding.
static_assert(Network::vectors % 16 == 0 && Network::width % 16 == 0);

std::span<float> Network::parameters() {
  return {reinterpret_cast<float*>(this), sizeof(Network) / sizeof(float)};
}

std::span<const float> Network::parameters() const {
  return {reinterpret_cast<const float*>(this), sizeof(Network) / sizeof(float)};
}

void evaluate(const Network& network, Activations& activations) {
  evaluate_tile(network, activations);
}

}  // namespace facetflow::internal
#endif
