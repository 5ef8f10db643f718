#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "facetflow/nodes/mesh/mesh.h"
#include "tools/command/cli/common/arguments.h"

/// The commands of the executable. Each returns the exit status, or throws.
namespace facetflow::cli {

struct RunArguments {
  GraphArguments graph;
  CacheArguments cache;
  int threads = 0;
  bool dry_run = false;
  bool json = false;
  bool quiet = false;
  bool for_batch = false;  ///< Its warnings and errors go into the JSON alone.
  std::optional<std::uintmax_t> memory;
  std::string report;
  std::string up = "auto";
};

struct ViewArguments {
  GraphArguments graph;
  CacheArguments cache;
  std::vector<std::string> plugins;
  std::vector<std::string> folders;
  int threads = 0;
  int port = 0;
  bool no_browser = false;
  std::string up = "auto";
};

int run_graph(const Registry& registry, const RunArguments& arguments);
int view_graph(const Registry& registry, const ViewArguments& arguments);
int check_graph(const Registry& registry, const GraphArguments& arguments);
/// In `collapsed`, "*" stands for every sub-graph.
int draw_graph(const Registry& registry, const GraphArguments& arguments, const std::string& file,
               const std::vector<std::string>& collapsed, bool brief);

/// With an empty `name`, these list them all. `markdown` gives the reference in docs/.
int describe_graphs(const Registry& registry, const std::string& name, bool markdown);
int describe_nodes(const Registry& registry, const std::string& name, bool markdown);

int print_schema(const Registry& registry);
int describe_mesh(const std::string& path, bool json);
/// What that prints, without the file's name.
std::string facts_as_json(const Mesh& mesh);

int show_cache(const CacheArguments& arguments);
int clear_cache(const CacheArguments& arguments);

}  // namespace facetflow::cli
