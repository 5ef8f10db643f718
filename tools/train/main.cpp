#include <chrono>
#include <cstdio>
#include <deque>
#include <map>
#include <ranges>

#include <CLI/CLI.hpp>
#include <fmt/format.h>

#include "facetflow/framework/parallel.h"
#include "facetflow/framework/support/files.h"
#include "facetflow/nodes/numerics/tabulate.h"
#include "tools/train/corpus.h"
#include "tools/train/optimizer.h"

namespace facetflow::train {
namespace {

struct Settings {
  std::string output;
  CorpusOptions corpus{.shapes = 600};
  std::size_t rounds = 34;
  std::size_t visits = 75;  ///< Of shapes, in each round.
  std::size_t memory = 20;  ///< Rounds whose samples are kept.
  double density = 2.6;
  int steps = 5000;
  double rate = 3e-3;
};

constexpr auto stage_count = static_cast<std::size_t>(internal::denoising_stages);

/// By stage, and then by lesson.
using Harvest = std::array<std::vector<Buffer<Sample>>, stage_count>;

/// The learners are one for all stages, or one for each.
const Network& network_of(std::span<const Learner> learners, std::size_t stage) {
  return learners[std::min(stage, learners.size() - 1)].network();
}

/// Takes new lessons through the stages as they now are. Each is dropped once it is sampled.
Harvest harvest(std::size_t round, std::span<const Learner> learners, const Settings& settings) {
  std::vector<Harvest> by_visit(settings.visits);
  const auto visit = [&](std::size_t i) {
    const std::size_t number = round * settings.visits + i;
    const std::size_t shapes = settings.corpus.shapes;
    Random random(settings.corpus.seed + 1000, number);
    for (Lesson& lesson : lessons_of(settings.corpus, number % shapes, number / shapes)) {
      // A stage has nothing to learn from until the one before it has learned something.
      for (std::size_t stage = 0; stage < std::min(round + 1, stage_count); ++stage) {
        by_visit[i].at(stage).push_back(
            advance_and_sample(lesson, network_of(learners, stage), settings.density, random));
      }
    }
  };
  parallel_for(by_visit.size(), visit, 1);
  Harvest all;
  for (Harvest& some : by_visit) {
    for (std::size_t stage = 0; stage < stage_count; ++stage)
      std::ranges::move(some.at(stage), std::back_inserter(all.at(stage)));
  }
  return all;
}

std::vector<const Sample*> samples_of(const std::deque<Harvest>& harvests, std::size_t first_stage,
                                      std::size_t stages) {
  std::vector<const Sample*> samples;
  for (const Harvest& by_stage : harvests) {
    for (const auto& lesson : std::span(by_stage).subspan(first_stage, stages) | std::views::join) {
      for (const Sample& sample : lesson) samples.push_back(&sample);
    }
  }
  return samples;
}

/// The geometric mean of δ for each group; for clean shapes, which may not change at all, the mean.
void print_errors(std::string_view title, const std::vector<Lesson>& corpus) {
  std::map<std::string, std::vector<double>> groups;
  for (const Lesson& lesson : corpus) groups[lesson.group].push_back(lesson.error());
  fmt::print("{}:", title);
  for (const auto& [group, errors] : groups) {
    const bool clean = group.ends_with("clean");
    double mean = 0;
    for (const double error : errors)
      mean += (clean ? error : std::log(error + 1e-3)) / static_cast<double>(errors.size());
    fmt::print("  {} {:.3f}", group, clean ? mean : std::exp(mean));
  }
  fmt::print("\n");
}

/// Prints the errors on held-back shapes, before and after all stages.
void validate(std::span<const Learner> learners, CorpusOptions options) {
  options.validation = true;
  std::vector<std::vector<Lesson>> by_shape(std::min<std::size_t>(options.shapes, 40));
  parallel_for(by_shape.size(), [&](std::size_t i) { by_shape[i] = lessons_of(options, i, 0); }, 1);
  std::vector<Lesson> lessons = internal::joined(by_shape);
  print_errors("before", lessons);
  const auto solve = [&](std::size_t i) {
    for (std::size_t stage = 0; stage < stage_count; ++stage)
      lessons[i].advance(network_of(learners, stage));
  };
  parallel_for(lessons.size(), solve, 1);
  print_errors("after", lessons);
}

// What limits the stages is the number of different examples that they see. So examples are made
// all along, each serves every stage, and the stages share one network until the last third.
void train(const Settings& settings) {
  const auto start = std::chrono::steady_clock::now();
  const auto rate_at = [&](std::size_t round) {
    const double left = 1 - static_cast<double>(round) / static_cast<double>(settings.rounds);
    return settings.rate * std::min(1.25 * left, 1.0);
  };
  std::vector<Learner> learners;
  learners.emplace_back(settings.corpus.seed);
  std::deque<Harvest> harvests;
  for (std::size_t round = 0; round < settings.rounds; ++round) {
    if (harvests.size() == settings.memory) harvests.pop_front();
    harvests.push_back(harvest(round, learners, settings));
    if (round >= stage_count && 3 * round >= 2 * settings.rounds)
      learners.resize(stage_count, learners.front());

    const std::size_t shared = stage_count / learners.size();
    const int steps = shared > 1 ? settings.steps : (settings.steps + 2) / 3;
    double loss = 0;
    std::string weights;
    for (std::size_t i = 0; i < learners.size(); ++i) {
      loss += learners[i].learn(samples_of(harvests, i, shared), steps,
                                {rate_at(round), rate_at(round + 1)});
      for (std::size_t k = 0; k < shared; ++k) weights += encode_network(learners[i].network());
    }
    internal::write_file(settings.output, weights);
    const std::chrono::duration<double, std::ratio<60>> time =
        std::chrono::steady_clock::now() - start;
    fmt::print("{:.1f} min: round {} has {} new examples, and the loss {:.5f}\n", time.count(),
               round + 1, harvests.back().front().size(),
               loss / static_cast<double>(learners.size()));
    static_cast<void>(std::fflush(stdout));
  }
  validate(learners, settings.corpus);
}

int run_training(int argc, char** argv) {
  Settings settings;
  CLI::App app(
      "Trains the stages of the graph 'denoise', and prints their errors on held-back shapes.");
  app.option_defaults()->always_capture_default()->take_last();
  app.add_option("OUTPUT", settings.output, "The weights file, which is written after each round")
      ->required();
  app.add_option("--packaged", settings.corpus.packaged, "CGAL's data/meshes folder")
      ->check(CLI::ExistingDirectory);
  app.add_option("--exported", settings.corpus.exported, "Open CASCADE's data/stl folder")
      ->check(CLI::ExistingDirectory);
  app.add_option("--store", settings.corpus.store,
                 "A folder that keeps what is slow to make, between rounds and runs");
  app.add_option("--seed", settings.corpus.seed);
  app.add_option("--shapes", settings.corpus.shapes)->check(CLI::PositiveNumber);
  app.add_option("--rounds", settings.rounds, "Each makes new examples, and then learns")
      ->check(CLI::PositiveNumber);
  app.add_option("--visits", settings.visits, "Shapes in each round; each gives some 20 examples")
      ->check(CLI::PositiveNumber);
  app.add_option("--memory", settings.memory, "It learns from so many of the latest rounds")
      ->check(CLI::PositiveNumber);
  app.add_option("--density", settings.density,
                 "Of an example of n faces, each stage learns from this times √n, at 0.6 kB each")
      ->check(CLI::PositiveNumber);
  app.add_option("--steps", settings.steps, "Per round")->check(CLI::PositiveNumber);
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
