#include <chrono>
#include <cstdio>
#include <map>

#include <CLI/CLI.hpp>
#include <fmt/core.h>

#include "facetflow/framework/parallel.h"
#include "facetflow/framework/support/files.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "tools/train/corpus.h"
#include "tools/train/optimizer.h"

namespace facetflow::train {
namespace {

struct Settings {
  std::string output;
  CorpusOptions corpus{.shapes = 420};
  double density = 19;
  int stages = internal::denoising_stages;
  int steps = 34'000;
  double rate = 3e-3;
};

/// New lessons of every shape, as the stages so far leave them. They would not all fit in memory,
/// so each is dropped once its samples are drawn.
std::vector<Buffer<Sample>> samples_after(std::span<const Network> stages,
                                          const Settings& settings) {
  // Later stages can mend a slight error of the first ones, but none mends the last one's.
  const double slight = 0.5 + 4 * std::pow(0.35, static_cast<double>(stages.size()));
  std::vector<std::vector<Buffer<Sample>>> by_shape(settings.corpus.shapes);
  const auto draw = [&](std::size_t shape) {
    Random random(settings.corpus.seed + 1000 * stages.size(), shape);
    for (Lesson& lesson : lessons_of(settings.corpus, shape, stages.size())) {
      for (const Network& stage : stages) lesson.advance(stage);
      by_shape[shape].push_back(draw_samples(lesson, settings.density, slight, random));
    }
  };
  parallel_for(by_shape.size(), draw, 1);
  std::vector<Buffer<Sample>> samples;
  for (auto& some : by_shape) std::ranges::move(some, std::back_inserter(samples));
  return samples;
}

std::vector<Lesson> held_back_lessons(CorpusOptions options) {
  options.validation = true;
  std::vector<std::vector<Lesson>> by_shape(std::min<std::size_t>(options.shapes, 40));
  parallel_for(by_shape.size(), [&](std::size_t i) { by_shape[i] = lessons_of(options, i, 0); }, 1);
  return internal::joined(by_shape);
}

/// The geometric mean of δ for each group; for clean shapes, which may not change at all, the mean.
void print_errors(const std::vector<Lesson>& corpus) {
  std::map<std::string, std::vector<double>> groups;
  for (const Lesson& lesson : corpus) groups[lesson.group].push_back(lesson.error());
  for (const auto& [group, errors] : groups) {
    const bool clean = group.ends_with("clean");
    double mean = 0;
    for (const double error : errors)
      mean += (clean ? error : std::log(error)) / static_cast<double>(errors.size());
    fmt::print("  {} {:.3f}", group, clean ? mean : std::exp(mean));
  }
  fmt::print("\n");
  static_cast<void>(std::fflush(stdout));
}

void train(const Settings& settings) {
  const auto start = std::chrono::steady_clock::now();
  const auto minutes = [&] {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count() / 60;
  };
  std::vector<Lesson> validation = held_back_lessons(settings.corpus);
  print_errors(validation);

  std::vector<Network> stages;
  std::string weights;
  while (std::ssize(stages) < settings.stages) {
    const std::vector<Buffer<Sample>> by_lesson = samples_after(stages, settings);
    std::vector<const Sample*> samples;
    for (const Buffer<Sample>& some : by_lesson) {
      for (const Sample& sample : some) samples.push_back(&sample);
    }
    fmt::print("{:.1f} min: {} faces of {} examples\n", minutes(), samples.size(),
               by_lesson.size());

    // Each stage starts from the weights of the one before, and runs as they will be stored.
    Network& network = stages.emplace_back();
    if (weights.empty()) initialize(network, settings.corpus.seed);
    if (!weights.empty()) decode_network(weights, stages.size() - 2, network);
    const double loss = optimize(network, samples, settings.steps, settings.rate,
                                 1000 * settings.corpus.seed + stages.size());
    weights += encode_network(network);
    decode_network(weights, stages.size() - 1, network);
    parallel_for(validation.size(), [&](std::size_t i) { validation[i].advance(network); }, 1);
    fmt::print("{:.1f} min: stage {} has the loss {:.5f}\n", minutes(), stages.size(), loss);
    print_errors(validation);
  }
  internal::write_file(settings.output, weights);
}

int run_training(int argc, char** argv) {
  Settings settings;
  CLI::App app(
      "Trains the stages of the graph 'denoise', and prints their errors on held-back shapes.");
  app.option_defaults()->always_capture_default()->take_last();
  app.add_option("OUTPUT", settings.output, "The weights file to write")->required();
  app.add_option("--packaged", settings.corpus.packaged, "CGAL's data/meshes folder")
      ->check(CLI::ExistingDirectory);
  app.add_option("--exported", settings.corpus.exported, "Open CASCADE's data/stl folder")
      ->check(CLI::ExistingDirectory);
  app.add_option("--store", settings.corpus.store,
                 "A folder that keeps what is slow to make, between stages and runs");
  app.add_option("--seed", settings.corpus.seed);
  app.add_option("--shapes", settings.corpus.shapes)->check(CLI::PositiveNumber);
  app.add_option("--density", settings.density,
                 "Of an example of n faces, this times √n are learned from; each takes 1.2 kB")
      ->check(CLI::PositiveNumber);
  app.add_option("--stages", settings.stages)->check(CLI::PositiveNumber);
  app.add_option("--steps", settings.steps, "Per stage")->check(CLI::PositiveNumber);
  app.add_option("--rate", settings.rate, "Of learning")->check(CLI::PositiveNumber);
  CLI11_PARSE(app, argc, argv);
  train(settings);
  return 0;
}

}  // namespace
}  // namespace facetflow::train

int main(int argc, char** argv) {
  try {
    return facetflow::train::run_training(argc, argv);
  } catch (const std::exception& error) {
    static_cast<void>(std::fprintf(stderr, "facetflow_train: error: %s\n", error.what()));
    return 1;
  }
}
