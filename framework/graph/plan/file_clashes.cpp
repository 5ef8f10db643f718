#include "facetflow/framework/graph/plan/file_clashes.h"

#include <algorithm>
#include <map>

#include <fmt/format.h>

#include "facetflow/framework/graph/document/bounds.h"
#include "facetflow/framework/support/files.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

/// A file or a list of files, as a slot holds it in certain rounds.
struct Naming {
  Value value;
  Location where;
  std::map<std::size_t, std::size_t> rounds;  ///< By the depth of each loop that it varies with.
};

/// A step, and its index in the block that holds it.
struct Place {
  Block* block;
  std::size_t index;

  [[nodiscard]] Step& step() const { return block->steps[index]; }
  bool operator==(const Place&) const = default;
};

struct Access {
  std::string path;
  Naming naming;
  std::vector<Place> places;  ///< The loops around the node from the outermost, and the node.

  [[nodiscard]] std::string node() const {
    return in_quotes(places.back().step().as_written().name);
  }
  [[nodiscard]] std::string in_round(std::size_t depth, std::size_t round) const {
    return spelt_out(path, places[depth].step(), depth + 2 == places.size(), round);
  }
  /// The path as the first rounds would spell it.
  [[nodiscard]] std::string first_path() const {
    Access first = *this;
    for (std::size_t depth = 0; depth + 1 < places.size(); ++depth)
      first.path = first.in_round(depth, 0);
    return first.path;
  }
  /// Of the loops that it varies with, the rounds of those that run one after another.
  [[nodiscard]] std::map<std::size_t, std::size_t> turns() const {
    std::map<std::size_t, std::size_t> rounds = naming.rounds;
    std::erase_if(rounds,
                  [&](const auto& round) { return places[round.first].step().loop->parallel; });
    return rounds;
  }
  [[nodiscard]] bool is_on_command_line() const {
    return places.back().step().where.origin->kind == Origin::Kind::command_line;
  }
  [[nodiscard]] bool is_numbered_by(std::size_t depth) const { return in_round(depth, 0) != path; }
};

bool depends_on(const Place& later, const Place& earlier) {
  return steps_leading_to(*later.block, later.index)[earlier.index];
}

class FileCheck {
 public:
  explicit FileCheck(Diagnostics& diagnostics) : diagnostics_(&diagnostics) {}

  using Namings = std::map<SlotId, std::vector<Naming>>;

  void gather(Block& block, const std::vector<bool>& runs, const Namings& bound,
              std::vector<Place> places) {
    places.push_back({&block, 0});
    for (std::size_t index = 0; index < runs.size(); ++index) {
      if (!runs[index]) continue;
      places.back().index = index;
      Step& step = block.steps[index];
      Namings inner;
      for (std::size_t i = 0; i < step.inputs.size(); ++i) {
        for (const Naming& naming : namings_of(block, step.inputs[i].slot, bound)) {
          if (step.node != nullptr) add(naming, places);
          if (step.loop) pass_in(naming, *step.loop, i, places.size() - 1, inner);
        }
      }
      if (step.loop && step.loop->rounds != 0)
        gather(step.loop->body, step.loop->needed, inner, places);
    }
  }

  void compare() {
    for (const auto& [file, writers] : writers_) {
      // The rounds of a `repeat` follow each other, and the last one's file stays.
      std::map<std::map<std::size_t, std::size_t>, const Access*> by_turn;
      for (const Access& writer : writers) {
        check_maps(writer);
        const Access* rival = by_turn.try_emplace(writer.turns(), &writer).first->second;
        compare_writers(writer.places == writers.front().places ? *rival : writers.front(), writer);
      }
      if (const auto same = readers_.find(file); same != readers_.end())
        compare_with_readers(writers, same->second);
      if (file.find('{') == std::string::npos) continue;
      for (const auto& [other, readers] : readers_) {
        if (other != file && can_spell(file, other)) compare_with_readers(writers, readers);
      }
      for (const auto& [other, rivals] : writers_) {
        const bool both_open = other.find('{') != std::string::npos;
        if (other != file &&
            can_spell(file, both_open ? identity_of(rivals[0].first_path()).string() : other))
          compare_writers(writers.front(), rivals[0]);
      }
    }
  }

 private:
  static std::vector<Naming> namings_of(const Block& block, SlotId id, const Namings& bound) {
    if (id == no_slot) return {};
    if (const auto entry = bound.find(id); entry != bound.end()) return entry->second;
    const Slot& slot = block.slots[id];
    const ValueType* item = &innermost(*slot.type);
    if (!slot.constant || (item != &type_of<InputFile>() && item != &type_of<OutputFile>()))
      return {};
    return {{slot.constant, slot.where}};
  }

  static void pass_in(const Naming& naming, const Loop& loop, std::size_t input, std::size_t depth,
                      Namings& inner) {
    const Loop::Binding& binding = loop.bindings[input];
    if (binding.role == Loop::Binding::Role::capture) inner[binding.inner].push_back(naming);
    if (binding.role != Loop::Binding::Role::entries) return;
    const Value::List& entries = naming.value.items();
    // In a grid, several rounds have each entry.
    const bool repeats =
        loop.axes.size() > 1 && loop.rounds && *loop.rounds <= bounds::numbered_files;
    for (std::size_t round = 0; round < (repeats ? *loop.rounds : entries.size()); ++round) {
      const std::size_t entry = repeats ? entry_of_round(loop.axes, binding.axis, round) : round;
      inner[binding.inner].push_back({entries[entry], naming.where, naming.rounds});
      inner[binding.inner].back().rounds[depth] = round;
    }
  }

  void add(const Naming& naming, const std::vector<Place>& places) {
    if (naming.value.type().element != nullptr) {
      for (const Value& item : naming.value.items())
        add({item, naming.where, naming.rounds}, places);
      return;
    }
    Access access{to_text(naming.value), naming, places};
    if (!access.naming.where.origin) access.naming.where = places.back().step().where;
    if (naming.value.is<InputFile>()) {
      readers_[identity_of(access.path).string()].push_back(access);
    } else if (access.first_path().find(".index}") != std::string::npos) {
      diagnostics_->error(
          access.naming.where,
          fmt::format("{} names a loop that is not around {}", access.path, access.node()),
          "write {index}, or {NAME.index} with the name of such a loop");
    } else {
      add_writer(access, 0, bounds::numbered_files);
    }
  }

  /// Spells out a numbered path, as far as its rounds are known and within `budget`.
  void add_writer(const Access& access, std::size_t depth, std::size_t budget) {
    if (depth + 1 == access.places.size()) {
      std::error_code ignored;
      if (!std::filesystem::is_character_file(access.path, ignored))
        writers_[identity_of(access.path).string()].push_back(access);
      return;
    }
    const std::size_t rounds = access.places[depth].step().loop->rounds.value_or(budget + 1);
    if (!access.is_numbered_by(depth) || rounds > budget) {
      add_writer(access, depth + 1, budget);
      return;
    }
    for (std::size_t round = 0; round < rounds; ++round) {
      Access one = access;
      one.path = access.in_round(depth, round);
      if (one.naming.rounds.emplace(depth, round).first->second == round)
        add_writer(one, depth + 1, budget / rounds);
    }
  }

  void report_race(const Access& writer, std::size_t depth) {
    const Step& loop = writer.places[depth].step();
    const bool innermost = depth + 2 == writer.places.size();
    std::string fix = fmt::format(
        "put {{{}index}} in its name, or {}", innermost ? "" : loop.local_name + ".",
        loop.loop->axes.size() > 1 ? "{NAME} for each name in 'grid', with text between them"
                                   : "a loop variable as {NAME}");
    if (const auto unknown = placeholders_in(writer.first_path()); !unknown.empty())
      fix = fmt::format("{} is not the name of a loop variable; {}", unknown.back(), fix);
    diagnostics_->error(writer.naming.where,
                        fmt::format("the entries of {} would write {} at the same time",
                                    in_quotes(loop.name), to_text(writer.naming.value)),
                        fix);
  }

  void check_maps(const Access& writer) {
    for (std::size_t depth = 0; depth + 1 < writer.places.size(); ++depth) {
      const Loop& loop = *writer.places[depth].step().loop;
      if (loop.parallel && loop.rounds.value_or(2) > 1 && !writer.naming.rounds.contains(depth) &&
          !writer.is_numbered_by(depth)) {
        report_race(writer, depth);
      }
    }
  }

  void compare_writers(const Access& first, const Access& second) {
    if (first.places != second.places) {
      diagnostics_->error(
          blamed(second.naming.where, first.naming.where),
          fmt::format("{} and {} {} both write {}", first.node(), second.node(),
                      first.first_path() == first.path ? "would" : "might", second.path),
          "give each a file of its own");
      return;
    }
    for (const auto& [depth, round] : second.naming.rounds) {
      const auto own = first.naming.rounds.find(depth);
      if (own != first.naming.rounds.end() && own->second != round &&
          first.places[depth].step().loop->parallel) {
        report_race(second, depth);
      }
    }
  }

  void compare_with_readers(const std::vector<Access>& writers,
                            const std::vector<Access>& readers) {
    for (const Access& reader : readers) {
      if (order(reader, writers.front()) && order(reader, writers.back())) continue;
      diagnostics_->error(
          blamed(reader.naming.where, writers.front().naming.where),
          fmt::format("{} reads {}, which {} writes, so it might get the file of an earlier run",
                      reader.node(), reader.path, writers.front().node()),
          "pass the value by a wire, or write another file");
    }
  }

  /// False unless what is written was made of what is read, or they are a command's input and
  /// output.
  static bool order(const Access& reader, const Access& writer) {
    std::size_t depth = 0;
    for (; reader.places[depth] == writer.places[depth]; ++depth) {
      if (depth + 1 == reader.places.size()) return true;
      const auto read = reader.naming.rounds.find(depth);
      const auto written = writer.naming.rounds.find(depth);
      const bool same_round = read != reader.naming.rounds.end() &&
                              written != writer.naming.rounds.end() && *read == *written;
      if (!same_round) return false;
    }
    // A reader that was taken out of the writer's loop was meant to run in each round.
    Step& later = writer.places[depth].step();
    const auto& groups = reader.places[depth].step().groups;
    if (std::ranges::count(groups, later.name, &Group::full_name) > 0) return false;
    const bool in_place = reader.is_on_command_line() && writer.is_on_command_line();
    if (!in_place && !depends_on(writer.places[depth], reader.places[depth])) return false;
    if (std::ranges::count(later.after, reader.places[depth].index) == 0)
      later.after.push_back(reader.places[depth].index);
    return true;
  }

  Diagnostics* diagnostics_;
  std::map<std::string, std::vector<Access>> readers_;
  std::map<std::string, std::vector<Access>> writers_;
};

}  // namespace

void check_files(Block& top, std::span<const SlotId> wanted, Diagnostics& diagnostics) {
  FileCheck check(diagnostics);
  check.gather(top, steps_to_run(top, wanted), {}, {});
  check.compare();
}

}  // namespace facetflow::internal
