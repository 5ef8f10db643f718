#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <span>
#include <string>
#include <vector>

#include "facetflow/framework/graph/diagnostics.h"
#include "facetflow/framework/node_type.h"

/// A checked graph, ready to be run or drawn. Sub-graphs are inlined, names are resolved to slots,
/// and every value has its type.
namespace facetflow::internal {

using SlotId = std::size_t;
inline constexpr SlotId no_slot = std::numeric_limits<SlotId>::max();

/// A place for one value: a constant, a step's output, or something handed to the block.
struct Slot {
  const ValueType* type = nullptr;
  Value constant;
  std::string label;          ///< The input, loop variable or `$parameter` that it stands for.
  FindCompanions companions;  ///< For a constant that names input files.
};

/// Limits on a value that is not known until the graph runs.
struct Limit {
  std::string name;
  ParamInfo info;
};

struct Operand {
  std::string name;
  SlotId slot = no_slot;   ///< None for an optional port without a wire.
  bool as_number = false;  ///< The slot holds an integer, and a number is wanted.
  std::vector<Limit> limits;
};

struct Result {
  std::string name;
  SlotId slot = no_slot;
};

/// A sub-graph that a step was inlined from.
struct Group {
  std::string name;
  std::string type;

  bool operator==(const Group&) const = default;
};

struct Loop;

struct Step {
  std::size_t id = 0;      ///< Unique in the plan, counting the steps in loops.
  std::string name;        ///< With the enclosing loops and sub-graphs: "clean/rounds/guide".
  std::string local_name;  ///< Without them.
  std::string type;
  Location where;
  std::vector<Group> groups;  ///< Within its block, outermost first.
  /// A step runs a node, or a loop, or with neither makes a list of its inputs.
  const NodeType* node = nullptr;
  std::unique_ptr<Loop> loop;
  std::vector<Operand> inputs;
  std::vector<Result> outputs;

  [[nodiscard]] bool writes_files() const;
  /// Whether the disk cache should hold the results.
  [[nodiscard]] bool worth_storing() const;
};

/// The top level of a graph, or the body of a loop. Each step comes after those that it reads.
struct Block {
  std::vector<Slot> slots;
  std::vector<Step> steps;

  SlotId add_slot(Slot slot);
};

struct Loop {
  /// What becomes of one input of the loop's step.
  struct Binding {
    enum class Role : std::uint8_t {
      count,    ///< The number of rounds.
      state,    ///< The first value of `inner`; later rounds take it from `next`.
      entries,  ///< A list that gives `inner` one entry each round.
      capture,  ///< A value from outside that `inner` holds throughout.
    };

    Role role = Role::capture;
    SlotId inner = no_slot;
    SlotId next = no_slot;
  };

  bool parallel = false;
  Block body;
  std::vector<Binding> bindings;  ///< One for each input of the step.
  /// The step's outputs are its states, in order, and then a list for each of these.
  std::vector<SlotId> collected;
  std::vector<bool> needed;  ///< By step of the body: whether a round runs it.

  /// The slots of the body that a round must deliver: each `next`, then `collected`.
  [[nodiscard]] std::vector<SlotId> round_results() const;
};

/// An input, parameter or output of the graph as a whole.
struct Terminal {
  std::string name;
  std::string type;
  ParamInfo info;
  std::string default_text;  ///< For parameters.
  bool required = false;
  SlotId slot = no_slot;  ///< For inputs and outputs.
  bool wanted = false;    ///< For outputs: whether a run hands back the value.
};

struct Plan {
  std::string name;      ///< As the user gave it.
  std::string identity;  ///< The same from any working directory.
  std::string description;
  std::vector<Terminal> inputs;
  std::vector<Terminal> params;
  std::vector<Terminal> outputs;
  Block top;
  std::size_t step_count = 0;

  /// The distinct paths of the constants of type InputFile or OutputFile.
  template <class File>
  [[nodiscard]] std::vector<std::filesystem::path> files() const;
};

/// Calls `visit(step, top)` for every step, where `top` is the top-level step that holds it.
void for_each_step(const Plan& plan, const std::function<void(const Step&, const Step&)>& visit);

/// Which steps `wanted` slots and written files depend on. The search does not go past a step for
/// which `available(index)` holds; it is asked once about each step that is reached.
std::vector<bool> steps_to_run(const Block& block, std::span<const SlotId> wanted,
                               const std::function<bool(std::size_t)>& available = {});

}  // namespace facetflow::internal
