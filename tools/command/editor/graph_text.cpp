#include "tools/command/editor/graph_text.h"

#include <algorithm>
#include <array>

#include "facetflow/framework/graph/document/yaml_ends.h"
#include "facetflow/framework/support/encoding.h"
#include "facetflow/framework/support/text.h"

namespace facetflow::editor {
namespace {

using Shape = Yaml::Kind;

constexpr std::size_t longest_line = 100;

[[noreturn]] void refuse_splice() {
  throw Error("this cannot be changed alone, as when an anchor shares it; change it in the text");
}

Path parent_of(Path path) {
  path.pop_back();
  return path;
}

std::size_t begin_of(const Yaml& item) {
  return (item.key_where.origin ? item.key_where : item.written).begin.offset;
}

std::size_t end_of(const Yaml& item) {
  return item.written.end.offset;
}

/// Otherwise `<<` has brought it in.
bool is_written_in(const Yaml& item, const Yaml& collection) {
  return begin_of(item) >= collection.written.begin.offset && end_of(item) <= end_of(collection);
}

/// Whether the two differ only at or below the `changed` paths, of which `depth` keys lead here.
/// A list counts as a whole.
bool is_same_but_for(const Yaml& a, const Yaml& b, const std::vector<const Path*>& changed,
                     std::size_t depth) {
  const auto ends_here = [&](const Path* path) { return path->size() == depth; };
  if (!changed.empty() && (a.is(Shape::list) || std::ranges::any_of(changed, ends_here)))
    return true;
  if (changed.empty()) {
    return a.kind == b.kind && a.text == b.text &&
           std::ranges::equal(a.items, b.items, [](const Yaml& x, const Yaml& y) {
             return x.key == y.key && is_same_but_for(x, y, {}, 0);
           });
  }
  const auto stays = [&](const Yaml& item, const Yaml& other_map) {
    std::vector<const Path*> below = changed;
    std::erase_if(below, [&](const Path* path) { return (*path)[depth] != item.key; });
    const Yaml* other = other_map.find(item.key);
    if (other == nullptr) return !below.empty();
    return &other_map == &a || is_same_but_for(item, *other, below, depth + 1);
  };
  return std::ranges::all_of(a.items, [&](const Yaml& item) { return stays(item, b); }) &&
         std::ranges::all_of(b.items, [&](const Yaml& item) { return stays(item, a); });
}

/// The last section of a graph that usually stands before `key`.
std::string section_before(const Yaml& root, std::string_view key) {
  std::string before;
  for (const char* section : {"version", "description", "inputs", "params", "moves", "nodes"}) {
    if (section == key) break;
    if (root.find(section) != nullptr) before = section;
  }
  return before;
}

}  // namespace

const Yaml* find(const Yaml& root, const Path& path) {
  const Yaml* value = &root;
  for (const std::string& key : path) {
    if (value->is(Shape::list)) {
      const double index = internal::parse_number(key).value_or(-1);
      const bool is_there = index >= 0 && index < static_cast<double>(value->items.size());
      value = is_there ? &value->items[static_cast<std::size_t>(index)] : nullptr;
    } else {
      value = value->find(key);
    }
    if (value == nullptr) break;
  }
  return value;
}

bool holds(const Yaml& entry, std::size_t offset) {
  return offset >= begin_of(entry) && offset <= end_of(entry);
}

GraphText::GraphText(std::string text) : text_(std::move(text)) {
  std::optional<Yaml> root = read_yaml(text_);
  if (!root || !root->is(Shape::map)) throw Error("this is not a YAML map");
  root_ = std::move(*root);
}

/// The value at a path that passes through no alias.
const Yaml& GraphText::own(const Path& path) const {
  const Yaml* value = &root_;
  for (const std::string& key : path) {
    const Yaml* item = editor::find(*value, {key});
    if (item == nullptr) throw Error("the graph has no " + internal::in_quotes(key));
    if (!is_written_in(*item, *value)) refuse_splice();
    value = item;
  }
  return *value;
}

bool GraphText::is_flow(const Yaml& collection) const {
  const std::size_t content = internal::end_of_properties(text_, collection.written.begin.offset);
  return internal::end_of_indicator(text_, content, "[{") != content;
}

bool GraphText::is_within_flow(const Path& path) const {
  return !path.empty() && is_flow(own(parent_of(path)));
}

std::size_t GraphText::line_begin(std::size_t offset) const {
  return offset == 0 ? 0 : text_.rfind('\n', offset - 1) + 1;
}

/// Past its line feed.
std::size_t GraphText::line_end(std::size_t offset) const {
  return std::min(text_.find('\n', offset), text_.size() - 1) + 1;
}

std::size_t GraphText::begin_of_comments(const Yaml& entry) const {
  std::size_t begin = line_begin(begin_of(entry));
  const std::string comment = std::string(begin_of(entry) - begin, ' ') + '#';
  while (begin > 0 && text_.compare(line_begin(begin - 1), comment.size(), comment) == 0)
    begin = line_begin(begin - 1);
  return begin;
}

GraphText::Splice GraphText::replacement(const Yaml& old, const std::string& value) const {
  const std::size_t begin = old.written.begin.offset;
  if (begin == end_of(old)) return {begin, begin, " " + value};
  // A block list may stand no further in than its key, which a value on one line may not.
  if (old.key_where.origin && line_begin(begin) > old.key_where.end.offset && !old.items.empty())
    return {internal::end_of_indicator(text_, old.key_where.end.offset, ":"), end_of(old),
            " " + value};
  return {begin, end_of(old), value};
}

GraphText::Splice GraphText::after_line(std::size_t offset, const std::string& lines) const {
  const std::size_t place = line_end(offset);
  return {place, place, text_[place - 1] == '\n' ? lines : "\n" + lines};
}

GraphText::Splice GraphText::into_flow(const Yaml& collection, const Yaml* after,
                                       const std::string& item) const {
  std::size_t first = end_of(collection);
  const Yaml* last = nullptr;
  for (const Yaml& other : collection.items) {
    if (!is_written_in(other, collection)) continue;
    first = std::min(first, begin_of(other));
    if (last == nullptr || end_of(other) > end_of(*last)) last = &other;
  }
  if (last == nullptr) {
    const std::size_t place = text_.find_first_of("[{", collection.written.begin.offset) + 1;
    return {place, place, collection.items.empty() ? item : item + ", "};
  }
  const std::size_t place = end_of(after != nullptr ? *after : *last);
  const bool fits = place - line_begin(place) + item.size() + 3 <= longest_line;
  return {place, place,
          (fits ? ", "
                : ",\n" + std::string(internal::character_count(std::string_view(text_).substr(
                                          line_begin(first), first - line_begin(first))),
                                      ' ')) +
              item};
}

GraphText::Splice GraphText::out_of_flow(const Yaml& collection, const Yaml& item) const {
  constexpr const char* blanks = " \t\n";
  const std::size_t before = text_.find_last_not_of(blanks, begin_of(item) - 1);
  const std::size_t comma = internal::end_of_indicator(text_, end_of(item), ",");
  const bool follows_comma = std::ranges::any_of(collection.items, [&](const Yaml& other) {
    return end_of(other) == before && text_[before] == ',';
  });
  const bool begins_line = line_begin(begin_of(item)) > before;
  if (follows_comma && (comma == end_of(item) || !begins_line)) return {before, end_of(item), ""};
  const std::size_t next = text_.find_first_not_of(blanks, comma);
  return {begin_of(item), comma == end_of(item) || text_[next] == '#' ? comma : next, ""};
}

void GraphText::set(const Path& path, const std::string& value) {
  const Path parent = parent_of(path);
  const Yaml* collection = find(parent);
  const Yaml* old = find(path);
  if (old != nullptr && is_written_in(*old, own(parent))) {
    const std::optional<Yaml> items = old->items.empty() ? std::nullopt : read_yaml(value);
    if (items && items->kind == old->kind && !items->items.empty() &&
        text_[old->written.begin.offset] != '*') {
      set_items(path, *items);
    } else {
      commit({replacement(*old, value)}, {path});
    }
  } else if (collection != nullptr && collection->is(Shape::list)) {
    append(parent, value);
  } else {
    insert(parent, as_word(path.back()) + ": " + value + "\n");
  }
}

void GraphText::set(const Rewrites& values) {
  std::vector<Splice> splices;
  std::vector<Path> changed;
  for (const auto& [path, value] : values) {
    const Yaml* old = find(path);
    if (old == nullptr || !is_written_in(*old, own(parent_of(path)))) continue;
    splices.push_back(replacement(*old, value));
    changed.push_back(path);
  }
  if (!splices.empty()) commit(std::move(splices), changed);
  for (const auto& [path, value] : values) {
    if (std::ranges::count(changed, path) == 0) set(path, value);
  }
}

/// Only those that differ are touched, so that the comments between them stay.
void GraphText::set_items(const Path& path, const Yaml& items) {
  GraphText changed = *this;
  const Yaml& old = own(path);
  const auto key_in = [](const Yaml& collection, std::size_t i) {
    return collection.is(Shape::map) ? collection.items[i].key : std::to_string(i);
  };
  for (std::size_t i = 0; i < items.items.size(); ++i) {
    const Yaml* known = editor::find(old, {key_in(items, i)});
    const auto number = internal::parse_number(items.items[i].text);
    if (known == nullptr || (number ? number != internal::parse_number(known->text)
                                    : as_flow(*known) != as_flow(items.items[i])))
      changed.set(path / key_in(items, i), as_flow(items.items[i]));
  }
  for (std::size_t i = old.items.size(); i-- > 0;) {
    if (editor::find(items, {key_in(old, i)}) == nullptr) changed.erase(path / key_in(old, i));
  }
  *this = std::move(changed);
}

void GraphText::append(const Path& list, const std::string& value) {
  const Yaml& old = own(list);
  if (text_[old.written.begin.offset] == '*') refuse_splice();
  if (is_flow(old)) {
    commit({into_flow(old, nullptr, value)}, {list});
    return;
  }
  const std::size_t dash = text_.rfind('-', begin_of(old.items.front()) - 1);
  commit({after_line(end_of(old), std::string(dash - line_begin(dash), ' ') + "- " + value + "\n")},
         {list});
}

void GraphText::insert(const Path& map, const std::string& lines, const std::string& after) {
  const GraphText added(lines);
  std::vector<Path> changed;
  for (const Yaml& entry : added.root_.items) changed.push_back(map / entry.key);
  const std::string flow = as_flow(added.root_);
  // Nodes, and a graph's other sections, get a line for each entry.
  const bool wants_lines = map.size() <= 1 || map.back() == "nodes";
  if (find(map) == nullptr) {
    insert(parent_of(map),
           as_word(map.back()) + (wants_lines ? ":\n" + shifted(lines, 2) : ": " + flow + "\n"),
           map.size() == 1 ? section_before(root_, map.back()) : "");
    return;
  }
  const Yaml& old = own(map);
  if (old.is(Shape::scalar) || old.is(Shape::list))
    throw Error(internal::in_quotes(old.key) + " must be a map; mend it in the text");
  if (old.items.empty() && !map.empty()) {
    if (!wants_lines || is_within_flow(map)) {
      commit({replacement(old, flow)}, changed);
      return;
    }
    const std::size_t colon = internal::end_of_indicator(text_, old.key_where.end.offset, ":");
    commit({{colon, end_of(old), ""},
            after_line(end_of(old), shifted(lines, old.key_where.begin.column + 1))},
           changed);
    return;
  }
  const Yaml* previous = old.find(after);
  if (previous != nullptr && !is_written_in(*previous, old)) previous = nullptr;
  if (is_flow(old)) {
    commit({into_flow(old, previous, flow.substr(1, flow.size() - 2))}, changed);
    return;
  }
  const Yaml& first = old.items.front();
  const int indent = (is_written_in(first, old) ? first.key_where : old.written).begin.column - 1;
  commit({after_line(end_of(previous != nullptr ? *previous : old), shifted(lines, indent))},
         changed);
}

void GraphText::erase(const Path& path) {
  const Yaml& item = own(path);
  const Yaml& collection = own(parent_of(path));
  commit({is_flow(collection) ? out_of_flow(collection, item)
                              : Splice{line_begin(begin_of(item)), line_end(end_of(item)), ""}},
         {path});
}

void GraphText::rename(const Path& path, const std::string& key) {
  const internal::Location& old = own(path).key_where;
  commit({{old.begin.offset, old.end.offset, as_word(key)}}, {path, parent_of(path) / key});
}

std::string GraphText::lines_of(const Path& path) const {
  const Yaml& entry = own(path);
  if (!is_within_flow(path)) {
    const std::size_t begin = begin_of_comments(entry);
    std::string lines = shifted(text_.substr(begin, line_end(end_of(entry)) - begin),
                                1 - entry.key_where.begin.column);
    if (!lines.ends_with('\n')) lines += '\n';
    // It may have an alias of something outside.
    if (lines.find('*') == std::string::npos || read_yaml(lines)) return lines;
  }
  return as_word(entry.key) + ": " + as_flow(entry) + "\n";
}

void GraphText::cut(const Path& path) {
  const Yaml& entry = own(path);
  if (lines_of(path).starts_with('#')) {
    commit({{begin_of_comments(entry), line_end(end_of(entry)), ""}}, {path});
  } else {
    erase(path);
  }
}

void GraphText::commit(std::vector<Splice> splices, const std::vector<Path>& changed) {
  std::ranges::stable_sort(splices, {}, &Splice::begin);
  std::string text;
  std::size_t done = 0;
  for (const Splice& splice : splices) {
    if (splice.begin < done) refuse_splice();
    text.append(text_, done, splice.begin - done).append(splice.text);
    done = splice.end;
  }
  text.append(text_, done);
  std::optional<Yaml> root = read_yaml(text);
  std::vector<const Path*> paths;
  for (const Path& path : changed) paths.push_back(&path);
  if (!root || !is_same_but_for(root_, *root, paths, 0)) refuse_splice();
  text_ = std::move(text);
  root_ = std::move(*root);
}

}  // namespace facetflow::editor
