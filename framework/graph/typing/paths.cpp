#include "facetflow/framework/graph/typing/paths.h"

#include <algorithm>

#include <fmt/format.h>

#include "facetflow/framework/graph/document/bounds.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::internal {
namespace {

using Kind = Meaning::Kind;

/// Nothing unless each entry is one word.
std::optional<std::vector<std::string>> written_entries(const Meaning& variable) {
  if (!variable.is(Kind::entry) || !variable.items.front().is(Kind::list)) return std::nullopt;
  std::vector<std::string> words;
  for (const Meaning& item : variable.items.front().items) {
    if (!item.is(Kind::word)) return std::nullopt;
    words.push_back(item.text);
  }
  return words;
}

void add_placeholder(Typing& typing, const Meaning& path, const std::string& text,
                     const Symbol& symbol, OpenLoop& loop, ToWire to_wire) {
  ResolvedValue name{.text = std::string_view(text).substr(1, text.size() - 2), .symbol = &symbol};
  const bool is_stem =
      name.field() == "stem" && written_entries(typing.names.force(symbol, path.where));
  if (is_stem) name.text = name.name();
  const Meaning variable =
      typing.names.look_up({.kind = Kind::word, .where = path.where, .source = &name});
  Loop::Placeholder placeholder{.text = text, .axis = variable.axis};
  if (const auto words = written_entries(variable)) {
    for (const std::string& word : *words)
      placeholder.entries.push_back(is_stem ? std::filesystem::path(word).stem().string() : word);
  } else if (const Meaning wire = to_wire(typing, variable, text, *loop.inside);
             wire.is(Kind::wire)) {
    placeholder.slot = wire.slot;
    if (!is_literal(*wire.wire_type()) || wire.wire_type()->element != nullptr) {
      typing.diagnostics->error(
          path.where.within(path.text, path.text.find(text)),
          fmt::format("{} is {}, but a file's name can hold only words and numbers", text,
                      wire.wire_type()->name),
          "write {index} for the number of the round");
    }
  }
  loop.step.loop->placeholders.push_back(std::move(placeholder));
}

/// Why the files that a path names are not known before the loop runs, if they are not.
std::optional<std::string> why_unknown(const std::string& path, const OpenLoop& open) {
  const Loop& loop = *open.step.loop;
  for (const Loop::Placeholder& placeholder : loop.placeholders) {
    if (placeholder.slot != no_slot && path.find(placeholder.text) != std::string::npos)
      return "the entries of " + placeholder.text + " written out";
  }
  if (loop.rounds ? *loop.rounds <= bounds::numbered_files : open.has_open_rounds)
    return std::nullopt;
  return fmt::format("a known number of rounds, up to {}", bounds::numbered_files);
}

}  // namespace

void note_placeholders(Typing& typing, const Meaning& path, const Site& site, ToWire to_wire) {
  for (const std::string& text : placeholders_in(path.text)) {
    const std::string name = text.substr(1, text.find_first_of(".}") - 1);
    for (OpenLoop* loop = site.loop; loop != nullptr; loop = loop->outside->loop) {
      if (numbered(text, loop->step, loop == site.loop, 0) != text) break;
      const Symbol* symbol = loop->inside->scope->own(Symbol::Kind::variable, name);
      if (symbol == nullptr) continue;
      if (std::ranges::count(loop->step.loop->placeholders, text, &Loop::Placeholder::text) == 0)
        add_placeholder(typing, path, text, *symbol, *loop, to_wire);
      break;
    }
  }
}

std::optional<Meaning> numbered_input(Typing& typing, const Meaning& path, const Site& site) {
  for (OpenLoop* loop = site.loop; loop != nullptr; loop = loop->outside->loop) {
    const auto name_in = [&](std::size_t round) {
      return spelt_out(path.text, loop->step, loop == site.loop, round);
    };
    if (name_in(0) == path.text) continue;
    if (const auto need = why_unknown(path.text, *loop)) {
      typing.diagnostics->error(
          path.where,
          fmt::format("to read numbered files, {} needs {}", in_quotes(loop->step.name), *need),
          "write out its 'times' or its lists");
      return Meaning();
    }
    Meaning files{.kind = Kind::list, .where = path.where};
    for (std::size_t round = 0; round < loop->step.loop->rounds.value_or(0); ++round)
      files.items.push_back(
          typing.names.copy({.kind = Kind::word, .text = name_in(round)}, path.where));
    return Meaning{.kind = Kind::entry,
                   .where = path.where,
                   .text = "index",
                   .items = {files},
                   .loop = loop,
                   .axis = Loop::all_axes};
  }
  return std::nullopt;
}

}  // namespace facetflow::internal
