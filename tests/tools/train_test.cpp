#include <regex>

#include "tests/support/meshes.h"
#include "tools/train/gradient.h"
#include "tools/train/soap.h"

namespace facetflow::test {

TEST_CASE("back-propagation gives the slope of the loss") {
  using internal::Network;
  internal::Random random(1, 0);
  const auto randomize = [&](std::span<float> numbers, double size) {
    for (float& number : numbers) number = static_cast<float>(size * random.gaussian());
  };
  const auto randomize_features = [&](std::span<std::int16_t> features, double size) {
    for (std::int16_t& feature : features)
      feature = train::Sample::packed(static_cast<float>(size * random.gaussian()));
  };
  const auto network = std::make_unique<Network>();
  randomize(network->parameters(), 0.1);
  // The doubt's target moves with the prediction, which the derivative ignores on purpose. With
  // heavy samples, that part is next to nothing.
  std::vector<train::Sample> samples(internal::tile_size);
  train::Gradient::Batch batch{};
  for (std::size_t i = 0; i < batch.size(); ++i) {
    randomize_features(samples[i].vectors, 0.1);
    randomize_features(samples[i].scalars, 1);
    randomize_features(samples[i].heights, 0.3);
    samples[i].vectors[2] = train::Sample::packed(1);
    samples[i].truth = {0, 0.6F, 0.8F};
    samples[i].weight = 10;
    batch[i] = &samples[i];
  }
  const auto gradient = std::make_unique<train::Gradient>();
  gradient->add(*network, batch);
  const auto slopes = std::make_unique<Network>(gradient->sum);

  const auto check_along = [&](std::span<float> part, std::span<const float> slope) {
    const double length =
        std::sqrt(std::inner_product(slope.begin(), slope.end(), slope.begin(), 0.0));
    const auto loss_after = [&](double step) {
      for (std::size_t i = 0; i < part.size(); ++i)
        part[i] += static_cast<float>(step * slope[i] / length);
      return gradient->add(*network, batch);
    };
    const double above = loss_after(0.002);
    CHECK((above - loss_after(-0.004)) / 0.004 == doctest::Approx(length).epsilon(0.03));
    loss_after(0.002);
  };
  check_along(network->mixing, slopes->mixing);
  check_along(network->first.weights, slopes->first.weights);
  check_along(network->hidden[1].biases, slopes->hidden[1].biases);
  check_along(network->last.weights, slopes->last.weights);
}

TEST_CASE("SOAP fits nearly parallel features far sooner than Adam") {
  constexpr std::size_t size = 16;
  const auto error_with = [&](auto method) {
    internal::Random random(1, 0);
    std::vector<float> misses(size * size);
    for (float& miss : misses) miss = static_cast<float>(random.gaussian());
    for (int step = 1; step <= 300; ++step) {
      // The features' covariance is 1 throughout, and 1.001 on the diagonal.
      std::vector<float> slopes(misses.size());
      for (std::size_t i = 0; i < slopes.size(); ++i) {
        const std::span<const float> row = std::span(misses).subspan(i / size * size, size);
        slopes[i] = 1000 * std::reduce(row.begin(), row.end()) + misses[i];
      }
      method.condition(slopes, step);
      for (std::size_t i = 0; i < misses.size(); ++i)
        misses[i] -= 0.2F * static_cast<float>(301 - step) / 300 * slopes[i];
    }
    return std::inner_product(misses.begin(), misses.end(), misses.begin(), 0.0);
  };
  CHECK(error_with(train::Soap(size, size)) < 0.01 * error_with(train::Adam(size * size)));
}

TEST_CASE_FIXTURE(Scratch,
                  "a little training lowers the error on other shapes, and a seed repeats it") {
  // In the sixth round, each stage gets a network of its own.
  const std::string train =
      "facetflow_train --shapes=2 --rounds=6 --visits=1 --memory=4 --density=12 --steps=60 ";
  const std::string log = shell(train + "a.bin").output;
  std::smatch errors;
  REQUIRE(std::regex_search(
      log, errors, std::regex(R"(before:.*?gaussian ([\d.]+).*\nafter:.*?gaussian ([\d.]+))")));
  CHECK(std::stod(errors[2]) < 0.9 * std::stod(errors[1]));
  const std::string weights = read("a.bin");
  constexpr std::size_t size = internal::encoded_network_size;
  REQUIRE(weights.size() == internal::denoising_stages * size);
  CHECK(internal::digest_of(weights.substr(0, size)) !=
        internal::digest_of(weights.substr(size, size)));
  shell(train + "b.bin");
  CHECK(internal::digest_of(weights) == internal::digest_of(read("b.bin")));
}

}  // namespace facetflow::test
