#include "facetflow/nodes/tiles/tiled_plan.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/support/text.h"
#include "facetflow/nodes/io/stream/read_spooled.h"

namespace facetflow::internal {
namespace {

/// A mesh with its file and connectivity, while those are being built.
constexpr double mesh_bytes_per_face = 125;
/// For a node that does not say: about one field of vectors.
constexpr double usual_bytes_per_face = 6;

bool is_standard(const Step& step, std::string_view type) {
  return step.node != nullptr && step.node->is_standard &&
         (step.node->name == type || step.node->name == fmt::format("standard_{}", type));
}

/// Empty unless it is known before the graph runs.
Value constant_of(const Block& block, const Step& step, std::string_view input) {
  const SlotId slot = std::ranges::find(step.inputs, input, &Operand::name)->slot;
  return slot != no_slot ? block.slots[slot].constant : Value();
}

/// A node of numbers and text alone gives the same in every tile.
bool is_local(const NodeType& node) {
  const auto are_literal = [](const InputSpec& input) {
    return !input.types.empty() && std::ranges::all_of(input.types, [](const ValueType* type) {
      return is_literal(*type);
    });
  };
  const auto is_literal_output = [](const OutputSpec& output) {
    return output.type != nullptr && is_literal(*output.type);
  };
  return !node.writes_files() &&
         (node.reach || (std::ranges::all_of(node.inputs, are_literal) &&
                         std::ranges::all_of(node.outputs, is_literal_output)));
}

class PlanReader {
 public:
  explicit PlanReader(TiledPlan& tiled) : tiled_(&tiled), top_(&tiled.plan->top) {
    std::vector<SlotId> wanted;
    for (const Terminal& output : tiled.plan->outputs) {
      if (output.wanted) wanted.push_back(output.slot);
    }
    read_block(*top_, steps_to_run(*top_, wanted, settled_choices(*top_)), wanted);
  }

  std::vector<std::string> whole_nodes;  ///< "'name' (type)".
  std::vector<std::filesystem::path> inputs;
  std::size_t all_triangles = 0;
  double node_bytes = 0;

 private:
  static ReadsInput settled_choices(const Block& block) {
    return [&block](const Step& step, std::size_t input) {
      if (!step.choice || input == 0) return true;
      const Value& by = block.slots[step.inputs[0].slot].constant;
      return !by || step.case_for(by) == input;
    };
  }

  void read_block(const Block& block, const std::vector<bool>& runs,
                  std::span<const SlotId> wanted) {
    std::set<SlotId> read(wanted.begin(), wanted.end());
    for (std::size_t i = 0; i < runs.size(); ++i) {
      for (const Operand& input : block.steps[i].inputs) {
        if (runs[i]) read.insert(input.slot);
      }
    }
    for (std::size_t i = 0; i < runs.size(); ++i) {
      const Step& step = block.steps[i];
      if (runs[i] && step.loop)
        read_block(step.loop->body, step.loop->needed, step.loop->round_results());
      if (!runs[i] || step.node == nullptr || (&block == top_ && takes_file(step))) continue;
      node_bytes += step.node->bytes_per_face.value_or(usual_bytes_per_face);
      bool needs_whole = !is_local(*step.node);
      for (std::size_t port = 0; port < step.outputs.size(); ++port)
        needs_whole = needs_whole || (step.node->outputs[port].needs_whole &&
                                      read.contains(step.outputs[port].slot));
      if (needs_whole)
        whole_nodes.push_back(fmt::format("{} ({})", in_quotes(step.name), step.type));
    }
  }

  /// Whether the step reads or writes a mesh file whose name is known by now.
  bool takes_file(const Step& step) {
    if (is_standard(step, "read_mesh")) {
      const Value path = constant_of(*top_, step, "path");
      const Value weld = constant_of(*top_, step, "weld");
      if (!path || !weld) return false;
      inputs.push_back(path.as<InputFile>().path);
      const std::size_t triangles = guess_triangles(inputs.back());
      all_triangles += triangles;
      if (triangles < tiled_->triangles) return true;
      tiled_->triangles = triangles;
      tiled_->input = {&step, inputs.back(), step.outputs[0].slot};
      tiled_->welds = weld.as<bool>();
      return true;
    }
    if (!is_standard(step, "write_mesh")) return false;
    const Value path = constant_of(*top_, step, "path");
    const Value encoding = constant_of(*top_, step, "encoding");
    if (!path || !encoding) return false;
    const std::string word = to_text(encoding);
    TiledPlan::File& output =
        tiled_->outputs.emplace_back(&step, path.as<OutputFile>().path, step.inputs[0].slot);
    if (word != "auto") output.encoding = word == "ascii" ? Encoding::ascii : Encoding::binary;
    return true;
  }

  TiledPlan* tiled_;
  const Block* top_;
};

std::string obstacle_of(const TiledPlan& tiled, PlanReader& found) {
  std::vector<std::string>& nodes = found.whole_nodes;
  if (!nodes.empty()) {
    constexpr std::size_t most = 5;
    const std::size_t count = nodes.size();
    if (count > most) {
      nodes.resize(most - 1);
      nodes.push_back(count_of(count - nodes.size(), "more node"));
    }
    const std::string last = nodes.back();
    nodes.pop_back();
    return count == 1
               ? fmt::format("the node {} needs the whole mesh", last)
               : fmt::format("the nodes {} and {} need the whole mesh", join(nodes, ", "), last);
  }
  if (found.inputs.size() != 1)
    return fmt::format("it reads {}, and only one can be tiled",
                       count_of(found.inputs.size(), "mesh file"));
  std::vector<std::filesystem::path> files = found.inputs;
  for (const TiledPlan::File& output : tiled.outputs) files.push_back(output.path);
  const auto other = std::ranges::find_if_not(files, is_streamed);
  if (other == files.end()) return "";
  return fmt::format("only {} files are streamed, and {} is none", streamed_formats,
                     other->string());
}

}  // namespace

TiledPlan::TiledPlan(const Plan& of) : plan(&of) {
  PlanReader found(*this);
  bytes_per_face = mesh_bytes_per_face + found.node_bytes;
  bytes = mesh_bytes_per_face * static_cast<double>(found.all_triangles) +
          found.node_bytes * static_cast<double>(triangles);
  obstacle = obstacle_of(*this, found);
}

}  // namespace facetflow::internal
