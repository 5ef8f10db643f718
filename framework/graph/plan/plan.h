#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <memory>
#include <optional>
#include <set>
#include <span>
#include <string>
#include <vector>

#include "facetflow/framework/graph/document/diagnostics.h"
#include "facetflow/framework/registry.h"

/// A checked graph, ready to be run or drawn. Sub-graphs are inlined, names are resolved to slots,
/// and every value has its type.
namespace facetflow::internal {

using SlotId = std::size_t;
inline constexpr SlotId no_slot = std::numeric_limits<SlotId>::max();

/// An output of a step.
struct Maker {
  std::size_t step = 0;  ///< Its id.
  std::size_t output = 0;
};

/// A place for one value: a constant, a step's output, or something handed to the block.
struct Slot {
  const ValueType* type = nullptr;
  Value constant;
  std::string label;          ///< The input, loop variable or `$parameter` that it stands for.
  FindCompanions companions;  ///< For a constant that names input files.
  Location where;             ///< For a constant that was written somewhere.
  bool is_withdrawn = false;  ///< It stands for a parameter that is not in effect, and stays empty.
  std::optional<Maker> maker;
};

/// Limits on a value that is not known until the graph runs.
struct Limit {
  std::string name;
  ParamInfo info;
};

struct Operand {
  std::string name;
  SlotId slot = no_slot;         ///< None for an optional port without a wire.
  Conversion convert = nullptr;  ///< Set if the slot's type is not the port's.
  std::vector<Limit> limits;
  Location where;  ///< Of the literal or the name that the graph wrote for it, if any.
};

struct Result {
  std::string name;
  SlotId slot = no_slot;
};

/// How a sub-graph is used, for a drawing that does not show its inside.
struct Outline {
  struct Setting {
    std::string name;
    std::string value;
    std::string source;  ///< The `$parameter` or loop variable that it comes from, if any.
  };

  std::vector<Result> inputs;
  std::vector<Setting> settings;
  std::vector<Result> outputs;
};

/// A sub-graph that a step was inlined from, or a loop that it was taken out of.
struct Group {
  std::string name;
  std::string type;
  std::string full_name;                   ///< As a step's `name`.
  std::shared_ptr<const Outline> outline;  ///< Null for a loop.
};

/// The node of an author's own graph whose type is a standard graph. Messages name it in place of
/// what is inside.
struct Facade {
  std::string name;  ///< As a step's.
  std::string type;
  Location where;
};

struct Loop;

/// A `choose` that is settled while the graph runs. The first input of its step is `by`, and the
/// others are named after their cases.
struct Choosing {
  bool needs_every_case = false;  ///< Each is the case of some round of the loop around it.
};

struct Step {
  std::size_t id = 0;      ///< Unique in the plan, counting the steps in loops.
  std::string name;        ///< With the enclosing loops and sub-graphs: "clean/rounds/guide".
  std::string local_name;  ///< Without them.
  std::string type;
  Location where;
  std::vector<Group> groups;             ///< Within its block, outermost first.
  std::shared_ptr<const Facade> facade;  ///< If it is inside one.
  /// A step runs a node, or a loop, or is a choice; or else it makes a list of its inputs.
  const NodeType* node = nullptr;
  std::unique_ptr<Loop> loop;
  std::optional<Choosing> choice;
  /// A node's are those that it declares, and then the entries of its port for a map.
  std::vector<Operand> inputs;
  std::vector<Result> outputs;
  std::vector<Gist> gists;  ///< From the check of its node.
  /// Steps of the block that read a file which this one replaces. If they run, they end first.
  std::vector<std::size_t> after;
  bool is_superseded = false;  ///< The one step that reads its result is stored in its place.

  /// How its author knows it.
  [[nodiscard]] Facade as_written() const { return facade ? *facade : Facade{name, type, where}; }
  /// The input that a choice stands for, or 0 if it has no case for `by`.
  [[nodiscard]] std::size_t case_for(const Value& by) const;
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
    Conversion convert_next = nullptr;
    std::size_t axis = 0;  ///< For a count or entries.
  };

  /// A variable that the name of a file holds, as "{method}".
  struct Placeholder {
    std::string text;
    std::size_t axis = 0;
    std::vector<std::string> entries;  ///< As they were written; or else the body has them,
    SlotId slot = no_slot;             ///< here.
  };

  /// The axis of a list that has an entry for each round, even in a grid.
  static constexpr std::size_t all_axes = std::numeric_limits<std::size_t>::max();

  bool parallel = false;
  bool over_lists = false;            ///< If so, what happens in each round is cached.
  std::optional<std::size_t> rounds;  ///< The most, if that is known before the graph runs.
  std::string counted_list;           ///< The list whose length that is, if any.
  /// The rounds are the combinations of an entry from each axis. A `grid` has one axis for each
  /// list, and any other loop just one. These are their lengths, as far as `rounds` is known.
  std::vector<std::size_t> axes{0};
  std::vector<Placeholder> placeholders;
  Block body;
  std::vector<Binding> bindings;  ///< One for each input of the step.
  /// The step's outputs are its states, in order, and then a list for each of these. One more may
  /// count the rounds.
  std::vector<SlotId> collected;
  SlotId until = no_slot;
  /// One of `collected`, for each round's time. Rounds then run in turn, and all of each is run.
  SlotId seconds = no_slot;
  /// Where it may have no round: the outputs of the steps that run once, before the first.
  std::vector<SlotId> steady;
  std::vector<bool> needed;  ///< By step of the body: whether a round runs it.

  /// The slots of the body that a round must deliver: each `next`, `collected`, and `until`.
  [[nodiscard]] std::vector<SlotId> round_results() const;
};

/// An input, parameter or output of the graph as a whole.
struct Terminal {
  std::string name;
  std::string type;
  ParamInfo info;
  std::string default_text;  ///< For parameters.
  bool required = false;
  SlotId slot = no_slot;       ///< For inputs and outputs.
  bool wanted = false;         ///< For outputs: whether a run hands back the value.
  std::vector<Terminal> keys;  ///< For a parameter that is a list of maps: those that are used.
  std::string exposed_by;      ///< The type of the node that it comes from, unless it is declared.
  std::vector<std::string> replaces;  ///< For a parameter: those in whose place it may be given.
  bool matters_if_given = false;  ///< For a parameter: giving its default is not the same as not.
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
  const Catalog* catalog = nullptr;
  std::vector<Diagnostic> warnings;  ///< Of what is allowed, but probably not meant.

  /// The distinct paths of the constants of type InputFile or OutputFile.
  template <class File>
  [[nodiscard]] std::vector<std::filesystem::path> files() const;
};

/// Calls `visit(step, top)` for every step, where `top` is the top-level step that holds it.
void for_each_step(const Plan& plan, const std::function<void(const Step&, const Step&)>& visit);

/// Sets Step::is_superseded in a block and its loops. `results` are the slots read from outside.
void mark_superseded(Block& block, std::span<const SlotId> results);

/// Whether a step that runs needs one of its inputs. Without such a test, it needs them all.
using ReadsInput = std::function<bool(const Step& step, std::size_t input)>;

/// Which steps `wanted` slots and written files may depend on.
std::vector<bool> steps_to_run(const Block& block, std::span<const SlotId> wanted,
                               const ReadsInput& reads = {});

/// The same for a whole plan, with the steps in its loops.
std::set<std::size_t> ids_of_steps_to_run(const Plan& plan, std::span<const SlotId> wanted);

/// The step `index`, and those that it may depend on.
std::vector<bool> steps_leading_to(const Block& block, std::size_t index);

/// The search behind both, from the last step to the first. `runs(index, is_read)` says whether a
/// step runs.
std::vector<bool> trace_back(const Block& block, std::span<const SlotId> wanted,
                             const std::function<bool(std::size_t, bool)>& runs,
                             const ReadsInput& reads = {});

/// The entry that a round takes from one of the axes with these lengths. The first varies slowest.
std::size_t entry_of_round(std::span<const std::size_t> axes, std::size_t axis, std::size_t round);

/// `path` with the number of a loop's round for "{NAME.index}", and if no other loop lies within
/// it on the way to the path, for "{index}".
std::string numbered(std::string path, const Step& loop, bool innermost, std::size_t round);

/// The same with the loop's placeholders too, as far as they are known before it runs. The round's
/// number stands in for the others.
std::string spelt_out(std::string path, const Step& loop, bool innermost, std::size_t round);

}  // namespace facetflow::internal
