#include "tools/train/optimizer.h"

#include <algorithm>
#include <variant>

#include "facetflow/framework/parallel.h"
#include "tools/train/gradient.h"
#include "tools/train/soap.h"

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

/// Rises briefly, and then falls to nothing.
double rate_at(int step, int steps) {
  return std::min({step / 100.0, 1.0, 1.4 * (1 - (step - 1.0) / steps)});
}

/// An array of a network's parameters, and what turns its derivatives into steps.
struct Part {
  std::size_t first;
  std::size_t size;
  std::variant<Soap, Adam> method;
};

std::vector<Part> parts_of(Network& network) {
  std::vector<Part> parts;
  const auto add = [&](std::span<float> numbers, std::variant<Soap, Adam> method) {
    const auto first = static_cast<std::size_t>(numbers.data() - network.parameters().data());
    parts.push_back({first, numbers.size(), std::move(method)});
  };
  const auto add_layer = [&](auto& layer) {
    add(layer.weights, Soap(layer.outputs, layer.inputs));
    add(layer.biases, Adam(layer.outputs));
  };
  for (auto& layer : network.hidden) add_layer(layer);
  add_layer(network.last);
  add(network.mixing, Soap(Network::probes, Network::vectors));
  return parts;
}

}  // namespace

void initialize(Network& network, std::uint64_t seed) {
  Random random(seed, 0);
  std::ranges::fill(network.parameters(), 0.0F);
  for (std::size_t probe = 0; probe < Network::probes; ++probe) {
    float* row = &network.mixing[probe * Network::vectors];
    row[1 + probe * (Network::vectors - 1) / Network::probes] = 1;
    if (probe % 2 == 1) row[whole(random, 1, Network::vectors - 1)] -= 0.9F;
  }
  for (auto& layer : network.hidden) {
    for (float& weight : layer.weights) {
      weight = static_cast<float>(random.gaussian() * std::sqrt(2.0 / Network::width));
    }
  }
  network.last.biases[Network::doubt_row] = -2;
  network.last.biases[Network::gain_row] = 1;
}

double optimize(Network& network, std::span<const Sample* const> samples, int steps, double rate,
                std::uint64_t seed) {
  std::vector<Gradient> gradients(shards);
  std::vector<Part> parts = parts_of(network);
  double late_loss = 0;
  const int late_steps = std::max(steps / 10, 1);
  for (int step = 1; step <= steps; ++step) {
    const auto shard_loss = [&](std::size_t shard) {
      Random random(seed, static_cast<std::size_t>(step) * shards + shard);
      std::ranges::fill(gradients[shard].sum.parameters(), 0.0F);
      double loss = 0;
      for (std::size_t tile = 0; tile < tiles_per_shard; ++tile) {
        loss += gradients[shard].add(network, draw_batch(samples, random));
      }
      return loss;
    };
    const double loss = parallel_sum(shards, shard_loss, 1);
    if (step > steps - late_steps) late_loss += loss;

    const auto length = static_cast<float>(rate * rate_at(step, steps));
    const auto improve = [&](std::size_t number) {
      Part& part = parts[number];
      const auto of = [&](Network& all) { return all.parameters().subspan(part.first, part.size); };
      const std::span<float> change = of(gradients[0].sum);
      std::ranges::transform(change, of(gradients[1].sum), change.begin(), std::plus());
      std::visit([&](auto& method) { method.condition(change, step); }, part.method);
      const std::span<float> parameters = of(network);
      for (std::size_t i = 0; i < part.size; ++i)
        parameters[i] -= length * (change[i] + 0.02F * parameters[i]);
    };
    parallel_for(parts.size(), improve, 1);
  }
  return late_loss / static_cast<double>(shards * tiles_per_shard * internal::tile_size) /
         late_steps;
}

}  // namespace facetflow::train
