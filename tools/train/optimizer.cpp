#include "tools/train/optimizer.h"

#include <algorithm>

#include "facetflow/framework/parallel.h"
#include "tools/train/gradient.h"

namespace facetflow::train {
namespace {

constexpr std::size_t shards = 2;
constexpr std::size_t tiles_per_shard = 16;

Gradient::Batch draw_batch(std::span<const Sample* const> samples, Random& random) {
  Gradient::Batch batch{};
  for (const Sample*& sample : batch) {
    sample =
        samples[static_cast<std::size_t>(random.uniform() * static_cast<double>(samples.size()))];
    const auto* bytes = reinterpret_cast<const char*>(sample);
    for (std::size_t line = 0; line < sizeof(Sample); line += 64)
      __builtin_prefetch(bytes + line, 0, 2);
  }
  return batch;
}

/// `network` is all zeros.
void initialize(Network& network, std::uint64_t seed) {
  Random random(seed, 0);
  for (std::size_t probe = 0; probe < Network::probes; ++probe) {
    float* row = &network.mixing[probe * Network::vectors];
    row[1 + probe * (Network::vectors - 1) / Network::probes] = 1;
    if (probe % 2 == 1) row[whole(random, 1, Network::vectors - 1)] -= 0.9F;
  }
  const auto randomize = [&](auto& layer) {
    for (float& weight : layer.weights)
      weight = static_cast<float>(random.gaussian() * std::sqrt(2.0 / layer.inputs));
  };
  randomize(network.first);
  for (auto& layer : network.hidden) randomize(layer);
  network.last.biases[Network::doubt_row] = -2;
  network.last.biases[Network::gain_row] = 1;
}

}  // namespace

Learner::Learner(std::uint64_t seed) : seed_(seed) {
  initialize(present_, seed);
  average_ = present_;
  const auto add = [&](std::span<float> numbers, std::variant<Soap, Adam> method) {
    const auto first = static_cast<std::size_t>(numbers.data() - present_.parameters().data());
    parts_.push_back({first, numbers.size(), std::move(method)});
  };
  const auto add_layer = [&](auto& layer) {
    add(layer.weights, Soap(layer.outputs, layer.inputs));
    add(layer.biases, Adam(layer.outputs));
  };
  add_layer(present_.first);
  for (auto& layer : present_.hidden) add_layer(layer);
  add_layer(present_.last);
  add(present_.mixing, Soap(Network::probes, Network::vectors));
}

double Learner::learn(std::span<const Sample* const> samples, int steps,
                      std::array<double, 2> rates) {
  std::vector<Gradient> gradients(shards);
  double loss = 0;
  for (int step = 0; step < steps; ++step) {
    ++steps_;
    const auto shard_loss = [&](std::size_t shard) {
      Random random(seed_, static_cast<std::size_t>(steps_) * shards + shard);
      std::ranges::fill(gradients[shard].sum.parameters(), 0.0F);
      double sum = 0;
      for (std::size_t tile = 0; tile < tiles_per_shard; ++tile)
        sum += gradients[shard].add(present_, draw_batch(samples, random));
      return sum;
    };
    loss += parallel_sum(shards, shard_loss, 1);

    const double warmth = std::min(steps_ / 100.0, 1.0);
    const double rate = warmth * std::lerp(rates[0], rates[1], 1.0 * step / steps);
    const auto improve_part = [&](std::size_t number) {
      Part& part = parts_[number];
      const auto of = [&](Network& all) { return all.parameters().subspan(part.first, part.size); };
      const std::span<float> change = of(gradients[0].sum);
      std::ranges::transform(change, of(gradients[1].sum), change.begin(), std::plus());
      improve(part, change, static_cast<float>(rate));
    };
    parallel_for(parts_.size(), improve_part, 1);
  }
  return loss / static_cast<double>(shards * tiles_per_shard * internal::tile_size) / steps;
}

void Learner::improve(Part& part, std::span<float> change, float rate) {
  constexpr float decay = 0.02F;
  std::visit([&](auto& method) { method.condition(change, steps_); }, part.method);
  const std::span<float> present = present_.parameters().subspan(part.first, part.size);
  const std::span<float> average = average_.parameters().subspan(part.first, part.size);
  const float share = std::max(8 / static_cast<float>(steps_ + 7), 0.003F);
  for (std::size_t i = 0; i < part.size; ++i) {
    present[i] -= rate * (change[i] + decay * present[i]);
    average[i] += share * (present[i] - average[i]);
  }
}

}  // namespace facetflow::train
