#pragma once

#include "tools/train/samples.h"

namespace facetflow::train {

/// Back-propagation through a Network, one tile at a time.
class Gradient {
 public:
  using Batch = std::array<const Sample*, internal::tile_size>;

  /// Adds the derivatives of the batch's loss to `sum`, and returns that loss: the weighted
  /// distances from the true normals and surface, plus a little for misjudging them.
  double add(const Network& network, const Batch& batch);

  Network sum{};

 private:
  template <std::size_t Count, std::size_t Parts = 1>
  using Rows = internal::Rows<Count, Parts>;

  void load(const Batch& batch);
  float judge_impression(std::size_t column, internal::Float4 truth);
  double start_from_loss(const Batch& batch);
  template <class Layer>
  void through_layer(const Layer& layer, Layer& derivative, const Rows<Layer::inputs>& input,
                     const Rows<Layer::outputs>& by_output, Rows<Layer::inputs>& by_input);
  void through_probes();

  internal::Activations tile_;
  Rows<Network::outputs> by_outputs_;
  std::array<Rows<Network::width>, Network::depth> by_layers_;
  Rows<Network::inputs> by_inputs_;
  Rows<Network::probes, 3> by_probes_;
  alignas(64) std::array<float, 3 * Network::width * internal::tile_size> transposed_;
};

}  // namespace facetflow::train
