#include <algorithm>
#include <chrono>
#include <cstdio>
#include <map>

#include <CLI/CLI.hpp>
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "facetflow/framework/cache/memory_cache.h"
#include "facetflow/framework/graph/compile.h"
#include "facetflow/framework/run/run.h"
#include "facetflow/framework/support/files.h"
#include "facetflow/framework/support/process.h"
#include "facetflow/framework/support/system.h"
#include "facetflow/nodes/numerics/median.h"
#include "facetflow/nodes/standard.h"
#include "tools/command/cli/common/tuning.h"

namespace facetflow::benchmark {
namespace {

namespace fs = std::filesystem;

struct Settings {
  std::string graph;
  std::string mesh;
  std::vector<std::string> parameters;
  std::vector<int> threads{1, 2};
  std::size_t repeats = 5;
  std::vector<std::string> peer;
  std::vector<std::string> live;
};

struct Measurement {
  double seconds = 0;
  internal::ProcessResult result;

  [[nodiscard]] double mebibytes() const { return static_cast<double>(result.peak_bytes) / 0x1p20; }
};

double seconds_since(std::chrono::steady_clock::time_point start) {
  return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
}

Measurement measure(const std::vector<std::string>& command) {
  const auto start = std::chrono::steady_clock::now();
  Measurement measurement{.result = internal::Process(command).wait()};
  measurement.seconds = seconds_since(start);
  if (measurement.result.status != 0)
    throw Error(command.front() + " failed: " + measurement.result.errors);
  return measurement;
}

/// One run, from an empty cache.
Measurement measure_graph(const Settings& settings, int threads) {
  const internal::TemporaryFolder folder;
  std::vector<std::string> command{(internal::own_program().parent_path() / "facetflow").string(),
                                   "run",
                                   settings.graph,
                                   "input=" + settings.mesh,
                                   "--cache-dir=" + (folder.path() / "cache").string(),
                                   fmt::format("--threads={}", threads),
                                   "--json"};
  command.insert(command.end(), settings.parameters.begin(), settings.parameters.end());
  const auto is_output = [](const std::string& word) { return word.starts_with("output="); };
  if (std::ranges::none_of(settings.parameters, is_output))
    command.push_back("output=" + (folder.path() / fs::path(settings.mesh).filename()).string());
  return measure(command);
}

/// The runs with each number of threads.
class Table {
 public:
  /// The numbers take turns, so that a busy spell of the machine falls on all alike.
  explicit Table(const Settings& settings) : threads_(settings.threads), runs_(threads_.size()) {
    for (std::size_t repeat = 0; repeat < settings.repeats; ++repeat) {
      for (std::size_t i = 0; i < threads_.size(); ++i)
        runs_[i].push_back(measure_graph(settings, threads_[i]));
    }
  }

  [[nodiscard]] const Measurement& first_run() const { return runs_[0][0]; }
  [[nodiscard]] bool shows_scaling() const { return threads_.front() != threads_.back(); }

  [[nodiscard]] std::vector<double> medians(const auto& value) const {
    std::vector<double> row;
    for (const std::vector<Measurement>& runs : runs_) {
      std::vector<double> values(runs.size());
      std::ranges::transform(runs, values.begin(), value);
      row.push_back(internal::median_of(values));
    }
    return row;
  }

  void print_row(std::string_view label, const auto& value, std::string_view end = "") const {
    fmt::print("{:<34}", label);
    for (const double median : medians(value)) fmt::print("{:>10.3f}", median);
    fmt::print("{}\n", end);
  }

  /// With the serial share s of Amdahl's law, t(n) = t(1) (s + (1 − s) / n), from the first and the
  /// last column.
  void print_times(std::string_view label, const auto& seconds) const {
    const std::vector<double> times = medians(seconds);
    const double slope =
        (times.front() - times.back()) / (1.0 / threads_.front() - 1.0 / threads_.back());
    const double serial = times.front() - slope / threads_.front();
    const bool is_known = shows_scaling() && times.front() >= 0.001;
    print_row(label, seconds,
              is_known
                  ? fmt::format("{:>9.0f}%", 100 * std::clamp(serial / (serial + slope), 0.0, 1.0))
                  : "");
  }

 private:
  std::vector<int> threads_;
  std::vector<std::vector<Measurement>> runs_;
};

void compare_processes(const Settings& settings) {
  const Table table(settings);
  fmt::print("{:<34}", "threads");
  for (const int threads : settings.threads) fmt::print("{:>10}", threads);
  fmt::print("{}\n", table.shows_scaling() ? "    serial" : "");
  const auto nodes_of = [](const Measurement& run) {
    return nlohmann::json::parse(run.result.output).at("nodes");
  };
  const nlohmann::json nodes = nodes_of(table.first_run());
  for (std::size_t i = 0; i < nodes.size(); ++i) {
    if (nodes[i]["status"] != "ran") continue;
    table.print_times("  " + nodes[i]["name"].get<std::string>(), [&](const Measurement& run) {
      return nodes_of(run)[i]["seconds"].get<double>();
    });
  }
  const auto seconds = [](const Measurement& run) { return run.seconds; };
  table.print_times("whole process (s)", seconds);
  table.print_row("speed-up", [first = table.medians(seconds).front()](const Measurement& run) {
    return first / run.seconds;
  });
  table.print_row("peak memory (MiB)", [](const Measurement& run) { return run.mebibytes(); });
  if (settings.peer.empty()) return;

  const Measurement peer = measure(settings.peer);
  fmt::print("the peer took {:.2f} s and {:.0f} MiB\n", peer.seconds, peer.mebibytes());
  // A peer of our own may say how much of that was reading and writing.
  if (peer.result.output.starts_with("its ")) fmt::print("{}", peer.result.output);
  table.print_row("times as fast",
                  [&](const Measurement& run) { return peer.seconds / run.seconds; });
  table.print_row("times less memory",
                  [&](const Measurement& run) { return peer.mebibytes() / run.mebibytes(); });
}

/// Changes one parameter after another in a process that keeps its results, as the viewer does.
void time_changes(const Settings& settings) {
  const Registry registry = standard_registry();
  internal::MemoryCache memory(std::size_t{4} << 30U);
  for (const std::string& change : settings.live) {
    internal::Request request{
        .graph = settings.graph, .arguments = {{"input", settings.mesh}}, .keep = {"output"}};
    std::vector<std::string> parameters = settings.parameters;
    parameters.push_back(change);
    for (const std::string& setting : parameters) {
      request.arguments.push_back(
          {setting.substr(0, setting.find('=')), setting.substr(setting.find('=') + 1)});
    }
    const auto start = std::chrono::steady_clock::now();
    const internal::RunReport report = run(compile(registry, request), {.memory = &memory});
    if (!report.succeeded()) throw Error(report.errors.front());
    fmt::print("{:<34}{:>10.3f}\n", change, seconds_since(start));
  }
}

int run_benchmark(int argc, char** argv) {
  cli::tune_process();
  Settings settings;
  CLI::App app("Prints a graph's time and serial share for each node, and its peak memory.");
  app.add_option("GRAPH", settings.graph)->required();
  app.add_option("MESH", settings.mesh)->required()->check(CLI::ExistingFile);
  app.add_option("SETTINGS", settings.parameters, "The graph's, as name=value");
  app.add_option("--threads", settings.threads)
      ->delimiter(',')
      ->check(CLI::PositiveNumber)
      ->capture_default_str();
  app.add_option("--repeats", settings.repeats)->check(CLI::PositiveNumber)->capture_default_str();
  app.add_option("--peer", settings.peer,
                 "Another program and its arguments, to run once and compare with");
  app.add_option("--live", settings.live,
                 "Instead, time these settings in turn within one process");
  CLI11_PARSE(app, argc, argv);
  (settings.live.empty() ? compare_processes : time_changes)(settings);
  return 0;
}

}  // namespace
}  // namespace facetflow::benchmark

int main(int argc, char** argv) {
  try {
    return facetflow::benchmark::run_benchmark(argc, argv);
  } catch (const std::exception& error) {
    static_cast<void>(std::fprintf(stderr, "facetflow_benchmark: error: %s\n", error.what()));
    return 1;
  }
}
