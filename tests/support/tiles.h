#pragma once

#include <string>
#include <vector>

#include "facetflow/framework/graph/compile.h"
#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/mesh_io.h"
#include "facetflow/nodes/standard.h"
#include "facetflow/nodes/tiles/run_within.h"
#include "tests/support/meshes.h"

namespace facetflow::test {

/// Runs a graph on a file twice: in memory to "whole", and in tiles to "tiled".
struct TileBench : Scratch, internal::Observer {
  /// Returns the first error of the tiled run, or nothing.
  std::string run(const std::string& graph, std::vector<internal::Argument> arguments = {}) {
    whole = internal::run(plan_for(graph, arguments, "whole"));
    return run_tiles(graph, std::move(arguments));
  }

  std::string run_tiles(const std::string& graph, std::vector<internal::Argument> arguments = {}) {
    const internal::Plan plan = plan_for(graph, std::move(arguments), "tiled");
    tiled = run_in_tiles(internal::TiledPlan(plan), options, memory);
    return tiled.errors.empty() ? "" : tiled.errors.front();
  }

  [[nodiscard]] internal::Plan plan_for(const std::string& graph,
                                        std::vector<internal::Argument> arguments,
                                        const std::string& name) const {
    arguments.push_back({"input", (*this / input).string()});
    arguments.push_back({"output", (*this / name / ("out" + extension)).string()});
    return internal::compile(registry, {.graph = has(graph) ? (*this / graph).string() : graph,
                                        .arguments = std::move(arguments)});
  }

  [[nodiscard]] Mesh result(const std::string& name) const {
    return read_mesh(*this / name / ("out" + extension));
  }

  /// One to a line, and alike for both runs.
  static std::string warnings_of(const internal::RunReport& report) {
    std::string text;
    for (const std::string& warning : report.warnings) text += warning + "\n";
    return internal::replace_all(internal::replace_all(text, "/whole/", "/"), "/tiled/", "/");
  }

  void note(const std::string& message) override { notes += message + "\n"; }
  void milestone(const std::string& /*message*/) override { ++milestones; }

  Registry registry = standard_registry();
  std::string input = "in.ply";
  std::string extension = ".ply";
  std::size_t memory = std::size_t{4} << 20U;
  internal::RunOptions options{.observer = this};
  internal::RunReport whole;
  internal::RunReport tiled;
  std::string notes;
  int milestones = 0;  ///< One after each tile but the last.
};

}  // namespace facetflow::test
