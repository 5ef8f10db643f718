#include "facetflow/framework/builtins.h"

#include <algorithm>

namespace facetflow::internal {

const std::vector<Builtin>& builtins() {
  static const std::vector<Builtin> all{
      {.name = "repeat",
       .summary = "Runs nodes round after round, carrying values from each round to the next.",
       .keys = {{"times", "The number of rounds. Give this or `over`."},
                {"over", "Lists of one length, by name. Each round gets their next entries."},
                {"until",
                 "A switch that ends the loop after its round. `rounds` then counts them."},
                {"start", "The carried values, by name, for the first round."},
                {"nodes", "The nodes of one round."},
                {"next", "Each carried value for the next round. The last ones are outputs."},
                {"collect",
                 "Values to keep from every round, by name. Each is a list output. `$seconds` is "
                 "the round's time."}}},
      {.name = "map",
       .summary = "Runs nodes once for each entry of a list, in parallel.",
       .keys = {{"over", "Lists of one length, by name. Each run gets one entry of each."},
                {"grid",
                 "In place of `over`: lists of any lengths, for a run with every combination of "
                 "their entries. The first varies slowest."},
                {"nodes", "The nodes of one run."},
                {"collect",
                 "Values to keep from every run, by name. Each is a list output. `$seconds` is the "
                 "run's time."}}},
      {.name = "choose",
       .summary = "Stands for one of several values, picked by a word or switch. Only that one is "
                  "computed.",
       .keys = {{"by", "The word or switch: a parameter, a loop variable, or a node's output."},
                {"cases",
                 "A value of the same type for each word. The cases `given` and `unset` tell "
                 "whether an optional parameter or input is given, or any of a list of them."}}},
  };
  return all;
}

const Builtin* find_builtin(std::string_view name) {
  const auto builtin = std::ranges::find(builtins(), name, &Builtin::name);
  return builtin != builtins().end() ? &*builtin : nullptr;
}

}  // namespace facetflow::internal
