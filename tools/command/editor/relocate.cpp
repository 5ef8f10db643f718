#include "tools/command/editor/relocate.h"

#include "facetflow/framework/graph/document/loader.h"
#include "tools/command/editor/folders.h"

namespace facetflow::editor {
namespace {

/// Adds the words of a value: itself, the items of a list, or the `key` of maps in a list.
void add_words(const GraphText& text, const Path& place, const std::string& key,
               std::set<Path>& words) {
  const Yaml* value = text.find(place);
  if (value == nullptr) return;
  if (value->is(Yaml::Kind::scalar) && !value->text.starts_with('$')) words.insert(place);
  if (value->is(Yaml::Kind::map)) add_words(text, place / key, "", words);
  for (std::size_t i = 0; value->is(Yaml::Kind::list) && i < value->items.size(); ++i)
    add_words(text, place / std::to_string(i), key, words);
}

/// Follows a parameter or a loop's variable to where its values are written.
void add_words_of(const Wiring& wiring, const Box& box, const std::string& key,
                  std::set<Path>& words) {
  const Yaml* value = box.path.empty() ? nullptr : wiring.text().find(box.path);
  if (value == nullptr || (box.kind != Box::Kind::param && box.loop == nullptr) ||
      box.kind == Box::Kind::node)
    return;
  if (box.kind == Box::Kind::param) {
    add_words(wiring.text(), value->is(Yaml::Kind::map) ? box.path / "default" : box.path, key,
              words);
  } else if (value->is(Yaml::Kind::list)) {
    add_words(wiring.text(), box.path, key, words);
  } else if (const Box* source = wiring.resolve(box.loop->loop, value->text).box) {
    add_words_of(wiring, *source, key, words);
  }
}

}  // namespace

std::string relocated(const std::string& file, const std::filesystem::path& from,
                      const std::filesystem::path& to) {
  if (std::filesystem::path(file).is_absolute()) return file;
  const std::filesystem::path start = real_folder(from);
  const std::filesystem::path end = real_folder(to);
  return start == end ? file : (start / file).lexically_normal().lexically_relative(end).string();
}

std::string relocated(const Wiring& wiring, const std::filesystem::path& from,
                      const std::filesystem::path& to) {
  std::set<Path> words;
  for (const Box& box : wiring.boxes()) {
    if (box.kind == Box::Kind::node && internal::is_graph_file(box.type))
      words.insert(box.path / "type");
    for (const Port& port : box.inputs) {
      if (!is_file(port.types)) continue;
      add_words(wiring.text(), port.path, "", words);
      if (const Use* use = wiring.use_at(box, port))
        add_words_of(wiring, *use->source.box, use->source.field, words);
    }
  }
  Rewrites values;
  for (const Path& place : words) {
    const std::string& old = wiring.text().find(place)->text;
    if (const std::string file = relocated(old, from, to); file != old)
      values.emplace_back(place, as_word(file));
  }
  GraphText text = wiring.text();
  text.set(values);
  return text.text();
}

}  // namespace facetflow::editor
