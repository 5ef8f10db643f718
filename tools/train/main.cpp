#include <chrono>
#include <cstdio>
#include <map>

#include <CLI/CLI.hpp>
#include <fmt/core.h>

#include "facetflow/framework/parallel.h"
#include "facetflow/framework/support/files.h"
#include "facetflow/nodes/denoise/learned/predict.h"
#include "tools/train/optimizer.h"

namespace facetflow::train {
namespace {

struct Settings {
  std::string output;
  std::string start;
  CorpusOptions corpus{.shapes = 620};
  std::size_t samples = 4'200'000;
  int stages = 6;
  int steps = 16'000;
  double rate = 3e-3;
};

void advance(std::vector<Lesson>& corpus, const Network& network) {
  const auto advance_one = [&](std::size_t i) {
    Lesson& lesson = corpus[i];
    lesson.estimate =
        predict_with(network, lesson.mesh, lesson.noisy, lesson.neighborhood, lesson.estimate);
    lesson.mesh = follow_estimate(lesson.mesh, lesson.noisy, lesson.estimate);
  };
  parallel_for(corpus.size(), advance_one, 1);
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
  std::vector<Lesson> corpus = make_corpus(settings.corpus);
  CorpusOptions held_back = settings.corpus;
  held_back.validation = true;
  held_back.shapes = std::min<std::size_t>(held_back.shapes, 60);
  std::vector<Lesson> validation = make_corpus(held_back);
  std::size_t faces = 0;
  for (const Lesson& lesson : corpus) faces += lesson.mesh.face_count();
  fmt::print("{:.1f} min: {} examples with {} faces\n", minutes(), corpus.size(), faces);
  print_errors(validation);

  const auto network = std::make_unique<Network>();
  initialize(*network, settings.corpus.seed);
  std::string weights;
  for (int stage = 1; stage <= settings.stages; ++stage) {
    const std::uint64_t seed = 1000 * settings.corpus.seed + static_cast<std::uint64_t>(stage);
    // Each stage starts from the weights of the one before, and runs as they will be stored.
    if (!settings.start.empty() && stage <= 2) {
      decode_network(internal::read_file(settings.start).view(),
                     static_cast<std::size_t>(stage - 1), *network);
    }
    // Later stages can mend a slight error of the first ones, but none mends the last one's.
    // A cascade that starts from trained weights can be strict sooner.
    const double progress =
        settings.start.empty() ? stage - 1 : (stage - 1) * 8.0 / settings.stages;
    const double slight = 0.5 + 4 * std::pow(0.55, progress);
    const double loss = optimize(*network, draw_samples(corpus, settings.samples, slight, seed),
                                 settings.steps, settings.rate, seed);
    const std::string encoded = encode_network(*network);
    decode_network(encoded, 0, *network);
    weights += encoded;
    if (stage < settings.stages) advance(corpus, *network);
    advance(validation, *network);
    fmt::print("{:.1f} min: stage {} has the loss {:.5f}\n", minutes(), stage, loss);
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
  std::map<std::string, Sampling> samplings;
  for (std::size_t i = 0; i < internal::sampling_names.size(); ++i)
    samplings.emplace(internal::sampling_names.at(i), static_cast<Sampling>(i));
  app.add_option("--sampling", settings.corpus.sampling, "The meshes that the stages are for")
      ->transform(CLI::CheckedTransformer(samplings));
  app.add_option("--start", settings.start, "Weights from which the first two stages start")
      ->check(CLI::ExistingFile);
  app.add_option("--packaged", settings.corpus.packaged, "CGAL's data/meshes folder")
      ->check(CLI::ExistingDirectory);
  app.add_option("--store", settings.corpus.store,
                 "A folder that keeps the clean shapes between runs");
  app.add_option("--seed", settings.corpus.seed);
  app.add_option("--shapes", settings.corpus.shapes)->check(CLI::PositiveNumber);
  app.add_option("--samples", settings.samples, "Faces per stage; each takes 1.6 kB");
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
