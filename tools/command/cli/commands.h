#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <vector>

#include "facetflow/nodes/tiles/mesh_facts.h"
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
  bool is_tied = false;    ///< It ends with the process that holds its standard input.
  std::optional<std::uintmax_t> memory;
  std::string report;
  std::string up = "auto";
  bool slurm = false;
  std::vector<std::string> sbatch;
  std::vector<std::string> plugins;  ///< For Slurm's tasks,
  std::string program;               ///< as is this; see BatchArguments.
  std::string tiles_in;              ///< For such a task: the folder that has its tile.
  std::size_t tile = 0;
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
int describe_mesh(const std::string& path, bool json, std::optional<std::uintmax_t> memory);
/// What that prints. It leaves out an empty `path`.
std::string facts_as_json(const std::string& path, const internal::MeshFacts& facts);

int show_cache(const CacheArguments& arguments);
int clear_cache(const CacheArguments& arguments);

}  // namespace facetflow::cli
